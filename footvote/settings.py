"""The choices that shape a ranking."""

import dataclasses
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from numbers import Integral, Real
from pathlib import Path
from typing import Any, get_args

from footvote import limits
from footvote.errors import UsageError
from footvote.shortlist import read_shortlist
from rank_math.choices import Convention, Intervals, Scaling, Solver, Truncation

_CHOICES = {
    "scaling": get_args(Scaling),
    "intervals": get_args(Intervals),
    "convention": get_args(Convention),
    "truncation": get_args(Truncation),
    "solver": get_args(Solver),
}
# With fewer, the 2.5% point is only the smallest draw.
FEWEST_DRAWS = 40


@dataclass(frozen=True)
class Settings:
    """Everything but the data that decides a result. Each is a flag of the same name."""

    scaling: Scaling = "ratio"
    intervals: Intervals = "bootstrap"
    draws: int = 20_000
    seed: int = 0
    convention: Convention = "auto"
    truncation: Truncation = "renormalize"
    solver: Solver = "auto"
    only: tuple[str, ...] = ()
    top: int | None = None
    since: date | None = None
    until: date | None = None
    half_life: float | None = None
    weights: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise UsageError(f"{name} cannot be {value!r}. Use one of: {', '.join(choices)}.")
        tidy = {
            "draws": _whole("draws", self.draws, FEWEST_DRAWS, limits.DRAWS),
            "seed": _whole("seed", self.seed, 0, 2**63 - 1),
            "top": None if self.top is None else _whole("top", self.top, 2, limits.ALTERNATIVES),
            "only": _names(self.only),
            "since": _day("since", self.since),
            "until": _day("until", self.until),
            "half_life": None if self.half_life is None else _number("half_life", self.half_life),
            "weights": _weights(self.weights),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        if self.half_life is not None and self.half_life <= 0:
            raise UsageError(f"half_life must be a positive number of days, not {self.half_life}.")
        if self.since and self.until and self.since > self.until:
            raise UsageError(f"since ({self.since}) is after until ({self.until}). Swap them.")

    def updated(self, changes: Mapping[str, Any]) -> "Settings":
        """A copy with some settings changed. The word `none` clears an optional one."""
        known = [f.name for f in dataclasses.fields(self)]
        if unknown := sorted(set(changes) - set(known)):
            raise UsageError(f"There is no setting {unknown[0]!r}. Use: {', '.join(known)}.")
        blank = Settings()
        values = {
            name: getattr(blank, name) if value == "none" and name not in _CHOICES else value
            for name, value in changes.items()
        }
        return dataclasses.replace(self, **values)

    def plain(self) -> dict[str, Any]:
        """The settings as JSON and TOML hold them. Unset ones are left out."""
        values = dataclasses.asdict(self) | {
            "only": list(self.only),
            "since": self.since and self.since.isoformat(),
            "until": self.until and self.until.isoformat(),
        }
        return {name: value for name, value in values.items() if value not in (None, [], {})}


def _whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, str) and value.isdecimal():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise UsageError(f"{name} must be a whole number, not {value!r}.")
    if not least <= int(value) <= most:
        raise UsageError(f"{name} must be from {least:,} to the limit of {most:,}, not {value}.")
    return int(value)


def _number(name: str, value: Any) -> float:
    try:
        number = float(value) if isinstance(value, str | Real) else math.nan
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise UsageError(f"{name} must be a number, not {value!r}.")
    return number


def _day(name: str, value: Any) -> date | None:
    """A year alone means its first day for `since`, and its last for `until`."""
    if isinstance(value, datetime):
        return value.date()
    if value is None or isinstance(value, date):
        return value
    text = str(value)
    if len(text) == 4:
        text += "-01-01" if name == "since" else "-12-31"
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise UsageError(f"{name} must be a year or a YYYY-MM-DD date, not {value!r}.") from None


def _names(value: Any) -> tuple[str, ...]:
    names = read_shortlist(Path(value)) if isinstance(value, str | os.PathLike) else value
    try:
        return tuple(sorted({str(name) for name in (() if names is None else names)}))
    except TypeError:
        raise UsageError(f"only must be a file or a list of names, not {value!r}.") from None


def _weights(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping | None):
        raise UsageError(f"weights must map each attribute to a number, not {value!r}.")
    pairs = (value or {}).items()
    return {str(k).strip().lower(): _number(f"The weight of {k}", v) for k, v in sorted(pairs)}
