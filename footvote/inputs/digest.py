"""Digests of the merged tables that depend on their figures alone."""

from collections.abc import Mapping

import pandas as pd

from footvote.core.database import connect, identifier, literal
from footvote.kinds import KINDS
from footvote.kinds.tables import input_tables

# Where a row came from is no part of what it says.
_IGNORED = ("snapshot", "file", "line", "batch", "detail")


def digests(tables: Mapping[str, pd.DataFrame]) -> dict[str, list[str]]:
    """For each table that has rows. A column of NULLs is the same as no column."""
    found = {}
    with connect() as db:
        for name in sorted(name for name, rows in tables.items() if len(rows)):
            table = input_tables()[name]
            # concat_ws passes over NULLs.
            cells = ", ".join(
                f"{literal(c.name + '=')} || {identifier(c.name)}::{c.sql_type}::VARCHAR"
                for c in table.columns
                if c.name not in _IGNORED and c.name in tables[name]
            )
            db.register("given", tables[name])
            sums = db.execute(
                f"SELECT sum(md5_number_lower(concat_ws(chr(31), {cells})))::VARCHAR "
                f"FROM given {_parts(name, tables[name])} ORDER BY 1"
            )
            found[name] = [total for (total,) in sums.fetchall()]
    return found


def _parts(name: str, rows: pd.DataFrame) -> str:
    """Bounds matter where ids start again: voter 1 of one file is not voter 1 of the next."""
    if name in KINDS and KINDS[name].policy.replaces_whole:
        return "GROUP BY snapshot"
    return "GROUP BY batch" if "batch" in rows else ""
