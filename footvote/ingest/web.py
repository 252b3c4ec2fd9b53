"""Files behind http:// and https:// URLs. A password comes from `~/.netrc`, or from the URL."""

import hashlib
import logging
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from html.parser import HTMLParser
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote, urljoin, urlsplit, urlunsplit

from footvote.core import limits
from footvote.core.errors import FootvoteError, TransientError, UsageError
from footvote.core.urls import public_name
from footvote.reading.files import too_big

if TYPE_CHECKING:
    import httpx

_TIMEOUT_SECONDS = 60
_TRY_LATER = (408, 425, 429)
_INDEX_BYTES = 16 * 1024**2
_INDEX_DEPTH = 4


def files_below(url: str, depth: int = 0) -> dict[str, str] | None:
    """A URL that ends in a slash is an index page, and its links below itself are its files."""
    if not public_name(url).endswith("/"):
        return None
    if depth > _INDEX_DEPTH:
        raise too_big(public_name(url), "folders within folders", _INDEX_DEPTH)
    page = bytearray()
    for block in blocks(url):
        page += block
        if len(page) > _INDEX_BYTES:
            raise too_big(public_name(url), "an index page's size in bytes", _INDEX_BYTES)
    base = urlsplit(url)
    found: dict[str, str] = {}
    for link in _Links(page.decode(errors="replace")).targets:
        target = urlsplit(urljoin(url, link))
        below = target.path.startswith(base.path) and target.path != base.path
        if not below or target.netloc.rpartition("@")[2] != base.netloc.rpartition("@")[2]:
            continue
        relative = unquote(target.path.removeprefix(base.path))
        address = urlunsplit(base._replace(path=target.path))
        inner = files_below(address, depth + 1)
        found |= {relative + k: v for k, v in ({"": address} if inner is None else inner).items()}
    if not (found or depth):
        raise FootvoteError(
            f"{public_name(url)} links to no file below it. A URL that ends in / must be a "
            "folder's index page; otherwise give each file's own URL."
        )
    return found


def blocks(url: str) -> Iterator[bytes]:
    """The body. Raises TransientError at its end if it was cut short."""
    digest = hashlib.sha256()
    with _response(url) as response:
        for block in response.iter_bytes():
            digest.update(block)
            yield block
    framed = {"content-length", "transfer-encoding"} & set(response.headers)
    if not framed:
        # Such a body ends when the connection does, so only a second copy can show a cut.
        again = hashlib.sha256()
        with _response(url) as second:
            for block in second.iter_bytes():
                again.update(block)
                if second.num_bytes_downloaded > response.num_bytes_downloaded:
                    break
        if again.digest() != digest.digest():
            raise TransientError(
                f"{public_name(url)} gives no length, and two downloads of it differ, so one may "
                "be cut short. Try again, or download it yourself."
            )


@contextmanager
def _response(url: str) -> Iterator["httpx.Response"]:
    """httpx's errors quote the whole URL, so none of them is passed on."""
    import httpx

    label = public_name(url)
    netrc = Path(os.environ.get("NETRC") or "~/.netrc").expanduser()
    try:
        auth = (
            httpx.NetRCAuth(str(netrc)) if netrc.is_file() and not urlsplit(url).username else None
        )
        with (
            _unlogged(),
            httpx.stream(
                "GET", url, auth=auth, follow_redirects=True, timeout=_TIMEOUT_SECONDS
            ) as response,
        ):
            _require_success(response, label)
            yield response
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects):
        raise UsageError(f"{label} is not a URL that leads to a file. Check it.") from None
    except httpx.HTTPError as error:
        cause = str(error) if isinstance(error, httpx.ConnectError) else type(error).__name__
        raise TransientError(
            f"{label} could not be fetched whole ({cause}), and none of it was used. Check the "
            "network, and try again."
        ) from None


def _require_success(response: "httpx.Response", label: str) -> None:
    status = response.status_code
    answer = f"{label} answered {status} {response.reason_phrase}"
    if status >= 500 or status in _TRY_LATER:
        raise TransientError(f"{answer}. Try again later.")
    if status in (401, 403):
        raise FootvoteError(f"{answer}. Put the login in ~/.netrc, or renew the signed URL.")
    if status != 200:
        raise FootvoteError(f"{answer}. Check the URL.")
    length = response.headers.get("content-length", "")
    if length.isdecimal() and int(length) > limits.FILE_BYTES:
        raise too_big(label, "file size in bytes", limits.FILE_BYTES)


@contextmanager
def _unlogged() -> Iterator[None]:
    """httpx logs each URL with its query, which may be a credential."""
    logger, thread = logging.getLogger("httpx"), threading.get_ident()

    def of_another_thread(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(of_another_thread)
    try:
        yield
    finally:
        logger.removeFilter(of_another_thread)


class _Links(HTMLParser):
    def __init__(self, page: str) -> None:
        super().__init__()
        self.targets: set[str] = set()
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a" and (target := dict(attrs).get("href")):
            self.targets.add(target)
