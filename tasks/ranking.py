"""From merged inputs to an audited ranking."""

from footvote.refresh.build import Build
from footvote.scoring import stages
from footvote.tasks.step import Parcel, step
from rank_math.draws import Draws, Plan


@step("estimate-p")
def estimate_p(build: Build) -> None:
    """Choose who can be ranked, scale for size and estimate P."""
    build.estimate()


@step("solve")
def solve(build: Build) -> None:
    """Solve π = πP."""
    build.solve()


@step("monte-carlo")
def monte_carlo(plan: Parcel[Plan], start: int, stop: int) -> Parcel[Draws]:
    """Make some of the draws. The same numbers come out wherever, and however often, it runs."""
    return Parcel(stages.draw(plan.value, (start, stop)))


@step("summarize")
def summarize(build: Build, parts: Parcel[list[Draws]]) -> None:
    """Turn the draws into intervals, and build the tables."""
    build.tabulate(parts.value)


@step("audit")
def audit(build: Build) -> None:
    """Check the result against itself."""
    build.audit()
