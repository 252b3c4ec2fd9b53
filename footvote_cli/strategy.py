"""The commands that ask questions of a published ranking. None starts Prefect."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from footvote.core.errors import UsageError
from footvote_cli import output
from footvote_cli.options import (
    DEFAULT_WAREHOUSE,
    FormatOption,
    VersionOption,
    WarehouseOption,
    pairs,
)

if TYPE_CHECKING:
    from footvote.api import Ranking


def register(app: typer.Typer) -> None:
    for command in (explain, whatif, value, compare):
        app.command(rich_help_panel="Strategy")(command)


def explain(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A name, an alias or an id.")],
    *,
    overtake: Annotated[
        str | None, typer.Option(metavar="NAME", help="Find the yield that draws level with it.")
    ] = None,
    steps: Annotated[int, typer.Option(metavar="M", help="Steps of indirect influence.")] = 3,
    partner: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Show instead what 1% more flow there does to everyone."),
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    version: VersionOption = None,
    form: FormatOption = "table",
) -> None:
    """Where one score comes from, and what would move it."""
    from footvote_cli import strategy_explain as show

    if partner is not None and overtake is not None:
        raise UsageError("--partner and --overtake are separate questions. Ask one at a time.")
    ranking = _load(warehouse, version)
    if partner is not None:
        show.effects(ranking.effects(name, partner), ranking, name, partner, form)
    else:
        show.explanation(ranking.explain(name, overtake, steps), ranking, form)


def _repeatable(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{text} Repeatable.")


def whatif(
    *,
    yields: Annotated[
        list[str] | None,
        _repeatable("--yield", "NAME=RATE", "A new yield: the same class from other admits."),
    ] = None,
    admitted: Annotated[
        list[str] | None, _repeatable("--admitted", "NAME=N", "A new number of admits.")
    ] = None,
    enrolled: Annotated[
        list[str] | None, _repeatable("--enrolled", "NAME=N", "A new class, and so a new size.")
    ] = None,
    shares: Annotated[
        list[str] | None, _repeatable("--share", "A,B=RATE", "The share who choose A over B.")
    ] = None,
    drop: Annotated[list[str] | None, _repeatable("--drop", "NAME", "Rank without it.")] = None,
    save: Annotated[
        str | None, typer.Option(metavar="NAME", help="Keep the result in the scenarios table.")
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    version: VersionOption = None,
    form: FormatOption = "table",
) -> None:
    """Change some figures and rank again, beside the current ranking. Publishes nothing."""
    from footvote.warehouse.scenarios import save_scenario
    from footvote_cli import strategy_tables as show

    with output.showing_progress():
        scenario = _load(warehouse, version).whatif(
            yields=_once_each("--yield", yields),
            admitted=_once_each("--admitted", admitted),
            enrolled=_once_each("--enrolled", enrolled),
            shares=_once_each("--share", shares),
            drop=drop or (),
        )
        replaced = save is not None and save_scenario(warehouse, save, scenario)
    show.scenario(scenario, form)
    if save is not None:
        output.say(f"Saved as {save!r} in scenarios{', in place of the last' * replaced}.")


def value(
    attribute: Annotated[str, typer.Argument(metavar="ATTRIBUTE", help="Such as tuition.")],
    *,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    version: VersionOption = None,
    form: FormatOption = "table",
) -> None:
    """Who scores more, and who less, than an attribute such as tuition predicts."""
    from footvote_cli import strategy_tables as show

    ranking = _load(warehouse, version)
    show.valuation(ranking.value(attribute), ranking.field, form)


def compare(
    *,
    weights: Annotated[
        list[str] | None, _repeatable("--weights", "NAME=W", "Add a weighted sum of attributes.")
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    version: VersionOption = None,
    form: FormatOption = "table",
) -> None:
    """The ranking beside yield alone, PageRank and Bradley-Terry, and how well each predicts."""
    from footvote_cli import strategy_tables as show

    with output.showing_progress():
        ranking = _load(warehouse, version)
        comparison = ranking.compare(_once_each("--weights", weights))
    show.comparison(comparison, ranking.field, ranking.settings.estimator, form)


def _load(warehouse: Path, version: int | None) -> "Ranking":
    from footvote.api import load

    return load(warehouse, version)


def _once_each(flag: str, values: list[str] | None) -> dict[str, str]:
    found = pairs(flag, values or ())
    if len(found) < len(values or ()):
        raise UsageError(f"{flag} gives the same name twice. Keep one.")
    return found
