"""The commands that look at a warehouse's history."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from footvote.core.errors import UsageError
from footvote.core.notes import Note, plural
from footvote_cli import output
from footvote_cli.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption

if TYPE_CHECKING:
    from footvote.warehouse.reader import Warehouse


def register(app: typer.Typer) -> None:
    for command in (versions, snapshots, diff, data_docs):
        app.command()(command)


def open_warehouse(path: Path) -> "Warehouse":
    from footvote.warehouse.layout import locate
    from footvote.warehouse.writer import opened

    return opened(locate(path))


def versions(warehouse: WarehouseOption = DEFAULT_WAREHOUSE, form: FormatOption = "table") -> None:
    """List the versions."""
    from footvote.warehouse.catalog import version_rows

    rows = version_rows(open_warehouse(warehouse).ledger)
    if form == "table":
        marks = ("current", "backfill", "withdrawn", "purged")
        status = [", ".join(m for m in marks if row[f"is_{m}"]) for row in rows.to_dict("records")]
        rows = rows[["version", "created_at", "as_of", "ranked"]].assign(
            as_of=rows["as_of"].dt.floor("D"),
            fingerprint=rows["fingerprint"].str[:8],
            status=status,
        )
    output.show_rows(rows, form)


def snapshots(warehouse: WarehouseOption = DEFAULT_WAREHOUSE, form: FormatOption = "table") -> None:
    """List the files that have come in."""
    from footvote.warehouse.catalog import snapshot_rows

    rows = snapshot_rows(open_warehouse(warehouse).ledger)
    brief = ["snapshot", "file", "kind", "source", "as_of", "row_count", "status"]
    output.show_rows(rows[brief] if form == "table" else rows, form)


def diff(
    a: Annotated[int, typer.Argument(help="The earlier version.")],
    b: Annotated[int, typer.Argument(help="The later version.")],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    form: FormatOption = "table",
) -> None:
    """Show who moved between two versions, and which inputs changed."""
    import pandas as pd

    from footvote.warehouse.diff import causes, movers

    opened = open_warehouse(warehouse)
    moves = movers(opened, a, b)
    real = moves["beyond_noise"].fillna(False)
    moved: list[Any] = list(
        moves[(moves["move"] != "same") | real | moves["name_before"].notna()].itertuples()
    )
    if form != "table":
        output.show_rows(moves, form)
    elif moved:
        output.show_table(
            ["Name", "Move", f"Rank in {a}", f"Rank in {b}", "Score", "Beyond noise"],
            (
                [
                    m.name + ("" if pd.isna(m.name_before) else f" (was {m.name_before})"),
                    m.move + (f" {abs(m.rank_change)}" if m.move in ("up", "down") else ""),
                    *("" if pd.isna(rank) else str(rank) for rank in (m.rank_before, m.rank)),
                    "" if pd.isna(m.score_change) else f"{m.score_change:+.1%}",
                    "" if pd.isna(m.beyond_noise) else "yes" if m.beyond_noise else "no",
                ]
                for m in moved
            ),
            right=[f"Rank in {a}", f"Rank in {b}", "Score"],
        )
    count = moves["move"].value_counts().to_dict()
    summary = (
        f"{count.get('up', 0) + count.get('down', 0):,} changed rank, "
        f"{count.get('came', 0):,} came and {count.get('went', 0):,} went. "
    )
    if moves["beyond_noise"].notna().any():
        summary += f"{plural(real.sum(), 'score')} moved by more than the noise."
    else:
        summary += "Without intervals in both, a move cannot be told from noise."
    output.show_notes([Note(summary), *causes(opened, a, b)])


def data_docs(
    run: Annotated[
        int | None, typer.Argument(help="A run, as in the checks table (default: the last).")
    ] = None,
    folder: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to build the site.")
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Build Great Expectations' Data Docs for a run."""
    from footvote.refresh.checks import stored_checks
    from footvote.warehouse.layout import DATA_DOCS

    opened = open_warehouse(warehouse)
    runs = range(opened.ledger.runs, 0, -1) if run is None else [run]
    found = next(((n, c) for n in runs if (c := stored_checks(opened.checks(n)))), None)
    if found is None:
        raise UsageError(
            "That run validated no file. To list the runs that did: "
            'footvote sql "select distinct run from snapshots"'
        )
    with output.showing_progress():
        from footvote.validation.data_docs import build_data_docs

        index = build_data_docs(found[1], folder or opened.root / DATA_DOCS / f"run-{found[0]}")
    print(index)
