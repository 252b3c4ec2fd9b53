"""The new files of one run, on their way to being ingested or rejected."""

import dataclasses
from collections.abc import Iterable
from dataclasses import replace

from footvote.core.errors import DataError, Problem
from footvote.core.hashing import file_hash
from footvote.core.notes import Note, warning
from footvote.core.progress import current
from footvote.core.read_options import ReadOptions
from footvote.ingest.parsed import Parsed, accept
from footvote.ingest.reader import read
from footvote.ingest.samples import sample_notes
from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.inputs.inversion import invert
from footvote.kinds.tables import snapshot_table
from footvote.refresh.checks import Row, check_row
from footvote.refresh.intake import Arrival
from footvote.refresh.landing import StillLanding, is_being_written
from footvote.warehouse import layout
from footvote.warehouse.history import take_out
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.writer import Transaction
from rank_math.choices import Convention

# The ledger is read whole by every command, so it keeps only the start of a long rejection.
_DETAIL_LENGTH = 2_000


class Candidates:
    def __init__(self, warehouse: Warehouse, arrivals: Iterable[Arrival]) -> None:
        self._warehouse = warehouse
        first, run = max(warehouse.ledger.snapshots, default=0) + 1, warehouse.ledger.runs + 1
        self._arrivals = dict(enumerate(arrivals, first))
        self._snapshots = {
            n: replace(a.snapshot, snapshot=n, run=run) for n, a in self._arrivals.items()
        }
        self._parsed: dict[int, Parsed] = {}
        self._read_alike: list[Snapshot] = []
        self._depends_on_others: set[int] = set()
        self.good: dict[int, Loaded] = {}
        self.errors: list[DataError] = []
        self.checks: list[Row] = []

    def ingest(self) -> None:
        for number, arrival in self._arrivals.items():
            snapshot = self._snapshots[number]
            if number in self._parsed or snapshot.status == "rejected":
                continue
            current().step(f"Reading {snapshot.file}")
            if is_being_written(arrival.path):
                raise StillLanding(arrival.path)
            try:
                self._parsed[number] = read(arrival.path, _options(snapshot), snapshot.file)
            except DataError as error:
                self.reject([number], error)
            if file_hash(arrival.path) != snapshot.content_hash:
                raise StillLanding(arrival.path)

    def validate(self) -> None:
        for number in list(self._parsed):
            # Imported here: it takes seconds, and a run with no new file never needs it.
            current().step(f"Validating {self._snapshots[number].file}")
            from footvote.validation.suite import validate

            parsed, options = self._parsed.pop(number), _options(self._snapshots[number])
            snapshot = self._snapshots[number] = replace(
                self._snapshots[number], kind=parsed.kind.name
            )
            checks = validate(parsed)
            severity = "accepted" if options.skip_bad_rows else "block"
            self.checks += [check_row(c, number, "block" if c.passed else severity) for c in checks]
            try:
                kept = accept(parsed, options)
                if not parsed.problems and (failed := [c for c in checks if not c.passed]):
                    raise DataError(
                        f"{snapshot.file} failed validation.",
                        (
                            Problem(snapshot.file, None, c.column, c.observed, c.description)
                            for c in failed
                        ),
                    )
            except DataError as error:
                self.reject([number], error)
                continue
            notes = (*kept.notes, *sample_notes(self._arrivals[number].path))
            snapshot = replace(snapshot, row_count=len(kept.rows), notes=notes)
            self._snapshots[number] = snapshot
            self.good[number] = Loaded(snapshot, kept.rows)
            self._drop_if_read_alike(number)

    def invert(self, convention: Convention) -> None:
        for number, loaded in list(self.good.items()):
            try:
                self.good[number] = invert(loaded, convention)
            except DataError as error:
                self.reject([number], error)

    def reject(self, numbers: Iterable[int], error: DataError, *, alone: bool = True) -> None:
        """A file that is not wrong `alone` gets another try when those rejected with it change."""
        self.errors.append(error)
        for number in numbers:
            self.good.pop(number, None)
            detail = str(error)[:_DETAIL_LENGTH]
            self._snapshots[number] = replace(
                self._snapshots[number], status="rejected", detail=detail
            )
            if not alone:
                self._depends_on_others.add(number)

    @property
    def replaced(self) -> list[Snapshot]:
        return [old for n in self.good if (old := self._arrivals[n].replaces) is not None]

    @property
    def rejected(self) -> list[Snapshot]:
        return [s for s in self._snapshots.values() if s.status == "rejected"]

    def notes(self) -> Iterable[Note]:
        for number, loaded in self.good.items():
            new = loaded.snapshot
            yield Note(
                f"Ingested {new.file} as snapshot {number}: {new.kind}, {new.row_count:,} rows, "
                f"source {new.source}, as of {new.as_of:%Y-%m-%d}{', appended' * new.is_append}."
            )
            if old := self._arrivals[number].replaces:
                reread = old.content_hash == new.content_hash
                how = "read again with this run's flags" if reread else "which has been edited"
                yield (warning if reread else Note)(
                    f"Snapshot {number} replaces snapshot {old.snapshot} of {new.file}, {how}."
                )

    def record(self, transaction: Transaction) -> None:
        ledger = transaction.ledger
        rejected_with = tuple(s.content_hash for s in self.rejected)
        for number, snapshot in self._snapshots.items():
            if number in self._depends_on_others:
                snapshot = replace(snapshot, rejected_with=rejected_with)
            ledger.snapshots[number] = snapshot
            if number in self.good:
                table = snapshot_table(str(snapshot.kind))
                transaction.put(layout.snapshot_file(number), table, self.good[number].rows)
        ledger.snapshots |= {s.snapshot: s for s in self._read_alike}
        take_out(transaction, self.replaced, "replaced")

    def _drop_if_read_alike(self, number: int) -> None:
        """Other flags that give the same rows leave the earlier snapshot in force."""
        old, new = self._arrivals[number].replaces, self.good[number]
        alike = ("content_hash", "kind", "is_append")
        if old and all(getattr(old, key) == getattr(new.snapshot, key) for key in alike):
            rows = snapshot_table(str(old.kind)).frame(new.rows)
            if rows.equals(self._warehouse.loaded(old).rows):
                del self.good[number], self._snapshots[number]
                self.checks = [row for row in self.checks if row["snapshot"] != number]
                self._read_alike.append(replace(old, read_with=new.snapshot.read_with))


def _options(snapshot: Snapshot) -> ReadOptions:
    known = {f.name for f in dataclasses.fields(ReadOptions)}
    return ReadOptions(**{k: v for k, v in snapshot.read_with.items() if k in known})
