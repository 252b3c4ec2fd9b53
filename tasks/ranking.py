"""From merged inputs to an audited ranking."""

from footvote import compute
from footvote.compute import Build
from rank_math.draws import Draws, Plan
from tasks.step import Parcel, step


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
    return Parcel(compute.draw(plan.value, (start, stop)))


@step("summarize")
def summarize(build: Build, parts: Parcel[list[Draws]]) -> None:
    """Turn the draws into intervals, and build the tables."""
    build.tabulate(parts.value)


@step("audit")
def audit(build: Build) -> None:
    """Check the result against itself."""
    build.audit()
