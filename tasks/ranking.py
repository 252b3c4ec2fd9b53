"""From merged inputs to an audited result."""

from footvote.refresh import backfill, review
from footvote.refresh.backfill import Day
from footvote.refresh.merging import Merged
from footvote.scoring import dimensions, stages
from footvote.scoring import model as models
from footvote.scoring.model import Model
from footvote.scoring.result import Result
from footvote.tasks.intake import failing_on_new_errors
from footvote.tasks.step import step
from rank_math.audit import Finding
from rank_math.draws import Draws, Plan
from rank_math.types import Solution


@step("estimate-p")
def estimate_p(merged: Merged) -> Model:
    """Choose who can be ranked, scale for size and estimate P."""
    assert merged.inputs is not None
    return models.estimate(merged.inputs, merged.batch.start.config.settings, merged.reduction)


@step("estimate-p")
def estimate_p_as_of(day: Day) -> Model:
    """The same for an earlier day, which may lack some of the names in `only`."""
    return models.estimate(day.inputs, day.settings, strict=False)


@step("solve")
def solve(model: Model) -> Solution:
    """Solve π = πP."""
    return models.solve(model)


@step("plan-draws")
def plan_draws(model: Model, solution: Solution) -> Plan | None:
    """Prepare what every draw needs. None where there are no intervals."""
    return stages.plan_draws(model, solution)


@step("monte-carlo")
def monte_carlo(plan: Plan, start: int, stop: int) -> Draws:
    """Make some of the draws. The same numbers come out wherever, and however often, it runs."""
    return stages.draw(plan, (start, stop))


@step("summarize")
def summarize(model: Model, solution: Solution, plan: Plan | None, draws: list[Draws]) -> Result:
    """Turn the draws into intervals, and build the tables."""
    return stages.summarize(model, solution, plan, draws)


@step("add-dimensions")
def add_dimensions(result: Result) -> Result:
    """Rank the segments and the colleges' side, where the settings and the data ask for them."""
    return dimensions.add_dimensions(result)


@step("audit")
def audit(merged: Merged, result: Result) -> Merged:
    """Check the result against itself, and against the current version."""
    return failing_on_new_errors(merged.batch, review.audit(merged, result))


@step("audit")
def audit_as_of(day: Day, result: Result) -> tuple[Finding, ...]:
    """Check the result against itself."""
    return backfill.audit_day(day, result)
