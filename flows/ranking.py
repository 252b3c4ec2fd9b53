"""The tasks that every flow runs between P and a result."""

from footvote.scoring.model import Model
from footvote.scoring.result import Result
from footvote.tasks import cluster
from footvote.tasks.ranking import monte_carlo, plan_draws, summarize
from rank_math.types import Solution


def with_intervals(model: Model, solution: Solution, dask: str | None) -> Result:
    """The draws are the largest thing in memory, and are let go when this returns."""
    plan = plan_draws(model, solution)
    if plan is None:
        draws = []
    elif dask:
        draws = cluster.draw_on_cluster(dask, plan)
    else:
        draws = [monte_carlo(plan, 0, plan.draws)]
    return summarize(model, solution, plan, draws)
