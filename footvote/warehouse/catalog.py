"""The DuckDB database that users open: a few small tables, and views of the Parquet files."""

import glob
import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from footvote.core.database import Connection, connect, identifier, literal, script
from footvote.core.schema import VERSIONED, Table, tables
from footvote.kinds.tables import input_tables
from footvote.warehouse import disk, layout
from footvote.warehouse.ledger import Ledger

# Copied into the catalog, so that they can be read even where the Parquet files cannot.
_STORED = ("rankings", "unranked")


def write_catalog(path: Path, root: Path, ledger: Ledger) -> None:
    with disk.as_os_error(path), connect(path) as db:
        build(db, root, ledger)
        # Closing would swallow a failure to write.
        db.execute("CHECKPOINT")


def build(db: Connection, root: Path, ledger: Ledger) -> None:
    db.execute("BEGIN; CREATE SCHEMA history; CREATE SCHEMA inputs")
    maker = _Maker(db, root)
    maker.store(tables()["versions"], version_rows(ledger))
    maker.store(tables()["snapshots"], snapshot_rows(ledger))

    def current(table: str, version: int | None = ledger.current) -> list[str]:
        return [] if version is None else [layout.version_file(table, version)]

    # A pattern costs the same to open at any number of versions; the filter hides the files of
    # a run that has not published.
    published = "version IN (SELECT version FROM versions)"
    for name in layout.HISTORY:
        pattern = [f"history/{name}/*.parquet"] if ledger.versions else []
        schema = "history." if name in VERSIONED else ""
        maker.show(tables()[name], pattern, schema, published)
    for name in VERSIONED:
        maker.show(tables()[name], current(name), stored=name in _STORED)
    has_checks = any(file.startswith("checks/") for file in ledger.files)
    maker.show(tables()["checks"], ["checks/*.parquet"] * has_checks, "", f"run <= {ledger.runs}")
    maker.show(tables()["scenarios"], list(ledger.scenarios.values()))
    merged = {} if ledger.current is None else ledger.version().inputs
    for name, table in input_tables().items():
        maker.show(table, [merged[name]] if name in merged else [], "inputs.")

    before = ledger.before(ledger.current)
    earlier = maker.select(tables()["rankings"], current("rankings", before))
    later = "FROM rankings" + (" WHERE false" if before is None else "")
    db.execute(
        f"CREATE VIEW movers AS WITH earlier AS ({earlier}), later AS ({later}) "
        f"SELECT * FROM (\n{script('movers')})"
    )
    db.execute(script("views"))
    db.execute("COMMIT")


def version_rows(ledger: Ledger) -> pd.DataFrame:
    rows = [
        vars(v) | {"is_current": v.version == ledger.current, "settings": json.dumps(v.settings)}
        for v in ledger.versions.values()
    ]
    return tables()["versions"].frame(pd.DataFrame(rows))


def snapshot_rows(ledger: Ledger) -> pd.DataFrame:
    return tables()["snapshots"].frame(pd.DataFrame(map(vars, ledger.snapshots.values())))


class _Maker:
    def __init__(self, db: Connection, root: Path) -> None:
        self.db, self.root = db, root

    def select(self, table: Table, files: Sequence[str]) -> str:
        if not files:
            return f"SELECT {table.casts(empty=True)} WHERE false"
        # Absolute, since a relative path would resolve against the reader's folder.
        paths = ", ".join(literal(f"{glob.escape(str(self.root))}/{file}") for file in files)
        return f"SELECT {table.casts()} FROM read_parquet([{paths}], hive_partitioning = false)"

    def show(
        self,
        table: Table,
        files: Sequence[str],
        schema: str = "",
        where: str | None = None,
        stored: bool = False,
    ) -> None:
        query = self.select(table, files) + (f" WHERE {where}" if files and where else "")
        self._create("TABLE" if stored else "VIEW", schema + identifier(table.name), table, query)

    def store(self, table: Table, rows: pd.DataFrame) -> None:
        self.db.register("given", rows)
        self._create("TABLE", table.name, table, f"SELECT {table.casts()} FROM given")
        self.db.unregister("given")

    def _create(self, what: str, name: str, table: Table, query: str) -> None:
        comments = [f"COMMENT ON {what} {name} IS {literal(table.comment)}"] + [
            f"COMMENT ON COLUMN {name}.{identifier(c.name)} IS {literal(c.description)}"
            for c in table.columns
        ]
        self.db.execute(";\n".join([f"CREATE {what} {name} AS {query}", *comments]))
