"""A table's columns by role, read as text, figures, dates or words. Bad cells are collected."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from footvote.core.name_key import name_key
from footvote.core.notes import Note, plural, warning
from footvote.core.read_options import ReadOptions
from footvote.reading import dates
from footvote.reading.faults import Faults
from footvote.reading.figures import Figures, Marks, Unit, unit_doubts, unit_of
from footvote.reading.header_key import header_key
from footvote.reading.numbers import Figure, is_blank
from footvote.reading.profile import Profile, grouped
from footvote.reading.table import (
    GARBLED,
    NESTED,
    TYPED,
    Table,
    Text,
    check_lengths,
    is_in,
    shown,
    texts,
)
from rank_math.types import Floats, Ints, Mask

NOT_A_NUMBER = "must be a number, written like the others in its column"
# With more distinct bad values than this, the column is wrong, and not its values.
_OWN_RULES = 100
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


def name_keys(names: "pd.Series[str]") -> "pd.Series[str]":
    return names.map({name: name_key(name) for name in names.dropna().unique()}).astype("str")


class Cells:
    """What a kind's layout builds its rows from. A role that the file lacks reads as blank."""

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
        self.table, self.places = table, dict[str, int]()
        self.skipped = 0
        self.left_out = np.zeros(len(table.lines), dtype=bool)
        # The positions of the columns whose figures were stored as attributes.
        self.attributes: set[int] = set()
        self._faults, self._kinds = faults, figures
        self._columns: dict[str, Text] = {}
        self._profiles = {i: Profile(table, i) for i, text in enumerate(table.header) if text}
        for role, position in places.items():
            self.take(role, position)

    def take(self, role: str, position: int) -> None:
        """Give a column a role. Figures must not have been read yet."""
        check_lengths(self.table.columns[position], self.table.lines, self.label)
        self.places[role], self._columns[role] = position, self.table.columns[position]

    def with_places(self, places: Mapping[str, int]) -> "Cells":
        """The same table with some roles in other columns, such as those of another year."""
        cells = Cells(
            self.table,
            self.places | dict(places),
            self._kinds,
            self.options,
            self._faults,
            self.notes,
            self.file_names,
        )
        cells.attributes = self.attributes
        return cells

    def release(self, role: str) -> None:
        del self.places[role], self._columns[role]

    @property
    def unread(self) -> list[Profile]:
        used = set(self.places.values())
        return [profile for i, profile in self._profiles.items() if i not in used]

    @property
    def profiles(self) -> list[Profile]:
        return list(self._profiles.values())

    def profile(self, role: str) -> Profile:
        return self._profiles[self.places[role]]

    def groups(self, *roles: str) -> Ints:
        """A number for each distinct row of those of the roles that the file has."""
        codes = [self.profile(role).codes for role in roles if self.has(role)]
        return codes[0] if len(codes) == 1 else grouped(*codes)

    def told(self, role: str) -> bool:
        """Whether --column chose this role's column."""
        wanted = self.options.column.get(role)
        return self.has(role) and wanted is not None and header_key(wanted) == self.key(role)

    def has(self, role: str) -> bool:
        return role in self.places

    def position(self, role: str) -> int:
        return self.places[role]

    def header(self, role: str) -> str:
        return shown(self.table.header[self.places[role]])

    def key(self, role: str) -> str:
        return self.keys[self.places[role]]

    def raw(self, role: str, line: int) -> str:
        row = int(np.searchsorted(self.table.lines, line))
        return str(self.table.columns[self.places[role]][row].as_py())

    def refuse(self, rows: Mask, role: str, rule: str) -> None:
        if len(at := np.flatnonzero(rows)):
            column, lines = self.table.columns[self.places[role]], self.table.lines[at]
            self._faults.add(lines, self.header(role), lambda i: column[at[i]].as_py(), rule)

    def leave_out(self, rows: Mask) -> None:
        self.left_out |= rows

    def skip(self, rows: Mask, why: str = "with a figure not reported") -> None:
        """Leave rows out, and say so. A row with a bad cell is not skipped, but refused."""
        self.leave_out(self.count_skipped(rows, why))

    def count_skipped(self, rows: Mask, why: str = "with a figure not reported") -> Mask:
        rows = rows & ~self.left_out & ~np.isin(self.table.lines, self._faults.lines)
        if count := int(rows.sum()):
            self.skipped += count
            lines = ", ".join(map(str, self.table.lines[rows][:5])) + ", ..." * (count > 5)
            where = f"line{'s' * (count > 1)} {lines}"
            self.notes.append(
                Note(f"{self.label}: skipped {plural(count, 'row')} {why} ({where}).")
            )
        return rows

    def frame(self, **columns: Any) -> pd.DataFrame:
        rows = pd.DataFrame({**columns, "line": self.table.lines}, copy=False)
        return rows[~self.left_out] if self.left_out.any() else rows

    def _column(self, role: str) -> Text:
        if role in self._columns:
            return self._columns[role]
        return pa.repeat(pa.scalar("", pa.large_string()), len(self.left_out))

    def text(self, role: str) -> "pd.Series[str]":
        column = self._column(role)
        if pc.any(pc.starts_with(column, NESTED[0])).as_py():
            single = "must be a single value, not a list or an object"
            self.refuse(is_in(column, NESTED), role, single)
            self.refuse(is_in(column, GARBLED), role, "must be valid Unicode text, or a number")
        return as_names(column)

    def ids(self, role: str) -> "pd.Series[str]":
        """A column of whole numbers with a gap in it is often exported as `100654.0`."""
        ids = self.text(role)
        if is_in(self._column(role), *_MISSING_IDS).sum() > 1:
            self.notes.append(
                warning(
                    f"{self.label}: rows whose {self.header(role)} is a word such as NA are read "
                    "as sharing one id. If the id is missing, fill it in or delete them."
                )
            )
        if ids.str.endswith(".0").any():
            ids = ids.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
        return ids

    def split(self, role: str, pattern: str, rule: str) -> None:
        """Make a role of each named group of the pattern."""
        words = [word.removeprefix(TYPED) for word in self._column(role).to_pylist()]
        found = [re.fullmatch(pattern, word) for word in words]
        bad = [not (match or is_blank(word)) for match, word in zip(found, words, strict=True)]
        self.refuse(np.array(bad, dtype=bool), role, rule)
        for name in re.compile(pattern).groupindex:
            parts = [(match and match[name]) or "" for match in found]
            self._columns[name], self.places[name] = texts(parts), self.places[role]

    def convert(
        self, role: str, meaning: Callable[[str], float | None], rule: str | Callable[[str], str]
    ) -> Floats:
        """NaN for a blank. A cell with no meaning is refused, by a rule that may depend on it."""
        if not self.has(role):
            return np.full(len(self.left_out), np.nan)
        coded = self._column(role).dictionary_encode()
        words, codes = coded.dictionary.to_pylist(), np.asarray(coded.indices)
        values = np.array([meaning(word) if word else None for word in words], dtype=float)
        unknown = np.isnan(values) & ~np.array([is_blank(word) for word in words], dtype=bool)
        if isinstance(rule, str):
            self.refuse(unknown[codes], role, rule)
        elif unknown.sum() > _OWN_RULES:
            self.refuse(unknown[codes], role, rule("TEXT"))
        else:
            for code in np.flatnonzero(unknown):
                self.refuse(codes == code, role, rule(shown(words[code])))
        return np.asarray(values[codes])

    def years(self, role: str) -> Floats:
        return self.convert(role, dates.year, "must be a year, such as 2018, 2018-19 or Fall 2018")

    @cached_property
    def _figures(self) -> dict[str, Figures]:
        return {f: Figures(self._column(f), kind) for f, kind in self._kinds.items() if self.has(f)}

    @cached_property
    def marks(self) -> Marks:
        told, delimiter = self.options.decimal, self.table.delimiter
        return Marks(self._figures, told, delimiter, self.label, self.notes)

    def numbers(self, role: str) -> Floats:
        """NaN where no figure is reported. A rate is not yet divided by 100."""
        if not self.has(role):
            return np.full(len(self.left_out), np.nan)
        column = self._figures[role]
        values = column.values(self.marks.of(column, self.header(role), self.table.lines))
        self.refuse(np.isnan(values) & ~column.blank, role, NOT_A_NUMBER)
        if column.figure != "rate":
            self.refuse(column.percent & ~np.isnan(values), role, "must be a number, not a percent")
        return values

    def rates(self, *roles: str, own_unit: bool = False) -> tuple[list[Floats], Unit | None]:
        """Fractions, from columns that share a unit. Also the unit, if it was inferred."""
        values = {role: self.numbers(role) for role in roles}
        given = [role for role in roles if self.has(role)]
        if not given:
            return list(values.values()), None
        columns = {role: self._figures[role] for role in given}
        bare = {f: ~c.percent & ~np.isnan(values[f]) for f, c in columns.items()}
        # Of two bounds the upper tells more: a lower bound is often under 1%.
        telling = values[given[-1]][bare[given[-1]]]
        signed = any(column.percent.any() for column in columns.values())
        headed = any(re.search("(?<!95)pct|percent", self.key(role)) for role in given)
        told = None if own_unit else self.options.unit
        unit = told or unit_of(telling, signed, headed)
        if len(roles) == 1 and not own_unit:
            place = f"{self.label}: {self.header(given[0])}"
            self.notes += unit_doubts(telling, unit, bool(told or signed), headed, place)
        for role, column in columns.items():
            if signed and unit == "fraction" and not told:
                rule = "has no % sign, unlike others: add one, or say what it is with --unit"
                self.refuse(bare[role] & ~column.typed & (values[role] > 0), role, rule)
            hundredths = column.percent | (unit == "percent")
            values[role] = np.where(hundredths, np.round(values[role] / 100, 14), values[role])
        return list(values.values()), None if told or (signed and unit == "fraction") else unit
