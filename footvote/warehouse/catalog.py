"""The DuckDB database that users open: a few small tables, and views of the Parquet files."""

import json
from collections.abc import Mapping
from pathlib import Path
from string import Template

import pandas as pd

from footvote.core.database import Connection, connect, identifier, literal, script
from footvote.core.schema import VERSIONED, Table, tables
from footvote.kinds.tables import input_tables
from footvote.warehouse import disk, layout
from footvote.warehouse.arrow import as_arrow
from footvote.warehouse.ledger import Ledger
from footvote.warehouse.parquet_sql import select_files, select_folder
from footvote.warehouse.reader import Warehouse

# Copied into the catalog, so that they can be read even where the Parquet files cannot.
STORED = ("rankings", "unranked")


def write_catalog(path: Path, warehouse: Warehouse) -> None:
    with disk.as_os_error(path), connect(path) as db:
        build(db, warehouse)
        # Closing would swallow a failure to write.
        db.execute("CHECKPOINT")


def build(db: Connection, warehouse: Warehouse) -> None:
    ledger, declared = warehouse.ledger, tables()
    db.execute("BEGIN; CREATE SCHEMA history; CREATE SCHEMA inputs")
    for name, rows in (("versions", _versions(ledger)), ("snapshots", _snapshots(ledger))):
        db.register("given", as_arrow(declared[name], rows))
        create(db, "TABLE", name, declared[name], f"SELECT {declared[name].casts()} FROM given")
        db.unregister("given")

    queries = {}

    def show(name: str, table: Table, query: str) -> None:
        queries[name] = query
        create(db, "TABLE" if name in STORED else "VIEW", name, table, query)

    published = f"version <= {ledger.last_version}"
    for name in layout.HISTORY:
        query = select_folder(warehouse, declared[name], f"history/{name}", published)
        show(f"history.{name}" if name in VERSIONED else name, declared[name], query)
    for name in VERSIONED:
        show(name, declared[name], select_version(warehouse, name, ledger.current))
    checks, scenarios = declared["checks"], declared["scenarios"]
    show("checks", checks, select_folder(warehouse, checks, "checks", f"run <= {ledger.runs}"))
    show("scenarios", scenarios, select_files(warehouse, scenarios, [*ledger.scenarios.values()]))
    merged = {} if ledger.current is None else ledger.version().inputs
    for name, table in input_tables().items():
        files = [merged[name]] if name in merged else []
        show(f"inputs.{name}", table, select_files(warehouse, table, files))

    before = ledger.before(ledger.current)
    queries["movers"] = select_movers(warehouse, before, before and ledger.current)
    queries["mutual_partners"] = filled("mutual_partners", queries)
    queries["versions"] = _select_standing(ledger)
    db.execute(filled("views", queries))
    db.execute(filled("macros", queries))
    db.execute("COMMIT")


def filled(file: str, queries: Mapping[str, str]) -> str:
    """A file of `sql/`, with each `$name` replaced by its query; `history.x` is `$history_x`."""
    subqueries = {name.replace(".", "_"): f"(\n{query}\n)" for name, query in queries.items()}
    return Template(script(file)).substitute(subqueries)


def select_version(warehouse: Warehouse, table: str, version: int | None) -> str:
    files = [] if version is None else [layout.version_file(table, version)]
    return select_files(warehouse, tables()[table], files)


def select_movers(warehouse: Warehouse, earlier: int | None, later: int | None) -> str:
    versions = {"earlier": earlier, "later": later}
    return filled(
        "movers", {name: select_version(warehouse, "rankings", v) for name, v in versions.items()}
    )


def qualified(name: str) -> str:
    """`history.rankings` or `rankings`, quoted."""
    return ".".join(map(identifier, name.split(".")))


def version_rows(ledger: Ledger) -> pd.DataFrame:
    return tables()["versions"].frame(_versions(ledger))


def snapshot_rows(ledger: Ledger) -> pd.DataFrame:
    return tables()["snapshots"].frame(_snapshots(ledger))


def _versions(ledger: Ledger) -> pd.DataFrame:
    return pd.DataFrame(
        vars(v) | {"is_current": v.version == ledger.current, "settings": json.dumps(v.settings)}
        for v in ledger.versions.values()
    )


def _snapshots(ledger: Ledger) -> pd.DataFrame:
    return pd.DataFrame(vars(s) | {"origin": s.origin or s.path} for s in ledger.snapshots.values())


def _select_standing(ledger: Ledger) -> str:
    """What `ranking_at` needs of `versions`, as constants: a macro cannot name its own tables."""
    versions = ledger.versions.values()
    columns: dict[str, tuple[str, list[object]]] = {
        "version": ("INTEGER", [v.version for v in versions]),
        "as_of": ("DATE", [v.as_of.date() for v in versions]),
        "is_current": ("BOOLEAN", [v.version == ledger.current for v in versions]),
        "is_withdrawn": ("BOOLEAN", [v.is_withdrawn for v in versions]),
    }
    return "SELECT " + ", ".join(
        f"unnest(CAST('[{','.join(map(str, values))}]' AS {sql_type}[])) AS {name}"
        for name, (sql_type, values) in columns.items()
    )


def create(db: Connection, what: str, name: str, table: Table, query: str) -> None:
    name = qualified(name)
    comments = [f"COMMENT ON {what} {name} IS {literal(table.comment)}"] + [
        f"COMMENT ON COLUMN {name}.{identifier(c.name)} IS {literal(c.description)}"
        for c in table.columns
    ]
    db.execute(";\n".join([f"CREATE {what} {name} AS {query}", *comments]))
