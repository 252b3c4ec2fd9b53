"""Telling a file that has landed from one that is still being copied."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from footvote.core.errors import DataError, TransientError
from footvote.ingest.files import find_files

State = dict[Path, tuple[int, int, int]]

POLL_SECONDS = 0.1
QUIET_SECONDS = 1.0


class StillLanding(TransientError):
    """A file is being written."""

    def __init__(self, path: Path | str) -> None:
        super().__init__(f"{path} is still being written. Try again when the copy has finished.")


def is_being_written(path: Path) -> bool:
    """Whether a process has the file open for writing, where the system will say."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        return False
    try:
        # Linux grants a read lease only if nobody is writing. Should a writer arrive in the
        # instant that we hold it, the signal must be one that is ignored.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    finally:
        os.close(descriptor)
    return False


def landings(
    folder: Path, stopped: Callable[[], bool], tell: Callable[[str], None]
) -> Iterator[None]:
    """Yield at the start and after each change, once the folder has come to rest.

    It polls, because change events do not cross network mounts.
    """
    handled: State | None = None
    seen, since, told = _state(folder), time.monotonic(), None
    while not stopped():
        state = _state(folder)
        if state != seen:
            seen, since = state, time.monotonic()
        elif state is not None and state != handled and time.monotonic() - since >= QUIET_SECONDS:
            changed = (path for path, mark in state.items() if (handled or {}).get(path) != mark)
            busy = next((path for path in changed if is_being_written(path)), None)
            if busy is None:
                handled, told = state, None
                yield
            elif busy != told:
                told = busy
                tell(f"Waiting for {busy}, which is still being written.")
        time.sleep(POLL_SECONDS)


def _state(folder: Path) -> State | None:
    """None while the folder cannot be listed."""
    try:
        stats = {found.path: found.path.stat() for found in find_files([folder])[0]}
    except (OSError, DataError):
        return None
    return {path: (s.st_size, s.st_mtime_ns, s.st_ctime_ns) for path, s in stats.items()}
