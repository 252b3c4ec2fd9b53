"""One ranking in the making."""

from collections.abc import Sequence

from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.kinds.reduction import Reduction
from footvote.scoring import stages
from footvote.scoring.audit import audit, require_sound
from footvote.scoring.dimensions import add_dimensions
from footvote.scoring.model import estimate, solve
from rank_math import draws


class Build:
    def __init__(
        self, inputs: Inputs, settings: Settings, reduction: Reduction | None = None
    ) -> None:
        self.inputs, self.settings, self._reduction = inputs, settings, reduction

    def run(self) -> "Build":
        self.estimate()
        self.solve()
        chunks = self.plan_draws(1)
        self.tabulate([stages.draw(self.plan, chunk) for chunk in chunks if self.plan])
        self.audit()
        return self

    def estimate(self) -> None:
        self.model = estimate(self.inputs, self.settings, self._reduction)

    def solve(self) -> None:
        self.solution = solve(self.model)

    def plan_draws(self, parts: int) -> list[tuple[int, int]]:
        self.plan = stages.plan_draws(self.model, self.solution)
        return [] if self.plan is None else draws.chunks(self.plan, parts)

    def tabulate(self, parts: Sequence[draws.Draws]) -> None:
        self.ranking = add_dimensions(stages.summarize(self.model, self.solution, self.plan, parts))

    def audit(self) -> None:
        self.findings = audit(self.ranking)
        require_sound(self.findings)
