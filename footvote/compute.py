"""From merged inputs to an audited ranking: at once, or a step at a time for the flows."""

from collections.abc import Sequence

from footvote import limits
from footvote.audit import require_sound
from footvote.errors import DataError, UsageError
from footvote.inputs import Inputs
from footvote.kinds.reduction import Reduction
from footvote.model import estimate_from, reduce
from footvote.progress import current
from footvote.ranking import Ranking
from footvote.settings import Settings
from footvote.tabulate import tabulate
from rank_math import draws
from rank_math.solve import solve
from rank_math.types import MethodError


def compute(inputs: Inputs, settings: Settings, reduction: Reduction | None = None) -> Ranking:
    return Build(inputs, settings, reduction).run().ranking


class Build:
    """One ranking in the making. Not a dataclass, which Prefect would walk at every task."""

    def __init__(
        self, inputs: Inputs, settings: Settings, reduction: Reduction | None = None
    ) -> None:
        self.inputs, self.settings, self._reduction = inputs, settings, reduction

    def run(self) -> "Build":
        self.estimate()
        self.solve()
        chunks = self.plan_draws(1)
        self.tabulate([draw(self.plan, chunk) for chunk in chunks if self.plan])
        self.audit()
        return self

    def estimate(self) -> None:
        current().step("Estimating P")
        reduction = self._reduction or reduce(self.inputs, self.settings)
        self.model = estimate_from(reduction, self.inputs, self.settings)

    def solve(self) -> None:
        current().step("Solving")
        try:
            self.solution = solve(self.model.chain, self.settings.solver)
        except MethodError as error:
            raise DataError(str(error)) from None

    def plan_draws(self, parts: int) -> list[tuple[int, int]]:
        """Prepare `plan`, and split its draws. There are none where there are no intervals."""
        model, settings = self.model, self.settings
        self.plan: draws.Plan | None = None
        if settings.intervals == "none" or model.evidence.stay_model == "exact":
            return []
        if settings.draws * len(model.names) > limits.DRAWN_SCORES:
            raise UsageError(
                f"{settings.draws:,} draws of {len(model.names):,} scores pass the limit of "
                f"{limits.DRAWN_SCORES:,} drawn scores. Use --draws "
                f"{limits.DRAWN_SCORES // len(model.names)} or fewer."
            )
        current().step("Drawing", settings.draws)
        try:
            self.plan = draws.prepare(
                model.evidence,
                model.chain,
                self.solution,
                settings.intervals,
                settings.draws,
                settings.seed,
            )
        except MethodError as error:
            raise UsageError(str(error)) from None
        return draws.chunks(self.plan, parts)

    def tabulate(self, parts: Sequence[draws.Draws]) -> None:
        current().step("Summarising")
        uncertainty = None if self.plan is None else draws.summarize(self.plan, parts)
        self.ranking = tabulate(self.model, self.solution, uncertainty, self.inputs, self.settings)

    def audit(self) -> None:
        self.findings = require_sound(self.ranking)


def draw(plan: draws.Plan, chunk: tuple[int, int]) -> draws.Draws:
    try:
        return draws.draw(plan, *chunk, progress=current().advance)
    except MethodError as error:
        raise DataError(str(error)) from None
