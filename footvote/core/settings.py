"""The choices that shape a ranking. Each is declared here, and nowhere else."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

from footvote.core import limits
from footvote.core.errors import UsageError
from footvote.core.options import (
    POSITIVE,
    TEXT,
    TEXT_LIST,
    Options,
    Values,
    number,
    one_of,
    option,
    whole,
)
from footvote.core.shortlist import read_shortlist
from rank_math.choices import Convention, Estimator, Intervals, Scaling, Solver, Truncation

# With fewer, the 2.5% point is only the smallest draw.
FEWEST_DRAWS = 40


def _day(name: str, value: Any) -> date:
    """A year alone means its first day for `since`, and its last for `until`."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    text = str(value)
    if len(text) == 4:
        text += "-01-01" if name == "since" else "-12-31"
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise UsageError(f"{name} must be a year or a YYYY-MM-DD date, not {value!r}.") from None


def _shortlist(name: str, value: Any) -> tuple[str, ...]:
    if getattr(value, "ndim", 1) != 1:
        raise UsageError(f"{name} must be one column of names, not a whole table.")
    names = read_shortlist(Path(value)) if isinstance(value, str | os.PathLike) else value
    try:
        return tuple(sorted({str(name) for name in names}))
    except TypeError:
        raise UsageError(f"{name} must be a file or a list of names, not {value!r}.") from None


def _weights(name: str, value: Any) -> dict[str, float]:
    if not hasattr(value, "items"):
        raise UsageError(f"{name} must map each attribute to a number, not {value!r}.")
    pairs = sorted(value.items())
    return {str(k).strip().lower(): number(f"The weight of {k}", v) for k, v in pairs}


def _design_effect(name: str, value: Any) -> float | str:
    if isinstance(value, str) and value == "auto":
        return value
    try:
        if (found := number(name, value)) >= 1:
            return found
    except UsageError:
        pass
    raise UsageError(f"{name} must be auto or a number from 1, not {value!r}.")


_DAY = Values(str | int | date, _day)


@dataclass(frozen=True)
class Settings(Options):
    """Everything but the data that decides a result."""

    scaling: Scaling = option("ratio", one_of(Scaling), "How wins are scaled for size.")
    intervals: Intervals = option("bootstrap", one_of(Intervals), "How intervals are found.")
    draws: int = option(20_000, whole(FEWEST_DRAWS, limits.DRAWS), "How many draws.", "N")
    seed: int = option(0, whole(0, 2**63 - 1), "The seed of the draws.", "N")
    convention: Convention = option(
        "auto", one_of(Convention), "How published intervals were made."
    )
    truncation: Truncation = option(
        "renormalize", one_of(Truncation), "What becomes of losses to the unranked."
    )
    solver: Solver = option("auto", one_of(Solver), "power is the paper's iteration.")
    only: tuple[str, ...] = option(
        (),
        Values(list[str] | str, _shortlist),
        "Rank only those named in this file, one a line.",
        "FILE",
    )
    top: int | None = option(None, whole(2, limits.ALTERNATIVES), "Rank only the best N.", "N")
    since: date | None = option(None, _DAY, "Use games or cohorts from this date or year.", "DATE")
    until: date | None = option(None, _DAY, "Use them up to this date or year.", "DATE")
    half_life: float | None = option(
        None, POSITIVE, "Halve a game's or a cohort's weight at this age.", "DAYS"
    )
    weights: Mapping[str, float] = option(
        {},
        Values(dict[str, float | str], _weights, "pairs"),
        "An attribute's weight in the weighted baseline.",
        "NAME=W",
    )
    design_effect: float | Literal["auto"] = option(
        "auto",
        Values(float | str, _design_effect),
        "How many counted choices one student is behind; 1 for independent choices.",
        "auto|D",
    )
    estimator: Estimator = option(
        "paper", one_of(Estimator), "pooled lets thin pairs borrow from the rest."
    )
    covariates: tuple[str, ...] = option(
        (), TEXT_LIST, "An attribute that helps the pooled estimator.", "NAME", flag="--covariate"
    )
    by: tuple[str, ...] = option(
        (), TEXT_LIST, "Also rank each value of this column of the survey.", "COLUMN"
    )
    applicant_type: str | None = option(
        None, TEXT, "Also rank the types of applicant in this column of the offers.", "COLUMN"
    )
    min_observations: int | None = option(
        None, whole(0, limits.ROWS), "Leave out whoever has fewer wins plus losses.", "N"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.since and self.until and self.since > self.until:
            raise UsageError(f"since ({self.since}) is after until ({self.until}). Swap them.")
        if self.covariates and self.estimator != "pooled":
            raise UsageError(
                "--covariate needs --estimator pooled. Add that, or set --covariate none."
            )

    @property
    def extra_columns(self) -> tuple[str, ...]:
        """The columns that these settings need kept, beyond those that a kind declares."""
        return tuple(dict.fromkeys([*self.by, *filter(None, [self.applicant_type])]))

    def plain(self) -> dict[str, Any]:
        """The settings as JSON and TOML hold them. Unset ones are left out."""
        values = {name: _plain(value) for name, value in dataclasses.asdict(self).items()}
        return {name: value for name, value in values.items() if value not in (None, [], {})}


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    return list(value) if isinstance(value, tuple) else value
