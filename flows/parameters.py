"""The typed parameters that Prefect shows and validates. Each key is a flag of the command."""

from typing import Literal

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from rank_math.choices import Convention, Intervals, Scaling, Solver, Truncation


@with_config(ConfigDict(extra="forbid"))
class SettingsChanges(TypedDict, total=False):
    """Settings to change. The word `none` clears an optional one."""

    scaling: Scaling
    intervals: Intervals
    draws: int
    seed: int
    convention: Convention
    truncation: Truncation
    solver: Solver
    only: list[str] | str
    top: int | str
    since: str | int
    until: str | int
    half_life: float | str
    weights: dict[str, float] | Literal["none"]


@with_config(ConfigDict(extra="forbid"))
class ReadingChanges(TypedDict, total=False):
    """How to read new files. The word `none` clears an option."""

    kind: str
    column: dict[str, str] | Literal["none"]
    transpose: bool
    sample_size: float | Literal["none"]
    skip_bad_rows: bool
    sheet: str
    encoding: str
    decimal: Literal["point", "comma", "none"]
    unit: Literal["fraction", "percent", "none"]
    date_order: Literal["dmy", "mdy", "none"]
    decision: dict[str, str] | Literal["none"]


@with_config(ConfigDict(extra="forbid"))
class ScenarioChanges(TypedDict, total=False):
    """New figures by name. A key of `shares` is `A,B`, and its value the share who choose A."""

    yields: dict[str, float | str]
    admitted: dict[str, float]
    enrolled: dict[str, float]
    shares: dict[str, float | str]
    drop: list[str]
