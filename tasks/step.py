"""What every task has in common."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun

P = ParamSpec("P")
R = TypeVar("R")

RETRY_DELAYS: list[float] = [1, 3, 10]
# The last task to end here. Once a server has its record, it has those of the tasks before.
last_ended: UUID | None = None


def _is_passing(task: Task[..., Any], run: TaskRun, state: State[Any]) -> bool:
    """A busy file or a lost connection may pass. Bad data will be as bad next time."""
    return isinstance(state.data, OSError)


def _note_end(task: Task[..., Any], run: TaskRun, state: State[Any]) -> None:
    global last_ended
    last_ended = run.id


def step(name: str) -> Callable[[Callable[P, R]], Task[P, R]]:
    def decorate(function: Callable[P, R]) -> Task[P, R]:
        return task(
            name=name,
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(RETRY_DELAYS),
            retry_delay_seconds=RETRY_DELAYS,
            retry_condition_fn=_is_passing,
            on_completion=[_note_end],
            on_failure=[_note_end],
        )(function)

    return decorate
