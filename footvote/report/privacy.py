"""A page for the public holds no student's row, no folder of its author's, and no password."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from footvote.core.notes import Note, warning
from footvote.ingest.snapshot import Snapshot
from footvote.scoring.result import Result
from footvote.warehouse.personal import has_personal_rows

_URL = re.compile(r"\b[a-z][a-z0-9+.-]*://\S*[^\s.,:;)]", re.I)
_FOLDERS = re.compile(r"(?<![^\s(\"'=])(?:~|\.\.?)?/(?:[^\s/]+/)+(?=\S)")


def for_the_public(result: Result, snapshots: Collection[Snapshot]) -> Result:
    """The result with only such notes and reasons as anyone may read."""
    public = public_text(snapshots)
    tables = dict(result.tables)
    for name in ("unranked", "left_out"):
        rows = result.frame(name)
        details = rows["detail"].fillna("")
        cut = {detail: public(detail) for detail in details.unique()}
        tables[name] = rows.assign(detail=details.map(cut).astype("str"))
    personal = sorted({s.file for s in snapshots if has_personal_rows(s)}, key=len, reverse=True)
    notes = filter(None, (_without_rows(note, personal) for note in result.notes))
    kept = dict.fromkeys(replace(note, text=public(note.text)) for note in notes)
    return replace(result, tables=tables, notes=tuple(kept))


def _without_rows(note: Note, personal: list[str]) -> Note | None:
    """A note that quotes a row always names its file. That of a hub names it, and quotes none."""
    file = next((file for file in personal if file in note.text), None)
    if file is None or note.topic == "hub":
        return note
    if note.level != "warning":
        return None
    return warning(
        f"A warning about {file} is kept off this page, since it may quote people's rows. The "
        "warehouse has it in `notes`."
    )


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
