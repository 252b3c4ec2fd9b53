"""Whether the students who share an id in two sets of offers are the same people."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.inputs.students import STUDENT, student_numbers
from rank_math.types import Ints, Mask


@dataclass(frozen=True)
class Reuse:
    """How many ids stand on both sides, and how many of them look like different students."""

    shared: int
    different: int

    @property
    def is_mostly_different(self) -> bool:
        return 2 * self.different > self.shared


def compare_offers(student: Ints, college: Ints, enrolled: Mask, is_later: Mask) -> Reuse:
    """Rows of both sides together, with students and colleges as numbers.

    A student may gain or lose offers, or change their mind among the same ones. Two who each have
    an offer that the other lacks are different, as are two with other offers and another choice.
    """
    if is_later.all() or not is_later.any():
        return Reuse(0, 0)
    student = pd.factorize(student)[0]
    students, colleges = int(student.max()) + 1, int(college.max()) + 1
    offers, counts, choices = [], [], []
    for side in (~is_later, is_later):
        offers.append(np.unique(student[side] * colleges + college[side]))
        counts.append(np.bincount(offers[-1] // colleges, minlength=students))
        choices.append(np.full(students, -1))
        choices[-1][student[side & enrolled]] = college[side & enrolled]
    both = np.intersect1d(offers[0], offers[1], assume_unique=True)
    common = np.bincount(both // colleges, minlength=students)
    fewer, more = np.minimum(counts[0], counts[1]), np.maximum(counts[0], counts[1])
    moved = (choices[0] != choices[1]) & (choices[0] >= 0) & (choices[1] >= 0)
    different = (common < fewer) | (moved & (common < more))
    return Reuse(int((fewer > 0).sum()), int(different.sum()))


def reused_ids(before: pd.DataFrame, after: pd.DataFrame) -> Reuse:
    """The students of one merged table of offers whom new snapshots replace in another."""
    columns = [*STUDENT, "college", "enrolled", "snapshot"]
    before, after = before[columns], after[columns]
    is_new = ~after["snapshot"].isin(before["snapshot"].unique()).to_numpy(bool)
    if before.empty or not is_new.any():
        return Reuse(0, 0)
    was, is_now = student_numbers(before, after)
    gone, new = before[~np.isin(was, is_now[~is_new])], after[is_new]
    if gone["year"].isna().all() or new["year"].isna().all():
        gone, new = _first_year(gone), _first_year(new)
    rows = pd.concat([gone, new], ignore_index=True)
    return compare_offers(
        student_numbers(rows)[0],
        pd.factorize(rows["college"])[0],
        rows["enrolled"].to_numpy(bool),
        np.arange(len(rows)) >= len(gone),
    )


def _first_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Each id in the first year that it has, and without that year, to meet an id that has none."""
    yearless, year = rows.assign(year=0), rows["year"].fillna(0)
    first = year.groupby(student_numbers(yearless)[0]).transform("min")
    return yearless[year == first]
