"""A second opinion: the ranking beside its baselines, and how well each predicts."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from footvote.core.notes import Note
from footvote.scoring.baselines import baseline_rows, fit_baselines, weighted_sum
from footvote.scoring.result import Result
from footvote.strategy.lookup import has_admissions
from footvote.strategy.support import hub_warnings
from rank_math import estimators, holdout
from rank_math.choices import Estimator
from rank_math.ranks import ranks
from rank_math.solve import solve
from rank_math.types import Evidence, Floats, Ints, MethodError

OURS = "footvote"
_DISAGREEMENTS = 3


@dataclass(frozen=True, eq=False)
class Comparison:
    """The ranking against other methods.

    - `table`: `rank, name`, and the rank by each baseline in a column of its own;
    - `methods`: `method, spearman, kendall, accuracy`, the last on `held_out` choices.
      `footvote` is this ranking. For colleges, `paper` and `pooled` are the two estimators, and
      one of them repeats it;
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
    notes = [*hub_warnings(ranking), *ranking.notes_on("baseline")]
    if not ranking.notes_on("baseline") and "bradley_terry" not in set(baselines["method"]):
        notes.append(Note("This version has no Bradley-Terry baseline; its notes say why."))
    if not weights:
        notes += ranking.notes_on("weighted_baseline")
    else:
        checked = ranking.settings.updated({"weights": weights}).weights
        scores, more = weighted_sum(ranking.model, checked)
        notes += more
        weighted = baseline_rows(ranking.model.names, "weighted", scores)
        baselines = pd.concat([baselines[baselines["method"] != "weighted"], weighted])

    table, others = ranking.table[["rank", "name"]].copy(), list(baselines["method"].unique())
    for method in others:
        places = baselines[baselines["method"] == method].set_index("name")["rank"]
        table[method] = table["name"].map(places).astype("Int64")
    estimated, more = _by_each_estimator(ranking)
    notes += more
    try:
        accuracy, held_out = _accuracy(ranking, baselines, list(estimated))
    except MethodError as error:
        accuracy, held_out = {}, 0.0
        notes.append(Note(f"Prediction is not tested: {error}."))
    orders = [(OURS, table["rank"]), *estimated.items(), *((m, table[m]) for m in others)]
    methods = pd.DataFrame(
        [(m, *_correlations(table["rank"], order), accuracy.get(m, np.nan)) for m, order in orders],
        columns=["method", "spearman", "kendall", "accuracy"],
    )
    return Comparison(table, methods, _disagreements(table), held_out, tuple(notes))


def _by_each_estimator(ranking: Result) -> tuple[dict[Estimator, "pd.Series[int]"], list[Note]]:
    """The ranks by each estimator, in the order of the ranking's rows. Only colleges have two."""
    if not has_admissions(ranking.inputs):
        return {}, []
    found, notes = {}, []
    for estimator in get_args(Estimator):
        if estimator == ranking.settings.estimator:
            found[estimator] = ranking.table["rank"]
            continue
        try:
            scores = _scores(ranking, ranking.model.evidence, estimator)
        except MethodError as error:
            notes.append(Note(f"The {estimator} estimator is not compared. {error}"))
            continue
        found[estimator] = ranking.table["name"].map(pd.Series(ranks(scores), ranking.model.names))
    return found, notes


def _scores(ranking: Result, evidence: Evidence, estimator: Estimator) -> Floats:
    return solve(estimators.estimate(evidence, ranking.settings.scaling, estimator)).scores


def _accuracy(
    ranking: Result, baselines: pd.DataFrame, compared: list[Estimator]
) -> tuple[dict[str, float], float]:
    weighted = baselines[baselines["method"] == "weighted"].set_index("name")["score"]
    fixed = weighted.reindex(ranking.model.names).to_numpy(float)
    ours = ranking.settings.estimator

    def fit(evidence: Evidence, ranked: Ints) -> dict[str, Floats]:
        chain = estimators.estimate(evidence, ranking.settings.scaling)
        fitted = {"paper": solve(chain).scores, **fit_baselines(evidence, chain)[0]}
        if "pooled" in compared:
            # A fold may rank too few for the regression, which then has no accuracy.
            with suppress(MethodError):
                fitted["pooled"] = _scores(ranking, evidence, "pooled")
        return fitted | {"weighted": fixed[ranked]}

    shares, held_out = holdout.accuracy(ranking.model.evidence, fit, ranking.settings.seed)
    return shares | {OURS: shares.get(ours, np.nan)}, held_out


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
