"""The tasks that every flow runs between merged inputs and a ranking."""

from footvote.refresh.build import Build
from footvote.tasks import cluster
from footvote.tasks.ranking import audit, estimate_p, monte_carlo, solve, summarize
from footvote.tasks.step import Parcel

# Each uses every core; a few let the run's page show progress.
_LOCAL_CHUNKS = 2


def rank(build: Build, dask: str | None) -> None:
    estimate_p(build)
    solve(build)
    chunks = build.plan_draws(cluster.CHUNKS if dask else _LOCAL_CHUNKS)
    parts = []
    if build.plan is not None and dask:
        parts = cluster.draw_on_cluster(dask, build.plan, chunks)
    elif build.plan is not None:
        parts = [monte_carlo(Parcel(build.plan), start, stop).value for start, stop in chunks]
    summarize(build, Parcel(parts))
    audit(build)
