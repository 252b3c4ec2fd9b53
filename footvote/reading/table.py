"""A table of text: what every format is brought to, before anything is interpreted."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from footvote.core import limits
from footvote.core.errors import DataError
from footvote.reading.files import too_big
from rank_math.types import Ints, Mask

Text: TypeAlias = Any  # An Arrow array of large strings, without nulls.
# Put before a number that the format itself typed, whose point can only be a decimal point.
TYPED = "\ufdd0"
# Stands for a list or an object where one value should be.
NESTED = "\ufdd2[...]"
# Stands for a value that cannot be made into text. Like NESTED, it matters only if it is read.
GARBLED = "\ufdd2(unreadable)"
# The header is looked for in this many rows.
PREVIEW = 100
_LARGE = 1 << 25
_SURROGATE = re.compile("[\ud800-\udfff]")
_SPACE = "\0 \t\r\n\v\f\u00a0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


@dataclass(frozen=True, eq=False)
class Table:
    """The rows below a header. Text files also give `widths`: the cells that each row had."""

    header: list[str]
    columns: list[Text]
    lines: Ints
    widths: Ints | None = None
    delimiter: str | None = None
    ends_abruptly: bool = False
    # Rows that could not be split into cells at all, by line.
    broken: dict[int, str] = field(default_factory=dict)

    def row(self, index: int) -> list[str]:
        return [preview_cell(column[index].as_py()) for column in self.columns]

    def keep(self, rows: Mask) -> "Table":
        if rows.all():
            return self
        chosen = pa.array(rows)
        return replace(
            self,
            columns=[column.filter(chosen) for column in self.columns],
            lines=self.lines[rows],
            widths=None if self.widths is None else self.widths[rows],
        )


@dataclass(frozen=True, eq=False)
class Sheet:
    """A place where a table may be. `below(i)` reads it, taking `preview[i]` as its header."""

    preview: list[list[str]]
    below: Callable[[int], Table]
    name: str | None = None
    hidden: bool = False


def trim(text: str) -> str:
    return text.strip(_SPACE)


def preview_cell(text: str) -> str:
    return trim(text)[: limits.CELL_CHARACTERS]


def shown(text: str) -> str:
    """A cell as a message quotes it."""
    text = text.lstrip(TYPED + NESTED[0])
    return text if len(text) <= 80 else text[:77] + "..."


def cell(value: object) -> str:
    """A typed value as text that can be read in only one way."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float | np.floating | Decimal):
        number = float(str(value))
        if math.isnan(number):
            return ""
        return str(int(number)) if number.is_integer() else f"{TYPED}{number!r}"
    if isinstance(value, list | dict | set | np.ndarray):
        return NESTED
    if isinstance(value, date):
        return value.isoformat()
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def texts(values: Iterable[str]) -> Text:
    values = list(values)
    try:
        return pa.array(values, pa.large_string())
    except UnicodeEncodeError:
        return texts(GARBLED if _SURROGATE.search(value) else value for value in values)


def is_in(column: Text, *values: str) -> Mask:
    return np.asarray(pc.is_in(column, texts(values)), dtype=bool)


def tidy(column: Text) -> Text:
    """Trimmed, and in one piece. A column that is so already is not copied."""
    trimmed = pc.utf8_trim(column, _SPACE)
    if pc.sum(pc.binary_length(trimmed)) != pc.sum(pc.binary_length(column)):
        column = trimmed
    del trimmed
    column = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    return_memory()
    return column


def return_memory() -> None:
    """Arrow keeps what it has freed, and a large file's later stages would sit on top of that."""
    if pa.total_allocated_bytes() > _LARGE:
        pa.default_memory_pool().release_unused()


def check_lengths(column: Text, lines: Ints, label: str) -> None:
    """Only for a column that is read: the others may hold whole documents."""
    if (pc.max(pc.binary_length(column)).as_py() or 0) > limits.CELL_CHARACTERS:
        lengths = np.asarray(pc.utf8_length(column))
        if lengths.max() > limits.CELL_CHARACTERS:
            raise long_cell(label, int(lines[lengths.argmax()]))


def long_cell(label: str, line: int) -> DataError:
    return DataError(
        f"{label}, line {line}: a cell is past the limit on the length of a cell that is read, "
        f"which is {limits.CELL_CHARACTERS:,} characters. Shorten it, or choose another column "
        "with --column."
    )


def check_shape(rows: int, columns: int, label: str, cells: int | None = None) -> None:
    for what, size, limit in (
        ("rows", rows, limits.ROWS),
        ("columns", columns, limits.COLUMNS),
        ("cells", rows * columns, cells or limits.CELLS),
    ):
        if size > limit:
            raise too_big(label, what, limit)


def sheet_of(header: Sequence[str] | None, columns: list[Text], lines: Ints) -> Sheet:
    """Whole columns as a sheet. Without a `header`, it is among the rows."""
    columns = [tidy(column) for column in columns]
    top = list(zip(*(c[:PREVIEW].to_pylist() for c in columns), strict=True))
    preview = [list(map(preview_cell, row)) for row in (top if header is None else [header, *top])]

    def below(index: int) -> Table:
        start = index + (header is None)
        return Table(preview[index], [column[start:] for column in columns], lines[start:])

    return Sheet(preview, below)


def sheet_of_rows(
    header: Sequence[str] | None, rows: Sequence[Sequence[object]], lines: Ints, label: str
) -> Sheet:
    width = max(len(header or ()), max(map(len, rows), default=0))
    check_shape(len(rows), width, label, limits.SHEET_CELLS)
    columns = [texts(cell(row[i]) if i < len(row) else "" for row in rows) for i in range(width)]
    return sheet_of(header, columns, lines)
