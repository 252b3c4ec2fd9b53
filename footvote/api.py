"""The front door: rank once with no warehouse and no Prefect, or load a published ranking."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from footvote.core.errors import DataWarning
from footvote.core.options import SWITCH
from footvote.core.read_options import split_options
from footvote.inputs.gather import Given, gather
from footvote.report import notebook
from footvote.scoring.dimensions import add_dimensions
from footvote.scoring.result import Result
from footvote.scoring.stages import compute
from footvote.strategy.compare import Comparison, compare
from footvote.strategy.explain import Explanation, effects, explain
from footvote.strategy.scenario import Figures, Scenario, whatif
from footvote.strategy.value import Valuation, value
from footvote.warehouse.layout import locate
from footvote.warehouse.reader import Warehouse


class Ranking(Result):
    """A ranking's tables, and the questions that can be asked of it."""

    def explain(self, name: str, overtake: str | None = None, steps: int = 3) -> Explanation:
        """Where one score comes from, and what would move it."""
        return explain(self, name, overtake, steps)

    def effects(self, source: str, target: str) -> pd.DataFrame:
        """The percent change in every score if `source` sends 1% more to `target`."""
        return effects(self, source, target)

    def whatif(
        self,
        *,
        yields: Figures | None = None,
        admitted: Figures | None = None,
        enrolled: Figures | None = None,
        shares: Mapping[Any, float | str] | None = None,
        drop: Iterable[str] = (),
    ) -> Scenario:
        """Rank again with changes: `yields={"Caltech": "70%"}`, `shares={("MIT", "Yale"): 0.6}`."""
        return whatif(
            self, yields=yields, admitted=admitted, enrolled=enrolled, shares=shares, drop=drop
        )

    def value(self, attribute: str) -> Valuation:
        """Who scores more, and who less, than an attribute such as tuition predicts."""
        return value(self, attribute)

    def compare(self, weights: Figures | None = None) -> Comparison:
        """The ranking beside its baselines, and how well each predicts held-out choices."""
        return compare(self, weights)

    def plot(self, top: int = 50) -> Any:
        """The best scores with their intervals, as a Plotly figure."""
        return notebook.plot(self, top)

    def _repr_html_(self) -> str:
        return notebook.as_html(self)

    def __repr__(self) -> str:
        shown = self.table[["rank", "name", "score", "score_low", "score_high", "flags"]]
        lines = [shown.dropna(axis=1, how="all").to_string(index=False, max_rows=60)]
        return "\n".join(lines + [str(note) for note in self.notes if note.level == "warning"])


def rank(*sources: Given, append: bool = False, **settings: Any) -> Ranking:
    """Rank from files, folders, URLs or DataFrames, which all count together.

    With `append`, files that speak of the same pairs or student ids add up, and need not agree.
    The settings and reading options are those of the command, by name: `scaling="none"`,
    `draws=2000`, `column={"college": "Institution"}`. Bad data raises `DataError`. Whatever
    should be seen before publishing is raised as a `DataWarning`, and kept in `.notes`.
    """
    ranking = rank_quietly(sources, settings, append=SWITCH.tidy("append", append))
    for note in ranking.notes:
        if note.level == "warning":
            warnings.warn(note.text, DataWarning, stacklevel=2)
    return ranking


def rank_quietly(files: Iterable[Given], keywords: Mapping[str, Any], *, append: bool) -> Ranking:
    """`rank` for a caller that shows the notes itself."""
    settings, options = split_options(keywords)
    inputs = gather(list(files), options, settings, append=append)
    return Ranking.of(add_dimensions(compute(inputs, settings)))


def load(warehouse: str | os.PathLike[str] | None = None, version: int | None = None) -> Ranking:
    """A published ranking: the current version, unless another is named."""
    return Ranking.of(Warehouse.open(locate(warehouse)).result(version))
