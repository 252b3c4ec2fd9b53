"""The command that ranks once."""

from typing import Annotated, Any, Literal, TypeAlias, get_args

import typer

from footvote_cli import output
from footvote_cli.options import FormatOption, with_flags

# The tables of a version, written out because reading the schema would slow --help.
TableName: TypeAlias = Literal[
    "rankings",
    "unranked",
    "transitions",
    "pairwise",
    "sensitivities",
    "partners",
    "baselines",
    "coefficients",
    "segments",
    "left_out",
    "selectivity",
    "applicants",
    "notes",
]


def register(app: typer.Typer) -> None:
    app.command()(with_flags(rank))


def rank(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Files, folders or URLs.")],
    *,
    show: Annotated[
        TableName,
        typer.Option(
            metavar="TABLE", help=f"The table to print: {', '.join(get_args(TableName))}."
        ),
    ] = "rankings",
    append: Annotated[
        bool, typer.Option("--append", help="The files add up, as a survey's yearly files do.")
    ] = False,
    form: FormatOption = "table",
    settings: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Rank once and print: no warehouse, no Prefect."""
    with output.showing_progress():
        from footvote.api import rank_quietly
        from footvote_cli.ranking_table import show_ranking

        ranking = rank_quietly(files, settings | reading, append=append)
    show_ranking(ranking, form, table=show)
