"""From merged inputs to an audited result. Each stage takes frozen values and returns a new one.

`compute` runs them at once; the flows run the same stages as tasks.
"""

from collections.abc import Sequence

from footvote.core import limits
from footvote.core.errors import DataError, UsageError
from footvote.core.progress import current
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.kinds.reduction import Reduction
from footvote.scoring.audit import audit, require_sound
from footvote.scoring.model import Model, estimate, solve
from footvote.scoring.result import Result
from footvote.scoring.support import to_draw
from footvote.scoring.tabulate import tabulate
from rank_math import draws
from rank_math.types import MethodError, Solution


def compute(
    inputs: Inputs, settings: Settings, reduction: Reduction | None = None, *, strict: bool = True
) -> Result:
    model = estimate(inputs, settings, reduction, strict=strict)
    solution = solve(model)
    plan = plan_draws(model, solution)
    parts = [] if plan is None else [draw(plan, (0, plan.draws))]
    result = summarize(model, solution, plan, parts)
    require_sound(audit(result))
    return result


def plan_draws(model: Model, solution: Solution) -> draws.Plan | None:
    """None where there are no intervals."""
    settings = model.settings
    if settings.intervals == "none" or model.evidence.stay_model == "exact":
        return None
    if settings.draws * len(model.names) > limits.DRAWN_SCORES:
        raise UsageError(
            f"{settings.draws:,} draws of {len(model.names):,} scores pass the limit of "
            f"{limits.DRAWN_SCORES:,} drawn scores. Use --draws "
            f"{limits.DRAWN_SCORES // len(model.names)} or fewer."
        )
    current().step("Drawing", settings.draws)
    try:
        return draws.prepare(
            *to_draw(model), solution, settings.intervals, settings.draws, settings.seed
        )
    except MethodError as error:
        raise UsageError(str(error)) from None


def draw(plan: draws.Plan, chunk: tuple[int, int]) -> draws.Draws:
    try:
        return draws.draw(plan, *chunk, progress=current().advance)
    except MethodError as error:
        raise DataError(str(error)) from None


def summarize(
    model: Model, solution: Solution, plan: draws.Plan | None, parts: Sequence[draws.Draws]
) -> Result:
    current().step("Summarising")
    return tabulate(model, solution, None if plan is None else draws.summarize(plan, parts))
