"""The bad rows of one file, collected so that they can be raised together."""

from collections.abc import Callable

import numpy as np

from footvote.core import limits
from footvote.core.errors import Problem
from footvote.reading.table import shown
from rank_math.types import Ints


class Faults:
    def __init__(self, label: str) -> None:
        self.label = label
        self.problems: list[Problem] = []
        self._lines: list[Ints] = [np.zeros(0, np.int64)]

    def add(
        self, lines: Ints, column: str | None, value: Callable[[int], str | None], rule: str
    ) -> None:
        """`value(i)` is the offending text on `lines[i]`."""
        self._lines.append(lines)
        for i, line in enumerate(lines[: limits.PROBLEMS].tolist()):
            text = value(i)
            self.problems.append(Problem(self.label, line, column, text and shown(text), rule))

    def line(self, line: int, column: str | None, value: str | None, rule: str) -> None:
        self.add(np.array([line]), column, lambda _: value, rule)

    @property
    def lines(self) -> Ints:
        return np.unique(np.concatenate(self._lines))
