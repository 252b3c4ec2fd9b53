"""Which files are new. Deciding takes a hash of each, and parses none."""

import dataclasses
import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from footvote.core.errors import UsageError
from footvote.core.hashing import file_hash
from footvote.core.method import METHOD
from footvote.core.notes import Note, warning
from footvote.core.settings import Settings
from footvote.core.times import date_in_name, instant, now
from footvote.ingest import samples
from footvote.ingest.files import DEFAULT_SOURCE, Found, find_files
from footvote.ingest.snapshot import Snapshot
from footvote.refresh.request import Outcome, Request
from footvote.warehouse import layout
from footvote.warehouse.config import Config, read_config
from footvote.warehouse.ledger import Ledger
from footvote.warehouse.reader import Warehouse, has_format
from footvote.warehouse.writer import opened

_DEFAULT_INBOX = Path("inbox")


@dataclass(frozen=True)
class Arrival:
    """A file to read. `snapshot` lacks what only reading tells."""

    path: Path
    snapshot: Snapshot
    # The earlier reading of the same file, which this one corrects.
    replaces: Snapshot | None = None


def settled_key(active: list[Snapshot], settings: Settings) -> str:
    state = [METHOD, settings.plain(), sorted(s.snapshot for s in active)]
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()


def nothing_to_do(request: Request) -> Outcome | None:
    """The outcome, if it is known without running a flow. Bad usage is raised here, early."""
    root = layout.locate(request.warehouse)
    exists = has_format(root)
    remembered = read_config(root)
    config = request.applied_to(remembered)
    warehouse = opened(root) if exists else Warehouse(root, Ledger(), None)
    ledger = warehouse.ledger
    intake = Intake(request, config, ledger)
    if not (intake.arrivals or ledger.snapshots):
        raise UsageError(
            "There are no data files to ingest. Name files or a folder: footvote refresh FILE..."
        )
    if (
        intake.arrivals
        or config != remembered
        or ledger.settled != settled_key(ledger.active(), config.settings)
    ):
        return None
    return Outcome("unchanged", ledger.current, tuple(intake.notes))


class Intake:
    """The `arrivals` among the files that a request names, and `notes` on the others."""

    def __init__(self, request: Request, config: Config, ledger: Ledger) -> None:
        self.request, self.config = request, config
        self.arrivals: list[Arrival] = []
        self.notes: list[Note] = []
        self._by_hash: dict[str, list[Snapshot]] = defaultdict(list)
        self._ledger = ledger
        # The last snapshot of each path that was taken in, and the last that was tried.
        self._last_at: dict[str, Snapshot] = {}
        self._tried_at: dict[str, Snapshot] = {}
        for snapshot in ledger.snapshots.values():
            self._remember(snapshot)
        self._given_date = instant(request.as_of) if request.as_of else None
        # Later than every earlier run, even if the clock has been set back.
        runs = (s.as_of for s in ledger.snapshots.values() if not s.dated)
        self.began = max([now(), *(moment + timedelta(microseconds=1) for moment in runs)])

        files, notes = find_files(request.named_paths() or self._inbox())
        self.notes += notes
        hashed = [(found, file_hash(found.path)) for found in files]
        self.present = {digest for _, digest in hashed}
        for found, digest in hashed:
            if arrival := self._consider(found, digest):
                self.arrivals.append(arrival)
                self._remember(arrival.snapshot)
        if request.source == samples.SOURCE and any(
            s.source != samples.SOURCE for s in ledger.active()
        ):
            raise UsageError(
                "This warehouse holds data of your own, and the demo would mix with it. Give the "
                "demo another: footvote demo --warehouse footvote-demo"
            )

    def _inbox(self) -> list[Path]:
        folders = [Path(folder) for folder in self.config.inbox.folders]
        if not folders:
            return [_DEFAULT_INBOX] if _DEFAULT_INBOX.is_dir() else []
        self.notes += [
            warning(f"The inbox {folder} is gone. Name its new place: footvote refresh DIR")
            for folder in folders
            if not folder.is_dir()
        ]
        return [folder for folder in folders if folder.is_dir()]

    def _remember(self, snapshot: Snapshot) -> None:
        self._by_hash[snapshot.content_hash].append(snapshot)
        self._tried_at[snapshot.path] = snapshot
        if snapshot.status != "rejected":
            self._last_at[snapshot.path] = snapshot

    def _consider(self, found: Found, digest: str) -> Arrival | None:
        date = self._given_date or date_in_name(found.path.name)
        source, append = self._filing(found)
        new = Snapshot(
            snapshot=0,
            file=found.label,
            kind=None,
            source=source,
            as_of=date or self._undated(found, source, digest),
            dated=date is not None,
            is_append=append,
            path=found.absolute,
            content_hash=digest,
            ingested_at=self.began,
            read_with=dataclasses.asdict(self.config.reading)
            | {"convention": self.config.settings.convention},
        )
        twins = [s for s in self._by_hash[digest] if self._is_twin(s, new, found, date)]
        known = next((s for s in reversed(twins) if s.status in ("active", "retracted")), None)
        last = self._last_at.get(new.path)
        # A file that has gone back to an earlier content is news again.
        reverted = last is not None and last.content_hash != digest and not (date or new.is_append)
        if known is not None and not reverted:
            return self._again(known, new, found)
        if any(self._still_rejected(s, new, found) for s in twins):
            self.notes.append(
                warning(
                    f"Skipped {new.file}, which an earlier run rejected. Correct or remove it; "
                    "to see why or try again, name the file itself in `footvote refresh`."
                )
            )
            return None
        corrects = (
            last is not None
            and last.status == "active"
            and (
                (last.source, last.as_of) == (new.source, date)
                # An alias that is deleted from its file must stop applying.
                or (last.kind == "aliases" and date is None)
            )
        )
        return Arrival(found.path, new, last if corrects else None)

    def _filing(self, found: Found) -> tuple[str, bool]:
        """A file's source and whether it is appended, however the command named it."""
        path, inbox = Path(found.absolute), self.config.inbox
        source, append = found.source, False
        if folder := next((f for f in inbox.folders if path.is_relative_to(f)), None):
            parts = path.relative_to(folder).parts
            source = inbox.source or (parts[0] if len(parts) > 1 else DEFAULT_SOURCE)
            append = inbox.append
        elif tried := self._tried_at.get(found.absolute):
            source, append = tried.source, tried.is_append and tried.status == "rejected"
        asked = self.request
        return asked.source or source, append if asked.append is None else asked.append

    def _undated(self, found: Found, source: str, digest: str) -> datetime:
        """A file that was rejected rejoins those it came with, unless newer ones have come."""
        tried = self._tried_at.get(found.absolute)
        if tried is None or tried.status != "rejected" or tried.dated:
            return self.began
        later = (s for s in self._ledger.active() if s.source == source and s.as_of > tried.as_of)
        overtaken = any(tried.kind in (None, s.kind) for s in later)
        return self.began if overtaken and tried.content_hash != digest else tried.as_of

    def _is_twin(self, old: Snapshot, new: Snapshot, found: Found, date: datetime | None) -> bool:
        # --source and --as-of describe the files that are named, and a folder's new ones.
        described = found.named and (self.request.source or self.request.as_of)
        if old.path == new.path and not described:
            return True
        # An IPEDS file takes its year from its name.
        redated = old.kind in ("admissions", "attributes", "directory") and old.year != new.year
        return old.source == new.source and date in (None, old.as_of) and not redated

    def _again(self, known: Snapshot, new: Snapshot, found: Found) -> Arrival | None:
        if known.status == "retracted":
            undo = f"`footvote retract {known.snapshot} --undo` brings it back"
            self.notes.append(Note(f"Skipped {new.file}, which is retracted; {undo}."))
            return None
        given = {k: new.read_with[k] for k in self.request.reading if k != "skip_bad_rows"}
        corrected: dict[str, Any] = known.read_with | given
        refiled = found.named and self.request.append not in (None, known.is_append)
        if known.snapshot and (corrected != known.read_with or refiled):
            again = dataclasses.replace(
                new,
                source=known.source,
                as_of=known.as_of,
                dated=known.dated,
                is_append=known.is_append != refiled,
                read_with=corrected,
            )
            return Arrival(found.path, again, known)
        if known.path != new.path:
            self.notes.append(Note(f"Skipped {new.file}: it is the same as {known.file}."))
        return None

    def _still_rejected(self, old: Snapshot, new: Snapshot, found: Found) -> bool:
        return (
            old.status == "rejected"
            and not (found.named or self._accepts(old))
            # Its rival has been corrected or removed, so it may be right after all.
            and self.present.issuperset(old.rejected_with)
            and all(old.read_with.get(k) == new.read_with[k] for k in self._given())
        )

    def _accepts(self, old: Snapshot) -> bool:
        checks = ("" if check == "all" else check for check in self.request.accept)
        return any(f"--accept {check}" in (old.detail or "") for check in checks)

    def _given(self) -> list[str]:
        return [*self.request.reading, *({"convention"} & set(self.request.settings))]
