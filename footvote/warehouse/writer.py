"""Changing a warehouse. Nothing that a transaction writes is seen until one symlink swaps."""

import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

from footvote.core import progress
from footvote.core.errors import WarehouseError
from footvote.core.schema import Table
from footvote.warehouse import disk, layout
from footvote.warehouse.catalog import STORED, write_catalog
from footvote.warehouse.ledger import Ledger
from footvote.warehouse.lock import Busy, locked
from footvote.warehouse.reader import Warehouse, has_format

_CATALOG = re.compile(r"\d{9}-[0-9a-f]{8}")
_DATA = re.compile(r"(\d{6,}|[0-9a-f]{32})\.parquet")


@contextmanager
def writing(
    root: Path, *, create: bool = False, timeout: float | None = None, purpose: str = "a run"
) -> Iterator[Warehouse]:
    """Hold the one writer's lock, with debris cleared and the format brought up to date.

    `purpose`, such as "a refresh", is what others are told that they are waiting for.
    """
    if not has_format(root):
        if not create:
            Warehouse.open(root)
        _claim(root)
    with locked(root, purpose, timeout):
        if not has_format(root):
            _write_format(root)
            disk.sync(root.parent)
        warehouse = Warehouse.open(root)
        for folder in (layout.CATALOGS, *layout.DATA_FOLDERS):
            (root / folder).mkdir(parents=True, exist_ok=True)
        sweep(warehouse)
        if warehouse.needs_catalog or warehouse.is_of_older_format:
            Transaction(warehouse).commit()
        yield warehouse


def opened(root: Path) -> Warehouse:
    """Open for reading, after mending the catalog of a moved warehouse if that can be done now."""
    warehouse = Warehouse.open(root)
    # A run that died just after its swap has left a catalog too many, and perhaps purged rows.
    if warehouse.needs_catalog or _stale_catalogs(warehouse):
        # On read-only storage, or beside a busy writer, reading still works.
        with suppress(OSError, Busy), writing(root, timeout=0) as mended:
            return mended
    return warehouse


def _write_format(root: Path) -> None:
    disk.replace_file(root / layout.FORMAT_FILE, f"{layout.FORMAT}\n".encode())


def _claim(root: Path) -> None:
    if root.exists() and not root.is_dir():
        raise WarehouseError(f"{root} is a file. --warehouse names a folder.")
    taken = sorted(name for name in layout.RESERVED if os.path.lexists(root / name))
    # Another first run may have just made them.
    if taken and not has_format(root):
        raise WarehouseError(
            f"{root} has no {layout.FORMAT_FILE} file, so it is not a warehouse, yet it holds "
            f"{', '.join(taken)}. Nothing was touched. Name a new or empty folder."
        )
    root.mkdir(parents=True, exist_ok=True)


class Transaction:
    """Edit `ledger`, `put` files, then `commit`. One that is dropped leaves only debris."""

    def __init__(self, warehouse: Warehouse, start: Ledger | None = None) -> None:
        self.warehouse = warehouse
        self.ledger = (start or warehouse.ledger).copy()
        self._folders: set[Path] = set()

    def put(self, file: str, table: Table, rows: pd.DataFrame | bytes) -> str:
        """Write rows, or their `disk.parquet_bytes`.

        A name that ends in `/` is completed with the content's hash.
        """
        data = rows if isinstance(rows, bytes) else disk.parquet_bytes(table, rows)
        root, digest = self.warehouse.root, hashlib.sha256(data).hexdigest()
        file += f"{digest[:32]}.parquet" if file.endswith("/") else ""
        # Most of a version's inputs are those of the version before.
        if self.warehouse.ledger.files.get(file) != digest or self.warehouse.fault(file):
            draft = disk.temporary(root)
            try:
                disk.write_bytes(draft, data)
                disk.sync(draft)
                disk.rename(draft, root / file)
            finally:
                draft.unlink(missing_ok=True)
            self._folders.add((root / file).parent)
        self.ledger.files[file] = digest
        return file

    def commit(self) -> None:
        root, ledger = self.warehouse.root, self.ledger
        for folder in sorted(self._folders | {root / "history"}):
            disk.sync(folder)
        ledger.generation += 1
        ledger.location = str(root)
        is_upgrade, ledger.format = self.warehouse.is_of_older_format, layout.FORMAT
        after = Warehouse(root, ledger, None)
        _check_stored_tables(after)
        # A new name each time: DuckDB hands a process the database it already has for a path.
        catalog = root / layout.CATALOGS / f"{ledger.generation:09}-{secrets.token_hex(4)}"
        catalog.mkdir()
        write_catalog(catalog / layout.DATABASE, after)
        disk.sync(catalog / layout.DATABASE)
        disk.replace_file(catalog / layout.LEDGER, ledger.to_bytes())
        disk.sync(catalog.parent)
        if is_upgrade:
            (root / layout.STATUS).mkdir(exist_ok=True)
            (root / layout.SHORT_EVENT_ID).touch()
            disk.sync(root / layout.STATUS)
            # Before the swap, so that an earlier release never meets a ledger that it cannot read.
            _write_format(root)
        # DuckDB 1.x keeps a read-write client's log beside the link, and would replay it here.
        (root / f"{layout.DATABASE}.wal").unlink(missing_ok=True)
        disk.point(root / layout.DATABASE, (catalog / layout.DATABASE).relative_to(root))
        disk.sync(root)
        self.warehouse.ledger, self.warehouse.catalog = ledger, catalog
        if is_upgrade:
            progress.current().tell(
                f"The warehouse at {root} now has format {layout.FORMAT}. Earlier releases of "
                "footvote will refuse it; DuckDB clients read it as before."
            )
        with suppress(OSError):
            sweep(self.warehouse)


def _check_stored_tables(warehouse: Warehouse) -> None:
    """What the catalog copies must be sound, or damage would be published as a ranking."""
    if (current := warehouse.ledger.current) is not None:
        for table in STORED:
            if file := warehouse.ledger.stored_as(layout.version_file(table, current)):
                warehouse.check(file)


def sweep(warehouse: Warehouse) -> None:
    """Delete what the ledger does not list. Only names of our own making are touched."""
    root, ledger = warehouse.root, warehouse.ledger
    for path in root.glob(f"{disk.TEMPORARY}*"):
        path.unlink(missing_ok=True)
    for folder in layout.DATA_FOLDERS:
        for entry in os.scandir(root / folder):
            if f"{folder}/{entry.name}" not in ledger.files and _DATA.fullmatch(entry.name):
                Path(entry.path).unlink()
    # Last, since they are the sign that a sweep is unfinished.
    for catalog in _stale_catalogs(warehouse):
        (catalog / layout.LEDGER).unlink(missing_ok=True)
        shutil.rmtree(catalog)


def _stale_catalogs(warehouse: Warehouse) -> set[Path]:
    ledger, folder = warehouse.ledger, warehouse.root / layout.CATALOGS
    catalogs = sorted(path for path in folder.glob("*") if _CATALOG.fullmatch(path.name))
    # The last but one stays for a client that has just followed the link, unless it may quote
    # rows that have been purged since.
    older = [p for p in catalogs if ledger.last_purge <= int(p.name[:9]) < ledger.generation]
    return set(catalogs) - {warehouse.catalog, *older[-1:]}
