"""Totals among the rows that split a figure, which must not be added to their own parts."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.core.notes import Note, warning
from footvote.kinds.kind import EXTRAS, Parts
from footvote.reading.body import TOTAL
from footvote.reading.cells import Cells
from footvote.reading.profile import Profile, firsts, grouped, varying
from rank_math.types import Floats, Ints, Mask

_ALL = re.compile(
    r"(?:all|both|total)(?: [\w ]+)?|overall|everyone|combined|_t|nationwide|"
    r"whole (?:cycle|year|class|sample)|(?:ins)?gesamt|ensemble|tous|todos|ambos|totaal|totale",
    re.I,
)
# A total may hold this much more than its parts, such as students who gave no answer.
_BEYOND_PARTS = 1.25
# These stand for a total in some files, and for a part in others.
_MAYBE_ALL = {"", "0", "99", "t"}
_COUNTRY = ("national", "united states", "usa", "us")


@dataclass(frozen=True, eq=False)
class Split:
    """A column that tells rows of one key apart, with its value in each of the rows."""

    column: Profile
    codes: Ints
    is_kept: bool


def split_key(key: Ints, splits: Sequence[Split]) -> Ints:
    return grouped(key, *(split.codes for split in splits))


def rows_across(split: Split, key: Ints, known: Sequence[Split]) -> Ints:
    """A number that is equal for the rows that differ in this split alone."""
    # A product's name follows its code, and would leave each row in a group of its own.
    return split_key(key, [s for s in known if varying(s.codes, grouped(split.codes)).any()])


def is_total(split: Split, cell: Ints, size: Floats | None) -> Mask:
    """The rows at the column's total: by its label, or because it is the sum of the others."""
    values = split.column.values
    labelled = np.array([bool(TOTAL.fullmatch(v) or _ALL.fullmatch(v)) for v in values])
    labelled &= ["other" not in v.casefold() for v in values]
    if size is None:
        return np.asarray(labelled[split.codes])
    # `All terrain vehicles` is a product: a total is not smaller than its parts.
    smaller = size < pd.Series(size * ~labelled[split.codes]).groupby(cell).transform("max")
    for label in np.flatnonzero(labelled):
        if not TOTAL.fullmatch(values[label]) and smaller[split.codes == label].mean() > 0.5:
            labelled[label] = False
    if labelled[split.codes].any():
        return np.asarray(labelled[split.codes])
    if (found := _above_the_rest(split, cell, size)) is None:
        return np.zeros(len(cell), bool)
    code, total, rest = found
    equal = np.isclose(total, rest, rtol=1e-3)
    enough = 1 if values[code].casefold() in _MAYBE_ALL else 3
    is_urban_total = values[code] == "99" and "sex" in split.column.words
    is_sum = equal.sum() >= max(enough, len(equal) / 2)
    return np.asarray((split.codes == code) & (is_sum or is_urban_total))


def _above_the_rest(split: Split, cell: Ints, size: Floats) -> tuple[int, Floats, Floats] | None:
    """The value that always holds at least as much as several others, its figures, and theirs."""
    several = np.bincount(cell)[cell] > 2
    largest = several & (size == pd.Series(size).groupby(cell).transform("max").to_numpy())
    if not largest.any():
        return None
    code = int(np.bincount(split.codes[largest]).argmax())
    own = split.codes == code
    total, rest = size[own & several], np.bincount(cell, size * ~own)[cell[own & several]]
    above = np.isclose(total, rest, rtol=1e-3) | (total > rest)
    return (code, total, rest.astype(float)) if above.all() else None


def likely_total(split: Split, cell: Ints, size: Floats) -> str | None:
    """A value that is not certainly a total, but follows the sum of the others closely."""
    if is_total(split, cell, size).any():
        return None
    values = split.column.values
    if found := _above_the_rest(split, cell, size):
        code, total, rest = found
        if len(total) >= 3 and total.sum() <= _BEYOND_PARTS * rest.sum():
            return values[code]
    # Beside `International` it is a part, and beside `Midwest` the whole.
    labels = {values[code].casefold(): values[code] for code in np.unique(split.codes)}
    if labels.keys() & {"international", "foreign", "abroad"}:
        return None
    return next((labels[word] for word in _COUNTRY if word in labels), None)


def without_totals(
    parts: Parts, rows: pd.DataFrame, cells: Cells, key: Ints, known: Sequence[Split]
) -> pd.DataFrame:
    """One level of each key's rows: its total, or where segments are kept, its segments.

    What a total holds beyond its segments stays, as a row in no segment.
    """
    size = rows[parts.figures[0]].to_numpy(float) if parts.figures else None
    marks = [is_total(split, rows_across(split, key, known), size) for split in known]
    totals = np.column_stack(marks)
    if not totals.any():
        return rows
    for split, mark in zip(known, marks, strict=True):
        if mark.any():
            label = split.column.values[split.codes[mark][0]]
            text = f"{cells.label}: read {label!r} in {split.column.header!r} as the total."
            cells.notes.append(Note(text))
    is_kept = np.array([split.is_kept for split in known])
    level = grouped(key, *marks)
    sums = np.bincount(level, size)[level]
    preference = [level, -totals.sum(axis=1), -sums, ~totals.all(axis=1)]

    def best(*before: Ints) -> Mask:
        order = np.lexsort([*preference, *before, key])
        return np.isin(level, level[order[firsts(key[order])]])

    whole, detail = best(), best(totals[:, is_kept].sum(axis=1))
    if is_kept.any():
        keys = [split.column.key for split in known]
        rows = rows.assign(extras=_blanked(rows[EXTRAS.name], keys, totals & is_kept))
    if (whole == detail).all() or not parts.figures:
        return rows[detail]
    figures = rows[list(parts.figures)]
    beyond = figures.mul(whole.astype(int) - detail, axis=0).groupby(key).sum()
    if (beyond < -1e-9).any(axis=None):
        text = "its segments add up to more than their total, and count in its place"
        cells.notes.append(warning(f"{cells.label}: {text}."))
    rest = rows[whole].iloc[np.unique(key[whole], return_index=True)[1]]
    beyond = beyond.clip(lower=0).cummin(axis=1).set_axis(rest.index)
    rest = rest.assign(**{str(c): beyond[c] for c in beyond}, extras=None)
    if "attributes" in rows:
        rows = rows.assign(attributes=rest["attributes"].to_numpy()[key])
    return pd.concat([rows[detail], rest[beyond.iloc[:, 0] > 1e-9]]).astype(rows.dtypes)


def _blanked(extras: "pd.Series[str]", keys: Sequence[str], totals: Mask) -> "pd.Series[str]":
    """A total is not a segment."""
    written = extras.to_numpy(object, copy=True)
    for i in np.flatnonzero(totals.any(axis=1) & extras.notna().to_numpy()):
        gone = {key for key, total in zip(keys, totals[i], strict=True) if total}
        rest = {key: v for key, v in json.loads(written[i]).items() if key not in gone}
        written[i] = json.dumps(rest, ensure_ascii=False) if rest else None
    return pd.Series(written, extras.index, "str")
