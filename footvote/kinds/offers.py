"""One row for each offer that a student held."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from footvote.core.notes import Note
from footvote.core.schema import Column
from footvote.kinds import decisions, policy, rules
from footvote.kinds.kind import COHORT, COLLEGE, COLLEGE_ID, COLLEGES, EXTRAS, Kind, Layout
from rank_math.types import Mask

if TYPE_CHECKING:
    from footvote.reading.cells import Cells

_UNPLACED = (
    "is not a decision that footvote knows: add --decision 'TEXT=admitted' or 'TEXT=not-admitted'"
)


def _admitted(cells: "Cells", enrolled: Mask) -> Mask:
    told = {decisions.plain(k): v == "admitted" for k, v in cells.options.decision.items()}

    def place(text: str) -> bool | None:
        return told.get(decisions.plain(text), decisions.admission(text))

    placed = cells.convert("decision", place, _UNPLACED)
    for value, name in ((1, "admitted"), (0, "not admitted")):
        tally = cells.text("decision")[placed == value].value_counts()
        if len(tally):
            listed = ", ".join(f"{text!r} ({count:,})" for text, count in tally.items())
            cells.notes.append(Note(f"{cells.label}: read as {name}: {listed}."))
    cells.refuse(enrolled & (placed == 0), "decision", "the student enrolled, but was not admitted")
    cells.skip(np.isnan(placed) & ~enrolled, "with no decision")
    return np.asarray(placed != 0)


def _build(cells: "Cells") -> pd.DataFrame:
    enrolled = cells.convert("enrolled", decisions.enrolment, "must be yes, no or blank") == 1
    if cells.has("decision"):
        cells.leave_out(~_admitted(cells, enrolled))
    return cells.frame(
        student=cells.ids("student"), college=cells.text("college"), enrolled=enrolled
    )


def _enrolling(rows: pd.DataFrame) -> rules.Series:
    """The student of each enrolment, as a number. A repeated row is still one enrolment."""
    taken = rows.loc[rows["enrolled"], ["student", "college"]].dropna()
    taken["student"] = pd.factorize(taken["student"])[0]
    again = taken[taken["student"].duplicated(keep=False)]
    groups = again.groupby("student")["college"]
    repeats = again.index[(groups.transform("nunique") == 1) & (groups.cumcount() > 0)]
    return taken["student"].drop(repeats)


OFFERS = Kind(
    name="offers",
    policy=policy.STUDENTS,
    columns=(
        Column("student", "VARCHAR", "The student's id within the source."),
        Column("college", "VARCHAR", "A college that admitted the student."),
        Column("enrolled", "BOOLEAN", "Whether the student enrolled there."),
        COHORT,
        Column("weight", "DOUBLE", "The student's survey weight, if the file gives one."),
        Column("decision", "VARCHAR", "`rejected` for a rejection, and NULL for an admission."),
        EXTRAS,
        Column("scope", "VARCHAR", "`college` if the file holds one college's offers alone."),
    ),
    layouts=(
        Layout(
            _build,
            {
                "student": "studentid studentnumber studentno applicant applicantid "
                "respondent respondentid studentname",
                "college": f"{COLLEGE} {COLLEGE_ID}",
                "enrolled": "enroled isenrolled matriculated attending attended committed "
                "deposited chosen chose enroll",
            },
            {
                "decision": "admissiondecision admissionsdecision applicationdecision "
                "applicationresult admissionstatus admitstatus admitted isadmitted admit accepted "
                "result outcome applicationstatus status"
            },
        ),
    ),
    rules=(
        rules.present("student"),
        rules.present("college"),
        rules.unique(
            "student", "enrolling_student", _enrolling, "a student cannot be enrolled twice"
        ),
    ),
    field=COLLEGES,
    name_columns=("college",),
)
