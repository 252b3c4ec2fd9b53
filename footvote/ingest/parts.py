"""Rows of one file that differ only in a column with no role: by sex, by product, by region.

They are added up, or their total is taken, where that is certain. Otherwise the user is asked.
"""

import json
import shlex
from collections.abc import Sequence

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import Note, plural, warning
from footvote.ingest.headers import IGNORE, PART
from footvote.ingest.totals import (
    Split,
    is_total,
    likely_total,
    rows_across,
    split_key,
    without_totals,
)
from footvote.kinds import Kind, clues
from footvote.kinds.kind import EXTRAS, Parts, flag
from footvote.reading.cells import Cells, name_keys
from footvote.reading.header_key import header_key
from footvote.reading.profile import Profile, firsts, grouped, repeated, varying
from rank_math.types import Ints, Mask

_SEXES = {"m", "f", "male", "female", "men", "women"}
_NOT_PARTS = {"pct", "percent", "share", "ratio", "rate", "value", "total", "count", "date"}


def combine(
    kind: Kind, rows: pd.DataFrame, cells: Cells, kept: Sequence[Profile]
) -> tuple[pd.DataFrame, list[int]]:
    """The rows with each key once for each segment, and the columns that they were split by."""
    parts = kind.parts
    assert parts is not None
    _doubt_blank_years(kind, rows, cells)
    key = _key(kind, rows)
    if not repeated(key).any():
        return rows, []
    at = np.searchsorted(cells.table.lines, rows["line"])
    splits = [
        Split(column, column.codes[at], column in kept)
        for column in dict.fromkeys([*kept, *cells.unread])
        if varying(column.codes[at], key).any()
    ]
    told = cells.options.column.get(PART, "")
    named = {header_key(text) for text in (told, *told.split("+"))}
    size = rows[parts.figures[0]].to_numpy(float) if parts.figures else None
    known = [
        split
        for split in splits
        if split.is_kept or split.column.key in named or (told != IGNORE and _is_part(split, parts))
    ]
    others = [split for split in splits if split not in known and told != IGNORE]
    while split := _next_split(others, split_key(key, known)):
        if not is_total(split, split_key(key, known), size).any():
            _ask(kind, rows, cells, split, split_key(key, known))
            break
        known.append(split)
    if not known:
        return rows, []
    if not parts.figures:
        _refuse_to_add(kind, cells, key, known)
    once = _without_repeats(kind, rows, cells, split_key(key, known))
    rows, key = rows[once], grouped(key[once])
    known = [Split(split.column, split.codes[once], split.is_kept) for split in known]
    if parts.figures:
        size = rows[parts.figures[0]].to_numpy(float)
        for split in (split for split in known if split.column.key not in named):
            _doubt_total(cells, split, likely_total(split, rows_across(split, key, known), size))
    rows = without_totals(parts, rows, cells, key, known)
    return _added(kind, rows, cells), [split.column.position for split in known]


def _key(kind: Kind, rows: pd.DataFrame) -> Ints:
    """Two spellings of a name are one, or a total would be added to its own parts."""
    assert kind.parts is not None
    return grouped(
        *(name_keys(rows[c]) if c in kind.name_columns else rows[c] for c in kind.parts.key)
    )


def _doubt_blank_years(kind: Kind, rows: pd.DataFrame, cells: Cells) -> None:
    """Years add up, so a total over the years, with its year left blank, would count twice."""
    if not (kind.field and "year" in rows) or (blank := rows["year"].isna()).nunique() < 2:
        return
    pair = grouped(*(name_keys(rows[column]) for column in kind.name_columns))
    lines = rows["line"][blank & np.isin(pair, pair[~blank])].drop_duplicates()
    if len(lines):
        text = (
            f"{cells.label}: {plural(len(lines), 'row')} with no year, from line {lines.iloc[0]}, "
            "would be added to the same pair's rows with one. Delete any that is their total, and "
            "give the others their year."
        )
        cells.notes.append(warning(text, topic="unread"))


def _is_part(split: Split, parts: Parts) -> bool:
    column = split.column
    if {"m", "f"} <= (values := {text.casefold() for text in column.sample}) <= _SEXES:
        return True
    if len(values & _SEXES - {"m", "f"}) > 1:
        return True
    if not (column.words | {column.key}) & parts.words or column.words & _NOT_PARTS:
        return False
    # Codes such as 01 and 0101 are a whole and one of its own parts.
    codes = {text for text in column.values if text.isdecimal() and len(text) > 1}
    nested = any(code[:end] in codes for code in codes for end in range(2, len(code) - 1))
    return not nested and (column.is_whole or not column.is_numeric)


def _next_split(splits: Sequence[Split], cell: Ints) -> Split | None:
    """Of the columns that tell the remaining repeats apart, the likest to a category."""
    telling = [split for split in splits if varying(split.codes, cell).any()]
    return min(telling, key=lambda split: len(split.column.values), default=None)


def _figures(kind: Kind, rows: pd.DataFrame) -> Ints:
    return grouped(*(rows[c.name] for c in kind.columns if c.sql_type == "DOUBLE"))


def _ask(kind: Kind, rows: pd.DataFrame, cells: Cells, split: Split, cell: Ints) -> None:
    """Rows that agree may be repeats, so they only draw a warning. The merge counts them once."""
    assert kind.parts is not None
    twice, header = repeated(cell), split.column.header
    if kind.parts.has_namesakes and rows["id"].isna().all() and twice.mean() <= 0.5:
        return
    if clues.is_years(split.column) and "year" not in kind.parts.key:
        cure = f"Keep one year's rows, or add them all up with {flag(PART, header)}"
    elif kind.parts.figures:
        named = "+".join(filter(None, [cells.options.column.get(PART), header]))
        cure = f"If they are parts of a whole, add them up with {flag(PART, named)}"
    else:
        cure = f"If they are different students, add --by {shlex.quote(header)}"
    first = rows["line"][cell == cell[twice][0]]
    text = (
        f"{cells.label}: rows that name the same {' and '.join(kind.name_columns)} differ in "
        f"{header!r} (lines {', '.join(map(str, first[:3]))}). {cure}; if they are repeats, keep "
        f"one of each, or add {flag(PART, IGNORE)}."
    )
    if varying(_figures(kind, rows), cell).any():
        raise DataError(text)
    # A column with a value of its own for every row only numbers them.
    if len(np.unique(split.codes)) < len(rows) and rows["line"].is_unique:
        cells.notes.append(warning(text, topic="unread"))


def _doubt_total(cells: Cells, split: Split, value: str | None) -> None:
    if value is None or value.casefold() in _SEXES:
        return
    header = split.column.header
    text = (
        f"{cells.label}: {value!r} in {header!r} is added to the other rows, but may be their "
        f"total. If it is, write Total in its place; if not, add {flag(PART, header)}."
    )
    cells.notes.append(warning(text, topic="unread"))


def _refuse_to_add(kind: Kind, cells: Cells, key: Ints, known: Sequence[Split]) -> None:
    """Shares do not add up, so each key needs a total, or a segment for each of its parts."""
    segment = split_key(key, [split for split in known if split.is_kept])
    for split in (split for split in known if not split.is_kept):
        has_total = np.bincount(segment, is_total(split, segment, None)) > 0
        if (varying(split.codes, segment) & ~has_total).any():
            raise DataError(
                f"{cells.label} gives its {kind.name} by {split.column.header!r}, with no total. "
                f"Add --by {shlex.quote(split.column.header)}, which ranks each part and adds "
                "their students up."
            )


def _without_repeats(kind: Kind, rows: pd.DataFrame, cells: Cells, cell: Ints) -> Mask:
    """A part that stands twice must not be added twice."""
    if (disputed := varying(_figures(kind, rows), cell)).any():
        lines = rows["line"][cell == disputed.argmax()]
        raise DataError(
            f"{cells.label}: lines {lines.iloc[0]} and {lines.iloc[-1]} give different figures for "
            "the same thing. Correct or delete one of them."
        )
    once = np.isin(np.arange(len(cell)), firsts(cell))
    if count := (~once).sum():
        say = warning if kind.policy.repeats == "warn" else Note
        cells.notes.append(
            say(f"{cells.label}: counted once, not added: {plural(count, 'repeat')}.")
        )
    return once


def _shared_attributes(written: "pd.Series[str]") -> str | None:
    """A figure that differs between the parts is not one of the whole."""
    shared = set.intersection(*(set(json.loads(text).items()) for text in written.fillna("{}")))
    return json.dumps(dict(sorted(shared)), ensure_ascii=False) if shared else None


def _added(kind: Kind, rows: pd.DataFrame, cells: Cells) -> pd.DataFrame:
    assert kind.parts is not None
    identity = [*kind.parts.key, EXTRAS.name]
    group = _key(kind, rows)
    if EXTRAS.name in rows:
        group = grouped(group, rows[EXTRAS.name])
    if not kind.parts.figures or not repeated(group).any():
        return rows
    groups = rows.groupby(group)
    added = groups.first()
    for column in rows.columns.difference([*identity, "line"]):
        if column in kind.parts.figures:
            added[column] = groups[column].sum()
        elif column == "attributes":
            added[column] = groups[column].agg(_shared_attributes)
        elif (differs := groups[column].transform("nunique") > 1).any():
            raise DataError(
                f"{cells.label}, line {rows['line'][differs].iloc[0]}: rows that are added up "
                f"give different figures for {column}. Give the whole figure on each."
            )
    return added.astype(rows.dtypes)
