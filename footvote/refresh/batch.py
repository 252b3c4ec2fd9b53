"""The new files of one run: read, validated and inverted. A bad one is set aside, not raised."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from footvote.core.errors import DataError, FootvoteError, Problem, combined
from footvote.core.hashing import file_hash
from footvote.core.notes import Note
from footvote.core.progress import current
from footvote.ingest import samples
from footvote.ingest.load import Arrival, load, parse
from footvote.ingest.parsed import Parsed
from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.inputs.inversion import invert
from footvote.kinds.tables import snapshot_table
from footvote.refresh.checks import Row, check_row
from footvote.refresh.landing import StillLanding, is_being_written
from footvote.refresh.start import Start, look
from footvote.validation.check import Check
from footvote.warehouse import disk
from footvote.warehouse.history import take_out
from footvote.warehouse.writer import Transaction

# The ledger is read whole by every command, so it keeps only the start of a long rejection.
_DETAIL_LENGTH = 2_000


@dataclass(frozen=True, eq=False)
class Batch:
    """Each of `arrivals` is in `parsed`, `good` or `rejected`, under its snapshot's number."""

    start: Start
    arrivals: Mapping[int, Arrival]
    parsed: Mapping[int, Parsed] = field(default_factory=dict)
    good: Mapping[int, Loaded] = field(default_factory=dict)
    rejected: Mapping[int, Snapshot] = field(default_factory=dict)
    # The Parquet file of each good one, once its rows have been let go.
    packed: Mapping[int, bytes] = field(default_factory=dict)
    # Those rejected for how they stand with other files, and not for a fault of their own.
    disputed: frozenset[int] = frozenset()
    # The hashes of the files that were seen, and the names of those still passed over as rejected.
    present: frozenset[str] = frozenset()
    skipped: tuple[str, ...] = ()
    checks: tuple[Row, ...] = ()
    notes: tuple[Note, ...] = ()
    errors: tuple[FootvoteError, ...] = ()

    @property
    def new(self) -> list[Snapshot]:
        return [loaded.snapshot for loaded in self.good.values()]

    @property
    def replaced(self) -> list[Snapshot]:
        """The earlier snapshots that the good files take the place of."""
        arrivals = (self.arrivals[number] for number in self.good)
        return [replace(a.replaces, was_widened=a.widens) for a in arrivals if a.replaces]

    def rejecting(
        self, numbers: Iterable[int], error: DataError, *, alone: bool = True, check: str = ""
    ) -> "Batch":
        """A file that is not wrong `alone` gets another try when those rejected with it change."""
        rejected = dict(self.rejected)
        for number in (numbers := frozenset(numbers)):
            snapshot = rejected.get(number) or self._snapshot(number)
            rejected[number] = replace(
                snapshot,
                status="rejected",
                detail=str(error)[:_DETAIL_LENGTH],
                blocked_by=(*snapshot.blocked_by, *filter(None, [check])),
            )
        return replace(
            self,
            parsed={n: parsed for n, parsed in self.parsed.items() if n not in numbers},
            good={n: loaded for n, loaded in self.good.items() if n not in numbers},
            rejected=rejected,
            disputed=self.disputed if alone else self.disputed | numbers,
            errors=(*self.errors, error),
        )

    def error(self, since: int = 0) -> FootvoteError | None:
        """Its errors as one, without the first few."""
        errors = self.errors[since:]
        bad_data = [error for error in errors if isinstance(error, DataError)]
        if len(bad_data) < len(errors):
            return next(error for error in errors if not isinstance(error, DataError))
        files = (arrival.snapshot.file for arrival in self.arrivals.values())
        return combined(bad_data, files) if errors else None

    def _snapshot(self, number: int) -> Snapshot:
        if number in self.good:
            return self.good[number].snapshot
        kind = self.parsed[number].kind.name if number in self.parsed else None
        return replace(self.arrivals[number].snapshot, kind=kind)


def ingest(start: Start) -> Batch:
    """Looks at the files afresh each time, so that a retry sees a finished copy."""
    found = look(start)
    arrivals = {
        d.arrival.snapshot.snapshot: replace(
            d.arrival, snapshot=replace(d.arrival.snapshot, run=start.run)
        )
        for d in found.decisions
        if d.arrival
    }
    draft, notes = Transaction(start.before), found.notes
    draft.ledger.snapshots |= {s.snapshot: s for d in found.decisions for s in d.moved}
    demo = [s for s in draft.ledger.active() if s.source == samples.SOURCE]
    # Reconstructed figures must never add to real ones.
    if demo and any(a.snapshot.source != samples.SOURCE for a in arrivals.values()):
        take_out(draft, demo, "retracted")
        notes += (Note("The demo's snapshots are retracted, so as not to mix with yours."),)
    batch = Batch(
        replace(start, ledger=draft.ledger, config=found.config),
        arrivals,
        present=frozenset(found.seen.present),
        skipped=found.skipped,
        notes=notes,
    )
    for number, arrival in arrivals.items():
        try:
            batch = replace(batch, parsed={**batch.parsed, number: _parse_whole(arrival)})
        except DataError as error:
            batch = batch.rejecting([number], error)
    return batch


def validate(batch: Batch) -> Batch:
    for number, parsed in batch.parsed.items():
        arrival = batch.arrivals[number]
        current().step(f"Validating {arrival.snapshot.file}")
        # Imported here: it takes seconds, and a run with no new file never needs it.
        from footvote.validation import suite

        checks = suite.validate(parsed)
        severity = "accepted" if arrival.options.skip_bad_rows else "block"
        rows = (check_row(check, number, "block" if check.passed else severity) for check in checks)
        checked = replace(batch, checks=(*batch.checks, *rows))
        try:
            loaded = load(arrival, parsed)
            if not parsed.problems:
                _require_passed(arrival.snapshot.file, checks)
        except DataError as error:
            batch = checked.rejecting([number], error)
            continue
        if _is_read_alike(batch.start, arrival, loaded):
            batch = _keeping_the_earlier(batch, arrival, loaded.snapshot)
        else:
            batch = replace(checked, good={**batch.good, number: loaded})
    return replace(batch, parsed={})


def invert_wilson(batch: Batch) -> Batch:
    current().step("Inverting intervals")
    convention = batch.start.config.settings.convention
    for number, loaded in batch.good.items():
        try:
            batch = replace(batch, good={**batch.good, number: invert(loaded, convention)})
        except DataError as error:
            batch = batch.rejecting([number], error)
    return batch


def pack(batch: Batch) -> Batch:
    """Once merged, the rows are needed only to be stored, and Parquet takes far less memory."""
    packed = {
        number: disk.parquet_bytes(snapshot_table(str(loaded.snapshot.kind)), loaded.rows)
        for number, loaded in batch.good.items()
    }
    good = {
        number: Loaded(loaded.snapshot, pd.DataFrame()) for number, loaded in batch.good.items()
    }
    return replace(batch, good=good, packed=packed)


def _parse_whole(arrival: Arrival) -> Parsed:
    """Raises StillLanding unless the file was at rest, even where it seemed unreadable."""
    path, snapshot = arrival.content, arrival.snapshot
    assert isinstance(path, Path)
    current().step(f"Reading {snapshot.file}")
    if is_being_written(path):
        raise StillLanding(snapshot.file)
    try:
        return parse(arrival)
    finally:
        if file_hash(path) != snapshot.content_hash:
            raise StillLanding(snapshot.file)


def _require_passed(file: str, checks: Iterable[Check]) -> None:
    if failed := [check for check in checks if not check.passed]:
        problems = (Problem(file, None, c.column, c.observed, c.description) for c in failed)
        raise DataError(f"{file} failed validation.", problems)


def _is_read_alike(start: Start, arrival: Arrival, new: Loaded) -> bool:
    old, alike = arrival.replaces, ("content_hash", "kind", "is_append")
    if old is None or any(getattr(old, key) != getattr(new.snapshot, key) for key in alike):
        return False
    return snapshot_table(str(old.kind)).frame(new.rows).equals(start.before.loaded(old).rows)


def _keeping_the_earlier(batch: Batch, arrival: Arrival, new: Snapshot) -> Batch:
    """Another reading that gives the same rows leaves the earlier snapshot in force."""
    assert arrival.replaces is not None
    ledger = batch.start.ledger.copy()
    ledger.snapshots[arrival.replaces.snapshot] = replace(
        arrival.replaces, read_with=new.read_with, years=new.years, kept=new.kept, unread=new.unread
    )
    arrivals = {n: other for n, other in batch.arrivals.items() if n != new.snapshot}
    return replace(batch, start=replace(batch.start, ledger=ledger), arrivals=arrivals)
