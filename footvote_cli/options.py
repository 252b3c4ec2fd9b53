"""The flags that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

import typer

from footvote.core.errors import UsageError
from footvote.core.options import CLEAR, Option, Options
from footvote.core.read_options import ReadOptions
from footvote.core.settings import Settings

WarehouseOption: TypeAlias = Annotated[
    Path,
    typer.Option(
        "--warehouse", "-w", envvar="FOOTVOTE_WAREHOUSE", metavar="DIR", help="The warehouse."
    ),
]
DEFAULT_WAREHOUSE = Path("warehouse")
Format: TypeAlias = Literal["table", "csv", "json"]
FormatOption: TypeAlias = Annotated[Format, typer.Option("--format", help="How to print rows.")]
VersionOption: TypeAlias = Annotated[
    int | None, typer.Option("--version", metavar="N", help="A version other than the current.")
]
DaskOption: TypeAlias = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the draws on this Dask cluster.")
]

_GROUPS: dict[str, type[Options]] = {"settings": Settings, "reading": ReadOptions}


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's `settings` and `reading` parameters into their flags.

    The command receives each as a dict of the flags that were given.
    """
    signature = inspect.signature(command)
    groups = {
        name: kind.declared() for name, kind in _GROUPS.items() if name in signature.parameters
    }
    parameters = [p for p in signature.parameters.values() if p.name not in groups]
    parameters += [_parameter(option) for group in groups.values() for option in group.values()]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        for name, group in groups.items():
            values = {key: given.pop(key) for key in group}
            given[name] = {k: _value(group[k], v) for k, v in values.items() if v not in (None, [])}
        command(**given)

    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper


def _parameter(option: Option) -> inspect.Parameter:
    values, text, flag = option.values, option.help, option.flag
    kind: Any = str
    if values.form == "switch":
        kind, flag = bool, f"{flag}/--no-{flag[2:]}"
    elif values.form != "one":
        kind, text = list[str], f"{text} Repeatable."
    elif values.choices:
        kind = Literal[(*values.choices, *([CLEAR] if option.default is None else []))]
    if option.default not in (None, (), {}) and values.form != "switch":
        text = f"{text[:-1]} (default: {option.default})."
    declared = typer.Option(flag, help=text, metavar=option.placeholder)
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, declared],
    )


def _value(option: Option, value: Any) -> Any:
    if value == [CLEAR]:
        return CLEAR
    if option.values.form == "pairs":
        # A header may hold an equals sign; in the other pairs, the name may.
        return pairs(option.flag, value, at_first=option.name == "column")
    return value


def pairs(flag: str, values: Iterable[str], *, at_first: bool = False) -> dict[str, str]:
    """Split each NAME=VALUE. The side that users write freely may itself hold an equals sign."""
    found = {}
    for text in values:
        key, sign, value = text.partition("=") if at_first else text.rpartition("=")
        if not (sign and key.strip()):
            raise UsageError(f"{flag} needs the form NAME=VALUE, not {text!r}.")
        found[key.strip()] = value.strip()
    return found
