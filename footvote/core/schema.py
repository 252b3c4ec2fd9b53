"""The published tables as `sql/results.sql` and `sql/records.sql` declare them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import pandas as pd

from footvote.core.database import identifier, script

_DTYPES: dict[str, Any] = {
    "INTEGER": "Int64",
    "BIGINT": "Int64",
    "DOUBLE": "float64",
    "BOOLEAN": "boolean",
    "TIMESTAMP": "datetime64[us]",
}


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: str
    description: str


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
        if data is None:
            return self._empty.copy(deep=False)
        rows = pd.DataFrame(data).reindex(columns=self.names).reset_index(drop=True)
        types = zip(self.names, rows.dtypes, self._empty.dtypes, strict=True)
        return rows.assign(
            **{c: rows[c].astype(wanted) for c, has, wanted in types if has != wanted}
        )

    @cached_property
    def _empty(self) -> pd.DataFrame:
        types = {c.name: _DTYPES.get(c.sql_type, "str") for c in self.columns}
        return pd.DataFrame(columns=self.names).reset_index(drop=True).astype(types)


@cache
def tables() -> dict[str, Table]:
    return _declared_in("results") | _declared_in("records")


def _declared_in(file: str) -> dict[str, Table]:
    """A line `LIKE other` stands for all the columns of a table declared above it."""
    found: dict[str, Table] = {}
    pattern = r"^-- (.+)\nCREATE TABLE (\w+) \(\n((?:.+\n)+?)\);"
    for comment, name, body in re.findall(pattern, script(file), re.M):
        columns: dict[str, Column] = {}
        for first, second, text in re.findall(r"^ +(\w+) (\w+),?(?: +-- (.+))?$", body, re.M):
            declared = found[second].columns if first == "LIKE" else [Column(first, second, text)]
            columns |= {c.name: c for c in declared if c.name not in columns}
        found[name] = Table(name, comment, tuple(columns.values()))
    return found


# The tables that each version has its own copy of, in `history`.
VERSIONED = tuple(_declared_in("results"))
