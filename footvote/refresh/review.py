"""Holding what is new against what was there: the data before ranking, and the ranking after."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from footvote.core.errors import DataError, UsageError
from footvote.core.notes import warning
from footvote.core.progress import current
from footvote.ingest.snapshot import Snapshot
from footvote.inputs import Inputs
from footvote.inputs.merge import merge as merge_snapshots
from footvote.kinds import KINDS
from footvote.refresh import changes
from footvote.refresh.batch import Batch, pack
from footvote.refresh.changes import Change
from footvote.refresh.checks import Verdict, audit_rows, judge, not_run_row
from footvote.refresh.merging import Merged, in_force, load_all, merge
from footvote.refresh.missing_columns import missing_columns
from footvote.refresh.remarks import effects, news
from footvote.refresh.reused_ids import reuses
from footvote.refresh.shift import ranking_shift, scored_alike
from footvote.refresh.start import Start
from footvote.scoring.audit import AuditError, require_sound
from footvote.scoring.audit import audit as audit_result
from footvote.scoring.model import reduce
from footvote.scoring.result import Result

_ABOUT_OVERLAPS = ("yearless", "division", "shared_ids", "appended_twice")


def check_changes(merged: Merged) -> Merged:
    """Run the checks across snapshots, and merge again without the files that they block."""
    current().step("Checking against earlier snapshots")
    while merged.batch.good:
        verdict = _judge_new_files(merged)
        batch = _applying(verdict, merged.batch)
        if not verdict.blocks:
            merged = replace(merged, batch=batch, doubts=verdict.doubts)
            break
        merged = merge(batch)
    batch = pack(merged.batch)
    if merged.inputs is None:
        return replace(merged, batch=replace(batch, notes=(*batch.notes, *news(batch))))
    said = list(effects(batch, merged.earlier, merged.inputs))
    missing, errors = missing_columns([*merged.earlier, *batch.new], merged.inputs, batch.start)
    notes = (*batch.notes, *news(batch), *said, *merged.doubts, *missing)
    if batch.good and not merged.needs_ranking:
        # No version will carry these, and they may say why a new file has changed nothing.
        notes += tuple(note for note in merged.inputs.notes if note.topic in _ABOUT_OVERLAPS)
    return replace(
        merged,
        batch=replace(batch, notes=notes, errors=(*batch.errors, *errors)),
        doubts=(*merged.doubts, *(note for note in said if note.level == "warning")),
    )


def audit(merged: Merged, result: Result) -> Merged:
    """Check the result against itself and then against the current version."""
    findings = audit_result(result)
    batch = replace(merged.batch, checks=(*merged.batch.checks, *audit_rows(findings)))
    try:
        require_sound(findings)
    except AuditError as error:
        return replace(merged, batch=replace(batch, errors=(*batch.errors, error)))
    snapshots = batch.start.ledger.snapshots | {s.snapshot: s for s in batch.new}
    files = {number: snapshot.file for number, snapshot in snapshots.items()}
    shifts = list(_shifts(batch, result, snapshots))
    verdict = judge(shifts, batch.start.request.accept, files, suite=False)
    batch = _applying(verdict, batch)
    if not verdict.blocks:
        return replace(merged, batch=replace(batch, notes=(*batch.notes, *verdict.doubts)))
    # What was said of the files that have been rejected since holds no more.
    before = tuple(note for note in batch.notes if note.topic != "ingested")
    doubts = merged.doubts if batch.good else ()
    return Merged(replace(batch, notes=(*before, *news(batch))), doubts=doubts)


def _applying(verdict: Verdict, batch: Batch) -> Batch:
    batch = replace(batch, checks=(*batch.checks, *verdict.rows))
    for change, error in verdict.blocks:
        blamed = [number for number in change.blamed if number in batch.arrivals]
        batch = batch.rejecting(blamed, error, alone=False, check=change.check)
    return batch


def _judge_new_files(merged: Merged) -> Verdict:
    batch, start = merged.batch, merged.batch.start
    # A file that is only read again has passed these checks before.
    fresh = [s for s in batch.new if not batch.arrivals[s.snapshot].is_rereading]
    found = list(_row_collapses(fresh, batch)) if start.ledger.active() else []
    departures, not_run = _departures(merged, fresh)
    files = {s.snapshot: s.file for s in batch.new}
    verdict = judge([*found, *departures], start.request.accept, files)
    rows = [not_run_row(check, why) for check, why in not_run.items()]
    doubts = [warning(row["description"]) for row in rows]
    return replace(verdict, rows=(*verdict.rows, *rows), doubts=(*verdict.doubts, *doubts))


def _row_collapses(fresh: Sequence[Snapshot], batch: Batch) -> Iterable[Change]:
    start, replaced = batch.start, {s.snapshot for s in batch.replaced}
    old = [s for s in start.ledger.active() if s.kind and s.snapshot not in replaced]
    yield from changes.row_collapses(fresh, old, start.config)
    for new in filter(changes.replaces_its_own_rows, fresh):
        states = in_force(s for s in old if s.first_state == new.first_state)
        yield from changes.own_row_collapse(new, map(start.before.loaded, states), start.config)


def _departures(merged: Merged, fresh: Sequence[Snapshot]) -> tuple[list[Change], dict[str, str]]:
    """The changes that were measured, and why any other could not be."""
    batch, after = merged.batch, merged.inputs
    start, config = batch.start, batch.start.config
    if after is None:
        return [], {}
    files = [batch.good[snapshot.snapshot] for snapshot in fresh]
    if not any(KINDS[s.kind].field for s in start.ledger.active() if s.kind):
        return list(reuses(None, after, files, config)), {}
    of_colleges = ["unknown_names", "yield_jump", "reused_ids"] * (after.field.name == "colleges")
    try:
        before = _inputs_before(start)
    except DataError as error:
        return [], dict.fromkeys(["survey_shrank", *of_colleges], _because(error))
    found: list[Change] = []
    if of_colleges:
        found += changes.college_changes(before, after, batch.new, config)
        found += reuses(before, after, files, config)
    try:
        was = reduce(before, config.settings)
        is_now = merged.reduction or reduce(after, config.settings)
    except (DataError, UsageError) as error:
        # A survey that has only been waiting for its admissions has not shrunk.
        could_shrink = any(KINDS[str(s.kind)].field for s in fresh)
        return found, {"survey_shrank": _because(error)} if could_shrink else {}
    return [*changes.survey_shrank(was, is_now, batch.new, config), *found], {}


def _inputs_before(start: Start) -> Inputs:
    ledger = start.ledger
    if start.is_settled and ledger.built is not None and ledger.built in ledger.versions:
        return start.before.inputs(ledger.built)
    counting = (s for s in ledger.active() if s.snapshot not in ledger.outvoted)
    return merge_snapshots(load_all(start, in_force(counting)))


def _because(error: Exception) -> str:
    cause = str(error).partition("\n")[0].partition(". ")[0].rstrip(".")
    return f"there is nothing sound to compare with. {cause}."


def _shifts(batch: Batch, result: Result, snapshots: Mapping[int, Snapshot]) -> Iterable[Change]:
    start, ledger = batch.start, batch.start.ledger
    if ledger.current is None:
        return
    newest = ledger.version()
    number = ledger.before(newest.version) if newest.is_withdrawn else newest.version
    if number is None or not scored_alike(ledger.version(number).settings_used, result.settings):
        return
    if (shift := ranking_shift(start.before.table("rankings", number), result.table)) is None:
        return
    # Files that came in a failed run have not been ranked before either.
    since = [snapshots[n] for n in result.inputs.snapshots if snapshots[n].run > newest.run]
    since = [s for s in since if KINDS[str(s.kind)].field] or since
    threshold = start.config.threshold("ranking_shift")
    # One of three is a large share, but it is not the ranking that has shifted.
    if not since or _asks_for_a_change(batch) or shift.moved == 1:
        threshold = replace(threshold, block=None)
    ingested = " or ".join(str(s.snapshot) for s in since if s.snapshot not in batch.good)
    cure = f"If snapshot {ingested} is wrong, retract it. " if ingested else ""
    text, blamed = f"against version {number}, {shift.text}", tuple(s.snapshot for s in since)
    yield Change("ranking_shift", shift.share, text, threshold, blamed, cure)


def _asks_for_a_change(batch: Batch) -> bool:
    """Whether the owner has accepted one, or has had a file read again with other flags."""
    arrivals = (batch.arrivals[number] for number in batch.good)
    return any(arrival.is_rereading and not arrival.widens for arrival in arrivals) or any(
        (row["suite"], row["severity"]) == ("changes", "accepted") for row in batch.checks
    )
