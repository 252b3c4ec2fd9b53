"""The commands that run a flow against a warehouse."""

import signal
import threading
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from footvote.core.errors import UsageError
from footvote.core.notes import Note
from footvote_cli import output
from footvote_cli.options import (
    DEFAULT_WAREHOUSE,
    DaskOption,
    Format,
    FormatOption,
    WarehouseOption,
    with_flags,
)

if TYPE_CHECKING:
    from footvote.refresh.request import Outcome, Request

Flags = dict[str, Any]
SourceOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Who supplied the files (default: their subfolder)."),
]
AppendOption = Annotated[
    bool | None, typer.Option(help="Add to the snapshot before instead of replacing it.")
]
ReportOption = Annotated[
    bool | None, typer.Option(help="Write report.html in the warehouse with each version.")
]


def register(app: typer.Typer) -> None:
    for command in (demo, refresh, watch):
        app.command()(with_flags(command))
    app.command()(backfill)


def demo(
    *,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    form: FormatOption = "table",
    report: ReportOption = None,
    settings: Flags,
) -> None:
    """Run the refresh flow on the paper's twelve colleges."""
    from footvote.ingest import samples
    from footvote.refresh.request import Request

    paths = [str(file) for file in samples.FILES]
    request = Request(paths, str(warehouse), samples.SOURCE, settings=settings, report=report)
    _show(_refresh_once(request), warehouse, form, always=True)


def refresh(
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE|DIR|URL]...", help="By default, the folder given last time."),
    ] = None,
    *,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    source: SourceOption = None,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The date of the data (default: in its name, or now)."),
    ] = None,
    append: AppendOption = None,
    accept: Annotated[
        list[str] | None,
        typer.Option(metavar="CHECK", help="Let a real change pass this check. Repeatable."),
    ] = None,
    report: ReportOption = None,
    dask: DaskOption = None,
    form: FormatOption = "table",
    settings: Flags,
    reading: Flags,
) -> None:
    """Ingest, validate, estimate, solve, simulate, audit and publish.

    The warehouse remembers its settings. The word `none` clears an optional one.
    """
    from footvote.refresh.request import Request

    request = Request(
        paths or (), str(warehouse), source, as_of, append, settings, reading, accept or (), report
    )
    _show(_refresh_once(request, dask), warehouse, form, always=form != "table")


def watch(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The inbox.")],
    *,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    source: SourceOption = None,
    append: AppendOption = None,
    report: ReportOption = None,
    dask: DaskOption = None,
    settings: Flags,
    reading: Flags,
) -> None:
    """Refresh now, then again whenever a file lands. Ctrl-C stops it."""
    from footvote.core import progress
    from footvote.refresh.landing import landings
    from footvote.refresh.request import Request
    from footvote.warehouse.config import read_config
    from footvote.warehouse.layout import locate
    from footvote.warehouse.reader import has_format

    if not folder.is_dir():
        raise UsageError(f"There is no folder {folder}. Make it, or name another.")
    request = Request(
        [str(folder)], str(warehouse), source, None, append, settings, reading, (), report
    )
    has_format(root := locate(warehouse))
    request.applied_to(read_config(root))
    stop = _stop_on_signal()
    with _session() as own_server, progress.shown_on(output.Remarks()):
        from footvote.flows.records import forget_old_runs, tagged_as_watch

        output.say(f"Watching {folder}. Ctrl-C stops.")
        for _ in landings(folder, stop.is_set, output.say):
            with tagged_as_watch(root):
                _refresh_and_log(request, dask)
            forget_old_runs(root, own_server=own_server)
    output.say("Stopped.")


def backfill(
    dates: Annotated[list[str], typer.Argument(metavar="DATE...", help="Such as 2026-03-01.")],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    dask: DaskOption = None,
) -> None:
    """Build the ranking as it stood on earlier dates. The current version stays."""
    from footvote.core.times import instant
    from footvote.warehouse.layout import locate
    from footvote.warehouse.reader import Warehouse

    days = [instant(text, "backfill").date() for text in dates]
    Warehouse.open(locate(warehouse))
    with output.showing_progress(), _session():
        from footvote.flows.backfill import backfill as flow

        versions = flow(days, warehouse, dask)
    for day, version in versions.items():
        output.say(f"{day}: version {version}.")


def _session() -> AbstractContextManager[bool]:
    from footvote.flows.session import session

    return session(debug=output.debug, preload="footvote.validation.suite")


def _refresh_once(request: "Request", dask: str | None = None) -> "Outcome":
    with output.showing_progress():
        if outcome := _known_outcome(request):
            return outcome
        with _session():
            return _run_flow(request, dask)


def _known_outcome(request: "Request") -> "Outcome | None":
    """A run that fails here has started no flow, and must still raise the alert."""
    from footvote.refresh.start import nothing_to_do
    from footvote.tasks import events
    from footvote.warehouse.layout import locate

    try:
        return nothing_to_do(request)
    except Exception as error:
        payload = events.failure_payload(error)
        events.emit_if_configured(events.REFRESH_FAILED, locate(request.warehouse), payload)
        raise


def _run_flow(request: "Request", dask: str | None) -> "Outcome":
    from footvote.flows.refresh import refresh as flow

    given: Flags = vars(request) | {"paths": list(request.paths), "accept": list(request.accept)}
    return cast("Outcome", flow(**given, dask=dask))


def _show(outcome: "Outcome", warehouse: Path, form: Format, *, always: bool) -> None:
    from footvote.api import load
    from footvote.warehouse.layout import DATABASE, locate
    from footvote_cli.ranking_table import show_ranking

    if outcome.status == "published" or always:
        show_ranking(load(warehouse, outcome.version), form, outcome.notes)
    else:
        output.show_notes(outcome.notes)
    if outcome.status == "published":
        folder = warehouse if warehouse.is_dir() else locate(warehouse)
        output.say(f"Published version {outcome.version} in {folder / DATABASE}.", "bold green")
    else:
        output.say(f"Nothing new: version {outcome.version} stays current.")


def _refresh_and_log(request: "Request", dask: str | None) -> None:
    """One round of `watch`, which outlives whatever goes wrong in it."""
    from footvote.api import load
    from footvote.core.times import now
    from footvote.refresh.landing import STILL_LANDING

    try:
        outcome = _known_outcome(request) or _run_flow(request, dask)
        notes = list(outcome.notes)
        if STILL_LANDING in notes:
            output.show_notes(notes)
            return
        if outcome.status == "published":
            ranking = load(request.warehouse, outcome.version)
            notes += [note for note in ranking.notes if note.level == "warning"]
            said = f"Published version {outcome.version}: {len(ranking.table):,} ranked, "
            said += f"{len(ranking.unranked):,} left out."
        else:
            said = f"Nothing new: version {outcome.version} stays current."
        output.show_notes(notes)
        output.show_notes([Note(f"{now():%Y-%m-%d %H:%M:%S} UTC  {said}")])
    except Exception as error:
        output.show_failure(error)


def _stop_on_signal() -> threading.Event:
    """The first Ctrl-C or SIGTERM lets a refresh under way finish; a second does not."""
    stop = threading.Event()

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    return stop
