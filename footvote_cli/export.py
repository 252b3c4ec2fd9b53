"""The commands that connect a warehouse to a team's other systems: its databases and monitors."""

import dataclasses
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from footvote.core.errors import UsageError, WarehouseError
from footvote.core.notes import plural
from footvote.core.text import printable
from footvote_cli import output
from footvote_cli.history import open_warehouse
from footvote_cli.options import DEFAULT_WAREHOUSE, WarehouseOption

if TYPE_CHECKING:
    from footvote.warehouse.status import Status


def register(app: typer.Typer) -> None:
    for command in (status, export):
        app.command()(command)


def export(
    destination: Annotated[
        str | None,
        typer.Argument(
            metavar="[DEST]",
            help="FILE.duckdb, a folder or s3:// prefix for Parquet, or a postgresql:// URL "
            "(default: those in footvote.toml).",
        ),
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Copy the results and their history. Rows about students never leave."""
    from footvote.warehouse import export as exports
    from footvote.warehouse.config import read_config

    with output.showing_progress():
        opened = open_warehouse(warehouse)
        if destination is not None:
            notes = [exports.export(opened, destination)]
        elif destinations := read_config(opened.root).export:
            notes = exports.export_all(opened, destinations)
        else:
            raise UsageError(
                "Say where to: footvote export results.duckdb. Or add a line such as "
                'export = ["results.duckdb"] at the top of footvote.toml.'
            )
    output.show_notes(notes)


def status(
    max_age: Annotated[
        str | None,
        typer.Option(
            metavar="DURATION", help="Fail if no refresh has succeeded for this long: 36h."
        ),
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    form: Annotated[
        Literal["table", "json"], typer.Option("--format", help="json is for a monitor.")
    ] = "table",
) -> None:
    """Say how fresh and sound the warehouse is, and exit 1 if it is not."""
    from footvote.warehouse import status as health
    from footvote.warehouse.layout import locate
    from footvote.warehouse.reader import Warehouse

    limit, root = None if max_age is None else health.duration(max_age), locate(warehouse)
    try:
        found = health.status(Warehouse.open(root), limit)
    except (WarehouseError, OSError) as error:
        found = health.Status((health.Problem("unreadable", str(error)),))
    if form == "json":
        head = {"ok": not found.problems, "warehouse": str(root)}
        output.show_json(head | dataclasses.asdict(found, dict_factory=_with_iso_times))
    else:
        print("\n".join(map(printable, _lines(found))))
    if found.problems:
        raise typer.Exit(1)


def _with_iso_times(pairs: list[tuple[str, object]]) -> dict[str, object]:
    return {k: f"{v:%Y-%m-%dT%H:%M:%SZ}" if isinstance(v, datetime) else v for k, v in pairs}


def _lines(found: "Status") -> list[str]:
    from footvote.core.times import now
    from footvote.warehouse.status import spoken

    def when(moment: datetime) -> str:
        return f"{spoken(now() - moment)} ago ({moment:%Y-%m-%d %H:%M} UTC)"

    lines = [f"Not OK: {plural(len(found.problems), 'problem')}." if found.problems else "OK."]
    if found.published_at:
        lines.append(
            f"Version {found.version} is current{', by a rollback' * found.is_rolled_back}: "
            f"{found.ranked:,} ranked, on data as of {found.as_of:%Y-%m-%d}, published "
            f"{when(found.published_at)}."
        )
    if found.warnings:
        lines.append(f'It has {plural(len(found.warnings), "warning")}: footvote sql "from notes"')
    if found.refreshed_at:
        lines.append(f"A refresh last succeeded {when(found.refreshed_at)}.")
    if found.running:
        lines.append(f"Running now: {found.running}.")
    return lines + [f"Problem: {problem.text}" for problem in found.problems]
