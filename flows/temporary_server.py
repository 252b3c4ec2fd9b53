"""A Prefect server that lives as long as the process that started it.

Run as a module with the descriptor of a listening socket. It stops when its standard input
closes, which happens even if the parent is killed outright.
"""

import os
import socket
import sys
import threading
import time
from collections import Counter
from http import HTTPStatus
from typing import Any
from uuid import UUID

# A route of our own, since Prefect's API cannot delete events.
FORGET_EVENTS = "/api/footvote/events/{flow_run}"
_GRACE_SECONDS = 10
# A client tries five times more, so the waits must add up to a long spell of being busy.
_RETRY_SECONDS = (0.05, 0.25, 1.5, 8, 30)


def main() -> None:
    ending = threading.Event()
    servers: list[Any] = []

    def outlive_nobody() -> None:
        while os.read(0, 1):
            pass
        ending.set()
        for running in servers:
            running.should_exit = True
        time.sleep(_GRACE_SECONDS)
        os._exit(1)

    threading.Thread(target=outlive_nobody, daemon=True).start()
    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    # Two first runs at once would race on the database's migrations.
    starting = FileLock(home / "footvote-startup.lock")

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            with starting:
                await super().startup(sockets)

    app: Any = create_app(ephemeral=True, final=True)
    app.api_app.delete(FORGET_EVENTS.removeprefix("/api"))(_forget_events)
    server = Server(
        uvicorn.Config(
            with_short_retries(app), log_level="error", lifespan="on", timeout_graceful_shutdown=2
        )
    )
    servers.append(server)
    if not ending.is_set():
        server.run([socket.socket(fileno=int(sys.argv[1]))])
    # Everything is flushed by now, and unloading Prefect takes seconds.
    os._exit(0)


def with_short_retries(app: Any) -> Any:
    """While its SQLite is busy the server answers 503, and a client waits 2 s unless told less."""
    refusals: Counter[str] = Counter()

    async def serve(scope: dict[str, Any], receive: Any, send: Any) -> None:
        async def advise(message: dict[str, Any]) -> None:
            if message["type"] == "http.response.start":
                in_a_row = refusals.pop(scope["path"], 0)
                if message["status"] == HTTPStatus.SERVICE_UNAVAILABLE:
                    refusals[scope["path"]] = in_a_row + 1
                    wait = _RETRY_SECONDS[min(in_a_row, len(_RETRY_SECONDS) - 1)]
                    message["headers"] = [*message["headers"], (b"retry-after", str(wait).encode())]
            await send(message)

        await app(scope, receive, advise)

    return serve


async def _forget_events(flow_run: UUID) -> None:
    from prefect.server.database import provide_database_interface
    from sqlalchemy import delete, select

    db = provide_database_interface()
    mentions = db.EventResource.resource_id == f"prefect.flow-run.{flow_run}"
    async with db.session_context(begin_transaction=True, with_for_update=True) as session:
        events = list(await session.scalars(select(db.EventResource.event_id).where(mentions)))
        await session.execute(delete(db.Event).where(db.Event.id.in_(events)))
        await session.execute(delete(db.EventResource).where(db.EventResource.event_id.in_(events)))


if __name__ == "__main__":
    main()
