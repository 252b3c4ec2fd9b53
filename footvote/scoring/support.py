"""What each score rests on. That is a fact about the data, whichever estimator is in use."""

from footvote.scoring.model import Model
from rank_math import support
from rank_math.estimate import estimate
from rank_math.solve import solve
from rank_math.types import Chain, Evidence, Floats, Solution


def effective_wins(model: Model, solution: Solution) -> Floats:
    return support.effective_wins(*_by_the_paper(model, solution))


def carriers(model: Model, solution: Solution, most: int) -> support.Carriers:
    return support.carriers(*_by_the_paper(model, solution), most)


def _by_the_paper(model: Model, solution: Solution) -> tuple[Evidence, Chain, Floats]:
    """The paper's estimator is the one whose flows are the observations themselves."""
    if model.chain.estimator == "paper":
        return model.evidence, model.chain, solution.scores
    chain = estimate(model.evidence, model.chain.scaling)
    return model.evidence, chain, solve(chain).scores
