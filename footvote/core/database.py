"""Connections to DuckDB, and the SQL that ships with footvote."""

from functools import cache
from pathlib import Path
from typing import TypeAlias

import duckdb
import pandas as pd

Connection: TypeAlias = duckdb.DuckDBPyConnection

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the SQL inside the package; a checkout has it at the top.
_SQL = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    """A connection that fetches no extension and writes files that DuckDB 1.1 can read."""
    connection = duckdb.connect(
        ":memory:" if path is None else str(path),
        read_only=read_only,
        config={
            "autoinstall_known_extensions": False,
            "storage_compatibility_version": "v1.0.0",
        },
    )
    connection.execute("SET GLOBAL TimeZone = 'UTC'; SET enable_progress_bar = false")
    return connection


def fetch(db: Connection, query: str) -> pd.DataFrame:
    """Through Arrow, which makes no Python object for each cell of text."""
    rows: pd.DataFrame = db.sql(query).to_arrow_table().to_pandas()
    return rows


@cache
def script(name: str) -> str:
    return (_SQL / f"{name}.sql").read_text(encoding="utf-8")


def literal(text: str) -> str:
    """Text as SQL, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
