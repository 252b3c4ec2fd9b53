"""Exporting to a Parquet file for each table, in a folder or under an s3:// prefix.

Every file is made before any is replaced, each is replaced in one step, and the manifest is last.
"""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from pyarrow import ArrowException, BufferReader
from pyarrow.parquet import ParquetFile

from footvote.core.database import Connection, literal
from footvote.core.errors import FootvoteError, UsageError
from footvote.core.notes import listing
from footvote.core.schema import Table
from footvote.ingest import s3
from footvote.warehouse import disk
from footvote.warehouse.export.contents import MANIFEST, Contents, Overwritten

_VERSIONS = "versions.parquet"


def write_folder(contents: Contents, folder: Path) -> Overwritten:
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is a file. Name a folder, or a file that ends in .duckdb.")

    def place(draft: Path, name: str) -> None:
        (folder / name).parent.mkdir(exist_ok=True)
        disk.rename(draft, folder / name)

    overwritten = _versions((folder / _VERSIONS).read_bytes)
    staging = folder / f"{disk.TEMPORARY}export"
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir(parents=True)
    try:
        _write(contents, str(folder), staging, lambda name: (folder / name).exists(), place)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    disk.sync(folder / "history")
    disk.sync(folder)
    return overwritten


def write_s3(contents: Contents, url: str) -> Overwritten:
    store, url = s3.filesystem(url), url.rstrip("/")

    def exists(name: str) -> bool:
        with s3.plain_errors(url):
            return bool(store.exists(f"{url}/{name}"))

    def place(draft: Path, name: str) -> None:
        with s3.plain_errors(url):
            store.put_file(str(draft), f"{url}/{name}")

    def read_versions() -> bytes:
        with s3.plain_errors(url):
            return bytes(store.cat_file(f"{url}/{_VERSIONS}"))

    overwritten = _versions(read_versions)
    with TemporaryDirectory() as staging:
        _write(contents, url, Path(staging), exists, place)
    return overwritten


def _versions(read: Callable[[], bytes]) -> Overwritten:
    """They serve only a warning, so a file that is missing or cannot be read stops nothing."""
    with suppress(FootvoteError, OSError, ArrowException, KeyError):
        rows = ParquetFile(BufferReader(read())).read().to_pylist()
        return [(row["version"], row["created_at"]) for row in rows]
    return []


def _write(
    contents: Contents,
    destination: str,
    staging: Path,
    exists: Callable[[str], bool],
    place: Callable[[Path, str], None],
) -> None:
    names = {table: f"{table.name.replace('.', '/')}.parquet" for table in contents.tables}
    is_first = not exists(names[MANIFEST])
    if is_first and (taken := [name for name in names.values() if exists(name)]):
        raise UsageError(
            f"{destination} is not an earlier export of footvote's, yet it holds {listing(taken)}. "
            "Nothing was changed. Export to another place, or delete them."
        )
    for table in contents.tables:
        copy(staging / table.name, table, contents.queries[table.name], contents.db)
        disk.sync(staging / table.name)
    if is_first:
        # An empty manifest claims the place, so that an export that is cut short can be repeated.
        claim = staging / "claim"
        copy(claim, MANIFEST, f"{contents.queries[MANIFEST.name]} LIMIT 0", contents.db)
        place(claim, names[MANIFEST])
    for table, name in names.items():
        place(staging / table.name, name)


def copy(path: Path, table: Table, query: str, db: Connection) -> None:
    comments = {"comment": table.comment}
    comments |= {f"comment.{column.name}": column.description for column in table.columns}
    metadata = ", ".join(f"{literal(key)}: {literal(text)}" for key, text in comments.items())
    with disk.as_os_error(path):
        db.execute(
            f"COPY ({query}) TO {literal(str(path))} "
            f"(FORMAT parquet, COMPRESSION zstd, KV_METADATA {{{metadata}}})"
        )
