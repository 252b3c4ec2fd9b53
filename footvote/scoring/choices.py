"""Matchups, counts and offers as one list of choices: who was declined for whom, how often."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from footvote.core.notes import Note, plural
from footvote.inputs import Inputs
from footvote.inputs.students import student_numbers, student_weights
from rank_math.types import Evidence, Floats, Ints, Records, Respondents, Sparse, sums

# Each kind's columns of loser, winner and count. A matchup holds the choices both ways.
_SIDES = (
    ("matchups", "college_b", "college_a", "chose_a"),
    ("matchups", "college_a", "college_b", "chose_b"),
    ("counts", "declined", "chosen", "count"),
)


@dataclass(frozen=True, eq=False)
class Choices:
    """Both frames have `loser`, `winner`, `weight` and `snapshot`. Colleges are numbered below `n`.

    A row of `counted` stands for `count` choices. A row of `declined` is one offer that `student`
    turned down.
    """

    n: int
    counted: pd.DataFrame
    declined: pd.DataFrame

    def cells(self) -> Sparse:
        rows = self.counted
        amounts = (rows["count"] * rows["weight"]).to_numpy(float)
        ends = (rows["loser"].to_numpy(), rows["winner"].to_numpy())
        cells = csr_array((amounts, ends), shape=(self.n, self.n))
        cells.eliminate_zeros()
        return cells

    def records(self) -> Records | None:
        rows = self.declined
        if rows.empty:
            return None
        record, students = pd.factorize(rows["student"].to_numpy(), sort=True)
        return Records(
            record=record.astype(np.int64, copy=False),
            source=rows["loser"].to_numpy(),
            target=rows["winner"].to_numpy(),
            amount=rows["weight"].to_numpy(),
            copies=np.ones(len(students)),
        )

    def alone(self) -> Evidence:
        """The choices with no yields or sizes, which is enough to see whom they are about."""
        nothing = np.zeros(self.n)
        return Evidence(self.cells(), nothing, nothing, records=self.records())

    def worth(self) -> Floats | None:
        """What one counted win of each college weighs, Σ w²c / Σ wc. None if none has faded."""
        winner, count, weight = (self.counted[c].to_numpy() for c in ("winner", "count", "weight"))
        if np.all(weight == 1):
            return None
        total, squares = (np.bincount(winner, count * weight**k, self.n) for k in (1, 2))
        return np.divide(squares, total, out=np.ones(self.n), where=total > 0)


def read_choices(
    inputs: Inputs, names: "pd.Index[str]", weights: Mapping[str, Floats]
) -> tuple[Choices, Respondents | None, list[Note]]:
    """`weights` holds each row's weight as a member of its cohort, for each kind present."""
    counted = _counted(inputs, names, weights)
    if "offers" not in weights or not weights["offers"].any():
        return Choices(len(names), counted, _no_choices("student")), None, []
    declined, asked, notes = _students(inputs["offers"], names, weights["offers"])
    return Choices(len(names), counted, declined), asked, notes


def _positions(column: "pd.Series[str]", names: "pd.Index[str]") -> Ints:
    codes, spellings = pd.factorize(column)
    return np.asarray(names.get_indexer(spellings)[codes], dtype=np.int64)


def _counted(inputs: Inputs, names: "pd.Index[str]", weights: Mapping[str, Floats]) -> pd.DataFrame:
    parts = [
        pd.DataFrame(
            {
                "loser": _positions(inputs[kind][loser], names),
                "winner": _positions(inputs[kind][winner], names),
                "count": inputs[kind][count].to_numpy(float),
                "weight": weights[kind],
                "snapshot": inputs[kind]["snapshot"].to_numpy(np.int32),
            }
        )
        for kind, loser, winner, count in _SIDES
        if kind in weights
    ]
    rows = pd.concat(parts, ignore_index=True) if parts else _no_choices("count")
    return rows[rows["weight"] > 0]


def _no_choices(column: str) -> pd.DataFrame:
    return pd.DataFrame(
        np.empty((0, 5), np.int64), columns=["loser", "winner", column, "weight", "snapshot"]
    )


def _students(
    offers: pd.DataFrame, names: "pd.Index[str]", fading: Floats
) -> tuple[pd.DataFrame, Respondents, list[Note]]:
    if not fading.all():
        offers, fading = offers[fading > 0], fading[fading > 0]
    college, took = _positions(offers["college"], names), offers["enrolled"].to_numpy(bool)
    (student,), (weight,) = student_numbers(offers), student_weights(offers)
    choice = np.full(student.max() + 1, -1)
    choice[student[took]] = college[took]
    notes = []
    if undecided := int((choice < 0).sum()):
        count = plural(undecided, "student")
        notes.append(
            Note(f"Left out as undecided: {count} who enrolled nowhere.", topic="undecided")
        )
    if np.ptp(weight) > 1e-9:
        notes.append(
            Note(
                "Students count by their weight column, brought to a mean of 1 in each source: "
                f"from {weight.min():.3g} to {weight.max():.3g}.",
                topic="weights",
            )
        )
    weight = weight * fading
    rows = np.flatnonzero(~took & (choice[student] >= 0) & (weight > 0))
    declined = {
        "loser": college[rows],
        "winner": choice[student[rows]],
        "student": student[rows],
        "weight": weight[rows],
        "snapshot": offers["snapshot"].to_numpy(np.int32)[rows],
    }
    return pd.DataFrame(declined, copy=False), respondents(offers, names, weight), notes


def respondents(offers: pd.DataFrame, names: "pd.Index[str]", weight: Floats) -> Respondents:
    """Those who enrolled at each college. `weight` has a figure for each offer."""
    took = offers["enrolled"].to_numpy(bool)
    college = _positions(offers["college"][took], names)
    return Respondents(*(sums(college, weight[took] ** power, len(names)) for power in (1, 2)))
