"""What each score rests on. That is a fact about the data, whichever estimator is in use."""

from dataclasses import replace

import numpy as np

from footvote.kinds.kind import COLLEGES
from footvote.scoring.cohorts import in_students
from footvote.scoring.model import Model
from rank_math import estimators, support
from rank_math.solve import solve
from rank_math.types import Chain, Evidence, Floats, Mask, Solution


def _unfaded(model: Model) -> Evidence:
    """The evidence as numbers of observations: a faded count is not fewer students."""
    return model.evidence if model.worth is None else in_students(model.evidence, model.worth)


def thin(model: Model) -> Mask:
    """A student is one observation, whatever their weight or their cohort's."""
    evidence = _unfaded(model)
    records = evidence.records
    if model.field == COLLEGES and records is not None and np.any(records.amount != 1):
        records = replace(records, amount=np.ones(len(records.amount)))
        declined = np.bincount(records.source, minlength=evidence.n)
        evidence = replace(evidence, records=records, left=np.maximum(evidence.left, declined))
    return support.thin(evidence)


def effective_wins(model: Model, solution: Solution) -> Floats:
    return support.effective_wins(_unfaded(model), *_by_the_paper(model, solution))


def carriers(model: Model, solution: Solution, most: int) -> support.Carriers:
    return support.carriers(model.evidence, *_by_the_paper(model, solution), most)


def draws_fewer_students(model: Model) -> bool:
    """Whether faded counts must be drawn as they stand, which makes the ranges too wide.

    Only the paper's estimator, with wins in proportion to the counts, has the same P unfaded.
    """
    return model.worth is not None and not (
        model.chain.estimator == "paper"
        and model.chain.scaling in ("ratio", "none")
        and model.evidence.stay_model == "binomial"
        and model.settings.intervals != "beta"
    )


def to_draw(model: Model) -> tuple[Evidence, Chain]:
    if model.worth is None or draws_fewer_students(model):
        return model.evidence, model.chain
    sized = replace(model.evidence, size=None) if model.chain.scaling == "none" else model.evidence
    return in_students(sized, model.worth), replace(model.chain, scaling="ratio")


def _by_the_paper(model: Model, solution: Solution) -> tuple[Chain, Floats]:
    """The paper's estimator is the one whose flows are the observations themselves."""
    if model.chain.estimator == "paper":
        return model.chain, solution.scores
    chain = estimators.estimate(model.evidence, model.chain.scaling)
    return chain, solve(chain).scores
