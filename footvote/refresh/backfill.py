"""The ranking as it stood on an earlier day, from the snapshots already ingested."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time

import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import Note
from footvote.core.schema import tables
from footvote.core.settings import Settings
from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.inputs import Inputs
from footvote.inputs.inversion import invert
from footvote.inputs.merge import merge
from footvote.kinds import KINDS
from footvote.refresh.build import Build
from footvote.refresh.checks import audit_rows
from footvote.warehouse import layout
from footvote.warehouse.config import read_config
from footvote.warehouse.publish import add_version
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.writer import Transaction


def inputs_at(
    warehouse: Warehouse, snapshots: Iterable[Snapshot], day: date | None, settings: Settings
) -> Inputs:
    """Merge what was known by the end of a day, or all of it."""
    known = []
    for snapshot in snapshots:
        timeless = not (snapshot.dated or KINDS[str(snapshot.kind)].field)
        if day is None or timeless or snapshot.as_of.date() <= day:
            loaded = warehouse.loaded(snapshot)
            if day is not None and timeless:
                loaded = _up_to_year(loaded, day.year)
            if len(loaded.rows):
                known.append(invert(loaded, settings.convention))
    return merge(known)


def _up_to_year(loaded: Loaded, year: int) -> Loaded:
    rows = loaded.rows
    if "year" in rows:
        return replace(loaded, rows=rows[rows["year"].fillna(year) <= year])
    too_new = loaded.snapshot.kind == "directory" and (loaded.snapshot.year or year) > year
    return replace(loaded, rows=rows.iloc[:0]) if too_new else loaded


class Backfill:
    """One day's version. The caller holds the warehouse's lock."""

    def __init__(self, warehouse: Warehouse, day: date) -> None:
        self.warehouse, self.day = warehouse, day
        self._ledger = warehouse.ledger
        self._as_of = datetime.combine(day, time())
        self.version: int | None = None

    def build(self) -> Build | None:
        """None if an earlier backfill has made the same; `version` is then that one."""
        settings = read_config(self.warehouse.root).settings
        inputs = inputs_at(self.warehouse, self._ledger.active(), self.day, settings)
        if not inputs.preferences:
            raise DataError(
                f"No preference data is dated {self.day} or earlier. A file's date is in its "
                "name, or is given with --as-of."
            )
        self._fingerprint = inputs.fingerprint(settings)
        for v in self._ledger.versions.values():
            same = (v.as_of, v.fingerprint) == (self._as_of, self._fingerprint)
            if same and v.is_backfill and not v.is_withdrawn:
                self.version = v.version
                return None
        note = Note(f"A backfill: the ranking as it stood on {self.day}.")
        return Build(replace(inputs, notes=(note, *inputs.notes)), settings)

    def publish(self, build: Build, flow_run_id: str | None = None) -> None:
        transaction = Transaction(self.warehouse, self._ledger)
        run = transaction.ledger.runs = self._ledger.runs + 1
        checks = tables()["checks"].frame(pd.DataFrame(audit_rows(build.findings)))
        transaction.put(layout.checks_file(run), tables()["checks"], checks.assign(run=run))
        self.version = add_version(
            transaction,
            build.ranking,
            fingerprint=self._fingerprint,
            as_of=self._as_of,
            flow_run_id=flow_run_id,
            is_backfill=True,
        )
        transaction.commit()
