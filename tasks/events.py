"""The events that an automation can alert on. Prefect is imported only when one is sent."""

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from footvote.core.errors import DataError
from footvote.core.progress import current
from footvote.warehouse import layout

MESSAGE_LENGTH = 5_000
REFRESH_FAILED = "footvote.refresh.failed"
_DRAIN_SECONDS = 5


def emit(event: str, root: Path, payload: Mapping[str, Any]) -> None:
    from prefect.events import emit_event

    resource = {"prefect.resource.id": resource_id(root), "prefect.resource.name": root.name}
    emit_event(event=event, resource=resource, payload={**payload, "warehouse": str(root)})


def emit_if_configured(event: str, root: Path, payload: Mapping[str, Any]) -> None:
    """For a command that runs no flow. It starts no server, and one that is down fails nothing."""
    if not _may_be_configured():
        return
    try:
        from prefect.client.orchestration import get_client
        from prefect.events.worker import EventsWorker
        from prefect.settings import PREFECT_API_URL

        if PREFECT_API_URL.value():
            with get_client(sync_client=True) as client:
                if error := client.api_healthcheck():
                    raise error
            emit(event, root, payload)
            EventsWorker.drain_all(timeout=_DRAIN_SECONDS, at_exit=False)
    except Exception as error:
        current().tell(f"The event {event} did not reach Prefect ({type(error).__name__}).")


def failure_payload(error: BaseException) -> dict[str, Any]:
    problems = error.problems if isinstance(error, DataError) else ()
    return {
        "files": list(dict.fromkeys(problem.file for problem in problems)),
        "message": (str(error) or type(error).__name__)[:MESSAGE_LENGTH],
    }


def resource_id(root: Path) -> str:
    """A warehouse that began in format 1 keeps its id, which automations may match exactly."""
    short = f"footvote.warehouse.{root.name}"
    with suppress(OSError):
        is_upgraded = (root / layout.SHORT_EVENT_ID).exists()
        if is_upgraded or (root / layout.FORMAT_FILE).read_bytes().strip() == b"1":
            return short
    return f"{short}.{path_digest(root)}"


def path_digest(root: Path) -> str:
    """Tells apart two warehouses whose folders have one name."""
    return hashlib.sha256(bytes(root)).hexdigest()[:8]


def _may_be_configured() -> bool:
    """Importing Prefect takes seconds, so first look where it would find a server's address."""
    if os.environ.get("PREFECT_API_URL"):
        return True
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    profiles = os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml"
    marks = {
        profiles: b"PREFECT_API_URL",
        ".env": b"PREFECT_API_URL",
        "prefect.toml": b"url",
        "pyproject.toml": b"tool.prefect",
    }
    for file, mark in marks.items():
        with suppress(OSError):
            if Path(file).is_file() and mark in Path(file).read_bytes():
                return True
    return False
