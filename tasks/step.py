"""What every task and flow has in common."""

import dataclasses
import functools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, ParamSpec, TypeVar, cast

import prefect
from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun
from prefect.context import FlowRunContext
from prefect.runtime import task_run
from prefect.utilities.annotations import opaque
from prefect.utilities.engine import link_state_to_task_run_result

from footvote.core import progress
from footvote.core.errors import FootvoteError, is_transient
from footvote.core.notes import Note
from footvote.refresh.memory import release_freed

P = ParamSpec("P")
R = TypeVar("R")

RETRY_DELAYS: list[float] = [1, 3, 10]
# The last task to start here. Once a server has its record, it has those of the tasks before.
last_started: str | None = None


class SetAside(FootvoteError):
    """Fails a task that has met bad data, while the flow goes on with `rest`, the good part."""

    def __init__(self, message: str, rest: Any = None) -> None:
        super().__init__(message)
        self.rest = rest


class Step(Generic[P, R]):
    """A Prefect task inside a flow run, and its plain function anywhere else."""

    def __init__(self, name: str, function: Callable[P, R]) -> None:
        @functools.wraps(function)
        def noted(*args: P.args, **kwargs: P.kwargs) -> R:
            global last_started
            last_started = task_run.get_id()
            return function(*args, **kwargs)

        self.function = function
        self.task: Task[..., R] = prefect.task(
            name=name,
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(RETRY_DELAYS),
            retry_delay_seconds=RETRY_DELAYS,
            retry_condition_fn=_is_worth_retrying,
        )(noted)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        release_freed()
        state = None
        try:
            if not in_flow_run():
                return self.function(*args, **kwargs)
            named = {name: unwalked(value) for name, value in kwargs.items()}
            state = self.task(*map(unwalked, args), **named, return_state=True)
            return cast("R", state.result())
        except SetAside as failure:
            if state is not None:
                link_state_to_task_run_result(state, failure.rest)
            return cast("R", failure.rest)


def step(name: str) -> Callable[[Callable[P, R]], Step[P, R]]:
    return functools.partial(Step, name)


def in_flow_run() -> bool:
    return FlowRunContext.get() is not None


def unwalked(value: Any) -> Any:
    """Prefect would visit every field of an argument. This keeps only the edge in its graph."""
    if isinstance(value, list):
        return list(map(unwalked, value))
    return opaque(value) if dataclasses.is_dataclass(value) else value


def log(notes: Iterable[Note]) -> None:
    """To the run's page in Prefect."""
    if in_flow_run():
        logger = prefect.get_run_logger()
        for note in dict.fromkeys(notes):
            (logger.warning if note.level == "warning" else logger.info)("%s", note.text)


@contextmanager
def logging_remarks() -> Iterator[None]:
    """What a run says as it goes, such as whose lock it waits for, also reaches the logs."""
    display = progress.current()

    class Logged(progress.Progress):
        def step(self, name: str, total: int | None = None) -> None:
            display.step(name, total)

        def advance(self, units: int) -> None:
            display.advance(units)

        def tell(self, text: str) -> None:
            display.tell(text)
            log([Note(text)])

    with progress.shown_on(Logged()):
        yield


def _is_worth_retrying(task: Task[..., Any], run: TaskRun, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_transient(state.data)
