"""What every field's data is reduced to, and the steps that the fields share."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from footvote.core import limits
from footvote.core.errors import DataError, Problem
from footvote.core.notes import Note
from rank_math.types import Evidence, Floats, Ints, Sparse


@dataclass(frozen=True)
class Period:
    """Both days are included. `half_life` is in days."""

    since: date | None = None
    until: date | None = None
    half_life: float | None = None


@dataclass(frozen=True, eq=False)
class Reduction:
    """`evidence` covers all of `names`, which are sorted. `ineligible` gives reason and detail."""

    names: list[str]
    evidence: Evidence
    ineligible: dict[str, tuple[str, str]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def numbered(rows: pd.DataFrame, *columns: str) -> tuple[list[str], list[Ints]]:
    """The sorted names in some columns, and each column as positions in them (-1 for none)."""
    names = sorted({name for column in columns for name in rows[column].dropna().unique()})
    index = pd.Index(names)
    return names, [index.get_indexer(pd.Index(rows[c])).astype(np.int64) for c in columns]


def problems(rows: pd.DataFrame, column: str, rule: str) -> list[Problem]:
    rows = rows.head(limits.PROBLEMS)
    return [
        Problem(file, int(line), column, None if pd.isna(value) else _shown(value), rule)
        for file, line, value in zip(rows["file"], rows["line"], rows[column], strict=True)
    ]


def _shown(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def refuse_self_matches(rows: pd.DataFrame, a: str, b: str, one: str) -> None:
    if len(same := rows[rows[a] == rows[b]]):
        raise DataError(
            f"A {one} cannot be matched against itself. Correct the row, or the alias that joins "
            "its two names.",
            problems(same, b, f"both sides name this {one}"),
        )


def flows(
    rows: pd.DataFrame, source: str, target: str, figure: str
) -> tuple[list[str], Sparse, Floats]:
    """Names, the cells off the diagonal, and the diagonal."""
    names, (i, j) = numbered(rows, source, target)
    values, n = rows[figure].to_numpy(float), len(names)
    off = (i != j) & (values > 0)
    cells = csr_array((values[off], (i[off], j[off])), shape=(n, n))
    return names, cells, np.bincount(i[i == j], values[i == j], n).astype(float)


def outflows(cells: Sparse) -> Floats:
    return np.asarray(cells.sum(axis=1), dtype=float)


def without_outflow(names: list[str], left: Floats, detail: str) -> dict[str, tuple[str, str]]:
    return {names[i]: ("no_outflow", detail) for i in np.flatnonzero(left == 0)}
