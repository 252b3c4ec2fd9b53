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

    app = create_app(ephemeral=True, final=True)
    server = Server(
        uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=2)
    )
    servers.append(server)
    if not ending.is_set():
        server.run([socket.socket(fileno=int(sys.argv[1]))])
    # Everything is flushed by now, and unloading Prefect takes seconds.
    os._exit(0)


if __name__ == "__main__":
    main()
