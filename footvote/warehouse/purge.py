"""Erasing snapshots' rows from every file of a warehouse. Published figures stay."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from footvote.core.notes import Note, listing, plural, warning
from footvote.core.schema import Table, tables
from footvote.core.urls import is_remote
from footvote.ingest.snapshot import Snapshot
from footvote.kinds.tables import input_tables
from footvote.warehouse import disk, layout
from footvote.warehouse.history import Done, find_snapshot, take_out
from footvote.warehouse.personal import Traces, id_column
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.runs import erase_failure_message
from footvote.warehouse.writer import Transaction, sweep, writing

ERASED = "A purge erased this text, since it may have quoted the purged rows."


def purge(root: Path, which: Sequence[str]) -> Done:
    """Each of `which` is a snapshot's number, or the name of its file."""
    with writing(root, purpose="a purge") as warehouse:
        known = warehouse.ledger.snapshots.values()
        # Other readings of the same content hold the same rows, so they count as one.
        last = {(s.content_hash, s.file): s.snapshot for s in known if s.status != "purged"}
        named = [
            find_snapshot(warehouse.ledger, one, lambda s: s.snapshot in last.values())
            for one in which
        ]
        hashes = {s.content_hash for s in named}
        targets = [s for s in known if s.content_hash in hashes and s.status != "purged"]
        if not targets:
            return Done([Note(f"Nothing to do: {_numbers(named)} was purged before.")])
        ids = {one for snapshot in targets for one in _ids(warehouse, snapshot)}
        advice = list(_copies_left(warehouse, targets, ids))
        transaction = Transaction(warehouse)
        resting = _erase(transaction, targets, ids)
        # These can be made again, so they go first: a purge that is cut short then leaves none.
        _remove_derived_files(root)
        transaction.commit()
        # The commit has tried this, but would not have said that it failed.
        sweep(warehouse)
        for folder in (layout.CATALOGS, *layout.DATA_FOLDERS):
            disk.sync(root / folder)
    notes = [
        Note(f"Purged snapshot {s.snapshot} ({s.file}). Its rows are erased.") for s in targets
    ]
    if resting:
        notes.append(
            Note(
                f"{plural(len(resting), 'version')} ({', '.join(map(str, resting))}) rested on "
                "the rows. The published tables stay, but cannot be recomputed or explained."
            )
        )
    if warehouse.ledger.current in resting:
        notes.append(
            warning(
                f"Version {warehouse.ledger.current} still counts them. Run `footvote refresh`."
            )
        )
    change = {"snapshots": [s.snapshot for s in targets], "versions": resting}
    return Done([*notes, *advice], change)


def _erase(transaction: Transaction, targets: list[Snapshot], ids: set[str]) -> list[int]:
    """Returns the versions that rested on them."""
    ledger, numbers = transaction.ledger, {s.snapshot for s in targets}
    others = [s for s in ledger.snapshots.values() if s.snapshot not in numbers]
    traces = Traces(
        files={s.file for s in targets},
        ids=ids,
        own_notes={note.text for s in targets for note in s.notes},
        other_notes={note.text for s in others for note in s.notes},
    )
    bare = [replace(s, detail=None, notes=(), kept=None, unread=None) for s in targets]
    resting = sorted(take_out(transaction, bare, "purged"))
    for number in numbers:
        ledger.files.pop(layout.snapshot_file(number), None)
    for other in others:
        # An earlier, faulty state of the file may have been rejected for the same students' rows.
        ledger.snapshots[other.snapshot] = replace(
            other, detail=ERASED if traces.found_in(other.detail) else other.detail
        )
    ledger.doubts = [ERASED if traces.found_in(text) else text for text in ledger.doubts]
    _erase_inputs(transaction, numbers, resting)
    first_run = min(s.run for s in targets)
    for version in list(ledger.versions.values()):
        if version.run >= first_run:
            _erase_notes(transaction, version.version, traces)
    for run in range(first_run, ledger.runs + 1):
        _erase_checks(transaction, run, numbers, traces)
    if ledger.built in resting or ledger.current in resting:
        # Even if other snapshots give the same figures, they need a version with its inputs.
        ledger.built_fingerprint = ledger.settled = ""
    ledger.last_purge = ledger.generation + 1
    return resting


def _erase_inputs(transaction: Transaction, numbers: set[int], resting: list[int]) -> None:
    ledger, warehouse = transaction.ledger, transaction.warehouse
    # Versions share files. Each that held such rows maps to what is left of it.
    left: dict[str, str] = {}
    for name, file in {pair for n in resting for pair in ledger.versions[n].inputs.items()}:
        table = input_tables()[name]
        if "snapshot" in table.names:
            rows = warehouse.read(file, table)
            if (gone := rows["snapshot"].isin(numbers)).any():
                del ledger.files[file]
                left[file] = transaction.put("inputs/", table, rows[~gone])
    for number, version in list(ledger.versions.items()):
        erased = {name for name, file in version.inputs.items() if file in left}
        if erased or number in resting:
            ledger.versions[number] = replace(
                version,
                inputs={name: left.get(file, file) for name, file in version.inputs.items()},
                erased_inputs=tuple(sorted(erased.union(version.erased_inputs))),
                is_purged=True,
            )


def _erase_notes(transaction: Transaction, version: int, traces: Traces) -> None:
    rows = transaction.warehouse.table("notes", version)
    if any(quoting := [traces.found_in(text) for text in rows["text"]]):
        rows.loc[quoting, "text"] = ERASED
        _redact(transaction, layout.version_file("notes", version), tables()["notes"], rows)


def _erase_checks(transaction: Transaction, run: int, numbers: set[int], traces: Traces) -> None:
    rows = transaction.warehouse.checks(run)
    described, observed = (
        rows[column].map(traces.found_in).astype(bool) for column in ("description", "observed")
    )
    if (quoting := described | observed | rows["snapshot"].isin(numbers)).any():
        rows.loc[described, "description"] = ERASED
        rows.loc[quoting, ["observed", "result"]] = None
        _redact(transaction, layout.checks_file(run), tables()["checks"], rows)


def _redact(transaction: Transaction, file: str, table: Table, rows: pd.DataFrame) -> None:
    """The edited copy has a new name, so that the swap of the catalog stays the only commit."""
    ledger = transaction.ledger
    del ledger.files[ledger.redacted.get(file, file)]
    ledger.redacted[file] = transaction.put("redacted/", table, rows)


def _remove_derived_files(root: Path) -> None:
    (root / layout.REPORT).unlink(missing_ok=True)
    if (root / layout.DATA_DOCS).exists():
        shutil.rmtree(root / layout.DATA_DOCS)
    erase_failure_message(root)


def _ids(warehouse: Warehouse, snapshot: Snapshot) -> set[str]:
    """A damaged file must still be erasable."""
    column = id_column(snapshot)
    if column is None or warehouse.fault(layout.snapshot_file(snapshot.snapshot)):
        return set()
    return set(warehouse.loaded(snapshot).rows[column].dropna().astype(str))


def _copies_left(warehouse: Warehouse, targets: list[Snapshot], ids: set[str]) -> Iterator[Note]:
    numbers, paths = {s.snapshot for s in targets}, {s.path for s in targets}
    others = [
        s
        for s in warehouse.ledger.snapshots.values()
        if s.snapshot not in numbers and s.status != "purged"
        if s.path in paths
        or (ids and any(_may_share_people(s, t) for t in targets) and ids & _ids(warehouse, s))
    ]
    if others:
        yield warning(
            f"Not purged: {_numbers(others)}, from the same file or with some of the same ids. If "
            f"those are the same people: footvote purge {' '.join(str(s.snapshot) for s in others)}"
        )
    for path in sorted(paths):
        if not is_remote(path) and Path(path).is_file():
            yield warning(f"{path} is still there. footvote never deletes your files.")
    yield Note("Backups, Prefect's logs and reports written elsewhere are not touched.")


def _may_share_people(a: Snapshot, b: Snapshot) -> bool:
    """Ids start again in each source and each year."""
    is_dated = all(s.years and None not in s.years for s in (a, b))
    apart = is_dated and set(a.years).isdisjoint(b.years)
    return (a.kind, a.source) == (b.kind, b.source) and not apart


def _numbers(snapshots: Sequence[Snapshot]) -> str:
    return listing(f"snapshot {s.snapshot} ({s.file})" for s in snapshots)
