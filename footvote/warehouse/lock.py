"""The one writer's lock. The operating system releases it when its process dies."""

import json
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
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
    # False if it died without letting go.
    is_running: bool


def holder(root: Path) -> Holder | None:
    """Who has the lock, or was killed while they had it."""
    if not (root / layout.HOLDER).exists():
        return None
    try:
        with FileLock(root / layout.LOCK, timeout=0):
            return Holder(_described(root), False) if (root / layout.HOLDER).exists() else None
    except OSError:
        # A Timeout, or storage that lets us only read.
        return Holder(_described(root), True)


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
            (root / layout.HOLDER).write_text(json.dumps(record | {"since": f"{now():%F %T}"}))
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
    try:
        record = json.loads((root / layout.HOLDER).read_text())
        return "{purpose} (process {process} on {host}, since {since} UTC)".format(**record)
    except (OSError, ValueError, KeyError, TypeError):
        return "another run"
