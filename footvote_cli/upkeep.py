"""The commands that look after a warehouse: going back, taking out, freeing space, checking."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from footvote.core import progress
from footvote.core.errors import FootvoteError, WarehouseError
from footvote.core.notes import warning
from footvote_cli import output
from footvote_cli.history import open_warehouse
from footvote_cli.options import DEFAULT_WAREHOUSE, WarehouseOption

if TYPE_CHECKING:
    from footvote.warehouse.history import Done


def register(app: typer.Typer) -> None:
    for command in (rollback, retract, purge, prune, verify):
        app.command()(command)


def rollback(
    version: Annotated[int, typer.Argument(help="The version to make current.")],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Make another version current, until the inputs next change."""
    from footvote.warehouse import history

    with output.showing_progress():
        root = open_warehouse(warehouse).root
        done = history.rollback(root, version)
    _follow_up(root, done, "footvote.version.rolled-back", report=True)


def retract(
    snapshot: Annotated[str, typer.Argument(help="Its number, or the name of its file.")],
    undo: Annotated[bool, typer.Option("--undo", help="Let it count again.")] = False,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Keep a wrong snapshot out of later versions, without deleting it."""
    from footvote.warehouse import history

    with output.showing_progress():
        root = open_warehouse(warehouse).root
        done = history.retract(root, snapshot, undo=undo)
    _follow_up(root, done, f"footvote.snapshot.{'restored' if undo else 'retracted'}")


def purge(
    snapshots: Annotated[
        list[str], typer.Argument(metavar="SNAPSHOT", help="Its number, or its file's name.")
    ],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Retract a snapshot and erase its rows for good. Published figures stay."""
    from footvote.warehouse.purge import purge as erase

    with output.showing_progress():
        root = open_warehouse(warehouse).root
        done = erase(root, snapshots)
    _follow_up(root, done, "footvote.snapshot.purged", report=True)


def prune(
    keep: Annotated[int, typer.Option(metavar="N", help="How many of the newest to keep.")],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Remove old versions. The current one and every snapshot stay."""
    from footvote.warehouse import history

    with output.showing_progress():
        root = open_warehouse(warehouse).root
        output.show_notes(history.prune(root, keep))
    _export(root)


def verify(
    version: Annotated[
        int | None, typer.Argument(help="A version to recompute; implies --recompute.")
    ] = None,
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Recompute the current version from its snapshots.")
    ] = False,
    repair: Annotated[
        bool, typer.Option("--repair", help="Rebuild footvote.duckdb first.")
    ] = False,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Check every file's hash, and recompute a version if asked."""
    from footvote.core.method import METHOD
    from footvote.refresh import verify as checks
    from footvote.warehouse.status import hollow_snapshots
    from footvote.warehouse.writer import Transaction, writing

    with output.showing_progress():
        opened = open_warehouse(warehouse)
        if repair:
            with writing(opened.root, purpose="a repair") as opened:
                Transaction(opened).commit()
        ledger = opened.ledger
        faults = checks.damaged_files(opened)
        said = [f"All {len(ledger.files):,} files are as they were written."]
        if not faults and (recompute or version is not None):
            record = ledger.version(version)
            faults = checks.recompute(opened, record.version)
            said.append(
                f"Version {record.version} recomputes from its snapshots."
                if record.method == METHOD
                else f"The scores of version {record.version} recompute from its snapshots. Its "
                "intervals are of an earlier method, and are checked by hash alone."
            )
        faults += hollow_snapshots(opened)
    if faults:
        raise WarehouseError("\n  ".join(["The warehouse does not verify.", *faults]))
    if purged := [str(v.version) for v in ledger.versions.values() if v.is_purged]:
        said.append(
            "These versions rest on purged snapshots, and can no longer be recomputed: "
            f"{', '.join(purged)}."
        )
    output.say(" ".join(said))


def _follow_up(root: Path, done: "Done", event: str, *, report: bool = False) -> None:
    """The change is committed by now. Whatever shows it elsewhere is brought up to date."""
    output.show_notes(done.notes)
    if done.change is not None:
        from footvote.tasks.events import emit_if_configured

        with progress.shown_on(output.Remarks()):
            emit_if_configured(event, root, done.change)
    if report:
        _rewrite_report(root)
    _export(root)


def _rewrite_report(root: Path) -> None:
    from footvote.warehouse.config import read_config
    from footvote.warehouse.layout import REPORT

    opened = open_warehouse(root)
    if read_config(root).report and opened.ledger.current is not None:
        from footvote.report.render import write_report

        try:
            write_report(opened)
        except FootvoteError as error:
            # The page that is there would show another version.
            (root / REPORT).unlink(missing_ok=True)
            output.show_notes([warning(f"There is no {REPORT} for now. {error}")])


def _export(root: Path) -> None:
    from footvote.warehouse.config import read_config

    if destinations := read_config(root).export:
        from footvote.warehouse.export import export_if_due

        with output.showing_progress():
            notes = export_if_due(open_warehouse(root), destinations)
        output.show_notes(notes)
