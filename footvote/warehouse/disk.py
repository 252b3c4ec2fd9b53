"""Every write to a warehouse goes through here: under a temporary name, synced, then renamed."""

import errno
import io
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd
from pyarrow import parquet

from footvote.core.schema import Table
from footvote.warehouse.arrow import as_arrow

TEMPORARY = ".footvote-tmp-"
# DuckDB's own size: it reads groups in parallel, and skips those that a filter rules out.
_ROW_GROUP = 122_880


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


def parquet_bytes(table: Table, rows: pd.DataFrame) -> bytes:
    rising = [c.name for c in table.columns if c.sql_type == "BIGINT"]
    file = io.BytesIO()
    parquet.write_table(
        as_arrow(table, rows),
        file,
        compression="zstd",
        row_group_size=_ROW_GROUP,
        use_dictionary=[c.name for c in table.columns if c.sql_type not in ("DOUBLE", "BIGINT")],
        column_encoding=dict.fromkeys(rising, "DELTA_BINARY_PACKED"),
        store_schema=False,
    )
    return file.getvalue()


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
