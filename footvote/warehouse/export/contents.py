"""What an export holds: results and their history, and nothing about any one student."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TypeAlias

from footvote.core.database import Connection, connect, identifier, literal
from footvote.core.schema import VERSIONED, Column, Table
from footvote.core.times import now
from footvote.warehouse.catalog import build, qualified
from footvote.warehouse.personal import has_personal_rows
from footvote.warehouse.reader import Warehouse

# A list of what may leave, so that a table added later stays in until someone has thought about it.
_EXPORTED = (
    *VERSIONED,
    *(f"history.{name}" for name in VERSIONED),
    *("versions", "snapshots", "version_snapshots", "scenarios"),
    *("movers", "mutual_partners", "three_way_partners"),
)
# The reason for a rejection quotes the bad rows.
_WITHHELD = {"snapshots": ("detail",)}

# The number and time of each version that a destination held before an export.
Overwritten: TypeAlias = list[tuple[int, datetime]]

MANIFEST = Table(
    "footvote_export",
    "The tables that footvote export wrote here. The next export replaces them.",
    (
        Column("name", "VARCHAR", "The table."),
        Column("version", "INTEGER", "The version that was current."),
        Column("exported_at", "TIMESTAMP", "When it was exported, in UTC."),
    ),
)


@dataclass(frozen=True)
class Contents:
    """Each table is named as in the warehouse (`history.rankings`). The manifest comes last."""

    db: Connection
    tables: tuple[Table, ...]
    queries: dict[str, str]


@contextmanager
def contents_of(warehouse: Warehouse) -> Iterator[Contents]:
    ledger = warehouse.ledger
    version = ledger.version().version
    # Damage must not travel to where no hash can find it.
    for file in ledger.files:
        if file.startswith(("history/", "redacted/", "scenarios/")):
            warehouse.check(file)
    with connect() as db:
        build(db, warehouse)
        tables = [_exported(table) for table in _described(db)]
        queries = {table.name: _query(table, warehouse) for table in tables}
        queries[MANIFEST.name] = (
            f"SELECT unnest([{', '.join(map(literal, _EXPORTED))}]) AS name, "
            f"{version} AS version, TIMESTAMP '{now()}' AS exported_at"
        )
        yield Contents(db, (*tables, MANIFEST), queries)


def _described(db: Connection) -> Iterator[Table]:
    """From the catalog itself, since the views' columns are declared nowhere else."""
    name = "replace(schema_name || '.', 'main.', '') || "
    comments = db.execute(
        f"SELECT {name} table_name, comment FROM duckdb_tables() UNION ALL "
        f"SELECT {name} view_name, comment FROM duckdb_views() WHERE NOT internal"
    ).fetchall()
    columns = db.execute(
        f"SELECT {name} table_name, column_name, data_type, comment FROM duckdb_columns() "
        "WHERE NOT internal ORDER BY column_index"
    ).fetchall()
    for table in _EXPORTED:
        own = tuple(Column(*column) for owner, *column in columns if owner == table)
        yield Table(table, dict(comments)[table], own)


def _exported(table: Table) -> Table:
    withheld = _WITHHELD.get(table.name, ())
    return replace(table, columns=tuple(c for c in table.columns if c.name not in withheld))


def _query(table: Table, warehouse: Warehouse) -> str:
    columns = {name: identifier(name) for name in table.names}
    if table.name.removeprefix("history.") == "notes":
        columns["text"] = _without_quotes(warehouse)
    chosen = ", ".join(f"{value} AS {identifier(name)}" for name, value in columns.items())
    return f"SELECT {chosen} FROM {qualified(table.name)}"


def _without_quotes(warehouse: Warehouse) -> str:
    """A note that quotes a row always names its file. The warning stays, without its words."""
    files = {s.file for s in warehouse.ledger.snapshots.values() if has_personal_rows(s)}
    cases = [
        f"WHEN contains(text, {literal(file)}) THEN "
        + literal(f"A note about {file} is not exported, since it may quote rows.")
        for file in sorted(files, key=len, reverse=True)
    ]
    return f"CASE {' '.join(cases)} ELSE text END" if cases else "text"
