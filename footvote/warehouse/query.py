"""Running an analyst's SQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pyarrow as pa

from footvote.core.database import Connection, connect
from footvote.core.errors import FootvoteError, WarehouseError
from footvote.warehouse import layout
from footvote.warehouse.catalog import write_catalog
from footvote.warehouse.reader import RESTORE, Warehouse


def query(warehouse: Warehouse, sql: str) -> pa.Table:
    with _read_only(warehouse) as db:
        try:
            result = db.sql(sql)
            # A statement such as COPY returns no rows.
            return pa.table({}) if result is None else result.to_arrow_table()
        except duckdb.Error as error:
            for file in warehouse.ledger.files:
                if file in str(error) and (fault := warehouse.fault(file)):
                    raise WarehouseError(f"{warehouse.root / file} {fault}. {RESTORE}") from None
            raise FootvoteError(str(error)) from None


@contextmanager
def _read_only(warehouse: Warehouse) -> Iterator[Connection]:
    """The published database, or a copy if that is locked, damaged, old or points elsewhere."""
    with TemporaryDirectory() as folder:
        db = None
        if warehouse.catalog is not None and not (
            warehouse.needs_catalog or warehouse.is_of_older_format
        ):
            try:
                db = connect(warehouse.catalog / layout.DATABASE, read_only=True)
            except duckdb.Error:
                db = None
        if db is None:
            copy = Path(folder, layout.DATABASE)
            write_catalog(copy, warehouse)
            db = connect(copy, read_only=True)
        with db:
            yield db
