"""From merged inputs to an audited ranking."""

from footvote import compute
from footvote.compute import Build
from rank_math.draws import Draws, Plan
from tasks.step import step


class Parcel:
    """Carries a value past Prefect, which would otherwise walk through all its arrays."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


@step("estimate-p")
def estimate_p(build: Build) -> None:
    """Choose who can be ranked, scale for size and estimate P."""
    build.estimate()


@step("solve")
def solve(build: Build) -> None:
    """Solve π = πP."""
    build.solve()


@step("monte-carlo")
def monte_carlo(parcel: Parcel, start: int, stop: int) -> Draws:
    """Make some of the draws. The same numbers come out wherever, and however often, it runs."""
    return compute.draw(parcel.plan, (start, stop))


@step("summarize")
def summarize(build: Build, parts: list[Draws]) -> None:
    """Turn the draws into intervals, and build the tables."""
    build.tabulate(parts)


@step("audit")
def audit(build: Build) -> None:
    """Check the result against itself."""
    build.audit()
