"""A ranking with all its tables, whether just computed or read from a warehouse."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from footvote.inputs import Inputs
from footvote.kinds import Field
from footvote.kinds.reduction import Reduction
from footvote.model import Model, estimate_from, reduce
from footvote.notes import Note
from footvote.schema import tables
from footvote.settings import Settings
from rank_math.solve import solve
from rank_math.types import Solution

# These take a Ranking, so each method imports its own when it is called.
if TYPE_CHECKING:
    from footvote.strategy.compare import Comparison
    from footvote.strategy.explain import Explanation
    from footvote.strategy.scenario import Figures, Scenario
    from footvote.strategy.value import Valuation


class Ranking:
    """Each table has the columns of the warehouse's table of the same name."""

    def __init__(
        self,
        found: Mapping[str, pd.DataFrame],
        notes: Iterable[Note],
        settings: Settings,
        inputs: Callable[[], Inputs],
        *,
        version: int | None = None,
        second_eigenvalue: float | None = None,
        model: Model | None = None,
        solution: Solution | None = None,
    ) -> None:
        self._tables, self._inputs = found, inputs
        self._model, self._solution = model, solution
        self.notes = tuple(notes)
        self.settings = settings
        self.version = version
        self.second_eigenvalue = second_eigenvalue

    def frame(self, name: str) -> pd.DataFrame:
        return self._tables[name] if name in self._tables else tables()[name].frame()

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

    @cached_property
    def inputs(self) -> Inputs:
        return self._inputs()

    @property
    def field(self) -> Field:
        return self.inputs.field

    @cached_property
    def reduction(self) -> Reduction:
        """The evidence about everyone in the data. A scenario's ranking has the edited one."""
        return reduce(self.inputs, self.settings)

    @cached_property
    def model(self) -> Model:
        return self._model or estimate_from(self.reduction, self.inputs, self.settings)

    @cached_property
    def solution(self) -> Solution:
        return self._solution or solve(self.model.chain, self.settings.solver)

    def explain(self, name: str, overtake: str | None = None, steps: int = 3) -> "Explanation":
        """Where one score comes from, and what would move it."""
        from footvote.strategy.explain import explain

        return explain(self, name, overtake, steps)

    def effects(self, source: str, target: str) -> pd.DataFrame:
        """The percent change in every score if `source` sends 1% more to `target`."""
        from footvote.strategy.explain import effects

        return effects(self, source, target)

    def whatif(
        self,
        *,
        yields: "Figures | None" = None,
        admitted: "Figures | None" = None,
        enrolled: "Figures | None" = None,
        shares: Mapping[Any, float | str] | None = None,
        drop: Iterable[str] = (),
    ) -> "Scenario":
        """Rank again with changes: `yields={"Caltech": "70%"}`, `shares={("MIT", "Yale"): 0.6}`."""
        from footvote.strategy.scenario import whatif

        return whatif(
            self, yields=yields, admitted=admitted, enrolled=enrolled, shares=shares, drop=drop
        )

    def value(self, attribute: str) -> "Valuation":
        """Who scores more, and who less, than an attribute such as tuition predicts."""
        from footvote.strategy.value import value

        return value(self, attribute)

    def compare(self, weights: "Figures | None" = None) -> "Comparison":
        """The ranking beside its baselines, and how well each predicts held-out choices."""
        from footvote.strategy.compare import compare

        return compare(self, weights)

    def plot(self, top: int = 50) -> Any:
        """The best scores with their intervals, as a Plotly figure."""
        from footvote.report.notebook import plot

        return plot(self, top)

    def _repr_html_(self) -> str:
        from footvote.report.notebook import as_html

        return as_html(self)

    def __repr__(self) -> str:
        shown = self.table[["rank", "name", "score", "score_low", "score_high", "flags"]]
        lines = [shown.dropna(axis=1, how="all").to_string(index=False, max_rows=60)]
        return "\n".join(lines + [str(note) for note in self.notes if note.level == "warning"])
