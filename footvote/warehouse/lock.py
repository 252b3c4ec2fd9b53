"""The one writer's lock. The operating system releases it when its process dies."""

import json
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from footvote.core import progress
from footvote.core.errors import WarehouseError
from footvote.core.times import now
from footvote.warehouse import layout
from footvote.warehouse.config import read_config


class Busy(WarehouseError):
    """Another run has the warehouse."""


@dataclass(frozen=True)
class Holder:
    text: str
    since: datetime
    # False if it died without letting go.
    is_running: bool = True


def holder(root: Path) -> Holder | None:
    """Who has the lock, or was killed while they had it."""
    if (found := _recorded(root)) is None:
        return None
    try:
        with FileLock(root / layout.LOCK, timeout=0):
            # It may have just finished.
            return replace(found, is_running=False) if _recorded(root) else None
    except OSError:
        # A Timeout, or storage that lets us only read.
        return found


@contextmanager
def locked(root: Path, purpose: str, timeout: float | None = None) -> Iterator[None]:
    """Wait at most `timeout` seconds, or else as long as `footvote.toml` says."""
    lock = FileLock(root / layout.LOCK)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        _wait(root, lock, timeout)
    try:
        record = {"purpose": purpose, "process": os.getpid(), "host": socket.gethostname()}
        # Only a courtesy to those who wait: a prune must still start on a full disk.
        with suppress(OSError):
            (root / layout.HOLDER).write_text(json.dumps(record | {"since": now().isoformat()}))
        yield
    finally:
        with suppress(OSError):
            (root / layout.HOLDER).unlink()
        lock.release()


def _wait(root: Path, lock: FileLock, timeout: float | None) -> None:
    seconds = read_config(root).lock_timeout if timeout is None else timeout
    if seconds:
        progress.current().tell(f"Waiting for {_described(root)} to finish with this warehouse.")
    try:
        lock.acquire(timeout=seconds)
    except Timeout:
        raise Busy(
            f"The warehouse at {root} is still held by {_described(root)} after {seconds:g} s. "
            f"Nothing was changed. Let it finish or stop it, or raise lock_timeout in "
            f"{layout.CONFIG}."
        ) from None


def _described(root: Path) -> str:
    return found.text if (found := _recorded(root)) else "another run"


def _recorded(root: Path) -> Holder | None:
    try:
        record = json.loads((root / layout.HOLDER).read_text())
        since = datetime.fromisoformat(record["since"])
        text = "{purpose} (process {process} on {host}, ".format(**record)
        return Holder(f"{text}since {since:%Y-%m-%d %H:%M:%S} UTC)", since)
    except (OSError, ValueError, KeyError, TypeError):
        return None
