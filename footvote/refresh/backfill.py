"""The ranking as it stood on an earlier day, from the snapshots already ingested."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time

from footvote.core.errors import DataError
from footvote.core.method import METHOD
from footvote.core.notes import Note, listing
from footvote.core.schema import tables
from footvote.core.settings import Settings
from footvote.ingest.load import years_of
from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.inputs import Inputs
from footvote.inputs.inversion import invert
from footvote.inputs.merge import merge
from footvote.inputs.segments import has_column
from footvote.kinds import KINDS
from footvote.refresh.checks import as_table, audit_rows
from footvote.scoring.audit import audit, require_sound
from footvote.scoring.result import Result
from footvote.warehouse import layout
from footvote.warehouse.config import read_config
from footvote.warehouse.ledger import Ledger
from footvote.warehouse.publish import add_version
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.writer import Transaction
from rank_math.audit import Finding


@dataclass(frozen=True, eq=False)
class Day:
    """What was known on one day. `version` is set if an earlier backfill has ranked just that."""

    warehouse: Warehouse
    ledger: Ledger
    as_of: datetime
    inputs: Inputs
    settings: Settings
    fingerprint: str
    version: int | None


def merge_as_of(warehouse: Warehouse, day: date) -> Day:
    """The caller holds the warehouse's lock."""
    ledger, settings = warehouse.ledger, read_config(warehouse.root).settings
    inputs = inputs_at(warehouse, ledger.active(), day, settings)
    if not inputs.preferences:
        raise DataError(
            f"No preference data is dated {day} or earlier. A file's date is in its name, or is "
            "given with --as-of; rows with a year count from that year."
        )
    notes = [Note(f"A backfill: the ranking as it stood on {day}.")]
    if absent := [column for column in settings.extra_columns if not has_column(inputs, column)]:
        notes.append(
            Note(f"The data of that day has no {listing(absent)}, so it is not divided by that.")
        )
        kept_type = None if settings.applicant_type in absent else settings.applicant_type
        by = tuple(column for column in settings.by if column not in absent)
        settings = replace(settings, by=by, applicant_type=kept_type)
    as_of, fingerprint = datetime.combine(day, time()), inputs.fingerprint(settings.plain())
    same = (
        v.version
        for v in ledger.versions.values()
        if (v.as_of, v.fingerprint, v.is_backfill, v.is_withdrawn)
        == (as_of, fingerprint, True, False)
    )
    inputs = replace(inputs, notes=(*notes, *inputs.notes))
    return Day(warehouse, ledger, as_of, inputs, settings, fingerprint, next(same, None))


def check_shortlist(warehouse: Warehouse) -> None:
    """An earlier day may lack a name in `only`, so a slip has to be caught against today's data."""
    ledger = warehouse.ledger
    if ledger.built is not None and ledger.built in ledger.versions:
        inputs = warehouse.inputs(ledger.built)
        for name in read_config(warehouse.root).settings.only:
            inputs.find(name)


def audit_day(day: Day, result: Result) -> tuple[Finding, ...]:
    """The findings of a failed audit are kept in `checks`, though no version is."""
    findings = tuple(audit(result))
    if not all(finding.passed for finding in findings):
        _with_checks(day, findings).commit()
    require_sound(findings)
    return findings


def publish_day(
    day: Day, result: Result, findings: Sequence[Finding], flow_run_id: str | None = None
) -> int:
    transaction = _with_checks(day, findings)
    version = add_version(
        transaction,
        result,
        fingerprint=day.fingerprint,
        as_of=day.as_of,
        flow_run_id=flow_run_id,
        is_backfill=True,
    )
    transaction.commit()
    return version


def inputs_at(
    warehouse: Warehouse,
    snapshots: Iterable[Snapshot],
    day: date | None,
    settings: Settings,
    method: int = METHOD,
) -> Inputs:
    """Merge what was known by the end of a day, or all of it."""
    snapshots = [snapshot for snapshot in snapshots if snapshot.kind]
    if day is None:
        return merge([invert(warehouse.loaded(s), settings.convention) for s in snapshots], method)
    known = [warehouse.loaded(s) for s in snapshots if s.as_of.date() <= day]
    known = [k if _has_a_date(k.snapshot) else _up_to_year(k, day.year) for k in known]
    # Of undated files that came later, reference data counts, and so do cohorts up to that year.
    later, preferred = [], {}
    for snapshot in snapshots:
        may_count = not snapshot.dated and (any(snapshot.years) or not _has_a_date(snapshot))
        if snapshot.as_of.date() > day and may_count:
            rivals = [k for k in known if _is_known_instead(k.snapshot, snapshot)]
            later.append(_without(_up_to_year(warehouse.loaded(snapshot), day.year), rivals))
            preferred[snapshot.snapshot] = {rival.snapshot.snapshot for rival in rivals}
    counting = sorted([*known, *later], key=lambda loaded: loaded.snapshot.snapshot)
    inputs = merge([invert(c, settings.convention) for c in counting if len(c.rows)], method)
    # `verify` is given the used snapshots alone, and must leave out the same rows.
    used = set(inputs.snapshots).union(*(preferred.get(n, ()) for n in inputs.snapshots))
    return replace(inputs, snapshots=tuple(sorted(used)))


def _has_a_date(snapshot: Snapshot) -> bool:
    """The day on which a survey came stands for its date. That of reference data says nothing."""
    return snapshot.dated or KINDS[str(snapshot.kind)].field is not None


def _up_to_year(loaded: Loaded, year: int) -> Loaded:
    rows, snapshot = loaded.rows, loaded.snapshot
    if "year" in rows:
        blank = year + 1 if _has_a_date(snapshot) else year
        return replace(loaded, rows=rows[rows["year"].fillna(blank) <= year])
    too_new = snapshot.kind == "directory" and (snapshot.year or year) > year
    return replace(loaded, rows=rows.iloc[:0]) if too_new else loaded


def _is_known_instead(known: Snapshot, later: Snapshot) -> bool:
    if known.first_state == later.first_state:
        return True
    is_survey = all(KINDS[str(s.kind)].field for s in (known, later))
    return is_survey and known.source == later.source and any(known.years)


def _without(later: Loaded, known: Sequence[Loaded]) -> Loaded:
    """A later file fills in only the years that those of the day did not hold."""
    if not (held := [years_of(k.rows) for k in known if len(k.rows)]):
        return later
    if (None,) in held or "year" not in later.rows:
        return replace(later, rows=later.rows.iloc[:0])
    year = later.rows["year"]
    is_held = year.isna() | year.isin([y for years in held for y in years if y])
    return replace(later, rows=later.rows[~is_held])


def _with_checks(day: Day, findings: Sequence[Finding]) -> Transaction:
    transaction = Transaction(day.warehouse, day.ledger)
    run = transaction.ledger.runs = day.ledger.runs + 1
    rows = as_table(audit_rows(findings), run)
    transaction.put(layout.checks_file(run), tables()["checks"], rows)
    return transaction
