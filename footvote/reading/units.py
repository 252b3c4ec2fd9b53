"""A row of units or types under the header, such as `(students)` or `%`."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from footvote.core.errors import DataError
from footvote.core.notes import Note
from footvote.reading import numbers
from footvote.reading.numbers import Figure
from footvote.reading.table import Table, shown

_SCALE = (
    r"thousands?|millions?|billions?|mn|mln|bn|[$€£] ?[kmb]|k|[km] ?(?:usd|eur)|(?:1,?|')?000s?"
)
_WORDS = (
    r"units?|n|no\.|#|num|numbers?|counts?|headcount|total|students?|persons?|people|applicants|"
    r"points|goals|games|citations|usd|eur|gbp|us\$|[$€£]|dollars|euros|current|%|pct|per ?cent|"
    r"percentage|fraction|share|ratio|names?|text|string|str|id|code|int|integer|float|numeric|"
    r"double|bool|boolean|y(?:es)?/no?|[01]/[01]|date|years?|[ymd]{2,4}(?:[-/.][ymd]{2,4})*|in|of"
)
_UNIT = re.compile(rf"(?:(?:{_WORDS}|{_SCALE})(?: |$))+|[(\[{{<]\D*[)\]}}>]", re.I)
_SCALED = re.compile(rf"(?<![^\W_])(?:{_SCALE})(?![^\W_])", re.I)


def _is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text[:80]) or _UNIT.fullmatch(text[:80].strip("()[]")))


def without_units(
    table: Table,
    places: Mapping[str, int],
    figures: Mapping[str, Figure],
    label: str,
    notes: list[Note],
) -> Table:
    """The table without such a row. A `%` in it joins the header, which then says the unit."""
    if len(table.lines) < 2:
        return table
    row = table.row(0)
    filled = {role: row[i] for role, i in places.items() if not numbers.is_blank(row[i])}
    # Where the names are blank, any words in place of the figures are units.
    wordy = all(role in figures and not re.search(r"\d", text) for role, text in filled.items())
    if not filled or not (wordy or all(map(_is_unit, filled.values()))):
        return table
    units = {role: row[i].casefold() for role, i in places.items() if role in figures}
    scaled = [role for role, unit in units.items() if _SCALED.search(unit)]
    alike = len(set(units.values())) == 1 and all(figures[role] == "amount" for role in units)
    if scaled and not alike:
        at = places[scaled[0]]
        raise DataError(
            f"{label}, line {table.lines[0]}: {shown(table.header[at])} is in {shown(row[at])!r}. "
            "Multiply the figures out, and delete that row."
        )
    header = list(table.header)
    for role, unit in units.items():
        if figures[role] == "rate" and re.search("%|pct|per ?cent", unit):
            header[places[role]] += " (%)"
    listed = shown(", ".join(filter(None, row)))
    notes.append(Note(f"{label}: left out line {table.lines[0]} as a row of units: {listed!r}."))
    return replace(table, header=header).keep(np.arange(len(table.lines)) > 0)
