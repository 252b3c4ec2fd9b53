"""Telling a file that has landed from one that is still being copied."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path

from footvote.core.errors import DataError, TransientError
from footvote.core.notes import Note
from footvote.ingest.files import find_files

State = dict[Path, tuple[int, int, int]]

POLL_SECONDS = 0.05
QUIET_SECONDS = 1.0
STILL_LANDING = Note("Files are still landing, so this refresh kept nothing. Another will follow.")


class _Landing(threading.Timer):
    """Looks at the folder again once it should have been still for a whole second."""

    def __init__(self, folder: Path, state: State, still_for: float) -> None:
        def look() -> None:
            self.was_early = still_for < QUIET_SECONDS and _state(folder) != state

        super().__init__(max(QUIET_SECONDS - still_for, 0), look)
        self.was_early = False
        self.start()

    def held(self) -> bool:
        self.join()
        return not self.was_early


# A flow's parameters must be plain data, so this travels beside them.
_landing: ContextVar[_Landing | None] = ContextVar("landing", default=None)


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
    """Yield at the start and after each change. It polls, since events do not cross network mounts.

    A copy may only be pausing, so a folder is at rest after a whole second of stillness. The
    refresh starts sooner and spends that second working; `has_landed` says whether it may go on.
    """
    handled: State | None = None
    seen, since, told = _state(folder), time.monotonic(), None
    wait = POLL_SECONDS
    while not stopped():
        began, state = time.monotonic(), _state(folder)
        # A folder of thousands of files must not keep a core busy.
        pause = max(POLL_SECONDS, 5 * (time.monotonic() - began))
        if state != seen:
            seen, since = state, time.monotonic()
        elif state is not None and state != handled and time.monotonic() - since >= wait:
            changed = (path for path, mark in state.items() if (handled or {}).get(path) != mark)
            busy = next((path for path in changed if is_being_written(path)), None)
            if busy is None:
                landing = _Landing(folder, state, time.monotonic() - since)
                token = _landing.set(landing)
                try:
                    yield
                finally:
                    _landing.reset(token)
                # After a false start, a slow copy is given the whole second first.
                handled, wait = (state, POLL_SECONDS) if landing.held() else (None, QUIET_SECONDS)
                told = None
            elif busy != told:
                told = busy
                tell(f"Waiting for {busy}, which is still being written.")
        time.sleep(min(pause, QUIET_SECONDS))


def has_landed() -> bool:
    """Under `watch`, wait out the second of stillness. If files have changed, keep nothing."""
    return (landing := _landing.get()) is None or landing.held()


def _state(folder: Path) -> State | None:
    """None while the folder cannot be listed."""
    try:
        stats = {found.path: found.path.stat() for found in find_files([folder])[0]}
    except (OSError, DataError):
        return None
    return {path: (s.st_size, s.st_mtime_ns, s.st_ctime_ns) for path, s in stats.items()}
