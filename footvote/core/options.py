"""Declaring an option once, so that its flag, flow parameter and `footvote.toml` line follow.

Nothing here imports NumPy or pydantic, so that `--help` is instant.
"""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, Self, TypeAlias, get_args

from footvote.core.errors import UsageError

# Takes an option's name and what was given; returns the tidy value, or raises UsageError.
Tidy: TypeAlias = Callable[[str, Any], Any]
# The word that takes an option back to its default.
CLEAR = "none"


@dataclass(frozen=True)
class Values:
    """What an option takes: the type of a flow's parameter, and how any given value is tidied."""

    given: Any
    tidy: Tidy
    # On the command line: one value, a switch, or a repeatable flag of values or of NAME=VALUE.
    form: Literal["one", "switch", "list", "pairs"] = "one"
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Option:
    name: str
    default: Any
    values: Values
    help: str
    placeholder: str | None
    flag: str


def option(
    default: Any,
    values: Values,
    help: str,
    placeholder: str | None = None,
    *,
    flag: str | None = None,
) -> Any:
    """A field of an `Options` dataclass. Its flag is its name, unless another is given."""
    declared = {"values": values, "help": help, "placeholder": placeholder, "flag": flag}
    if isinstance(default, dict):
        return dataclasses.field(default_factory=dict, metadata=declared)
    return dataclasses.field(default=default, metadata=declared)


@dataclass(frozen=True)
class Options:
    """A frozen dataclass whose fields are all made by `option`."""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            value = getattr(self, name)
            clears = isinstance(value, str) and value == CLEAR not in declared.values.choices
            if clears or (value is None and not declared.default):
                value = declared.default
            else:
                value = declared.values.tidy(name, value)
            object.__setattr__(self, name, value)

    @classmethod
    def declared(cls) -> dict[str, Option]:
        return {
            field.name: Option(
                field.name,
                {} if field.default is dataclasses.MISSING else field.default,
                field.metadata["values"],
                field.metadata["help"],
                field.metadata["placeholder"],
                field.metadata["flag"] or "--" + field.name.replace("_", "-"),
            )
            for field in dataclasses.fields(cls)
        }

    def updated(self, changes: Mapping[str, Any]) -> Self:
        """A copy with some options changed."""
        known = self.declared()
        if unknown := sorted(set(changes) - set(known)):
            raise UsageError(f"There is no setting {unknown[0]!r}. Use: {', '.join(known)}.")
        return dataclasses.replace(self, **changes)


def one_of(literal: Any) -> Values:
    choices = get_args(literal)
    return Values(literal, lambda name, value: choose(name, value, choices), choices=choices)


def whole(least: int, most: int) -> Values:
    def tidy(name: str, value: Any) -> int:
        if isinstance(value, str) and value.removeprefix("-").isdecimal():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, Integral):
            raise UsageError(f"{name} must be a whole number, not {value!r}.")
        if not least <= int(value) <= most:
            raise UsageError(
                f"{name} must be from {least:,} to the limit of {most:,}, not {value}."
            )
        return int(value)

    return Values(int | str, tidy)


def choose(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise UsageError(f"{name} cannot be {value!r}. Use one of: {', '.join(choices)}.")
    return value


def number(name: str, value: Any) -> float:
    try:
        is_figure = isinstance(value, str | Real) and not isinstance(value, bool)
        found = float(value) if is_figure else math.nan
    except ValueError:
        found = math.nan
    if not math.isfinite(found):
        raise UsageError(f"{name} must be a number, not {value!r}.")
    return found


def _positive(name: str, value: Any) -> float:
    if (found := number(name, value)) <= 0:
        raise UsageError(f"{name} must be a positive number, not {value!r}.")
    return found


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise UsageError(f"{name} must be true or false, not {value!r}.")
    return value


def _text_pairs(name: str, value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise UsageError(f"{name} must map text to text, not {value!r}.")
    return {str(k).strip(): str(v).strip() for k, v in value.items()}


def _text_list(name: str, value: Any) -> tuple[str, ...]:
    try:
        items = [value] if isinstance(value, str) else list(value)
    except TypeError:
        raise UsageError(f"{name} must be a name or a list of names, not {value!r}.") from None
    if not all(isinstance(item, str) and item.strip() for item in items):
        raise UsageError(f"{name} must hold names, none of them blank, not {value!r}.")
    return tuple(dict.fromkeys(item.strip() for item in items))


POSITIVE = Values(float | str, _positive)
SWITCH = Values(bool, _switch, "switch")
TEXT = Values(str, lambda name, value: str(value))
TEXT_LIST = Values(list[str] | str, _text_list, "list")
TEXT_PAIRS = Values(dict[str, str], _text_pairs, "pairs")
