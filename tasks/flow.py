"""What every flow has in common."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Flow
from prefect.client.schemas.objects import FlowRun, State

from footvote.core.urls import is_remote, public_name
from footvote.tasks import events
from footvote.warehouse.layout import locate

P = ParamSpec("P")
R = TypeVar("R")


class DiscreetFlow(Flow[P, R]):
    """A flow whose recorded parameters hold no credentials. It still runs with the real ones."""

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return {k: _public(v) for k, v in super().serialize_parameters(parameters).items()}

    def validate_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        # If any parameter is wrong, Prefect logs them all.
        if (public := {k: _public(v) for k, v in parameters.items()}) != parameters:
            super().validate_parameters(public)
        return super().validate_parameters(parameters)

    def with_options(self, **options: Any) -> Flow[P, R]:
        changed = super().with_options(**options)
        # Prefect builds a plain Flow here, whatever the class.
        changed.__class__ = type(self)
        return changed


def flow(name: str, *, failure_event: str | None = None) -> Callable[[Callable[P, R]], Flow[P, R]]:
    """A hook emits `failure_event`, so that it also covers what fails before the flow's body."""

    def announce_failure(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
        root = flow_run.parameters.get("warehouse")
        raised = getattr(state.data, "result", state.data)
        error = raised if isinstance(raised, BaseException) else Exception(state.message)
        payload = events.failure_payload(error)
        events.emit(str(failure_event), locate(root if isinstance(root, str) else None), payload)

    hooks: Any = [announce_failure] if failure_event else None
    return lambda function: DiscreetFlow(
        function, name=name, persist_result=False, on_failure=hooks, on_crashed=hooks
    )


def _public(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_public, value))
    return public_name(value) if isinstance(value, str) and is_remote(value) else value
