"""What the warehouse knows of a version beyond its result: its past, and its checks."""

from typing import Any

import pandas as pd

from footvote.core.notes import plural
from footvote.report import encode
from footvote.warehouse.diff import causes, movers
from footvote.warehouse.ledger import Version
from footvote.warehouse.reader import Warehouse

_VERSIONS = 24
_MOVERS = 12


def history(warehouse: Warehouse, this: Version, names: "pd.Series[str]") -> list[dict[str, Any]]:
    """The ranks of these names in this version and those before it. Empty if it is the first."""
    earlier = [
        v
        for v in warehouse.ledger.versions.values()
        if not v.is_withdrawn and (v.as_of, v.version) < (this.as_of, this.version)
    ]
    if not earlier:
        return []
    return [
        {
            "version": v.version,
            "date": f"{v.as_of:%Y-%m-%d}",
            "ranked": v.ranked,
            "ranks": encode.columns(
                warehouse.table("rankings", v.version).set_index("name").reindex(names),
                encode.RANKS,
            ),
        }
        for v in [*sorted(earlier, key=lambda v: (v.as_of, v.version)), this][-_VERSIONS:]
    ]


def moves(warehouse: Warehouse, this: Version) -> dict[str, Any] | None:
    before = warehouse.ledger.before(this.version)
    if before is None or this.is_backfill:
        return None
    rows = movers(warehouse, before, this.version)
    real = rows["beyond_noise"].fillna(False).astype(bool)
    moved = rows[(rows["move"] != "same") | real]
    changed = (rows["move"] != "same").sum()
    summary = f"{changed:,} changed place, came or went." if changed else "The order is the same."
    if rows["beyond_noise"].notna().any():
        scores = plural(real.sum(), "score") if real.any() else "No score"
        summary += f" {scores} moved by more than sampling noise."
    # Real moves first: a long list always has large ones that are only noise.
    moved = moved.sort_values("beyond_noise", ascending=False, kind="stable", na_position="first")
    if len(moved) > _MOVERS:
        summary += f" These are the {_MOVERS} that stand out."
    return {
        "before": before,
        "rows": encode.records(moved.head(_MOVERS)),
        "summary": summary,
        "causes": [note.text for note in causes(warehouse, before, this.version)[:_MOVERS]],
    }


def checks(warehouse: Warehouse, this: Version) -> dict[str, Any]:
    """The checks of the version's own run, and those that its snapshots had when they came."""
    runs = {s.snapshot: s.run for s in warehouse.snapshots_of(this.version)}
    rows = pd.concat(map(warehouse.checks, sorted({this.run, *runs.values()})))
    rows = rows[rows["snapshot"].isin(runs) | (rows["snapshot"].isna() & (rows["run"] == this.run))]
    failed = encode.records(rows[~rows["passed"].astype(bool)])
    return {
        "run": len(rows),
        "passed": len(rows) - len(failed),
        "failed": [f"Not met ({row['severity']}): {row['description']}" for row in failed],
    }
