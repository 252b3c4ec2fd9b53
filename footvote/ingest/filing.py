"""How a file is filed before it is read: its source, its date, and whether it is appended."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from footvote.core.times import date_in_name
from footvote.ingest.files import DEFAULT_SOURCE, Found
from footvote.ingest.snapshot import Snapshot


@dataclass(frozen=True)
class Inbox:
    """The folders or URL prefixes that a bare refresh looks in, and how their files are filed."""

    folders: tuple[str, ...] = ()
    source: str | None = None
    append: bool = False

    def below(self, path: str) -> str | None:
        """The rest of a path that lies in the inbox."""
        prefixes = (folder.rstrip("/") + "/" for folder in self.folders)
        return next((path.removeprefix(p) for p in prefixes if path.startswith(p)), None)


@dataclass(frozen=True)
class Filing:
    """What one run says about its files. None stands for a flag that was not given."""

    began: datetime
    # The reading options and the convention, and which of them this very run was given.
    read_with: Mapping[str, Any]
    given: tuple[str, ...] = ()
    # The header keys of the extra columns that the settings name.
    keep: tuple[str, ...] = ()
    # Whether the settings pick rows by their year.
    needs_years: bool = False
    source: str | None = None
    as_of: datetime | None = None
    append: bool | None = None
    accept: tuple[str, ...] = ()
    inbox: Inbox = field(default_factory=Inbox)


class History:
    """The snapshots so far, to look up by content and by path."""

    def __init__(self, snapshots: Iterable[Snapshot] = ()) -> None:
        self.snapshots: dict[int, Snapshot] = {}
        self._by_content: dict[str, set[int]] = defaultdict(set)
        self._by_path: dict[str, set[int]] = defaultdict(set)
        for snapshot in snapshots:
            self.put(snapshot)

    def put(self, snapshot: Snapshot) -> None:
        self.snapshots[snapshot.snapshot] = snapshot
        self._by_content[snapshot.content_hash].add(snapshot.snapshot)
        for path in (snapshot.path, snapshot.origin):
            self._by_path[path].add(snapshot.snapshot)

    @property
    def next_number(self) -> int:
        return next(reversed(self.snapshots), 0) + 1

    def with_content(self, digest: str) -> list[Snapshot]:
        return [self.snapshots[n] for n in sorted(self._by_content.get(digest, ()))]

    def ever_at(self, path: str) -> list[Snapshot]:
        """Oldest first, with those that have been moved away since."""
        return [self.snapshots[n] for n in sorted(self._by_path.get(path, ()))]

    def states_up_to(self, last: Snapshot) -> list[Snapshot]:
        """A snapshot, after the earlier ones that were taken in from the same place."""
        earlier = (s for s in self.ever_at(last.path) if s.snapshot <= last.snapshot)
        return [s for s in earlier if s.path == last.path and s.status != "rejected"]

    def last_at(self, path: str, *, rejected_too: bool = False) -> Snapshot | None:
        """The newest state of the file that is at this path."""
        states = (s for s in reversed(self.ever_at(path)) if s.path == path)
        return next((s for s in states if rejected_too or s.status != "rejected"), None)


def describe(found: Found, digest: str, history: History, filing: Filing) -> Snapshot:
    """The snapshot that a file would become, without what only reading tells."""
    date = filing.as_of or date_in_name(found.name)
    source, append = _usual_filing(found, history, filing.inbox)
    source = filing.source or source
    append = append if filing.append is None else filing.append
    return Snapshot(
        snapshot=history.next_number,
        file=found.label,
        kind=None,
        source=source,
        as_of=date or _date_of_undated(found, source, digest, history) or filing.began,
        dated=date is not None,
        is_append=append,
        adds_up=append,
        path=found.absolute,
        origin=found.absolute,
        content_hash=digest,
        ingested_at=filing.began,
        read_with=dict(filing.read_with),
    )


def _usual_filing(found: Found, history: History, inbox: Inbox) -> tuple[str, bool]:
    """A file's source and whether it is appended, however the command named it."""
    if (rest := inbox.below(found.absolute)) is not None:
        if last := history.last_at(found.absolute):
            # Under another source, an edited file would add to its own earlier state.
            return last.source, inbox.append
        subfolder, is_nested, _ = rest.partition("/")
        return inbox.source or (subfolder if is_nested else DEFAULT_SOURCE), inbox.append
    if tried := history.last_at(found.absolute, rejected_too=True):
        return tried.source, tried.is_append and tried.status == "rejected"
    return found.source, False


def _date_of_undated(found: Found, source: str, digest: str, history: History) -> datetime | None:
    """A file that was rejected rejoins those it came with, unless newer ones have come."""
    tried = history.last_at(found.absolute, rejected_too=True)
    if tried is None or tried.status != "rejected" or tried.dated:
        return None
    overtaken = any(
        (s.status, s.source) == ("active", source)
        and s.as_of > tried.as_of
        and tried.kind in (None, s.kind)
        and s.kind is not None
        for s in history.snapshots.values()
    )
    return None if overtaken and tried.content_hash != digest else tried.as_of
