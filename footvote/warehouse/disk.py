"""Every write to a warehouse goes through here: under a temporary name, synced, then renamed."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd

from footvote.core.database import Connection, literal
from footvote.core.schema import Table

TEMPORARY = ".footvote-tmp-"


def temporary(folder: Path) -> Path:
    return folder / f"{TEMPORARY}{secrets.token_hex(6)}"


def sync(path: Path) -> None:
    """Flush a file, or a folder's list of names, to the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def rename(old: Path, new: Path) -> None:
    old.replace(new)


def write_bytes(path: Path, data: bytes) -> None:
    path.write_bytes(data)


def write_parquet(path: Path, table: Table, rows: pd.DataFrame, db: Connection) -> None:
    with as_os_error(path), db.cursor() as own:
        own.register("given", rows)
        own.execute(
            f"COPY (SELECT {table.casts()} FROM given) TO {literal(str(path))} "
            "(FORMAT parquet, COMPRESSION zstd)"
        )


def replace_file(path: Path, data: bytes) -> None:
    """A reader sees the old content or the new, and so does a restart."""
    draft = temporary(path.parent)
    try:
        write_bytes(draft, data)
        sync(draft)
        rename(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)


def point(link: Path, target: Path) -> None:
    """Swap a symlink in one step."""
    draft = temporary(link.parent)
    draft.symlink_to(target)
    rename(draft, link)


@contextmanager
def as_os_error(path: Path) -> Iterator[None]:
    """DuckDB's failures to write are the same passing faults as Python's."""
    try:
        yield
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        if (full := os.strerror(errno.ENOSPC)) in str(error):
            raise OSError(errno.ENOSPC, full, str(path)) from error
        raise OSError(errno.EIO, str(error).splitlines()[0], str(path)) from error
