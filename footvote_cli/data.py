"""The commands that query a warehouse, or prepare files for one."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from footvote.core.errors import UsageError
from footvote.core.notes import Note, plural
from footvote_cli import output
from footvote_cli.history import open_warehouse
from footvote_cli.options import (
    DEFAULT_WAREHOUSE,
    FormatOption,
    VersionOption,
    WarehouseOption,
    with_flags,
)


def register(app: typer.Typer) -> None:
    app.command()(sql)
    app.command()(report)
    app.command()(with_flags(names))
    app.command()(simulate)


def sql(
    query: Annotated[str, typer.Argument(help='Such as "select * from rankings".')],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    form: FormatOption = "table",
) -> None:
    """Query the warehouse, read-only."""
    from footvote.warehouse.query import query as run

    output.show_rows(run(open_warehouse(warehouse), query), form)


def report(
    path: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write the page.")
    ] = Path("report.html"),
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    version: VersionOption = None,
) -> None:
    """Write a version as one self-contained HTML page."""
    if path.is_dir() or not path.parent.is_dir():
        raise UsageError(f"--output needs a file in a folder that exists, not {path}.")
    with output.showing_progress():
        from footvote.report.render import write_report

        write_report(open_warehouse(warehouse), version, path)
    output.say(f"Wrote {path}. It opens in any browser, with no network.")


def names(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Files, folders or URLs.")],
    *,
    draft: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The aliases file (default: _aliases.csv)."
        ),
    ] = None,
    form: FormatOption = "table",
    reading: dict[str, Any],
) -> None:
    """List unmatched names with their nearest candidates, and draft an aliases file."""
    with output.showing_progress():
        from footvote.core.read_options import split_options
        from footvote.inputs.gather import gather
        from footvote.inputs.names.review import review, write_draft

        settings, options = split_options(reading)
        table, share = review(gather(files, options, settings))
    if form != "table":
        output.show_rows(table, form)
    if table.empty:
        output.say("Every name is matched.")
        return
    if form == "table":
        output.show_table(
            ["Name", "At stake", "Candidates"],
            (
                [r["name"], f"{r['share']:.1%}", r["candidates"] or r["detail"]]
                for _, r in table.iterrows()
            ),
            right=["At stake"],
        )
    path = write_draft(table, draft)
    output.show_notes(
        [
            Note(
                f"{plural(len(table), 'name')} unmatched, with {share:.1%} of the survey at stake."
            ),
            Note(
                f"Wrote {path}. Its names are guesses: check each, blank the wrong ones, and "
                "then give the file to rank or refresh."
            ),
        ]
    )


def simulate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the files.")],
    colleges: Annotated[int, typer.Option(metavar="N", help="How many colleges.")] = 300,
    students: Annotated[int, typer.Option(metavar="N", help="How many students.")] = 100_000,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed.")] = 0,
    plain: Annotated[
        bool,
        typer.Option(
            "--plain", help="Write one year's offers alone: no rejections, regions or bands."
        ),
    ] = False,
) -> None:
    """Write a simulated market with a known answer."""
    with output.showing_progress():
        from footvote.ingest.samples.simulate import simulate as write

        written = write(folder, colleges, students, seed, plain=plain)
    output.say(f"Wrote a simulated market: {', '.join(map(str, written))}.")
    if not plain:
        flags = "--by region --by year --applicant-type band"
        output.say(f"Try: footvote rank {shlex.quote(str(folder))} {flags}")
