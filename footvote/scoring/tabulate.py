"""Arrays become the tables of a ranking."""

import numpy as np
import pandas as pd

from footvote.core.notes import Note, warning
from footvote.core.schema import tables
from footvote.scoring.cautions import cautions
from footvote.scoring.elasticities import strategy_tables
from footvote.scoring.flags import joined
from footvote.scoring.method import design_effect_notes
from footvote.scoring.model import Model
from footvote.scoring.result import Result
from footvote.scoring.support import draws_fewer_students, effective_wins, thin
from rank_math import support, wilson
from rank_math.draws import Uncertainty
from rank_math.ranks import ranks
from rank_math.types import Solution

_DRAWN = (
    "score_low",
    "score_high",
    "score_mean",
    "score_median",
    "rank_low",
    "rank_high",
    "joint_rank_low",
    "joint_rank_high",
    "tier",
    "p_first",
    "p_top10",
)


def tabulate(model: Model, solution: Solution, uncertainty: Uncertainty | None) -> Result:
    inputs, settings = model.inputs, model.settings
    rankings = ranking_rows(model, solution, uncertainty)
    strategy = strategy_tables(model, solution)
    found = {
        "rankings": rankings,
        "unranked": model.unranked,
        "transitions": _transitions(model),
        "pairwise": _pairwise(model, uncertainty),
        "sensitivities": strategy.sensitivities,
        "partners": strategy.partners,
        "baselines": strategy.baselines,
        "coefficients": _coefficients(model),
    }
    notes = [
        *inputs.notes,
        *model.notes,
        *map(warning, solution.warnings),
        *_interval_notes(model, uncertainty),
        *cautions(rankings, model),
        *strategy.notes,
    ]
    return Result(
        {name: tables()[name].frame(rows) for name, rows in found.items()},
        tuple(sorted(notes, key=lambda note: note.topic != "hub")),
        settings,
        inputs,
        second_eigenvalue=strategy.second_eigenvalue,
        made_from=(model, solution),
    )


def ranking_rows(model: Model, solution: Solution, uncertainty: Uncertainty | None) -> pd.DataFrame:
    """The columns of `rankings`, best first."""
    inputs, observed = model.inputs, model.evidence.observed()
    effective = effective_wins(model, solution)
    flags = {
        "hub": np.isin(model.names, model.hubs),
        "thin": thin(model),
        "fragile": support.fewer_than(effective, support.FRAGILE),
        "unbeaten": model.unbeaten,
        "assumed_loss": model.assumed_loss,
    }
    ids = dict(zip(inputs["names"]["name"], inputs["names"]["id"], strict=True))
    table = pd.DataFrame(
        {
            "rank": ranks(solution.scores),
            "name": model.names,
            "score": solution.scores,
            "stay": model.chain.stay,
            "wins": observed.sum(axis=0),
            "losses": observed.sum(axis=1),
            "flags": joined(flags),
            "id": [ids.get(name) for name in model.names],
            "effective_wins": effective,
        }
    )
    if uncertainty is not None:
        table = table.assign(**{column: getattr(uncertainty, column) for column in _DRAWN})
    return tables()["rankings"].frame(table.sort_values(["rank", "name"]))


def _transitions(model: Model) -> pd.DataFrame:
    n, names = len(model.names), pd.Index(model.names, dtype="str")
    flows = model.chain.matrix().tocoo()
    off = (flows.row != flows.col) & (flows.data > 0)
    source, target = flows.row[off], flows.col[off]
    counts = np.asarray(model.evidence.observed()[source, target]).ravel()
    source, target = np.append(source, np.arange(n)), np.append(target, np.arange(n))
    order = np.lexsort((target, source))
    return pd.DataFrame(
        {
            "source": names[source[order]],
            "target": names[target[order]],
            "count": np.append(counts, model.evidence.stayed)[order],
            "probability": np.append(flows.data[off], model.chain.stay)[order],
        }
    )


def _pairwise(model: Model, uncertainty: Uncertainty | None) -> pd.DataFrame:
    if uncertainty is None:
        return pd.DataFrame()
    names = pd.Index(model.names, dtype="str")
    order = np.lexsort((uncertainty.pair_b, uncertainty.pair_a))
    return pd.DataFrame(
        {
            "name": names[uncertainty.pair_a[order]],
            "other": names[uncertainty.pair_b[order]],
            "probability": uncertainty.pair_probability[order],
        }
    )


def _coefficients(model: Model) -> pd.DataFrame:
    if (fit := model.chain.regression) is None:
        return pd.DataFrame()
    reach = wilson.Z * fit.std_error
    return pd.DataFrame(
        {
            "covariate": list(fit.covariates),
            "estimate": fit.estimate,
            "std_error": fit.std_error,
            "low": fit.estimate - reach,
            "high": fit.estimate + reach,
        }
    )


def _interval_notes(model: Model, uncertainty: Uncertainty | None) -> list[Note]:
    settings = model.settings
    if uncertainty is None:
        if settings.intervals == "none":
            return []
        return [Note("There are no intervals: these figures are not a sample.")]
    notes = [
        Note(
            f"Ranges are 95%, from {settings.draws:,} draws (--intervals {settings.intervals}, "
            f"--seed {settings.seed}). They show sampling noise only, not bias in the data."
        ),
        *design_effect_notes(model.evidence, model.chain, model.field, settings),
        *map(warning, uncertainty.warnings),
    ]
    if draws_fewer_students(model):
        text = "With these settings a faded count is drawn as fewer students, so ranges err wide."
        notes.append(Note(text, topic="period"))
    return notes
