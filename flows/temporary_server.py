"""A Prefect server that lives as long as the process that started it.

Run as a module with the descriptor of a listening socket. It stops when its standard input
closes, which happens even if the parent is killed outright.
"""

import os
import socket
import sys
import threading
import time
from typing import Any
from uuid import UUID

# A route of our own, since Prefect's API cannot delete events.
FORGET_EVENTS = "/api/footvote/events/{flow_run}"
_GRACE_SECONDS = 10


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
        uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=2)
    )
    servers.append(server)
    if not ending.is_set():
        server.run([socket.socket(fileno=int(sys.argv[1]))])
    # Everything is flushed by now, and unloading Prefect takes seconds.
    os._exit(0)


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
