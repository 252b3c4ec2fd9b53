"""Dividing a survey by the values of one of its columns."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.core.errors import DataError, UsageError
from footvote.core.notes import listing
from footvote.inputs.inputs import Inputs
from footvote.inputs.students import student_numbers
from footvote.kinds import KINDS
from footvote.reading.header_key import header_key
from rank_math.types import Ints

YEAR = "year"
MOST_SEGMENTS = 200
# The code of a row that is in no segment.
NOWHERE = -1


@dataclass(frozen=True, eq=False)
class Division:
    """`codes` gives, for each table of the survey, each row's place in `values`."""

    column: str
    values: list[str]
    codes: dict[str, Ints]
    # The students who count overall only: with a blank value, and with more than one.
    blank_students: int = 0
    mixed_students: int = 0

    def segments(self, inputs: Inputs) -> Iterator[tuple[str, Inputs]]:
        """One at a time, so that only one segment's rows are ever held beside the whole."""
        for code, value in enumerate(self.values):
            rows = {kind: inputs[kind][codes == code] for kind, codes in self.codes.items()}
            yield value, inputs.replacing(**{k: r.reset_index(drop=True) for k, r in rows.items()})


def is_year(column: str) -> bool:
    return header_key(column) == YEAR


def has_column(inputs: Inputs, column: str) -> bool:
    """Whether any row of the survey has a value in it."""
    return any(cells_of(inputs[kind], column)[1] for kind in _divisible(inputs))


def require_columns(inputs: Inputs, columns: Iterable[str]) -> None:
    """Refuses what cannot be divided. It is quick, so that it can come before any draw."""
    for column in columns:
        _values(inputs, column)


def divide(inputs: Inputs, column: str) -> Division:
    values, codes = _values(inputs, column)
    if "offers" not in codes:
        return Division(column, values, codes)
    (student,) = student_numbers(inputs["offers"])
    stated = codes["offers"] != NOWHERE
    lowest = np.full(student.max() + 1, len(values))
    highest = np.full(student.max() + 1, NOWHERE)
    np.minimum.at(lowest, student[stated], codes["offers"][stated])
    np.maximum.at(highest, student[stated], codes["offers"][stated])
    codes["offers"] = np.where(lowest == highest, highest, NOWHERE)[student]
    return Division(
        column, values, codes, int((highest == NOWHERE).sum()), int((lowest < highest).sum())
    )


def cells_of(rows: pd.DataFrame, column: str) -> tuple[Ints, list[str]]:
    """Each row's place among the column's different values, and those values."""
    key = header_key(column)
    if key == YEAR and YEAR in rows:
        codes, years = pd.factorize(rows[YEAR])
        return codes, [str(int(year)) for year in years]
    codes, distinct = pd.factorize(rows["extras"])
    # The last entry serves the rows with no extras, whose code is -1.
    cells = pd.Series([*(json.loads(text).get(key) for text in distinct), None], dtype="str")
    places, values = pd.factorize(cells)
    if key == YEAR and not len(values) and "date" in rows:
        return cells_of(rows.assign(year=rows["date"].dt.year), column)
    return places[codes], list(values)


def same_value(value: str) -> str:
    """The form in which values are compared: `Midwest` and `midwest` are one segment."""
    return " ".join(value.casefold().split())


def _divisible(inputs: Inputs) -> list[str]:
    return [kind for kind in inputs.preferences if "extras" in inputs[kind]]


def _repeats_a_name(inputs: Inputs, kind: str, codes: Ints, values: list[str]) -> bool:
    spellings = dict(zip(inputs["names"]["spelling"], inputs["names"]["name"], strict=True))
    if not values or any(value not in spellings for value in values):
        return False
    named = np.array([*(spellings[value] for value in values), None], dtype=object)[codes]
    return any((inputs[kind][column] == named).all() for column in KINDS[kind].name_columns)


def _values(inputs: Inputs, column: str) -> tuple[list[str], dict[str, Ints]]:
    if not _divisible(inputs):
        raise UsageError(
            f"--by divides offers, counts, matchups and games, and this is {inputs.field.name} "
            "data. Rank each part from a file of its own, and set --by none."
        )
    cells = {kind: cells_of(inputs[kind], column) for kind in _divisible(inputs)}
    spelled = {
        same_value(value): value
        for value in sorted((v for _, values in cells.values() for v in values), reverse=True)
    }
    if not spelled:
        raise DataError(
            f"--by {column}: no row of the survey has a value in such a column. Check it against "
            "the files' headers and any --since or --until, or set --by none."
        )
    if any(_repeats_a_name(inputs, kind, *found) for kind, found in cells.items()):
        raise UsageError(
            f"--by {column}: that column names the {inputs.field.many} that are ranked, so each "
            "segment would hold the results of just one. Name a column that describes the "
            f"{inputs.field.observation}s, or see one {inputs.field.one} with `footvote explain`."
        )
    if len(spelled) > MOST_SEGMENTS:
        raise UsageError(
            f"--by {column} would make {len(spelled):,} segments ({listing(sorted(spelled), 3)}), "
            f"and the limit is {MOST_SEGMENTS}. Group its values in a new column, or name another."
        )
    ordered = sorted(spelled.values())
    place = {same_value(value): code for code, value in enumerate(ordered)}
    return ordered, {
        kind: np.array([*(place[same_value(v)] for v in values), NOWHERE])[codes]
        for kind, (codes, values) in cells.items()
    }
