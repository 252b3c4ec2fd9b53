"""The command that ranks once."""

from typing import Annotated, Any

import typer

from footvote_cli import output
from footvote_cli.options import FormatOption, with_flags


def register(app: typer.Typer) -> None:
    app.command()(with_flags(rank))


def rank(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Files, folders or URLs.")],
    *,
    form: FormatOption = "table",
    settings: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Rank once and print: no warehouse, no Prefect."""
    with output.showing_progress():
        from footvote.api import rank_quietly
        from footvote_cli.ranking_table import show_ranking

        ranking = rank_quietly(files, settings | reading)
    show_ranking(ranking, form)
