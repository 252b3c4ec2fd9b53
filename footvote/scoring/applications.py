"""The colleges' side: `selectivity` and `applicants`, from offers with their rejections."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import Note, plural, warning
from footvote.core.schema import tables
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.inputs.segments import cells_of, same_value
from footvote.inputs.students import student_numbers, student_weights
from footvote.kinds import Field
from footvote.kinds.kind import COLLEGES
from footvote.scoring.cohorts import year_weights
from footvote.scoring.side import RankedSide, rank_side
from rank_math.applications import Applicants, Applications, Selectivity
from rank_math.types import Ints, Mask

MOST_TYPES = 200
_TYPES = Field(
    "applicants", "type of applicant", "types of applicant", "admission rate", "decision"
)


@dataclass(frozen=True, eq=False)
class _Decided:
    """`rows` holds the year and the kept columns of each application."""

    rows: pd.DataFrame
    applications: Applications
    colleges: list[str]


def colleges_side(inputs: Inputs, settings: Settings) -> tuple[dict[str, pd.DataFrame], list[Note]]:
    """The tables `selectivity`, `applicants` and `left_out`. One that cannot be made is empty."""
    found = {name: tables()[name].frame() for name in ("selectivity", "applicants", "left_out")}
    notes: list[Note] = []
    decided = _decided(inputs, settings, notes)
    if decided is None:
        if settings.applicant_type:
            text = "No applicants are ranked: --applicant-type needs offers that hold rejections."
            notes.append(warning(text, "applicants"))
        return found, notes

    left_out = []
    for ranking in ("selectivity", "applicants")[: 1 + bool(settings.applicant_type)]:
        try:
            ranked = _rank(ranking, decided, inputs, settings, notes)
            found[ranking], unranked, said = ranked.rows, ranked.left_out, ranked.notes
        except DataError as error:
            why = {"reason": "unrankable", "detail": f"Nothing is ranked, since {error}."}
            unranked, said = pd.DataFrame([why]), [warning(f"nothing is ranked, since {error}.")]
        left_out.append(tables()["left_out"].frame(unranked.assign(ranking=ranking)))
        # Nobody asked for selectivity, so its doubts must not drown those about the main ranking.
        asked = ranking == "applicants"
        notes += [
            Note(f"{ranking.title()}: {note.text}", note.level if asked else "info", ranking)
            for note in said
        ]
    return found | {"left_out": pd.concat(left_out, ignore_index=True)}, notes


def _rank(
    ranking: str, decided: _Decided, inputs: Inputs, settings: Settings, notes: list[Note]
) -> RankedSide:
    if ranking == "selectivity":
        selectivity = Selectivity(decided.applications)
        return rank_side(selectivity, decided.colleges, COLLEGES, inputs, settings)
    student_type, names = _types(decided, str(settings.applicant_type), notes)
    applicants = Applicants(decided.applications, student_type, len(names))
    # --only lists colleges.
    return rank_side(applicants, names, _TYPES, inputs, replace(settings, only=()))


def _decided(inputs: Inputs, settings: Settings, notes: list[Note]) -> _Decided | None:
    """The applications that count. None if no rejection does."""
    offers, rejections = inputs["offers"], inputs["rejections"]
    if rejections.empty:
        return None
    columns = ["source", "batch", "year", "college", "extras"]
    rows = pd.concat([offers[columns], rejections[columns]], ignore_index=True)
    admitted = np.arange(len(rows)) < len(offers)
    student = np.concatenate(student_numbers(offers, rejections))
    weight = np.concatenate(student_weights(offers, rejections))
    weight = weight * year_weights(rows["year"], settings)
    counted = weight > 0
    if not (counted & ~admitted).any():
        return None

    complete = _records_rejections(rows, admitted)
    if missing := len(np.unique(student[counted & ~complete])):
        notes.append(
            Note(
                f"The colleges' side leaves out {plural(missing, 'student')} from sources or years "
                "that record no rejection, who would make every college look easier to enter.",
                topic="selectivity",
            )
        )
    college, names = pd.factorize(rows["college"], sort=True)
    # Offers come first, so an admission outweighs a rejection by the same college.
    counted &= complete & ~pd.Index(student * len(names) + college).duplicated()
    used, college = _renumbered(college[counted])
    students, student = _renumbered(student[counted])
    weights = np.zeros(len(students))
    weights[student] = weight[counted]
    applications = Applications(student, college, admitted[counted], weights, len(used))
    return _Decided(rows.loc[counted, ["year", "extras"]], applications, list(names[used]))


def _records_rejections(rows: pd.DataFrame, admitted: Mask) -> Mask:
    survey = rows.groupby(["source", "batch", "year"], dropna=False, sort=False).ngroup().to_numpy()
    return np.asarray(np.bincount(survey, ~admitted)[survey] > 0)


def _renumbered(numbers: Ints) -> tuple[Ints, Ints]:
    """The numbers in use, ascending, and each one's place among them."""
    used = np.bincount(numbers) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[numbers]


def _types(decided: _Decided, column: str, notes: list[Note]) -> tuple[Ints, list[str]]:
    """Each student's type, or -1 for none or several, and the types' names."""
    codes, values = cells_of(decided.rows, column)
    spelled = {same_value(value): value for value in sorted(values, reverse=True)}
    names = sorted(spelled.values())
    if len(names) == 0:
        raise DataError(f"no application has a value in the column {column!r}")
    if len(names) > MOST_TYPES:
        raise DataError(
            f"the column {column!r} has {len(names):,} values, and the limit is {MOST_TYPES}. "
            "Group them into bands"
        )
    of_row = np.array([*(names.index(spelled[same_value(v)]) for v in values), np.nan])[codes]
    stated = pd.Series(of_row).groupby(decided.applications.student).agg(["min", "max"])
    student_type = np.where(stated["min"] == stated["max"], stated["max"], -1).astype(np.int64)
    if untyped := int((student_type < 0).sum()):
        notes.append(
            Note(
                f"Applicants: left out {plural(untyped, 'student')} with no value of {column!r}, "
                "or with two.",
                topic="applicants",
            )
        )
    return student_type, names
