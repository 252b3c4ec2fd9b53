"""Which files are new. `scan` hashes them; `decide` judges one by the history, and opens none."""

import os
import stat
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from footvote.core.errors import DataError, FootvoteError, TransientError, is_transient
from footvote.core.hashing import file_hash
from footvote.core.notes import Note, warning
from footvote.core.urls import is_remote
from footvote.ingest.files import Found, find_files
from footvote.ingest.filing import Filing, History, Inbox, describe
from footvote.ingest.load import Arrival, lacking
from footvote.ingest.snapshot import Snapshot

# An IPEDS file takes its year from its name.
_NAMED_FOR_A_YEAR = ("admissions", "attributes", "directory")


@dataclass(frozen=True)
class Scan:
    """The files that a run names. `contents` has the hash at each path that was looked at."""

    files: tuple[Found, ...]
    contents: Mapping[str, str]
    notes: tuple[Note, ...] = ()

    @property
    def present(self) -> set[str]:
        return {self.contents[file.absolute] for file in self.files}

    def holds(self, snapshot: Snapshot) -> bool:
        """Whether a snapshot's file is still where it was."""
        return self.contents.get(snapshot.path) == snapshot.content_hash


@dataclass(frozen=True)
class Decision:
    """What becomes of one file. With no `arrival`, it is not read."""

    arrival: Arrival | None = None
    note: Note | None = None
    # The snapshots of a file that was moved, with the path at which it was found.
    moved: tuple[Snapshot, ...] = ()
    # The file's name, if it is passed over because an earlier run rejected it.
    still_rejected: str | None = None


def scan(
    names: Iterable[str | os.PathLike[str]],
    staging: Path | None,
    earlier: Iterable[Snapshot] = (),
    wanted: Iterable[Snapshot] = (),
) -> Scan:
    """The files of the `wanted` snapshots are added, if they are still where they were."""
    files, notes = find_files(names, staging)
    contents = {file.absolute: _digest(file) for file in files}
    present = set(contents.values())
    for snapshot in wanted:
        if snapshot.content_hash not in present and (file := _file_of(snapshot, staging)):
            files.append(file)
            contents[file.absolute] = snapshot.content_hash
    # A copy leaves its original behind, and a move does not.
    for path in {s.path for s in earlier if s.content_hash in present} - set(contents):
        with suppress(OSError):
            if not is_remote(path) and Path(path).is_file():
                contents[path] = file_hash(Path(path))
    return Scan(tuple(files), contents, tuple(notes))


def triage(seen: Scan, earlier: Iterable[Snapshot], filing: Filing) -> list[Decision]:
    """A decision for each file, in the light of the history and of the files before it."""
    history, decisions = History(earlier), []
    # Files that were moved go first, since a newcomer may have taken the old place of one.
    moved = {s.content_hash for s in history.snapshots.values() if not seen.holds(s)}
    for found in sorted(seen.files, key=lambda f: seen.contents[f.absolute] not in moved):
        decisions.append(decision := decide(found, seen, history, filing))
        for snapshot in decision.moved:
            history.put(snapshot)
        if decision.arrival:
            history.put(decision.arrival.snapshot)
    return decisions


def decide(found: Found, seen: Scan, history: History, filing: Filing) -> Decision:
    """Whether a file is new, known, moved, corrected or still rejected."""
    new = describe(found, seen.contents[found.absolute], history, filing)
    same = history.with_content(new.content_hash)
    if any(s.status == "purged" for s in same):
        return Decision(note=warning(f"Skipped {new.file}: its rows were purged. Delete the file."))

    # --source and --as-of describe the files that are named, and a folder's new ones.
    described = found.named and bool(filing.source or filing.as_of)
    twins = [s for s in same if (s.path == new.path and not described) or _is_filed_alike(s, new)]
    here = [s for s in history.ever_at(new.path) if s.status != "rejected"]
    changed_since = here[-1].snapshot if here and here[-1].content_hash != new.content_hash else 0

    old = None if described else _moved_here(new, same, seen, filing.inbox)
    if old is not None and old.snapshot > changed_since:
        if old.status == "replaced":
            return Decision(note=Note(f"Skipped {new.file}, an earlier state of {old.file}."))
        # Its earlier states go too, or the next file in its old place would be saved over them.
        moved = tuple(
            replace(s, path=new.path, origin=s.origin or s.path) for s in history.states_up_to(old)
        )
        note = Note(f"{new.file} is snapshot {old.snapshot}, moved. It still counts once.")
        decision = _again(found, moved[-1], new, history, filing)
        return replace(decision, moved=moved, note=decision.note or note)

    known = next((s for s in reversed(twins) if s.status in ("active", "retracted")), None)
    # A file that has gone back to an earlier content is news again.
    if known is not None and (not changed_since or new.dated or new.is_append):
        return _again(found, known, new, history, filing)
    # Moved to a subfolder, a blocked file would pass the checks as a source of its own.
    put_away = [s for s in same if s.blocked_by and s.source != new.source and not seen.holds(s)]
    if not found.named and any(_is_still_rejected(s, new, seen, filing) for s in twins + put_away):
        text = (
            f"Skipped {new.file}, which an earlier run rejected. Correct or remove it; to see "
            "why or try again, name the file itself in `footvote refresh`."
        )
        return Decision(note=warning(text), still_rejected=new.file)
    return Decision(_newcomer(found, new, history.last_at(new.path), filing))


def _digest(file: Found) -> str:
    try:
        # A device may never end.
        if not stat.S_ISREG(file.path.stat().st_mode):
            raise DataError(f"{file.label} is not a file. Name a file, a folder, a URL or a pipe.")
        return file_hash(file.path)
    except OSError as error:
        failed = f"{file.label} cannot be opened: {error.strerror or error}."
        if is_transient(error):
            raise TransientError(f"{failed} Check that it is still there.") from None
        raise DataError(f"{failed} Check its permissions.") from None


def _file_of(snapshot: Snapshot, staging: Path | None) -> Found | None:
    if is_remote(snapshot.path) or Path(snapshot.path).is_file():
        with suppress(FootvoteError, OSError):
            for file in find_files([snapshot.path], staging)[0]:
                if file_hash(file.path) == snapshot.content_hash:
                    return replace(file, source=snapshot.source, named=False)
    return None


def _is_filed_alike(old: Snapshot, new: Snapshot) -> bool:
    other_year = old.kind in _NAMED_FOR_A_YEAR and old.year != new.year
    return old.source == new.source and (not new.dated or new.as_of == old.as_of) and not other_year


def _moved_here(new: Snapshot, same: list[Snapshot], seen: Scan, inbox: Inbox) -> Snapshot | None:
    """The snapshot with this content whose file has left its place, or has come into the inbox."""
    taken = [s for s in same if s.status != "rejected"]
    if not taken or any(s.path == new.path for s in taken):
        return None
    if seen.holds(old := taken[-1]):
        # Of two copies, the one in the inbox is the one that will be edited.
        came_in = inbox.below(new.path) and not inbox.below(old.path)
        is_left_behind = came_in and all(file.absolute != old.path for file in seen.files)
        return old if is_left_behind and _is_filed_alike(old, new) else None
    # Renaming a file is how it is given a date. The newer reading then outvotes the older.
    is_redated = old.source == new.source and not _is_filed_alike(old, new)
    return None if is_redated and not (old.is_append or new.is_append) else old


def _newcomer(found: Found, new: Snapshot, last: Snapshot | None, filing: Filing) -> Arrival:
    if last is not None and last.status == "active":
        same_day = new.dated and (last.source, last.as_of) == (new.source, new.as_of)
        # An alias that is deleted from its file must stop applying.
        if same_day or (last.kind == "aliases" and not new.dated):
            new = replace(new, saved_over=last.saved_over)
            if last.is_append and filing.append is None:
                new = replace(new, is_append=True, adds_up=last.adds_up)
            return Arrival(found.path, new, filing.keep, replaces=last)
    if last is None or last.source != new.source or last.as_of > new.as_of or new.is_append:
        return Arrival(found.path, new, filing.keep)
    return Arrival(found.path, new, filing.keep, follows=last)


def _again(
    found: Found, known: Snapshot, new: Snapshot, history: History, filing: Filing
) -> Decision:
    """Known content is read again only for other flags, or for columns that were not kept."""
    if known.status == "retracted":
        undo = f"`footvote retract {known.snapshot} --undo` brings it back"
        return Decision(note=Note(f"Skipped {new.file}, which is retracted; {undo}."))
    flags = (key for key in filing.given if key not in ("skip_bad_rows", "convention"))
    read_with = known.read_with | {key: new.read_with[key] for key in flags}
    refiled = found.named and filing.append not in (None, known.is_append)
    # The first release could leave a snapshot with no kind and no rows.
    is_corrected = read_with != known.read_with or refiled or known.kind is None
    is_wanted = is_corrected or lacking(known, filing.keep, years=filing.needs_years)
    same = history.with_content(known.content_hash)
    if not is_wanted or any(
        s.ingested_at == filing.began and s.source == known.source for s in same
    ):
        twin = Note(f"Skipped {new.file}: it is the same as {known.file}.")
        return Decision(note=twin if known.path != new.path else None)

    has_later_states = any(s.saved_over == known.snapshot for s in history.snapshots.values())
    again = replace(
        new,
        file=known.file,
        path=known.path,
        source=known.source,
        as_of=known.as_of,
        dated=known.dated,
        is_append=known.is_append,
        adds_up=known.adds_up,
        saved_over=known.snapshot if has_later_states else known.saved_over,
        read_with=read_with,
    )
    if refiled:
        again = replace(again, is_append=new.is_append, adds_up=new.is_append, saved_over=None)
    keep = tuple(dict.fromkeys([*(known.kept or ()), *filing.keep]))
    return Decision(Arrival(found.path, again, keep, replaces=known, widens=not is_corrected))


def _is_still_rejected(old: Snapshot, new: Snapshot, seen: Scan, filing: Filing) -> bool:
    # Format 1 did not record which check blocked a file.
    blocked_by = old.blocked_by if old.origin else filing.accept if old.rejected_with else ()
    return (
        old.status == "rejected"
        and not any({check, "all"} & set(filing.accept) for check in blocked_by)
        and (filing.append in (None, old.is_append) and filing.source in (None, old.source))
        # Its rival has been corrected or removed, so it may be right after all.
        and (not old.rejected_with or seen.present.issuperset(old.rejected_with))
        and all(old.read_with.get(key) == new.read_with[key] for key in filing.given)
    )
