"""Running the draws on an existing Dask cluster."""

from footvote.core.errors import FootvoteError, UsageError
from footvote.core.progress import current
from footvote.tasks.ranking import monte_carlo
from rank_math.draws import Draws, Plan, chunks

# Dask costs about half a second a task, so the chunks are few and large.
_CHUNKS = 8
_WORKER_WAIT_SECONDS = 60


def draw_on_cluster(address: str, plan: Plan) -> list[Draws]:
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
        ranges = chunks(plan, _CHUNKS)
        futures = [
            runner.submit(monte_carlo.task, {"plan": plan, "start": start, "stop": stop})
            for start, stop in ranges
        ]
        parts = []
        for future, (start, stop) in zip(futures, ranges, strict=True):
            parts.append(future.result())
            current().advance(stop - start)
        return parts
