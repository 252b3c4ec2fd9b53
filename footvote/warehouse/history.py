"""Changing which versions and snapshots count: rollback, retract and prune."""

import glob
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from footvote.core.database import connect
from footvote.core.errors import UsageError
from footvote.core.notes import Note, plural, warning
from footvote.core.urls import public_name
from footvote.ingest.snapshot import Snapshot
from footvote.warehouse import layout
from footvote.warehouse.ledger import Ledger
from footvote.warehouse.writer import Transaction, writing


@dataclass(frozen=True)
class Done:
    notes: list[Note]
    # What changed, as an event's payload. None if nothing did.
    change: dict[str, Any] | None = None


def rollback(root: Path, version: int) -> Done:
    with writing(root, purpose="a rollback") as warehouse:
        transaction = Transaction(warehouse)
        ledger = transaction.ledger
        target, previous = ledger.version(version), ledger.current
        if previous == version:
            return Done([Note(f"Version {version} is already current.")])
        for file in warehouse.files_of(version):
            warehouse.check(file)
        for later in list(ledger.versions.values()):
            if later.version > version and not later.is_backfill:
                ledger.versions[later.version] = replace(later, is_withdrawn=True)
        wrong = [s for s in warehouse.snapshots_of(version) if s.is_wrong]
        ledger.versions[version] = replace(target, is_withdrawn=bool(wrong))
        ledger.current = version
        transaction.commit()
    notes = [
        Note(
            f"Version {version} is current. It stays so until the inputs or settings change; to "
            "keep a wrong file out of the next version too, retract its snapshot."
        ),
        *(
            warning(f"It rests on snapshot {s.snapshot} ({s.file}), since {s.status}.")
            for s in wrong
        ),
    ]
    return Done(notes, {"version": version, "previous": previous})


def retract(root: Path, which: str, *, undo: bool = False) -> Done:
    """`which` is a snapshot's number, or the name of its file."""
    with writing(root, purpose="a retraction") as warehouse:
        transaction = Transaction(warehouse)
        ledger = transaction.ledger
        wanted = "retracted" if undo else "active"
        snapshot = find_snapshot(ledger, which, lambda s: s.status == wanted)
        number = snapshot.snapshot
        if snapshot.status != wanted:
            return Done([Note(f"Nothing to do: snapshot {number} is {snapshot.status}.")])
        change = {"snapshot": number, "file": snapshot.file}
        if undo:
            ledger.snapshots[number] = replace(snapshot, status="active")
            ledger.outvoted = []
            _reinstate(transaction, number)
            transaction.commit()
            return Done([Note(f"Snapshot {number} counts again from the next refresh.")], change)
        resting = take_out(transaction, [snapshot], "retracted")
        transaction.commit()
    notes = [Note(f"Retracted snapshot {number} ({snapshot.file}). Its rows are kept.")]
    if ledger.current in resting:
        notes.append(
            warning(f"Version {ledger.current} still rests on it. Run `footvote refresh`.")
        )
    return Done(notes, change | {"versions": sorted(resting)})


def find_snapshot(ledger: Ledger, which: str, is_eligible: Callable[[Snapshot], bool]) -> Snapshot:
    """A number names any snapshot; a file's name, the one eligible snapshot of that file."""
    known = ledger.snapshots.values()
    named = [s for s in known if public_name(which) in (s.file, s.path, Path(s.file).name)]
    found = [s for s in known if str(s.snapshot) == which]
    found = found or [s for s in named if is_eligible(s)] or named[-1:]
    if len(found) != 1:
        numbers, shown = ", ".join(str(s.snapshot) for s in found), public_name(which)
        cause = f"{shown} is snapshots {numbers}" if found else f"There is no snapshot {shown}"
        raise UsageError(f"{cause}. Give a number from `footvote snapshots`.")
    return found[0]


def take_out(
    transaction: Transaction,
    snapshots: list[Snapshot],
    status: Literal["retracted", "replaced", "purged"],
) -> list[int]:
    """Returns the versions that rest on them, which `ranking_at` passes over from now on."""
    ledger = transaction.ledger
    for snapshot in snapshots:
        ledger.snapshots[snapshot.snapshot] = replace(snapshot, status=status)
        ledger.outvoted = []
    wrong = [s for s in snapshots if ledger.snapshots[s.snapshot].is_wrong]
    resting = _versions_using(transaction, _readings(ledger, wrong))
    for number in resting:
        ledger.versions[number] = replace(ledger.versions[number], is_withdrawn=True)
    return resting


def _reinstate(transaction: Transaction, snapshot: int) -> None:
    """Only the current version and backfills: a rollback may have withdrawn any other."""
    ledger, warehouse = transaction.ledger, transaction.warehouse
    for number in _versions_using(transaction, _readings(ledger, [ledger.snapshots[snapshot]])):
        version = ledger.versions[number]
        if number == ledger.current or version.is_backfill:
            used = (ledger.snapshots[s.snapshot] for s in warehouse.snapshots_of(number))
            ledger.versions[number] = replace(version, is_withdrawn=any(s.is_wrong for s in used))


def _readings(ledger: Ledger, snapshots: list[Snapshot]) -> list[int]:
    """Their numbers, and those of the same rows before they were read again for more columns."""
    filed = {(s.content_hash, s.source, s.as_of) for s in snapshots}
    narrower = (
        s
        for s in ledger.snapshots.values()
        if s.was_widened and (s.content_hash, s.source, s.as_of) in filed
    )
    return [s.snapshot for s in (*snapshots, *narrower)]


def _versions_using(transaction: Transaction, snapshots: list[int]) -> list[int]:
    warehouse = transaction.warehouse
    files = [layout.version_file("version_snapshots", v) for v in transaction.ledger.versions]
    if not (files and snapshots):
        return []
    with connect() as db:
        found = db.execute(
            "SELECT DISTINCT version FROM read_parquet(?, hive_partitioning = false) "
            "WHERE list_contains(?, snapshot)",
            [[glob.escape(str(warehouse.check(file))) for file in files], snapshots],
        )
        return [version for (version,) in found.fetchall()]


def prune(root: Path, keep: int) -> list[Note]:
    """Keep the newest versions and the current one. Snapshots are never removed."""
    if keep < 1:
        raise UsageError(f"--keep must be at least 1, not {keep}.")
    with writing(root, purpose="a prune") as warehouse:
        transaction = Transaction(warehouse)
        ledger = transaction.ledger
        # Counted apart, or a backfill would push out the versions that one could roll back to.
        backfills = [n for n, v in ledger.versions.items() if v.is_backfill]
        others = [n for n, v in ledger.versions.items() if not v.is_backfill]
        removed = [n for n in (*backfills[:-keep], *others[:-keep]) if n != ledger.current]
        if not removed:
            return [Note("There is nothing to prune.")]
        files = {file for version in removed for file in warehouse.files_of(version)}
        for version in removed:
            del ledger.versions[version]
        ledger.redacted = {old: new for old, new in ledger.redacted.items() if new not in files}
        files -= {file for kept in ledger.versions.values() for file in kept.inputs.values()}
        size = sum((root / file).stat().st_size for file in files if (root / file).exists())
        for file in files:
            del ledger.files[file]
        transaction.commit()
    return [
        Note(
            f"Removed {plural(len(removed), 'version')} ({size / 1e6:,.1f} MB) and kept "
            f"{len(ledger.versions):,}. Every snapshot is kept."
        )
    ]
