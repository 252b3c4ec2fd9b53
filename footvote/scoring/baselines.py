"""The same alternatives ranked by other methods."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from footvote.core.errors import UsageError
from footvote.core.notes import Note, plural, warning
from footvote.scoring.model import Model
from rank_math.baselines import bradley_terry, pagerank
from rank_math.ranks import ranks
from rank_math.types import Chain, Evidence, Floats, MethodError


def fit_baselines(evidence: Evidence, chain: Chain) -> tuple[dict[str, Floats], list[Note]]:
    """The methods that learn from the choices. One that cannot be fitted is left out."""
    scores = {"yield": chain.stay, "pagerank": pagerank(evidence)}
    try:
        return scores | {"bradley_terry": bradley_terry(evidence)}, []
    except MethodError as error:
        return scores, [Note(f"There is no Bradley-Terry baseline: {error}.", topic="baseline")]


def weighted_sum(model: Model, weights: Mapping[str, float]) -> tuple[Floats, list[Note]]:
    """Each attribute counts in standard deviations, so that its unit does not matter."""
    values = np.column_stack([model.attribute(name) for name in weights])
    complete = ~np.isnan(values).any(axis=1)
    if complete.sum() < 2:
        raise UsageError(f"Fewer than two ranked {model.field.many} have {' and '.join(weights)}.")
    known = values[complete]
    spread = np.where(np.ptp(known, axis=0) > 0, known.std(axis=0), np.inf)
    scores = (values - known.mean(axis=0)) / spread @ np.array(list(weights.values()))
    if complete.all():
        return scores, []
    lacking = plural(int((~complete).sum()), model.field.one, model.field.many)
    return scores, [
        warning(
            f"The weighted baseline leaves out {lacking} with a figure missing.",
            "weighted_baseline",
        )
    ]


def baseline_rows(names: list[str], method: str, scores: Floats) -> pd.DataFrame:
    rows = pd.DataFrame({"name": names, "method": method, "score": scores}).dropna()
    values = rows["score"].to_numpy(float)
    # On these scales 0 is arbitrary, and ties are judged relative to the score.
    centred = method in ("bradley_terry", "weighted")
    rows["rank"] = ranks(values + 2 * np.abs(values).max() + 1e-3 if centred else values)
    return rows.sort_values(["rank", "name"])
