"""A page for the public should not say where its author keeps files, nor how to get at them."""

import re
from collections.abc import Callable, Iterable

from footvote.ingest.snapshot import Snapshot

_URL = re.compile(r"\b[a-z][a-z0-9+.-]*://\S*[^\s.,:;)]", re.I)
_FOLDERS = re.compile(r"(?<![^\s(\"'=])(?:~|\.\.?)?/(?:[^\s/]+/)+(?=\S)")


def public_text(snapshots: Iterable[Snapshot]) -> Callable[[str], str]:
    """A function that cuts each path and URL in a text down to the name of its file."""
    # Known by heart, since no pattern can find a relative path or one with spaces.
    known = {place for s in snapshots for place in (s.file, s.path, s.origin) if "/" in place}

    def public(text: str) -> str:
        if "/" not in text:
            return text
        text = _URL.sub(lambda url: _file_of(url[0]), text)
        for place in sorted((place for place in known if place in text), key=len, reverse=True):
            text = text.replace(place, place.rsplit("/", 1)[-1])
        return _FOLDERS.sub("", text)

    return public


def _file_of(url: str) -> str:
    """Passwords stand before the last `@` of the host, and tokens after `?` or `#`."""
    address = re.split("[?#]", url.split("://", 1)[1])[0]
    return address.rstrip("/").rsplit("/", 1)[-1].rsplit("@", 1)[-1]
