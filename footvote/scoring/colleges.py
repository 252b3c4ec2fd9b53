"""Matchups, counts, offers and admissions, reduced to counts, stay and size."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from footvote.core.errors import DataError
from footvote.core.notes import Note, plural, warning
from footvote.inputs import Inputs
from footvote.inputs.names.unmatched import describe_unmatched, loss_notes
from footvote.kinds.reduction import Reduction
from rank_math.types import Evidence, Ints, Records, Sparse


def reduce_colleges(inputs: Inputs) -> Reduction:
    matchups, counts, offers = inputs["matchups"], inputs["counts"], inputs["offers"]
    named = [matchups["college_a"], matchups["college_b"], counts["declined"], counts["chosen"]]
    names = pd.Index(sorted({name for c in [*named, offers["college"]] for name in c.unique()}))
    notes: list[Note] = []
    records, admitted, enrolled = _students(offers, names, notes)

    admissions = inputs["admissions"]
    if len(admissions):
        figures = admissions.set_index("college")[["admitted", "enrolled", "year"]].reindex(names)
        admitted, enrolled = (figures[c].to_numpy(float) for c in ("admitted", "enrolled"))
        notes += _year_notes(figures["year"].dropna())
    elif len(offers):
        notes.append(
            Note("There is no admissions file, so yields and sizes come from the decided students.")
        )
    else:
        raise DataError(
            "There is no admissions data, and the method needs each college's yield. Add a file "
            "with the columns college, admitted and enrolled, or an IPEDS ADM file."
        )

    missing = np.isnan(admitted) | ((admitted == 0) & admissions.empty)
    ineligible = describe_unmatched(inputs, list(names[missing]))
    for i in np.flatnonzero(~missing & (enrolled == 0)):
        detail = f"None of its {plural(admitted[i], 'admit')} enrolled."
        ineligible[names[i]] = ("none_enrolled", detail)
    for i in np.flatnonzero(~missing & (enrolled > 0) & (enrolled == admitted)):
        detail = (
            f"All {admitted[i]:,.0f} admits enrolled: a yield of 100% would absorb every score."
        )
        ineligible[names[i]] = ("no_declines", detail)
    if len(admissions):
        notes += loss_notes(inputs, list(names[missing]))

    enrolled, admitted = np.nan_to_num(enrolled), np.nan_to_num(admitted)
    evidence = Evidence(
        counts=_cells(matchups, counts, names),
        stayed=enrolled,
        left=admitted - enrolled,
        stay_model="binomial" if len(admissions) else "surveyed",
        size=enrolled,
        records=records,
    )
    return Reduction(names=list(names), evidence=evidence, ineligible=ineligible, notes=notes)


def _positions(column: "pd.Series[str]", names: "pd.Index[str]") -> Ints:
    codes, spellings = pd.factorize(column)
    return np.asarray(names.get_indexer(spellings)[codes], dtype=np.int64)


def _cells(matchups: pd.DataFrame, counts: pd.DataFrame, names: "pd.Index[str]") -> Sparse:
    a, b = _positions(matchups["college_a"], names), _positions(matchups["college_b"], names)
    source = np.concatenate([b, a, _positions(counts["declined"], names)])
    target = np.concatenate([a, b, _positions(counts["chosen"], names)])
    amounts = [matchups["chose_a"], matchups["chose_b"], counts["count"]]
    amount = np.concatenate([column.to_numpy(float) for column in amounts])
    cells = csr_array((amount, (source, target)), shape=(len(names), len(names)))
    cells.eliminate_zeros()
    return cells


def _students(
    offers: pd.DataFrame, names: "pd.Index[str]", notes: list[Note]
) -> tuple[Records | None, np.ndarray, np.ndarray]:
    """A record for each student who declined an offer, and each college's admits and class."""
    if offers.empty:
        return None, np.zeros(len(names)), np.zeros(len(names))
    college = _positions(offers["college"], names)
    student = offers.groupby(["source", "student"], sort=False).ngroup().to_numpy()
    took = offers["enrolled"].to_numpy(bool)
    choice = np.full(student.max() + 1, -1)
    choice[student[took]] = college[took]
    decided = choice[student] >= 0
    if undecided := int((choice < 0).sum()):
        notes.append(
            Note(f"Left out as undecided: {plural(undecided, 'student')} who enrolled nowhere.")
        )
    admitted = np.bincount(college[decided], minlength=len(names)).astype(float)
    enrolled = np.bincount(college[took], minlength=len(names)).astype(float)
    declined = decided & ~took
    if not declined.any():
        return None, admitted, enrolled
    students, record = np.unique(student[declined], return_inverse=True)
    records = Records(
        record=record.astype(np.int64),
        source=college[declined],
        target=choice[student[declined]],
        amount=np.ones(len(record)),
        copies=np.ones(len(students)),
    )
    return records, admitted, enrolled


def _year_notes(years: "pd.Series[int]") -> list[Note]:
    if years.empty:
        return []
    newest = int(years.max())
    if older := list(years.index[years < newest]):
        shown = ", ".join(older[:5]) + (", ..." if len(older) > 5 else "")
        return [
            warning(
                f"Yields are from {newest}, but as old as {int(years.min())} for "
                f"{plural(len(older), 'college')}: {shown}."
            )
        ]
    return [Note(f"Yields are from {newest}.")]
