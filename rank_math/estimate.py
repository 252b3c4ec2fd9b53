"""P from the evidence about those who are ranked."""

import numpy as np

from rank_math.choices import Scaling
from rank_math.scaling import scale
from rank_math.types import Chain, Evidence, Floats, MethodError, Sparse


def estimate(evidence: Evidence, scaling: Scaling) -> Chain:
    """Takes the evidence as `connect.select` leaves it. Without sizes nothing is scaled."""
    counts = evidence.observed()
    backflow = np.zeros(evidence.n)
    if evidence.backflow is not None:
        counts, backflow = counts + evidence.backflow, evidence.backflow.sum(axis=1)
    losses: Floats = counts.sum(axis=1)
    stayed, left = _stayed_and_left(evidence, counts, backflow)
    if not np.all((losses > 0) & (left > 0) & (stayed >= 0) & np.isfinite(losses + stayed + left)):
        raise MethodError(
            "Every ranked alternative needs a stay from 0 to just under 1, and a finite, positive "
            "flow to the others. Check the data for figures that are negative or far too large."
        )

    scaling = "none" if evidence.size is None else scaling
    flow, fallbacks = scale(counts, evidence.size, scaling)
    flow.data /= np.repeat(flow.sum(axis=1), np.diff(flow.indptr))
    return Chain(
        flow=flow,
        stay=stayed / (stayed + left),
        leave=left / (stayed + left),
        scaling=scaling,
        kept=None if evidence.leaked is None else losses / (losses + evidence.leaked),
        fallbacks=fallbacks,
    )


def _stayed_and_left(evidence: Evidence, counts: Sparse, backflow: Floats) -> tuple[Floats, Floats]:
    if evidence.stay_model == "games":
        left = counts.sum(axis=1) + (0 if evidence.leaked is None else evidence.leaked)
        return (left + counts.sum(axis=0)).max() - left, left
    if evidence.stay_model == "ballots":
        # Every row keeps the same denominator, which therefore cancels from the scores.
        spare = evidence.stayed - backflow
        return spare - min(spare.min(), 0), evidence.left + backflow
    return evidence.stayed, np.where(evidence.left == 0, backflow, evidence.left)
