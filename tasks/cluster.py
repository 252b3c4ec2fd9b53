"""Running the draws on an existing Dask cluster."""

from footvote.core.errors import FootvoteError, UsageError
from footvote.core.progress import current
from footvote.tasks.ranking import monte_carlo
from footvote.tasks.step import Parcel
from rank_math.draws import Draws, Plan

# Dask costs about half a second a task, so the chunks are few and large.
CHUNKS = 8
_WORKER_WAIT_SECONDS = 60


def draw_on_cluster(address: str, plan: Plan, chunks: list[tuple[int, int]]) -> list[Draws]:
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise UsageError('--dask needs the dask extra: pip install ".[dask]"') from None
    with DaskTaskRunner(address=address) as runner:
        try:
            runner.client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except (OSError, ValueError) as error:
            raise FootvoteError(
                f"There is no Dask cluster with a worker at {address} ({error}). Check the "
                "address, or leave out --dask to draw on this machine."
            ) from None
        futures = [
            runner.submit(monte_carlo, {"plan": Parcel(plan), "start": start, "stop": stop})
            for start, stop in chunks
        ]
        parts = []
        for future, (start, stop) in zip(futures, chunks, strict=True):
            parts.append(future.result().value)
            current().advance(stop - start)
        return parts
