"""Changing which versions and snapshots count: rollback, retract and prune."""

import glob
from dataclasses import replace
from pathlib import Path
from typing import Literal

from footvote.core.database import connect
from footvote.core.errors import UsageError
from footvote.core.notes import Note, plural, warning
from footvote.ingest.snapshot import Snapshot
from footvote.warehouse import layout
from footvote.warehouse.writer import Transaction, writing


def rollback(root: Path, version: int) -> list[Note]:
    with writing(root, purpose="a rollback") as warehouse:
        transaction = Transaction(warehouse)
        ledger = transaction.ledger
        target = ledger.version(version)
        if ledger.current == version:
            return [Note(f"Version {version} is already current.")]
        for file in warehouse.files_of(version):
            warehouse.check(file)
        for later in list(ledger.versions.values()):
            if later.version > version and not later.is_backfill:
                ledger.versions[later.version] = replace(later, is_withdrawn=True)
        retracted = [s for s in warehouse.snapshots_of(version) if s.is_wrong]
        ledger.versions[version] = replace(target, is_withdrawn=bool(retracted))
        ledger.current = version
        transaction.commit()
    return [
        Note(
            f"Version {version} is current. It stays so until the inputs or settings change; to "
            "keep a wrong file out of the next version too, retract its snapshot."
        ),
        *(
            warning(f"It rests on snapshot {s.snapshot} ({s.file}), since {s.status}.")
            for s in retracted
        ),
    ]


def retract(root: Path, which: str, *, undo: bool = False) -> list[Note]:
    """`which` is a snapshot's number, or the name of its file."""
    with writing(root, purpose="a retraction") as warehouse:
        transaction = Transaction(warehouse)
        ledger = transaction.ledger
        wanted = "retracted" if undo else "active"
        found = [s for s in ledger.snapshots.values() if str(s.snapshot) == which] or [
            s
            for s in ledger.snapshots.values()
            if s.status == wanted and which in (s.file, s.path, Path(s.file).name)
        ]
        if len(found) != 1:
            numbers = ", ".join(str(s.snapshot) for s in found)
            cause = f"{which} is snapshots {numbers}" if found else f"There is no snapshot {which}"
            raise UsageError(f"{cause}. Give a number from `footvote snapshots`.")
        snapshot = found[0]
        if snapshot.status != wanted:
            return [Note(f"Nothing to do: snapshot {snapshot.snapshot} is {snapshot.status}.")]
        if undo:
            ledger.snapshots[snapshot.snapshot] = replace(snapshot, status="active")
            ledger.outvoted = []
            transaction.commit()
            return [Note(f"Snapshot {snapshot.snapshot} counts again from the next refresh.")]
        resting = take_out(transaction, [snapshot], "retracted")
        transaction.commit()
    notes = [Note(f"Retracted snapshot {snapshot.snapshot} ({snapshot.file}). Its rows are kept.")]
    if ledger.current in resting:
        notes.append(
            warning(f"Version {ledger.current} still rests on it. Run `footvote refresh`.")
        )
    return notes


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
    wrong = [s.snapshot for s in snapshots if ledger.snapshots[s.snapshot].is_wrong]
    resting = versions_using(transaction, wrong)
    for number in resting:
        ledger.versions[number] = replace(ledger.versions[number], is_withdrawn=True)
    return resting


def versions_using(transaction: Transaction, snapshots: list[int]) -> list[int]:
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
