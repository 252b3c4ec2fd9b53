"""One refresh, from the lock to the commit."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

import pandas as pd

from footvote.core.errors import DataError, combined
from footvote.core.notes import Note, warning
from footvote.core.progress import current
from footvote.core.schema import tables
from footvote.core.times import now
from footvote.ingest import samples
from footvote.ingest.snapshot import Snapshot
from footvote.inputs import Inputs
from footvote.kinds import KINDS
from footvote.refresh import changes
from footvote.refresh.build import Build
from footvote.refresh.candidates import Candidates
from footvote.refresh.checks import Row, audit_rows, judge
from footvote.refresh.intake import Intake, settled_key
from footvote.refresh.pool import Pool
from footvote.refresh.remarks import remarks
from footvote.refresh.request import Outcome, Request
from footvote.warehouse import layout
from footvote.warehouse.config import read_config, write_config
from footvote.warehouse.history import take_out
from footvote.warehouse.publish import add_version
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.writer import Transaction, writing


@contextmanager
def begin(request: Request) -> Iterator["Run"]:
    """Hold the warehouse for one run. If its data is bad, keep what came in and why it failed."""
    with writing(layout.locate(request.warehouse), create=True) as warehouse:
        run = Run(request, warehouse)
        try:
            yield run
        except DataError as error:
            run.record_failure(error)
            raise


class Run:
    def __init__(self, request: Request, warehouse: Warehouse) -> None:
        self.request, self.warehouse = request, warehouse
        self._start = Warehouse(warehouse.root, warehouse.ledger, warehouse.catalog)
        self._remembered = read_config(warehouse.root)
        self.config = request.applied_to(self._remembered)
        self.new = Candidates(self._start, [])
        self.notes: list[Note] = []
        self._doubts: list[Note] = []
        self._run_checks: list[Row] = []
        self._pool = Pool(self._start, self.new, self.config.settings)

    @property
    def checks(self) -> pd.DataFrame:
        rows = pd.DataFrame([*self.new.checks, *self._run_checks])
        return tables()["checks"].frame(rows).assign(run=self._start.ledger.runs + 1)

    def ingest(self) -> None:
        """Look at the files afresh, so that a retry sees a finished copy."""
        intake = Intake(self.request, self.config, self._start.ledger)
        self.notes, self._in_inbox = intake.notes, intake.present
        if any(arrival.snapshot.source != samples.SOURCE for arrival in intake.arrivals):
            self._retire_demo()
        self.new = Candidates(self._start, intake.arrivals)
        self._pool = Pool(self._start, self.new, self.config.settings)
        self.new.ingest()

    def validate(self) -> None:
        self.new.validate()

    def invert(self) -> None:
        current().step("Inverting intervals")
        self.new.invert(self.config.settings.convention)
        self._pool.earlier()

    def merge(self) -> None:
        current().step("Merging")
        self._pool.merge()

    def check_changes(self) -> None:
        """Run the checks across snapshots; then stop here if any file has been rejected."""
        current().step("Checking against earlier snapshots")
        while self.new.good and self._reject_blocked():
            self.merge()
        assert self._pool.inputs is not None
        new = [loaded.snapshot for loaded in self.new.good.values()]
        old = [loaded.snapshot for loaded in self._pool.earlier()]
        effects = list(remarks(new, old, self._pool.inputs, self._in_inbox))
        self._doubts = (self._doubts if new else []) + [n for n in effects if n.level == "warning"]
        self.notes += [*self.new.notes(), *self._flag_notes(), *effects, *self._doubts]
        if self.new.errors:
            raise combined(self.new.errors)

    def build(self) -> Build | None:
        """The ranking to make, or None if the last refresh has made the same."""
        assert self._pool.inputs is not None
        self._fingerprint = self._pool.inputs.fingerprint(self.config.settings)
        if self._fingerprint == self._start.ledger.built_fingerprint:
            return None
        held = map(warning, self._start.ledger.doubts)
        warnings = [n for n in self.notes if n.level == "warning"]
        inputs = replace(
            self._pool.inputs,
            notes=tuple(dict.fromkeys([*held, *warnings, *self._pool.inputs.notes])),
        )
        return Build(inputs, self.config.settings, self._pool.reduction)

    def publish(self, build: Build | None, flow_run_id: str | None = None) -> Outcome:
        """Commit the run. It starts from the same ledger each time, so a retry is harmless."""
        current().step("Publishing")
        assert self._pool.inputs is not None
        if build is not None:
            self._run_checks = [r for r in self._run_checks if r["suite"] != "audit"]
            self._run_checks += audit_rows(build.findings)
        transaction = self._transaction()
        ledger = transaction.ledger
        if build is not None:
            as_of = _newest_date(
                (ledger.snapshots[n] for n in self._pool.inputs.snapshots), self._pool.inputs
            )
            add_version(
                transaction,
                build.ranking,
                fingerprint=self._fingerprint,
                as_of=as_of,
                flow_run_id=flow_run_id,
            )
        elif ledger.current == ledger.built:
            # Whatever was retracted, the snapshots that remain give this very version.
            version = ledger.version()
            ledger.versions[version.version] = replace(version, is_withdrawn=False)
        ledger.doubts = []
        ledger.settled = settled_key(ledger.active(), self.config.settings)
        # Skipping bad rows is a decision about these files, not about all files to come.
        skip = self._remembered.reading.skip_bad_rows
        reading = replace(self.config.reading, skip_bad_rows=skip)
        write_config(self.warehouse.root, replace(self.config, reading=reading))
        transaction.commit()
        return Outcome("published" if build else "unchanged", ledger.current, tuple(self.notes))

    def record_failure(self, error: DataError) -> None:
        write_config(self.warehouse.root, replace(self._remembered, inbox=self.config.inbox))
        if self.new.good or self.new.rejected:
            transaction = self._transaction()
            transaction.ledger.doubts = [
                *transaction.ledger.doubts,
                *(n.text for n in self._doubts),
            ]
            transaction.commit()
        if given := [*self.request.settings, *self.request.reading]:
            self.notes.append(
                Note(f"A failed run's flags are not kept: give {_flags(given)} again.")
            )
        for note in dict.fromkeys(self.notes):
            error.add_note(str(note))
        version = self._start.ledger.current
        error.add_note(
            "Nothing was published." + (f" Version {version} stays current." if version else "")
        )

    def _retire_demo(self) -> None:
        """Reconstructed figures must never add to real ones."""
        self._start.ledger = self.warehouse.ledger
        if demo := [s for s in self._start.ledger.active() if s.source == samples.SOURCE]:
            transaction = Transaction(self._start)
            take_out(transaction, demo, "retracted")
            self._start.ledger = transaction.ledger
            self.notes.append(
                Note("The demo's snapshots are retracted, so as not to mix with yours.")
            )

    def _transaction(self) -> Transaction:
        transaction = Transaction(self.warehouse, self._start.ledger)
        ledger = transaction.ledger
        ledger.runs += 1
        self.new.record(transaction)
        if len(checks := self.checks):
            transaction.put(layout.checks_file(ledger.runs), tables()["checks"], checks)
        used = None if self._pool.inputs is None else set(self._pool.inputs.snapshots)
        ledger.outvoted = [s.snapshot for s in ledger.active() if used and s.snapshot not in used]
        return transaction

    def _reject_blocked(self) -> bool:
        new = [loaded.snapshot for loaded in self.new.good.values()]
        old = self._start.ledger.active()
        if not old:
            return False
        found = list(changes.row_collapses(new, old, self.config))
        if self._pool.inputs and self._pool.reduction and (before := self._pool.before()):
            found += changes.departures(
                before, (self._pool.inputs, self._pool.reduction), new, self.config
            )
        verdict = judge(found, self.request.accept, {s.snapshot: s.file for s in new})
        self._run_checks += verdict.rows
        self._doubts = verdict.doubts
        for blamed, error in verdict.blocks:
            self.new.reject(blamed, error, alone=False)
        return bool(verdict.blocks)

    def _flag_notes(self) -> list[Note]:
        """What the warehouse remembers, where that could surprise."""
        notes = []
        kept = [
            k for k, v in vars(self.config.reading).items() if v and k not in self.request.reading
        ]
        if kept and (self.new.good or self.new.rejected):
            notes.append(Note(f"New files are read with {_flags(kept)}, from {layout.CONFIG}."))
        was, is_now = self._remembered.inbox.folders, self.config.inbox.folders
        if was and was != is_now:
            text = (
                f"A bare refresh now looks in {', '.join(is_now)}, no longer in {', '.join(was)}."
            )
            notes.append(Note(text))
        return notes


def _flags(names: Iterable[str]) -> str:
    return ", ".join(f"--{name.replace('_', '-')}" for name in names)


def _newest_date(snapshots: Iterable[Snapshot], inputs: Inputs) -> datetime:
    """As in a backfill, undated admissions count from their year, and other references always."""
    dates = [s.as_of for s in snapshots if s.dated or KINDS[str(s.kind)].field]
    if len(years := inputs["admissions"]["year"].dropna()):
        dates.append(min(datetime(int(years.max()), 1, 1), now()))
    return max(dates)
