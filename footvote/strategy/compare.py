"""A second opinion: the ranking beside its baselines, and how well each predicts."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.core.notes import Note
from footvote.scoring.baselines import baseline_rows, fit_baselines, weighted_sum
from footvote.scoring.result import Result
from rank_math import holdout
from rank_math.estimate import estimate
from rank_math.solve import solve
from rank_math.types import Evidence, Floats, Ints, MethodError

OURS = "footvote"
_DISAGREEMENTS = 3


@dataclass(frozen=True, eq=False)
class Comparison:
    """The ranking against other methods.

    - `table`: `rank, name`, and the rank by each baseline in a column of its own;
    - `methods`: `method, spearman, kendall, accuracy`, the last on `held_out` choices;
    - `disagreements`: `method, name, rank, other_rank`, the widest for each baseline.
    """

    table: pd.DataFrame
    methods: pd.DataFrame
    disagreements: pd.DataFrame
    held_out: float
    notes: tuple[Note, ...]


def compare(ranking: Result, weights: Mapping[str, float | str] | None = None) -> Comparison:
    """`weights` take the place of those that the ranking was made with."""
    baselines = ranking.baselines.drop(columns="version")
    notes = [note for note in ranking.notes if note.topic == "baseline" and not weights]
    if weights:
        checked = ranking.settings.updated({"weights": weights}).weights
        scores, notes = weighted_sum(ranking.model, ranking.inputs, checked)
        weighted = baseline_rows(ranking.model.names, "weighted", scores)
        baselines = pd.concat([baselines[baselines["method"] != "weighted"], weighted])

    table, others = ranking.table[["rank", "name"]].copy(), list(baselines["method"].unique())
    for method in others:
        places = baselines[baselines["method"] == method].set_index("name")["rank"]
        table[method] = table["name"].map(places).astype("Int64")
    try:
        accuracy, held_out = _accuracy(ranking, baselines)
    except MethodError as error:
        accuracy, held_out = {}, 0.0
        notes.append(Note(f"Prediction is not tested: {error}."))
    methods = pd.DataFrame(
        [
            (method, *_correlations(table["rank"], table[column]), accuracy.get(method, np.nan))
            for method, column in [(OURS, "rank"), *zip(others, others, strict=True)]
        ],
        columns=["method", "spearman", "kendall", "accuracy"],
    )
    return Comparison(table, methods, _disagreements(table), held_out, tuple(notes))


def _accuracy(ranking: Result, baselines: pd.DataFrame) -> tuple[dict[str, float], float]:
    weighted = baselines[baselines["method"] == "weighted"].set_index("name")["score"]
    fixed = weighted.reindex(ranking.model.names).to_numpy(float)

    def fit(evidence: Evidence, ranked: Ints) -> dict[str, Floats]:
        chain = estimate(evidence, ranking.settings.scaling)
        fitted = fit_baselines(evidence, chain)[0]
        return {OURS: solve(chain).scores, **fitted, "weighted": fixed[ranked]}

    return holdout.accuracy(ranking.model.evidence, fit, ranking.settings.seed)


def _correlations(ours: "pd.Series[int]", theirs: "pd.Series[int]") -> tuple[float, float]:
    # Imported here: it takes half a second, which a plain ranking should not pay.
    from scipy.stats import kendalltau, spearmanr

    a, b = (column[theirs.notna()].to_numpy(float) for column in (ours, theirs))
    if np.ptp(a) == 0 or np.ptp(b) == 0:
        return np.nan, np.nan
    return float(spearmanr(a, b).statistic), float(kendalltau(a, b).statistic)


def _disagreements(table: pd.DataFrame) -> pd.DataFrame:
    rows = table.melt(["name", "rank"], var_name="method", value_name="other_rank").dropna()
    rows = rows.assign(gap=(rows["other_rank"] - rows["rank"]).abs())
    widest = rows[rows["gap"] > 0].sort_values("gap", ascending=False, kind="stable")
    widest = widest.groupby("method").head(_DISAGREEMENTS)
    return widest[["method", "name", "rank", "other_rank"]].reset_index(drop=True)
