"""The published tables as `sql/tables.sql` declares them, and the tables of each kind."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from footvote.database import identifier, script
from footvote.kinds import KINDS
from footvote.kinds.kind import Column

# The tables that each version has its own copy of, in `history`.
VERSIONED = (
    "rankings",
    "unranked",
    "transitions",
    "pairwise",
    "sensitivities",
    "partners",
    "baselines",
    "notes",
)
_DTYPES: dict[str, Any] = {
    "INTEGER": "Int64",
    "BIGINT": "Int64",
    "DOUBLE": "float64",
    "BOOLEAN": "boolean",
    "TIMESTAMP": "datetime64[us]",
}


@dataclass(frozen=True)
class Table:
    name: str
    comment: str
    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def casts(self, *, empty: bool = False) -> str:
        """A select list that gives the declared columns their declared types."""
        return ", ".join(
            f"CAST({'NULL' if empty else identifier(c.name)} AS {c.sql_type})"
            f" AS {identifier(c.name)}"
            for c in self.columns
        )

    def frame(self, data: pd.DataFrame | Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The data with the declared columns, in order and typed; missing columns are NULL."""
        rows = pd.DataFrame(data).reindex(columns=self.names).reset_index(drop=True)
        return rows.astype({c.name: _DTYPES.get(c.sql_type, "str") for c in self.columns})


@cache
def tables() -> dict[str, Table]:
    found = re.findall(r"^-- (.+)\nCREATE TABLE (\w+) \(\n((?:.+\n)+?)\);", script("tables"), re.M)
    return {
        name: Table(
            name,
            comment,
            tuple(Column(*c) for c in re.findall(r"^ +(\w+) (\w+),? +-- (.+)$", body, re.M)),
        )
        for comment, name, body in found
    }


_PROVENANCE = (
    Column("source", "VARCHAR", "The source of the snapshot that this row came from."),
    Column("snapshot", "INTEGER", "The snapshot that this row came from."),
    Column("file", "VARCHAR", "The name of its file."),
    Column("line", "BIGINT", "Its line in that file."),
)
_INVERTED = (
    Column("chose_a", "DOUBLE", "The students who chose college_a, recovered from the share."),
    Column("chose_b", "DOUBLE", "The students who chose college_b."),
    Column("convention", "VARCHAR", "What gave the counts: wilson, parchment or sample_size."),
)
_ATTRIBUTES = (
    Column("name", "VARCHAR", "The alternative."),
    Column("attribute", "VARCHAR", "The column that the figure came from, in lower case."),
    Column("value", "DOUBLE", "The figure."),
)


@cache
def snapshot_table(kind: str) -> Table:
    """The rows of one file, as read."""
    return Table(kind, f"A snapshot of {kind}.", (*KINDS[kind].columns, _PROVENANCE[-1]))


@cache
def input_tables() -> dict[str, Table]:
    """The merged inputs: `inputs.*` in the warehouse."""
    found = {"names": tables()["names"]}
    for kind in KINDS:
        columns = _ATTRIBUTES if kind == "attributes" else snapshot_table(kind).columns[:-1]
        columns += _INVERTED if kind == "matchups" else ()
        comment = f"The merged {kind} data behind the current version, with names matched."
        if kind == "attributes":
            comment += " Extra columns of admissions files are in inputs.admissions."
        found[kind] = Table(kind, comment, columns + _PROVENANCE)
    return found
