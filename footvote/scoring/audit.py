"""The last look at a ranking before anyone sees it. It reads the tables that will be published."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from footvote.core.errors import FootvoteError
from footvote.scoring.result import Result
from rank_math.audit import Finding
from rank_math.audit import audit as audit_arrays


class AuditError(FootvoteError):
    """The computed result contradicts itself."""


def audit(result: Result) -> list[Finding]:
    table = result.table
    listed = pd.concat([table["name"], result.unranked["name"]])
    missing = len(result.inputs.named() - set(listed)) + int(listed.duplicated().sum())

    scores, flows = table.set_index("name")["score"], result.transitions
    row, rows = pd.factorize(flows["source"])
    sent = scores.reindex(rows).to_numpy()[row] * flows["probability"]
    inflow = sent.groupby(flows["target"], sort=False).sum()
    gap = np.abs(inflow.reindex(scores.index) - result.solution.eigenvalue * scores)
    imbalance = float(gap.max(skipna=False))

    drawn = table[table["rank_low"].notna()]
    ordered = (drawn["score_low"] <= drawn["score_high"]) & (
        drawn["rank_low"] <= drawn["rank_high"]
    )
    broken = int((~(ordered & np.isfinite(drawn["score_high"]))).sum())
    return [
        *audit_arrays(result.model.chain, result.solution),
        Finding("tables_balance", imbalance < 1e-7, imbalance, "π = πP holds in the tables"),
        Finding("nobody_missing", not missing, missing, "everyone is ranked or unranked, once"),
        Finding("intervals_ordered", not broken, broken, "every range is finite and runs upward"),
    ]


def require_sound(findings: Iterable[Finding]) -> None:
    if failed := [f"{f.description} (found {f.observed:g})" for f in findings if not f.passed]:
        raise AuditError(
            f"The result failed its audit and is withheld. It should be that: {'; '.join(failed)}. "
            "Please report this with the data and settings."
        )
