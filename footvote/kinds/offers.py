"""One row for each offer that a student held, and for each rejection."""

import re
import shlex

import numpy as np
import pandas as pd

from footvote.core.notes import Note, plural, warning
from footvote.core.schema import Column
from footvote.kinds import decisions, policy, rules
from footvote.kinds.kind import (
    COHORT,
    COLLEGE,
    COLLEGE_ID,
    COLLEGES,
    EXTRAS,
    Kind,
    Layout,
    MissingRoleError,
    words,
)
from footvote.kinds.offer_clues import CLUES
from footvote.reading.cells import Cells, as_names
from footvote.reading.profile import grouped
from footvote.reading.table import shown, texts
from rank_math.types import Floats, Mask

_MEANINGS = ("admitted", "rejected", "not-admitted")
_ADMITTED, _REJECTED, _NEITHER = range(3)
_YES_OR_NO = "must be yes, no or blank"
_SUFFIXES = re.compile(r"(?:\.(?:[a-z]{2,7}|bz2))+$", re.I)
_YEAR_LAST = re.compile(r"(.+?)(?:[ _-]+((?:19|20)\d\d))?", re.S)
_NO_COLLEGE = re.compile(r"(?:offers?|data|survey|students?|responses|export|stdin)?[\W\d_]*", re.I)
_LIKE_COLLEGE = words("college school university institution campus uni")


def _unplaced(text: str) -> str:
    guess = decisions.guess(text)
    others = " or ".join(f"={meaning}" for meaning in _MEANINGS if meaning != guess)
    flag = shlex.quote(f"{text}={guess}")
    return f"is not a decision that footvote knows: add --decision {flag} (or {others})"


def _list_decisions(cells: Cells, placed: Floats) -> None:
    column = cells.profile("decision")
    if np.isnan(placed[~column.blank]).sum() * 2 > (~column.blank).sum():
        cure = "name the right column with --column decision=HEADER, or add --column decision=none"
        text = f"{cells.label}: if {column.header!r} does not hold admissions decisions, {cure}."
        cells.notes.append(Note(text, topic="decisions"))
    for value, name in enumerate(("admitted", "rejected", "neither admitted nor rejected")):
        tally = np.bincount(column.codes[placed == value])
        if not len(order := np.argsort(-tally, kind="stable")[: np.count_nonzero(tally)]):
            continue
        spelled = [shown(column.values[i]) for i in order]
        listed = ", ".join(f"{t!r} ({tally[i]:,})" for t, i in zip(spelled, order, strict=True))
        text = f"{cells.label}: read as {name}: {listed}."
        no = next((t for t in spelled if decisions.answer(t) is False), None)
        if no and not (placed == _REJECTED).any() and not cells.has("rejected"):
            text += f" If they are rejections, add --decision {shlex.quote(f'{no}=rejected')}."
        cells.notes.append(Note(text, topic="decisions"))


def _decide(cells: Cells, enrolled: Mask) -> Mask:
    """The rejections. Applications with neither outcome are left out."""
    told = {decisions.plain(text): meaning for text, meaning in cells.options.decision.items()}

    def place(text: str) -> int | None:
        meaning = told.get(decisions.plain(text), decisions.meaning(text))
        return _MEANINGS.index(meaning) if meaning else None

    rejected = cells.convert("rejected", decisions.answer, _YES_OR_NO) == 1
    cells.refuse(enrolled & rejected, "rejected", "the student enrolled, but was rejected")
    if cells.has("offer_date"):
        cells.skip(cells.profile("offer_date").blank & ~enrolled & ~rejected, "with no offer")
    if not cells.has("decision"):
        return np.asarray(rejected)
    placed = cells.convert("decision", place, _unplaced)
    _list_decisions(cells, placed)
    cells.refuse(rejected & (placed == _ADMITTED), "rejected", "contradicts the decision")
    cells.refuse(enrolled & (placed > 0), "decision", "the student enrolled, but was not admitted")
    cells.skip(np.isnan(placed) & ~enrolled & ~rejected, "with no decision")
    cells.leave_out((placed == _NEITHER) & ~rejected)
    return np.asarray(rejected | (placed == _REJECTED))


def _years(cells: Cells, enrolled: Mask, rejected: Mask) -> Floats:
    """A student's year may stand on one of their rows only."""
    year = cells.years("year")
    if not cells.has("year"):
        return year
    students = cells.groups("student")
    if np.isnan(year).any():
        given = pd.Series(year).groupby(students)
        first, last = (given.transform(end).to_numpy() for end in ("min", "max"))
        year = np.where(np.isnan(year) & (first == last), first, year)
    if len(cells.profile("year").values) < 2:
        return year
    # Ids that restart each year enrol each year. Ids that do not have been split by their dates.
    if (np.bincount(students[enrolled]) > 1).any():
        return year
    held = ~cells.left_out & ~rejected
    first, last = np.full((2, students.max() + 1), np.nan)
    np.fmin.at(first, students[held], year[held])
    np.fmax.at(last, students[held], year[held])
    spanning = first < last
    if spanning.sum() > 0.1 * (first <= last).sum():
        cells.notes.append(
            warning(
                f"{cells.label}: the offers of {plural(spanning.sum(), 'student')} span several "
                f"years of {cells.header('year')!r}, and each year counts as another student. If "
                "that is not the year of entry, add --column year=none."
            )
        )
    return year


def _weights(cells: Cells, year: Floats) -> Floats:
    """A student's weight may stand on one of their rows only."""
    weight = cells.numbers("weight")
    if not cells.has("weight"):
        return weight
    given = pd.Series(weight).groupby(grouped(cells.groups("student"), year))
    low, high = (given.transform(end).to_numpy() for end in ("min", "max"))
    cure = "(to ignore the column, add --column weight=none)"
    used = ~cells.left_out
    blank = used & np.isnan(low) & cells.profile("weight").blank
    cells.refuse(blank, "weight", f"each student needs a weight {cure}")
    cells.refuse(used & (low < high), "weight", f"a student has one weight on all rows {cure}")
    cells.skip(low == 0, "with a weight of 0")
    return np.asarray(low)


def _marked(rows: Mask, word: str) -> "pd.Series[str]":
    return as_names(texts(["", word]).take(rows.astype(np.int8)))


def _rows(cells: Cells, college: object, year_in_name: str | None = None) -> pd.DataFrame:
    enrolled = cells.convert("enrolled", decisions.enrolment, _YES_OR_NO) == 1
    rejected = _decide(cells, enrolled)
    year = _years(cells, enrolled, rejected)
    if year_in_name and not cells.has("year"):
        year = np.full(len(year), float(year_in_name))
    weight = _weights(cells, year)
    given = {"year": year, "weight": weight}
    return cells.frame(
        student=cells.ids("student"),
        college=college,
        enrolled=enrolled,
        **{name: values for name, values in given.items() if not np.isnan(values).all()},
        **({"decision": _marked(rejected, "rejected")} if rejected.any() else {}),
    )


def _build(cells: Cells) -> pd.DataFrame:
    return _rows(cells, cells.text("college"))


def _of_one_college(cells: Cells) -> pd.DataFrame:
    """A file that is named after its college lists each student once."""
    name = _YEAR_LAST.fullmatch(_SUFFIXES.sub("", cells.file_names[-1] if cells.file_names else ""))
    students = cells.groups("student", "year")
    once = len(np.unique(students)) >= 0.8 * len(students)
    named = any(
        column.words <= _LIKE_COLLEGE | {"name"} and column.words & _LIKE_COLLEGE
        for column in cells.unread
    )
    if not name or _NO_COLLEGE.fullmatch(name[1]) or not once or named:
        raise MissingRoleError("college")
    cells.notes.append(
        Note(f"{cells.label}: took the college from the file's name, as it has no such column.")
    )
    return _rows(cells, name[1], name[2]).assign(scope="college")


def _enrolling(rows: pd.DataFrame) -> rules.Series:
    """The student and year of each enrolment, as a number. A repeated row is one enrolment."""
    taken = rows.loc[rows["enrolled"], ["student", "college", "year"]]
    taken = taken.dropna(subset=["student", "college"])
    taken["student"] = grouped(taken["student"], taken["year"])
    again = taken[taken["student"].duplicated(keep=False)]
    groups = again.groupby("student")["college"]
    repeats = again.index[(groups.transform("nunique") == 1) & (groups.cumcount() > 0)]
    return taken["student"].drop(repeats)


_STUDENT = (
    "studentid studentnumber studentno applicant applicantid respondent respondentid user userid "
    "username studentname"
)
_ENROLLED = (
    "enroled isenrolled matriculated attending isattending attended committed deposited chosen "
    "chose enroll"
)
_DECISION = {
    "decision": "admissiondecision admissionsdecision applicationdecision applicationresult "
    "admissionstatus admitstatus admitted isadmitted admit accepted result outcome "
    "applicationstatus status"
}

OFFERS = Kind(
    name="offers",
    policy=policy.STUDENTS,
    columns=(
        Column("student", "VARCHAR", "The student's id within the source."),
        Column("college", "VARCHAR", "A college that decided on the student."),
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
            {"student": _STUDENT, "college": f"{COLLEGE} {COLLEGE_ID}", "enrolled": _ENROLLED},
            _DECISION,
            CLUES,
        ),
        Layout(_of_one_college, {"student": _STUDENT, "enrolled": _ENROLLED}, _DECISION, CLUES),
    ),
    figures={"weight": "amount"},
    rules=(
        rules.present("student"),
        rules.present("college"),
        rules.not_negative("weight"),
        rules.unique(
            "student",
            "enrolling_student",
            _enrolling,
            "a student cannot be enrolled twice (ids that start again need a year column)",
        ),
    ),
    field=COLLEGES,
    name_columns=("college",),
)
