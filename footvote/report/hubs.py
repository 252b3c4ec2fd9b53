"""What data that was gathered around one alternative does support."""

from dataclasses import replace
from typing import Any

from footvote.report import encode
from footvote.scoring.flags import flagged
from footvote.scoring.result import Result
from footvote.strategy.support import record

_RIVALS = 100
_ORDER = 15


def with_hubs(result: Result) -> Result:
    """A version of the first method, which looked for no hubs, with their flags and warnings."""
    table, model = result.table, result.model
    flags = table["flags"].mask(table["name"].isin(model.hubs), "hub," + table["flags"])
    return replace(
        result,
        tables={**result.tables, "rankings": table.assign(flags=flags.str.rstrip(","))},
        notes=(*(note for note in model.notes if note.topic == "hub"), *result.notes),
    )


def hub_sections(result: Result, has_inputs: bool) -> dict[str, Any]:
    hubs = flagged(result.table, "hub")
    return {
        "hubs": [_against_rivals(result, name) for name in hubs if has_inputs],
        "fair_order": _bradley_terry(result, hubs) if hubs else [],
    }


def _against_rivals(result: Result, name: str) -> dict[str, Any]:
    rows = record(result, name)
    return {
        "name": name,
        "won": rows["won"].sum(),
        "lost": rows["lost"].sum(),
        "rivals": encode.records(rows.head(_RIVALS)),
        "more": max(len(rows) - _RIVALS, 0),
    }


def _bradley_terry(result: Result, hubs: list[str]) -> list[dict[Any, Any]]:
    """The top of that order, and the hubs wherever they stand in it."""
    rows = result.baselines[result.baselines["method"] == "bradley_terry"].dropna(subset="rank")
    rows = rows.sort_values(["rank", "name"], ignore_index=True)
    rows = rows.assign(is_hub=rows["name"].isin(hubs))
    rows = rows[rows["is_hub"] | (rows.index < _ORDER)]
    return encode.records(rows.assign(after_gap=rows.index.to_series().diff() > 1))
