"""What a column looks like, for judging what it holds before it is read."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from footvote.reading import numbers
from footvote.reading.header_key import header_key, header_words
from footvote.reading.table import Table, Text, shown
from rank_math.types import Floats, Ints, Mask

_SAMPLE = 1000
# Enough of a cell to judge it by. Nothing is read from a profile.
_START = 200


def _starts(column: Text) -> list[str]:
    return list(pc.utf8_slice_codeunits(column, 0, _START).to_pylist())


def _number(text: str) -> float:
    found = numbers.parse(text)
    return found.comma if np.isnan(found.point) else found.point


def grouped(*columns: Any) -> Ints:
    """A number for each distinct row of the columns, from 0 in order of appearance."""
    group = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        codes, values = pd.factorize(column, use_na_sentinel=False)
        group = pd.factorize(group * len(values) + codes)[0]
    return group


def firsts(group: Ints) -> Ints:
    """The first row of each group that `grouped` made."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1))


def repeated(group: Ints) -> Mask:
    return np.asarray(np.bincount(group)[group] > 1)


def varying(values: Ints, group: Ints) -> Mask:
    """For each group, whether it holds more than one value."""
    return np.asarray(np.bincount(group[firsts(grouped(group, values))]) > 1)


class Profile:
    """A large file has many unread columns, so questions go to a sample before the whole."""

    def __init__(self, table: Table, position: int) -> None:
        self.position, self.column = position, table.columns[position]
        written = table.header[position]
        self.header, self.key = shown(written), header_key(written)
        self.words = frozenset(header_words(written))

    @property
    def starts(self) -> Text:
        """The column, with long cells cut short."""
        return pc.utf8_slice_codeunits(self.column, 0, _START)

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all over the column."""
        filled = np.flatnonzero(np.asarray(pc.binary_length(self.column)))
        if len(filled) > _SAMPLE:
            filled = np.random.default_rng(0).choice(filled, _SAMPLE, replace=False)
        return [text for text in _starts(self.column.take(filled)) if not numbers.is_blank(text)]

    def share(self, meaning: Callable[[str], object]) -> float:
        """How much of the sample has a meaning that is not None."""
        known = {text for text in set(self.sample) if meaning(text) is not None}
        return sum(text in known for text in self.sample) / max(len(self.sample), 1)

    @cached_property
    def _coded(self) -> Any:
        return self.column.dictionary_encode()

    @cached_property
    def codes(self) -> Ints:
        """Each row's place in `values`."""
        return np.asarray(self._coded.indices, dtype=np.int64)

    @cached_property
    def values(self) -> list[str]:
        return _starts(self._coded.dictionary)

    @cached_property
    def blank(self) -> Mask:
        return np.asarray(np.array([numbers.is_blank(v) for v in self.values], bool)[self.codes])

    def mapped(self, meaning: Callable[[str], float | None]) -> Floats:
        """NaN where a cell has no meaning."""
        return np.asarray(np.array([meaning(v) for v in self.values], float)[self.codes])

    @cached_property
    def sampled_numbers(self) -> Floats:
        """Empty unless most of the column is numbers. A slip must not hide what it holds."""
        parsed = {text: _number(text) for text in set(self.sample)}
        found = np.array([parsed[text] for text in self.sample], float)
        return found[~np.isnan(found)] if np.isnan(found).sum() * 2 < len(found) else found[:0]

    @cached_property
    def numbers(self) -> Floats:
        return self.mapped(_number)

    @property
    def is_numeric(self) -> bool:
        return len(self.sampled_numbers) > 0

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers, none of them negative."""
        found = self.sampled_numbers
        whole = [text for text in set(self.sample) if not numbers.parse(text).ambiguous]
        return self.is_numeric and found.min() >= 0 and not any(_number(t) % 1 > 0 for t in whole)

    def varies_within(self, group: Ints) -> bool:
        return bool(varying(self.codes, group).any())
