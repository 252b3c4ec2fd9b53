"""The refresh flow: the paper's steps, from files to a published version."""

from pathlib import Path

from footvote.core.errors import DataError
from footvote.flows.parameters import ReadingChanges, SettingsChanges
from footvote.flows.ranking import rank
from footvote.refresh.request import Outcome, Request
from footvote.refresh.run import begin
from footvote.tasks.intake import check_changes, ingest, invert_wilson, merge, validate
from footvote.tasks.publishing import announce, announce_rejection, publish, write_report
from footvote.tasks.step import flow


@flow("refresh")
def refresh(
    paths: list[Path] | None = None,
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
        paths: Files and folders. By default FOOTVOTE_INBOX, else the last folder given, else inbox.
        warehouse: The warehouse's folder. By default FOOTVOTE_WAREHOUSE, else warehouse.
        source: Who supplied the new files. By default their subfolder.
        as_of: The ISO date of their data. By default the date in a file's name, else now.
        append: Add to the snapshot before instead of replacing it. Remembered for a folder.
        settings: Settings to change. The warehouse remembers them.
        reading: How to read the new files. The warehouse remembers this too.
        accept: Checks across snapshots whose change is real and must not block.
        report: Whether to write report.html in the warehouse with each version. Remembered.
        dask: The address of a Dask scheduler to run the draws on.
    """
    request = Request(
        paths or (),
        warehouse,
        source,
        as_of,
        append,
        settings or {},
        reading or {},
        accept or (),
        report,
    )
    with begin(request) as run:
        try:
            ingest(run)
            validate(run)
            invert_wilson(run)
            merge(run)
            if build := check_changes(run):
                rank(build, dask)
        except DataError as error:
            announce_rejection(run, str(error))
            raise
        outcome = publish(run, build)
        announce(run, outcome)
        if run.config.report:
            write_report(run)
    return outcome
