"""The refresh flow: the paper's steps, from files to a published version."""

from dataclasses import replace
from pathlib import Path

from footvote.core.errors import DataError
from footvote.flows.parameters import ReadingChanges, SettingsChanges
from footvote.flows.ranking import with_intervals
from footvote.refresh.commit import explain_failure
from footvote.refresh.landing import STILL_LANDING, has_landed
from footvote.refresh.request import Outcome, Request
from footvote.refresh.start import begin
from footvote.scoring.audit import AuditError
from footvote.tasks.events import REFRESH_FAILED
from footvote.tasks.flow import flow
from footvote.tasks.intake import check_changes, ingest, invert_wilson, merge, validate
from footvote.tasks.publishing import announce, announce_rejection, export, publish, write_report
from footvote.tasks.ranking import add_dimensions, audit, estimate_p, solve
from footvote.tasks.step import logging_remarks
from footvote.warehouse.runs import record_run


@flow("refresh", failure_event=REFRESH_FAILED)
def refresh(
    paths: list[str | Path] | None = None,
    warehouse: Path | None = None,
    source: str | None = None,
    as_of: str | None = None,
    append: bool | None = None,
    settings: SettingsChanges | None = None,
    reading: ReadingChanges | None = None,
    accept: list[str] | None = None,
    report: bool | None = None,
    dask: str | None = None,
) -> Outcome:
    """Ingest new files, and publish a version if the ranking's inputs have changed.

    Args:
        paths: Files, folders and URLs. By default FOOTVOTE_INBOX, the last folder given, or inbox.
        warehouse: The warehouse's folder. By default FOOTVOTE_WAREHOUSE, else warehouse.
        source: Who supplied the new files. By default their subfolder.
        as_of: The ISO date of their data. By default the date in a file's name, else now.
        append: Add to the snapshot before instead of replacing it. Remembered for a folder.
        settings: Settings to change. The warehouse remembers them.
        reading: How to read the new files. The warehouse remembers this too.
        accept: Checks whose change is real and must not block.
        report: Whether to write report.html in the warehouse with each version. Remembered.
        dask: The address of a Dask scheduler to run the draws on.
    """
    flags = (source, as_of, append, settings or {}, reading or {}, accept or (), report)
    with logging_remarks(), begin(Request(paths or (), warehouse, *flags)) as start:
        # One expression, so that no name keeps the rows of the files in memory.
        merged = check_changes(merge(invert_wilson(validate(ingest(start)))))
        result = None
        try:
            if merged.needs_ranking:
                model = estimate_p(merged)
                result = add_dimensions(with_intervals(model, solve(model), dask))
                merged = audit(merged, result)
            merged.raise_errors()
        except (DataError, AuditError) as error:
            if has_landed():
                announce_rejection(merged, error)
                explain_failure(merged, error)
                raise
        if not has_landed():
            return Outcome("unchanged", start.ledger.current, (STILL_LANDING,))
        outcome = publish(merged, result)
        announce(merged, outcome, result)
        if start.config.report:
            write_report(start.warehouse, outcome)
        if places := start.config.export:
            outcome = replace(outcome, notes=outcome.notes + export(start.warehouse, places))
        record_run(start.warehouse.root, outcome.status, skipped=outcome.skipped)
    return outcome
