"""The figures of one file: the decimal mark and the unit that its columns are written in."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from footvote.core.errors import DataError
from footvote.core.notes import Note, warning
from footvote.reading import numbers
from footvote.reading.numbers import Figure, Mark
from footvote.reading.table import Text
from rank_math.types import Floats, Ints, Mask

Unit: TypeAlias = Literal["fraction", "percent"]


class Figures:
    """One column. Each distinct cell is parsed once."""

    def __init__(self, column: Text, figure: Figure) -> None:
        coded = column.dictionary_encode()
        self.figure = figure
        self.codes: Ints = np.asarray(coded.indices, dtype=np.int64)
        self.words: list[str] = coded.dictionary.to_pylist()
        self.parsed = [numbers.parse(word) for word in self.words]

    def _spread(self, flags: Sequence[bool]) -> Mask:
        return np.array(flags, dtype=bool)[self.codes]

    @cached_property
    def blank(self) -> Mask:
        return self._spread([numbers.is_blank(word) for word in self.words])

    @cached_property
    def percent(self) -> Mask:
        return self._spread([number.percent for number in self.parsed])

    @cached_property
    def typed(self) -> Mask:
        return self._spread([number.typed for number in self.parsed])

    def values(self, mark: Mark) -> Floats:
        return np.array([getattr(n, mark) for n in self.parsed], dtype=float)[self.codes]


class Marks:
    """A column's own cells decide; failing that, the file's other figures; else the user must."""

    def __init__(
        self,
        columns: Mapping[str, Figures],
        told: Mark | None,
        delimiter: str | None,
        label: str,
        notes: list[Note],
    ) -> None:
        self._told, self._delimiter, self._label, self._notes = told, delimiter, label, notes
        self._shown = {numbers.shown_mark(c.parsed, c.figure, told) for c in columns.values()}
        self._shown.discard(None)

    def of(self, column: Figures, header: str, lines: Ints) -> Mark:
        mark = numbers.shown_mark(column.parsed, column.figure, self._told)
        doubt = next((i for i, number in enumerate(column.parsed) if number.ambiguous), None)
        if mark or doubt is None:
            return mark or "point"
        if len(self._shown) == 1:
            return "point" if "point" in self._shown else "comma"
        word, number = column.words[doubt], column.parsed[doubt]
        place = f"{self._label}, line {lines[np.argmax(column.codes == doubt)]}, {header}"
        european = self._delimiter == ";"
        # Counts are nearly always whole, and whoever writes decimal commas separates by semicolons.
        if ("," in word) != european and (column.figure == "count" or self._delimiter == ","):
            say = warning if european else Note
            value = max(number.point, number.comma)
            self._notes.append(say(f"{place}: read {word!r} as {value:g}. If not, set --decimal."))
            return "comma" if european else "point"
        raise DataError(
            f"{place}: {word!r} could be {number.point:g} or {number.comma:g}, and nothing else "
            "in the file says which. Add --decimal point or --decimal comma."
        )


def unit_of(bare: Floats, signed: bool, headed: bool) -> Unit:
    """Of rates without a % sign. `signed`: others have one. `headed`: the header says percent."""
    over, between = (bare > 1).sum(), ((bare > 0) & (bare < 1)).sum()
    # One slip such as 5.6 must not turn a column of fractions into percents.
    if over > between:
        return "percent"
    return "percent" if (signed or headed) and not between else "fraction"


def unit_doubts(bare: Floats, unit: Unit, marked: bool, headed: bool, place: str) -> list[Note]:
    """`marked`: a flag or a % sign speaks for the unit."""
    small = bare[(bare > 0) & (bare < 1)]
    if unit == "fraction":
        return [Note(f"{place} is read as fractions. See --unit.")] * (headed and not marked)
    if len(small) and (not marked or bare.max() <= 1):
        return [warning(f"{place} is read as percents, so {small[0]:g} is under 1%. See --unit.")]
    if len(bare) and bare.max() == 1 and not marked:
        return [warning(f"{place} is read as percents, so 1 is 1%. See --unit.")]
    return []
