"""The flags that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

import typer

from footvote.errors import UsageError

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

# For each flag: its type, its help, and the placeholder of its value.
Group: TypeAlias = dict[str, tuple[Any, str, str | None]]

SETTINGS: Group = {
    "scaling": (
        Literal["ratio", "length", "bound", "none"],
        "How wins are scaled for size (default: ratio).",
        None,
    ),
    "intervals": (
        Literal["bootstrap", "beta", "analytic", "none"],
        "How intervals are found (default: bootstrap).",
        None,
    ),
    "draws": (int, "How many draws (default: 20000).", "N"),
    "seed": (int, "The seed of the draws (default: 0).", "N"),
    "convention": (
        Literal["auto", "wilson", "parchment"],
        "How published intervals were made (default: auto).",
        None,
    ),
    "truncation": (
        Literal["renormalize", "leak"],
        "What becomes of losses to the unranked (default: renormalize).",
        None,
    ),
    "solver": (Literal["auto", "power"], "power is the paper's iteration (default: auto).", None),
    "only": (str, "Rank only those named in this file, one a line.", "FILE"),
    "top": (str, "Rank only the best N.", "N"),
    "since": (str, "Use games from this date or year on.", "DATE"),
    "until": (str, "Use games up to this date or year.", "DATE"),
    "half_life": (str, "Halve a game's weight at this age.", "DAYS"),
    "weights": (list[str], "An attribute's weight in the weighted baseline. Repeatable.", "NAME=W"),
}
READING: Group = {
    "kind": (str, "The kind of the files, where the header does not say.", "KIND"),
    "column": (list[str], "Which header holds a field. Repeatable.", "FIELD=HEADER"),
    "transpose": (bool, "Read a matrix the other way round.", None),
    "sample_size": (str, "The survey size to assume for a bare share.", "N"),
    "skip_bad_rows": (bool, "Leave out bad rows instead of rejecting the file.", None),
    "sheet": (str, "The sheet of a workbook.", "NAME"),
    "encoding": (str, "The code page of text that is not Unicode.", "NAME"),
    "decimal": (
        Literal["point", "comma", "none"],
        "The decimal mark, where numbers do not show it.",
        None,
    ),
    "unit": (
        Literal["fraction", "percent", "none"],
        "How shares are given, where they do not show it.",
        None,
    ),
    "date_order": (
        Literal["dmy", "mdy", "none"],
        "Whether the day or the month comes first.",
        None,
    ),
    "decision": (
        list[str],
        "How to read a decision: admitted or not-admitted. Repeatable.",
        "TEXT=MEANING",
    ),
}
_GROUPS = {"settings": SETTINGS, "reading": READING}


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's `settings` and `reading` parameters into their flags.

    The command receives each as a dict of the flags that were given.
    """
    signature = inspect.signature(command)
    groups = {name: flags for name, flags in _GROUPS.items() if name in signature.parameters}
    parameters = [p for p in signature.parameters.values() if p.name not in groups]
    for flags in groups.values():
        for name, (kind, text, metavar) in flags.items():
            option = typer.Option(help=text, metavar=metavar)
            parameters.append(
                inspect.Parameter(
                    name,
                    inspect.Parameter.KEYWORD_ONLY,
                    default=None,
                    annotation=Annotated[kind | None, option],
                )
            )

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        for group, flags in groups.items():
            values = {name: given.pop(name) for name in flags}
            given[group] = {k: _value(k, v) for k, v in values.items() if v not in (None, [])}
        command(**given)

    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper


def _value(name: str, value: Any) -> Any:
    if value in ("none", ["none"]):
        return "none"
    if name == "sample_size":
        try:
            return float(value)
        except ValueError:
            raise UsageError(f"--sample-size needs a number, not {value!r}.") from None
    if isinstance(value, list):
        return pairs(f"--{name}", value, at_first=name == "column")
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
