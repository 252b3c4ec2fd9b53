"""What every task has in common."""

import functools
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

import prefect
from prefect import Flow, Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun
from prefect.runtime import task_run

P = ParamSpec("P")
R = TypeVar("R")

RETRY_DELAYS: list[float] = [1, 3, 10]
# The last task to start here. Once a server has its record, it has those of the tasks before.
last_started: str | None = None


class Parcel(Generic[R]):
    """Carries a value past Prefect, which would otherwise walk through all its arrays."""

    def __init__(self, value: R) -> None:
        self.value = value


def _is_passing(task: Task[..., Any], run: TaskRun, state: State[Any]) -> bool:
    """A busy file or a lost connection may pass. Bad data will be as bad next time."""
    return isinstance(state.data, OSError)


def _note_start() -> None:
    global last_started
    last_started = task_run.get_id()


def flow(name: str) -> Callable[[Callable[P, R]], Flow[P, R]]:
    return prefect.flow(name=name, persist_result=False)


def step(name: str) -> Callable[[Callable[P, R]], Task[P, R]]:
    def decorate(function: Callable[P, R]) -> Task[P, R]:
        @functools.wraps(function)
        def noted(*args: P.args, **kwargs: P.kwargs) -> R:
            _note_start()
            return function(*args, **kwargs)

        return task(
            name=name,
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(RETRY_DELAYS),
            retry_delay_seconds=RETRY_DELAYS,
            retry_condition_fn=_is_passing,
        )(noted)

    return decorate
