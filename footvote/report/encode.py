"""Frames as the plain values that the template and the scripts read."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

RANKS = ("rank", "rank_low", "rank_high")
_SHOWN = (*RANKS, "tier", "score", "score_low", "score_high", "stay", "effective_wins", "flags")
# The page shows three digits, and rounding twice should hardly ever change the third.
_DIGITS = 6


def plain(column: "pd.Series[Any]") -> list[Any]:
    missing = column.isna().tolist()
    return [None if gone else short(v) for v, gone in zip(column.tolist(), missing, strict=True)]


def short(value: Any) -> Any:
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value


def columns(rows: pd.DataFrame, wanted: Iterable[str]) -> dict[str, list[Any]]:
    """Those of the wanted columns that hold anything."""
    found = {name: plain(rows[name]) for name in wanted}
    return {name: v for name, v in found.items() if any(x not in (None, "") for x in v)}


def ranking(rows: pd.DataFrame, names: "pd.Index[str]") -> dict[str, list[Any]]:
    """A ranking in columns. A place in `names` stands for a name, so each is held once."""
    return {"id": places(rows["name"], names), **columns(rows, _SHOWN)}


def places(some: "pd.Series[str]", names: "pd.Index[str]") -> list[int]:
    return list(names.get_indexer(pd.Index(some)).tolist())


def records(rows: pd.DataFrame) -> list[dict[Any, Any]]:
    return rows.astype(object).where(rows.notna(), None).to_dict("records")
