"""The rows of all the offers snapshots, as numbers."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from footvote.ingest.snapshot import Snapshot
from rank_math.types import Ints, Mask


@dataclass(frozen=True, eq=False)
class Coded:
    """The arrays have an entry for each of `rows`, whose numbers rise in the order of the text."""

    snapshots: Sequence[Snapshot]
    rows: pd.DataFrame
    names: list[str]
    # A position in `snapshots`, and one in `names`.
    file: Ints
    college: Ints
    # One number for each source, batch and id, and one for each of those in each year.
    person: Ints
    student: Ints
    # These have an entry for each snapshot. Dates are ranks, and a batch of 0 is none.
    dates: Ints
    batches: Ints
    # Whether the snapshot is one college's file, which says nothing of a student's other offers.
    is_partial: Mask
    # The snapshots without which the batches would be other ones.
    needed: set[int]

    @cached_property
    def enrolled(self) -> Mask:
        return self.rows["enrolled"].to_numpy(bool, na_value=False)

    @cached_property
    def rejected(self) -> Mask:
        return self.rows["decision"].notna().to_numpy()

    @cached_property
    def dated(self) -> Mask:
        return self.rows["year"].notna().to_numpy()

    def files_with(self, rows: Ints | Mask) -> Mask:
        """For each snapshot, whether it has any of these rows."""
        return np.bincount(self.file[rows], minlength=len(self.snapshots)) > 0


def coded(snapshots: Sequence[Snapshot], rows: pd.DataFrame, names: Mapping[str, str]) -> Coded:
    """`names` gives the college of each spelling."""
    numbers = [snapshot.snapshot for snapshot in snapshots]
    file = np.searchsorted(numbers, rows["snapshot"].to_numpy())
    spelling, spellings = pd.factorize(rows["college"])
    college, colleges = pd.factorize(pd.Index([names[s] for s in spellings]), sort=True)
    college = college[spelling]

    is_partial = np.bincount(file[rows["scope"].notna().to_numpy()], minlength=len(numbers)) > 0
    batches, needed = _batches(snapshots, is_partial, file, college)
    surveys = [(s.source, batch) for s, batch in zip(snapshots, batches.tolist(), strict=True)]
    survey = _ranks(surveys)
    person, ids = pd.factorize(rows["student"], sort=True)
    if survey.any():
        person = pd.factorize(survey[file] * len(ids) + person, sort=True)[0]
    student = person
    if rows["year"].notna().any():
        rows = rows.assign(year=_filled(rows["year"], file, person))
        year, years = pd.factorize(rows["year"].fillna(0), sort=True)
        student = pd.factorize(person * len(years) + year, sort=True)[0]
    dates = _ranks([snapshot.as_of for snapshot in snapshots])
    return Coded(
        snapshots,
        rows,
        list(colleges),
        file,
        college,
        person,
        student,
        dates,
        batches,
        is_partial,
        needed,
    )


def _ranks(values: Sequence[Any]) -> Ints:
    rank = {value: place for place, value in enumerate(sorted(set(values)))}
    return np.array([rank[value] for value in values], np.int64)


def _batches(
    snapshots: Sequence[Snapshot], is_partial: Mask, file: Ints, college: Ints
) -> tuple[Ints, set[int]]:
    """An appended file has students of its own.

    Files for single colleges only make sense together. Those appended at one time share new
    students if they bring a college again, and otherwise are more offers to the known students.
    """
    batches = np.array([s.snapshot * s.adds_up for s in snapshots], np.int64)
    together, needed = defaultdict(list), set()
    for i in np.flatnonzero(is_partial & (batches > 0)).tolist():
        together[snapshots[i].source, snapshots[i].as_of].append(i)
    for (source, as_of), group in together.items():
        earlier = np.array([s.source == source and s.as_of < as_of for s in snapshots])
        again = earlier[file] & np.isin(college, college[np.isin(file, group)])
        batches[group] = batches[group[0]] if again.any() else 0
        if again.any():
            needed.add(snapshots[int(file[again].max())].snapshot)
    return batches, needed


def _filled(year: "pd.Series[int]", file: Ints, person: Ints) -> "pd.Series[int]":
    """A blank year is the student's year on the file's other rows, if they give only one."""
    if not year.hasnans:
        return year
    groups = year.groupby([file, person])
    first = groups.transform("min")
    return year.fillna(first.where(first == groups.transform("max")))
