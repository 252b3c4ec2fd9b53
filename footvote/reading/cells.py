"""A table's columns by field, read as text, figures, dates or words. Bad cells are collected."""

import json
import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from footvote.core.errors import DataError
from footvote.core.notes import Note, plural, warning
from footvote.core.read_options import ReadOptions
from footvote.reading import dates
from footvote.reading.faults import Faults
from footvote.reading.figures import Figures, Marks, Unit, unit_doubts, unit_of
from footvote.reading.header_key import header_key
from footvote.reading.numbers import Figure, is_blank
from footvote.reading.table import NESTED, TYPED, Table, Text, is_in, shown, texts
from rank_math.types import Floats, Mask

NOT_A_NUMBER = "must be a number, written like the others in its column"
_MISSING_IDS = ("NA", "N/A", "n/a", "#N/A", "#REF!", "NaN", "nan", "NULL", "null", "None", "-")


def as_names(column: Text) -> "pd.Series[str]":
    """Text as it stands. Only an empty cell is missing: `NA` is a name."""
    if pc.any(pc.starts_with(column, TYPED)).as_py():
        column = pc.utf8_ltrim(column, TYPED)
    # Exports for Excel write ="007" to keep the zeros.
    if pc.any(pc.starts_with(column, '="')).as_py():
        column = pc.replace_substring_regex(column, '^="([^"]*)"$', r"\1")
    if pc.min(pc.binary_length(column)).as_py() == 0:
        column = pc.if_else(pc.equal(column, ""), pa.scalar(None, column.type), column)
    return pd.Series(column.to_pandas())


class Cells:
    """What a kind's layout builds its rows from. A field that the file lacks reads as blank."""

    def __init__(
        self,
        table: Table,
        places: Mapping[str, int],
        figures: Mapping[str, Figure],
        options: ReadOptions,
        faults: Faults,
        notes: list[Note],
        file_names: tuple[str, ...],
    ) -> None:
        self.options, self.notes, self.file_names = options, notes, file_names
        self.label = faults.label
        self.keys = [header_key(text) for text in table.header]
        self.skipped = 0
        self._table, self._places, self._faults = table, dict(places), faults
        self._columns = {name: table.columns[i] for name, i in places.items()}
        self._kinds = figures
        self._out = np.zeros(len(table.lines), dtype=bool)

    def has(self, field: str) -> bool:
        return field in self._places

    def position(self, field: str) -> int:
        return self._places[field]

    def header(self, field: str) -> str:
        return shown(self._table.header[self._places[field]])

    def key(self, field: str) -> str:
        return self.keys[self._places[field]]

    def raw(self, field: str, line: int) -> str:
        row = int(np.searchsorted(self._table.lines, line))
        return str(self._table.columns[self._places[field]][row].as_py())

    def refuse(self, rows: Mask, field: str, rule: str) -> None:
        if len(lines := self._table.lines[rows]):
            self._faults.add(lines, self.header(field), lambda i: self.raw(field, lines[i]), rule)

    def leave_out(self, rows: Mask) -> None:
        self._out |= rows

    def skip(self, rows: Mask, why: str = "with a figure not reported") -> None:
        """Leave rows out, and say so. A row with a bad cell is not skipped, but refused."""
        rows = rows & ~self._out & ~np.isin(self._table.lines, self._faults.lines)
        if count := int(rows.sum()):
            self.leave_out(rows)
            self.skipped += count
            lines = ", ".join(map(str, self._table.lines[rows][:5])) + ", ..." * (count > 5)
            where = f"line{'s' * (count > 1)} {lines}"
            self.notes.append(
                Note(f"{self.label}: skipped {plural(count, 'row')} {why} ({where}).")
            )

    def frame(self, **columns: Any) -> pd.DataFrame:
        rows = pd.DataFrame({**columns, "line": self._table.lines}, copy=False)
        return rows[~self._out] if self._out.any() else rows

    def _column(self, field: str) -> Text:
        if field in self._columns:
            return self._columns[field]
        return pa.repeat(pa.scalar("", pa.large_string()), len(self._out))

    def text(self, field: str) -> "pd.Series[str]":
        column = self._column(field)
        self.refuse(is_in(column, NESTED), field, "must be a single value, not a list or an object")
        return as_names(column)

    def ids(self, field: str) -> "pd.Series[str]":
        """A column of whole numbers with a gap in it is often exported as `100654.0`."""
        ids = self.text(field)
        if is_in(self._column(field), *_MISSING_IDS).sum() > 1:
            self.notes.append(
                warning(
                    f"{self.label}: rows whose {self.header(field)} is a word such as NA are read "
                    "as sharing one id. If the id is missing, fill it in or delete them."
                )
            )
        if ids.str.endswith(".0").any():
            ids = ids.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
        return ids

    def split(self, field: str, pattern: str, rule: str) -> None:
        """Make a field of each named group of the pattern."""
        words = [word.removeprefix(TYPED) for word in self._column(field).to_pylist()]
        found = [re.fullmatch(pattern, word) for word in words]
        bad = [not (match or is_blank(word)) for match, word in zip(found, words, strict=True)]
        self.refuse(np.array(bad, dtype=bool), field, rule)
        for name in re.compile(pattern).groupindex:
            parts = [(match and match[name]) or "" for match in found]
            self._columns[name], self._places[name] = texts(parts), self._places[field]

    def convert(self, field: str, meaning: Callable[[str], float | None], rule: str) -> Floats:
        """NaN for a blank. A cell that has no meaning is refused."""
        coded = self._column(field).dictionary_encode()
        words, codes = coded.dictionary.to_pylist(), np.asarray(coded.indices)
        values = np.array([meaning(word) if word else None for word in words], dtype=float)
        unknown = np.isnan(values) & ~np.array([is_blank(word) for word in words], dtype=bool)
        self.refuse(unknown[codes], field, rule)
        return np.asarray(values[codes])

    def years(self, field: str) -> Floats:
        return self.convert(field, dates.year, "must be a year, such as 2018, 2018-19 or Fall 2018")

    def dates(self, field: str) -> Any:
        days = {word: dates.parse(word) for word in self._column(field).unique().to_pylist()}
        fits = {o: sum(getattr(d, o) is not None for d in days.values()) for o in ("dmy", "mdy")}
        order: str | None = max(fits, key=lambda o: (fits[o], o == self.options.date_order))
        doubt = next((w for w, d in days.items() if d.dmy and d.mdy and d.dmy != d.mdy), None)
        if (
            doubt
            and self.options.date_order
            and fits[self.options.date_order] * 2 > max(fits.values())
        ):
            order = self.options.date_order
        elif doubt and all(any(getattr(d, o) and not all(d) for d in days.values()) for o in fits):
            pass  # Both orders occur, and the rarer is refused below.
        elif doubt and fits["dmy"] == fits["mdy"]:
            self.notes.append(
                Note(
                    f"{self.label}: in dates such as {doubt!r}, day and month could be either way "
                    "round. To choose a period, add --date-order dmy or mdy."
                )
            )
            order = None

        def ordinal(word: str) -> float | None:
            day = getattr(days[word], order or "dmy")
            if day is None:
                return None
            return day.toordinal() if order or days[word].mdy == day else 0

        rule = "must be a date such as 2020-03-25, with day and month in one order (--date-order)"
        values = self.convert(field, ordinal, rule)
        since_1970 = np.nan_to_num(values).astype(np.int64) - 719_163
        found = np.where(values > 0, since_1970.astype("M8[D]"), np.datetime64("NaT", "D"))
        return found.astype("M8[us]")

    @cached_property
    def _figures(self) -> dict[str, Figures]:
        return {f: Figures(self._column(f), kind) for f, kind in self._kinds.items() if self.has(f)}

    @cached_property
    def _marks(self) -> Marks:
        told, delimiter = self.options.decimal, self._table.delimiter
        return Marks(self._figures, told, delimiter, self.label, self.notes)

    def numbers(self, field: str) -> Floats:
        """NaN where no figure is reported. A rate is not yet divided by 100."""
        if not self.has(field):
            return np.full(len(self._out), np.nan)
        column = self._figures[field]
        values = column.values(self._marks.of(column, self.header(field), self._table.lines))
        self.refuse(np.isnan(values) & ~column.blank, field, NOT_A_NUMBER)
        if column.figure != "rate":
            self.refuse(
                column.percent & ~np.isnan(values), field, "must be a number, not a percent"
            )
        return values

    def rates(self, *fields: str, own_unit: bool = False) -> tuple[list[Floats], Unit | None]:
        """Fractions, from columns that share a unit. Also the unit, if it was inferred."""
        values = {field: self.numbers(field) for field in fields}
        given = [field for field in fields if self.has(field)]
        if not given:
            return list(values.values()), None
        columns = {field: self._figures[field] for field in given}
        bare = {f: ~c.percent & ~np.isnan(values[f]) for f, c in columns.items()}
        # Of two bounds the upper tells more: a lower bound is often under 1%.
        telling = values[given[-1]][bare[given[-1]]]
        signed = any(column.percent.any() for column in columns.values())
        headed = any(re.search("(?<!95)pct|percent", self.key(field)) for field in given)
        told = None if own_unit else self.options.unit
        unit = told or unit_of(telling, signed, headed)
        if len(fields) == 1 and not own_unit:
            place = f"{self.label}: {self.header(given[0])}"
            self.notes += unit_doubts(telling, unit, bool(told or signed), headed, place)
        for field, column in columns.items():
            if signed and unit == "fraction" and not told:
                rule = "has no % sign, unlike others: add one, or say what it is with --unit"
                self.refuse(bare[field] & ~column.typed & (values[field] > 0), field, rule)
            hundredths = column.percent | (unit == "percent")
            values[field] = np.where(hundredths, np.round(values[field] / 100, 14), values[field])
        return list(values.values()), None if told or (signed and unit == "fraction") else unit

    def other_figures(self, also: Mapping[str, str] | None = None) -> "pd.Series[str]":
        """Each row's figures in the columns that no field uses, as JSON. `also` adds other keys."""
        found: dict[str, list[float]] = {}
        for i, header in enumerate(self._table.header):
            key = " ".join(header.removeprefix(TYPED).lower().split())
            unnamed = not key or key.startswith(("unnamed: ", "__index_level"))
            if i in self._places.values() or unnamed:
                continue
            if (values := self._attribute(i)) is not None:
                found.setdefault(key, values.tolist())
        found |= {
            new: found[old]
            for old, new in (also or {}).items()
            if old in found and new not in found
        }
        rows = [
            {key: value for key, value in zip(found, row, strict=True) if value == value}
            for row in zip(*found.values(), strict=True)
        ]
        written = [
            json.dumps(row, ensure_ascii=False, sort_keys=True) if row else "" for row in rows
        ]
        return as_names(texts(written or [""] * len(self._out)))

    def _attribute(self, position: int) -> Floats | None:
        """An extra column never rejects a file. What cannot be read in it is left out, aloud."""
        column = Figures(self._table.columns[position], "count")
        header, lines = shown(self._table.header[position]), self._table.lines
        numeric = ~np.isnan(column.values("point")) | ~np.isnan(column.values("comma"))
        if numeric.sum() * 2 <= (~column.blank).sum():
            return None
        try:
            values = column.values(self._marks.of(column, header, lines))
        except DataError as error:
            self.notes.append(warning(f"{error.message} Until then the column is left out."))
            return None
        if len(odd := lines[np.isnan(values) & ~column.blank]):
            self.notes.append(
                warning(
                    f"{self.label}: {header} is taken as not reported in "
                    f"{plural(len(odd), 'row')} where it is not a number, from line {odd[0]}."
                )
            )
        return np.where(column.percent, values / 100, values)
