"""What the unread columns of a file of offers may hold."""

import re

import numpy as np

from footvote.kinds import clues, decisions
from footvote.kinds.kind import Clue, Verdict, words
from footvote.reading import dates
from footvote.reading.cells import Cells
from footvote.reading.profile import Profile, grouped, varying
from rank_math.types import Mask

_DECISION = words(
    "decision admit admitted admission admissions accepted acceptance offer offered result outcome"
)
_ABOUT_DECISIONS = words("dec verdict status got waitlist waitlisted wl deferred pending")
_REJECTION = words("rejected reject rejection denied deny")
# Decisions on something else, and what the student thought.
_OTHER = words(
    "aid scholarship merit loan fafsa visa housing honors honours interview waiver deposit "
    "reason why rank choice preference"
)
_REMARKS = words("comment comments note notes remark remarks feedback factor")
_MOST_DECISIONS = 40
_MOST_CODES = 8
_FEW_STUDENTS = 5
_CHANCE = 1e-3


def _enrolled(cells: Cells) -> Mask:
    return np.asarray(cells.profile("enrolled").mapped(decisions.enrolment) == 1)


def _headed(column: Profile) -> bool:
    """`Early decision` says when a student applied."""
    return bool(column.words & _DECISION) and "early" not in column.words


def _is_refusal(text: str) -> bool:
    """In so many words, and by the college."""
    own = decisions.answer(text) is not None or text.casefold().startswith("withdr")
    return not own and decisions.meaning(text) not in ("admitted", None)


def _is_offer(text: str) -> bool:
    """In so many words."""
    return decisions.answer(text) is None and decisions.meaning(text) == "admitted"


def _leaves_choices(cells: Cells, admitted: Mask) -> bool:
    """Whether students would still hold several offers. If not, the column is their own answer."""
    students = cells.groups("student", "year")
    several = (np.bincount(students, admitted) > 1).sum()
    return bool(several and several * 20 >= (np.bincount(students) > 1).sum())


def _agrees_with_enrolment(cells: Cells, denied: Mask) -> Verdict:
    """Nobody enrols where they were denied, but for slips."""
    enrolled = _enrolled(cells)
    if not denied.any() or enrolled[denied].mean() * 2 > enrolled.mean():
        return None
    return "likely" if enrolled[denied].any() else "certain"


def _are_initials(column: Profile, never: Mask) -> bool:
    """Codes such as A and R, or AC and DN, where only the first goes with an enrolment."""
    codes = zip(column.values, never, strict=True)
    return all(
        re.fullmatch("[rdw][a-z]{0,2}" if refused else "a[a-z]{0,2}", code, re.I)
        for code, refused in codes
    )


def _never_enrolled(cells: Cells, column: Profile) -> Verdict:
    """Decisions in unknown words still show: some value never goes with an enrolment."""
    if len(set(column.sample)) > _MOST_CODES or len(column.values) > _MOST_DECISIONS:
        return None
    enrolled = _enrolled(cells)
    # In a column of stages, `Admit` stands for an offer that was declined.
    offered = np.array([_is_offer(text) for text in column.values])
    never = (np.bincount(column.codes, enrolled) == 0) & ~offered
    telling = never & ((1 - enrolled.mean()) ** np.bincount(column.codes) < _CHANCE)
    if _headed(column) or column.words & _ABOUT_DECISIONS or _are_initials(column, never):
        telling = never
    elif column.words & _REMARKS:
        telling[:] = False
    if not (telling | never & list(map(_is_refusal, column.values))).any():
        return None
    if not _leaves_choices(cells, ~never[column.codes]):
        return None
    roles = [role for role in ("student", "college") if cells.has(role) and cells.has("college")]
    return "likely" if all(column.varies_within(cells.groups(role)) for role in roles) else None


def _decision(cells: Cells, column: Profile) -> Verdict:
    if not column.sample or len(set(column.sample)) > _MOST_DECISIONS or column.words & _OTHER:
        return None
    yes_no = clues.is_yes_no(column)
    if not (_headed(column) if yes_no else column.share(decisions.meaning) >= 0.5):
        return _never_enrolled(cells, column)
    admitted = column.mapped(lambda text: decisions.meaning(text) == "admitted") == 1
    verdict = _agrees_with_enrolment(cells, ~admitted & (yes_no | ~column.blank))
    if cells.has("college") and not _leaves_choices(cells, admitted):
        return "likely" if verdict and any(map(_is_refusal, column.values)) else None
    # Unknown words beside known ones are refused when the column is read, each with its flag.
    return verdict or (_never_enrolled(cells, column) if not yes_no else None)


def _offer_date(cells: Cells, column: Profile) -> Verdict:
    """A list of applications may show an admission only by its date."""
    if cells.has("decision") or not _headed(column) or column.words & _OTHER:
        return None
    if column.share(lambda text: any(dates.parse(text)) or None) < 0.9:
        return None
    if cells.has("college") and not _leaves_choices(cells, ~column.blank):
        return None
    return "likely" if _agrees_with_enrolment(cells, column.blank) else None


def _rejected(cells: Cells, column: Profile) -> Verdict:
    if not column.words & _REJECTION or column.words & _OTHER or not clues.is_yes_no(column):
        return None
    rejected = column.mapped(decisions.answer) == 1
    if cells.has("college") and not _leaves_choices(cells, ~rejected):
        return None
    return _agrees_with_enrolment(cells, rejected)


def _weight(cells: Cells, column: Profile) -> Verdict:
    """Whatever its header, a figure for each student that averages 1 is probably a weight."""
    if verdict := clues.weight_by_header(cells, column):
        # A figure that differs between most students' offers is not the student's.
        students = grouped(cells.groups("student", "year")[~column.blank])
        of_offers = varying(column.codes[~column.blank], students).mean() > 0.5
        return "likely" if of_offers and students.max() >= _FEW_STUDENTS else verdict
    found = column.sampled_numbers
    if not len(found) or found.min() <= 0 or column.is_whole or abs(found.mean() - 1) > 0.25:
        return None
    students = cells.groups("student", "year")
    mean = np.nanmean(np.bincount(students, column.numbers) / np.bincount(students))
    return "likely" if abs(mean - 1) < 0.03 and not column.varies_within(students) else None


CLUES = (
    clues.year("student", "college"),
    Clue("rejected", _rejected, "rejections", "they count as offers that were declined"),
    Clue(
        "decision",
        _decision,
        "admissions decisions",
        "every row counts as an admission, and a rejection as an offer that was declined",
    ),
    Clue("offer_date", _offer_date, "the dates of offers", "a row with none counts as an offer"),
    Clue("weight", _weight, "survey weights", "every student counts the same"),
)
