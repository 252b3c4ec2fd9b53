"""The tables of one ranking, whether just computed or read from a warehouse."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import pandas as pd

from footvote.core.notes import Note
from footvote.core.schema import tables
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.kinds import Field
from footvote.kinds.reduction import Reduction
from footvote.scoring.model import Model, estimate, reduce, solve
from rank_math.types import Solution


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Each table has the columns of the warehouse's table of the same name."""

    tables: Mapping[str, pd.DataFrame]
    notes: tuple[Note, ...]
    settings: Settings
    inputs: Inputs
    version: int | None = None
    second_eigenvalue: float | None = None
    # What the tables were made from. A stored version has neither, and works them out if asked.
    made_from: tuple[Model, Solution] | None = dataclasses.field(default=None, kw_only=True)

    @classmethod
    def of(cls, result: "Result") -> Self:
        """The same data as this class."""
        return cls(**{f.name: getattr(result, f.name) for f in fields(Result)})

    def frame(self, name: str) -> pd.DataFrame:
        return self.tables[name] if name in self.tables else tables()[name].frame()

    def notes_on(self, *topics: str) -> list[Note]:
        return [note for note in self.notes if note.topic in topics]

    @property
    def table(self) -> pd.DataFrame:
        """The ranking itself, best first."""
        return self.frame("rankings")

    @property
    def unranked(self) -> pd.DataFrame:
        return self.frame("unranked")

    @property
    def transitions(self) -> pd.DataFrame:
        return self.frame("transitions")

    @property
    def pairwise(self) -> pd.DataFrame:
        return self.frame("pairwise")

    @property
    def sensitivities(self) -> pd.DataFrame:
        return self.frame("sensitivities")

    @property
    def partners(self) -> pd.DataFrame:
        return self.frame("partners")

    @property
    def baselines(self) -> pd.DataFrame:
        return self.frame("baselines")

    @property
    def coefficients(self) -> pd.DataFrame:
        return self.frame("coefficients")

    @property
    def segments(self) -> pd.DataFrame:
        return self.frame("segments")

    @property
    def selectivity(self) -> pd.DataFrame:
        return self.frame("selectivity")

    @property
    def applicants(self) -> pd.DataFrame:
        return self.frame("applicants")

    @property
    def left_out(self) -> pd.DataFrame:
        return self.frame("left_out")

    @property
    def field(self) -> Field:
        return self.inputs.field

    @cached_property
    def reduction(self) -> Reduction:
        """The evidence about everyone in the data. A scenario's result has the edited one."""
        if self.made_from:
            return self.made_from[0].reduction
        return reduce(self.inputs, self.settings)

    @cached_property
    def model(self) -> Model:
        if self.made_from:
            return self.made_from[0]
        return estimate(self.inputs, self.settings, self.reduction, strict=False)

    @cached_property
    def solution(self) -> Solution:
        return self.made_from[1] if self.made_from else solve(self.model)
