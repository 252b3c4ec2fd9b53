import contextlib
import os
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import httpx
import psutil
import pytest

from footvote.core.privacy import silence_telemetry
from tests.support import eventually

BIN = Path(sys.executable).parent
BY_HAND = {"deployment_id": {"is_null_": True}}


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextlib.contextmanager
def _running(command, log, **options):
    """A background process, ended with all its children."""
    with log.open("w") as output:
        process = psutil.Popen(
            [str(BIN / command[0]), *map(str, command[1:])],
            stdout=output,
            stderr=subprocess.STDOUT,
            **options,
        )
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for member in [*process.children(recursive=True), process]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()


@pytest.fixture
def free_port():
    return _free_port()


@pytest.fixture
def start(tmp_path):
    """Start a program of this environment. Its output is in `process.log`."""
    with contextlib.ExitStack() as stack:
        logs = (tmp_path / f"process-{n}.log" for n in range(100))

        def starter(*command, **options):
            log = next(logs)
            process = stack.enter_context(_running(command, log, **options))
            process.log = log
            return process

        yield starter


class Server:
    def __init__(self, url, environment):
        self.url, self.environment = url, environment

    def post(self, path, **body):
        def answer():
            response = httpx.post(self.url + path, json=body, timeout=60, trust_env=False)
            # A 503 means that SQLite is busy. Prefect's own client tries again too.
            return None if response.status_code == 503 else response

        return eventually(answer).raise_for_status().json()

    def tasks(self, flow_run):
        found = self.post("/task_runs/filter", flow_runs={"id": {"any_": [flow_run]}})
        return [(task["name"].rsplit("-", 1)[0], task) for task in found]

    def events(self, name, warehouse=None):
        found = self.post("/events/filter", filter={"event": {"name": [name]}})["events"]
        return [e for e in found if not warehouse or e["payload"]["warehouse"] == str(warehouse)]

    def last_run(self):
        (run,) = self.post("/flow_runs/filter", sort="START_TIME_DESC", limit=1, flow_runs=BY_HAND)
        return run


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """`prefect server start`, once for all these tests."""
    silence_telemetry()
    home, port = tmp_path_factory.mktemp("server"), _free_port()
    url = f"http://127.0.0.1:{port}/api"
    environment = os.environ | {
        "PREFECT_HOME": str(home),
        "PREFECT_API_URL": url,
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
        "PREFECT_WORKER_QUERY_SECONDS": "1",
        "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
    }

    def answers():
        with contextlib.suppress(httpx.TransportError):
            return httpx.get(f"{url}/health", trust_env=False).is_success

    command = ["prefect", "server", "start", "--no-ui", "--host", "127.0.0.1", "--port", port]
    with _running(command, home / "log", env=environment):
        eventually(answers)
        yield Server(url, environment)


@pytest.fixture
def flows(server, monkeypatch):
    """The real flows in this process, on the server, with their retries."""
    from footvote.flows import session
    from footvote.flows.backfill import backfill
    from footvote.flows.refresh import refresh

    # isort: split
    from prefect.settings import PREFECT_API_URL, temporary_settings

    monkeypatch.setenv("PREFECT_API_URL", server.url)
    with temporary_settings({PREFECT_API_URL: server.url}):
        yield SimpleNamespace(refresh=partial(refresh, settings={"draws": 200}), backfill=backfill)
        session.drain()
