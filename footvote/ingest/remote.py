"""Copying a URL or a pipe to a local file: whole, within the size limit, or not at all."""

import hashlib
import time
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath
from typing import TypeVar
from urllib.parse import unquote

from footvote.core import limits
from footvote.core.errors import TransientError, UsageError
from footvote.core.progress import current
from footvote.core.urls import public_name
from footvote.ingest import s3, web
from footvote.reading.files import too_big

RETRY_DELAYS = (0.5, 2.0)
_BLOCK = 1 << 20
# Each has `files_below(url)` and `blocks(url)`.
_PROTOCOLS = {"http": web, "https": web, "s3": s3}

T = TypeVar("T")


def files_below(url: str) -> dict[str, str] | None:
    """For a prefix, the URL of each file by its path below it. None for a single file."""
    protocol = _PROTOCOLS[_scheme(url)]
    below: dict[str, str] | None = _retried(lambda: protocol.files_below(url))
    return below


def download(url: str, staging: Path) -> Path:
    protocol, label = _PROTOCOLS[_scheme(url)], public_name(url)
    name = PurePosixPath(label if protocol is s3 else unquote(label.partition("#")[0])).name
    current().step(f"Fetching {label}")
    return _retried(lambda: _save(protocol.blocks(url), _place(staging, url, name), label))


def copy_pipe(pipe: str, staging: Path) -> Path:
    def blocks() -> Iterable[bytes]:
        with Path(pipe).expanduser().open("rb") as stream:
            yield from iter(lambda: stream.read(_BLOCK), b"")

    # A named pipe's name may hold a date; the number of a descriptor means nothing.
    name = "pipe" if pipe.startswith("/dev/") else Path(pipe).name
    return _save(blocks(), _place(staging, pipe, name), pipe)


def _scheme(url: str) -> str:
    if (scheme := url.partition(":")[0].lower()) not in _PROTOCOLS:
        raise UsageError(
            f"footvote cannot fetch {public_name(url)}. Give an https:// or s3:// URL, a path, or "
            "pipe the file in and name it -."
        )
    return scheme


def _place(staging: Path, origin: str, name: str) -> Path:
    """The copy keeps its name, which may hold its date. The name cannot choose its folder."""
    folder = staging / hashlib.sha256(origin.encode(errors="replace")).hexdigest()[:16]
    return folder / (name.replace("\0", "")[-100:].strip(".") or "file")


def _save(blocks: Iterable[bytes], path: Path, label: str) -> Path:
    """A copy that is already there is whole, and is kept: a pipe cannot be read again."""
    if path.exists():
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(".part")
    try:
        with draft.open("wb") as file:
            for block in blocks:
                if file.tell() + len(block) > limits.FILE_BYTES:
                    raise too_big(label, "file size in bytes", limits.FILE_BYTES)
                file.write(block)
        return draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)


def _retried(attempt: Callable[[], T]) -> T:
    """Here and not only in the flow, since `rank` has no flow."""
    for delay in RETRY_DELAYS:
        try:
            return attempt()
        except TransientError:
            time.sleep(delay)
    return attempt()
