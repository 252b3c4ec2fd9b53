"""Running flows from a command: quietly, on the configured Prefect server or on one of our own."""

import gc
import logging
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import IO

import footvote.tasks  # noqa: F401  (sets the environment that Prefect reads)

# isort: split
import httpx
from prefect.settings import PREFECT_API_URL, temporary_settings

from footvote.core.errors import FootvoteError
from footvote.core.progress import current

_DRAIN_SECONDS = 30
# The server answers 503 while its SQLite is busy.
_NOT_YET = (httpx.codes.NOT_FOUND, httpx.codes.SERVICE_UNAVAILABLE)
_ENDED = ("COMPLETED", "FAILED", "CRASHED")
_SERVER_ENVIRONMENT = {
    "PREFECT_UI_ENABLED": "false",
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
}


@contextmanager
def session(*, debug: bool = False, preload: str | None = None) -> Iterator[bool]:
    """Gives whether the server is our own. `preload` names a module to import while it starts."""
    current().step("Starting Prefect")
    if url := PREFECT_API_URL.value():
        _load(preload, debug)
        _require_server(url)
        try:
            yield False
        finally:
            drain()
        return
    with _own_server() as (url, process, log), temporary_settings({PREFECT_API_URL: url}):
        _load(preload, debug)
        _wait_for_start(url, process, log)
        try:
            yield True
        finally:
            drain()
            _wait_for_records(url)


def _load(module: str | None, debug: bool) -> None:
    import_module("footvote.flows.refresh")
    if module:
        import_module(module)
    # Otherwise each full collection walks all that was imported, for a third of a second.
    gc.freeze()
    if not debug:
        # The command reports for itself. Logs still go to the server.
        loggers = [logging.getLogger(), *logging.getLogger().manager.loggerDict.values()]
        for logger in loggers:
            for handler in getattr(logger, "handlers", ()):
                if handler.name in ("console", "debug"):
                    handler.setLevel(logging.CRITICAL + 1)


def _require_server(url: str) -> None:
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True) as client:
            error = client.api_healthcheck()
    except (RuntimeError, httpx.HTTPError) as raised:
        error = raised
    if error is not None:
        raise FootvoteError(
            f"The Prefect server at {url} does not answer ({error}). Start it, or unset "
            "PREFECT_API_URL to run without one."
        )


@contextmanager
def _own_server() -> Iterator[tuple[str, subprocess.Popen[bytes], IO[bytes]]]:
    with tempfile.TemporaryFile() as log:
        # Bound here and handed over, so that no other program can take the port meanwhile.
        with socket.create_server(("127.0.0.1", 0)) as listener:
            url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
            process = subprocess.Popen(
                # -P keeps the user's own modules off the import path.
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "footvote.flows.temporary_server",
                    str(listener.fileno()),
                ],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                pass_fds=[listener.fileno()],
                env=_SERVER_ENVIRONMENT | dict(os.environ),
                # Out of reach of Ctrl-C, so that it can still take the run's last records.
                start_new_session=True,
            )
        with process:
            yield url, process, log


def _wait_for_start(url: str, process: subprocess.Popen[bytes], log: IO[bytes]) -> None:
    """For as long as it takes: a first start on a slow machine runs to a minute."""
    while process.poll() is None:
        with suppress(httpx.TransportError):
            httpx.get(f"{url}/health", timeout=5, trust_env=False)
            return
        time.sleep(0.1)
    log.seek(0)
    last = log.read().decode(errors="replace").strip().splitlines()[-3:]
    raise FootvoteError(
        "Prefect's temporary server did not start. Point PREFECT_HOME at an empty, writable "
        "folder, or set PREFECT_API_URL. It said:\n" + "\n".join(last)
    )


def drain() -> None:
    """Task records travel as events, which an immediate exit would lose."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    current().step("Recording the run")
    EventsWorker.drain_all(timeout=_DRAIN_SECONDS, at_exit=False)
    APILogWorker.drain_all(timeout=_DRAIN_SECONDS, at_exit=False)


def _wait_for_records(url: str) -> None:
    from footvote.tasks import step

    deadline = time.monotonic() + _DRAIN_SECONDS
    with suppress(httpx.HTTPError):
        while step.last_started and time.monotonic() < deadline:
            record = httpx.get(f"{url}/task_runs/{step.last_started}", trust_env=False)
            if record.is_error and record.status_code not in _NOT_YET:
                return
            if record.is_success and record.json().get("state_type") in _ENDED:
                return
            time.sleep(0.05)
