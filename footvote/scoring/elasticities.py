"""The strategy tables of every ranking. None of them can stop a ranking: a note says why not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.core.errors import UsageError
from footvote.core.notes import Note, warning
from footvote.scoring.baselines import baseline_rows, fit_baselines, weighted_sum
from footvote.scoring.model import Model
from rank_math import strategy
from rank_math.types import Floats, MethodError, Solution


@dataclass(frozen=True, eq=False)
class StrategyTables:
    sensitivities: pd.DataFrame
    partners: pd.DataFrame
    baselines: pd.DataFrame
    second_eigenvalue: float | None
    notes: tuple[Note, ...]


def strategy_tables(model: Model, solution: Solution) -> StrategyTables:
    sensitivities, partners, notes = elasticity_tables(model, solution.scores)
    scores, more = fit_baselines(model.evidence, model.chain)
    notes += more
    if weights := model.settings.weights:
        try:
            scores["weighted"], more = weighted_sum(model, weights)
        except UsageError as error:
            more = [warning(f"There is no weighted baseline. {error}", "weighted_baseline")]
        notes += more
    baselines = pd.concat([baseline_rows(model.names, *item) for item in scores.items()])
    second = strategy.second_eigenvalue(model.chain)
    if second is None:
        notes.append(Note("P's second eigenvalue is not recorded: others lie too close to it."))
    return StrategyTables(
        sensitivities, partners, baselines.reset_index(drop=True), second, tuple(notes)
    )


def elasticity_tables(
    model: Model, scores: Floats
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """`sensitivities` and `partners`, from one inverse."""
    chain, names, notes = model.chain, pd.Index(model.names, dtype="str"), []
    leaks, nobody, nothing = chain.kept is not None, np.empty(0, np.int64), np.empty(0)
    try:
        response = strategy.respond(chain, scores)
        pairs = response.pairs()
    except MethodError as error:
        response, pairs = None, strategy.Pairs(nobody, nobody, nothing, nothing)
        notes.append(
            Note(
                f"Partners {'and sensitivities ' * leaks}are not listed: {error}.", topic="partners"
            )
        )

    listed, own, cross = names[:0], nothing, nothing
    if response or not leaks:
        listed, (own, cross) = names, strategy.stay_elasticities(chain, scores, response)
    if response and leaks:
        notes.append(
            Note("With a leak, cross_elasticity is an average: the others do not all move alike.")
        )
    gains = pd.Series(pairs.source_elasticity > strategy.NOISE, dtype="boolean")
    partners = pd.DataFrame(
        {
            "source": names[pairs.source],
            "target": names[pairs.target],
            "source_elasticity": pairs.source_elasticity,
            "target_elasticity": pairs.target_elasticity,
            "is_partner": gains.mask(np.isnan(pairs.source_elasticity)),
        }
    )
    sensitivities = pd.DataFrame({"name": listed, "own_elasticity": own, "cross_elasticity": cross})
    return sensitivities, partners, notes
