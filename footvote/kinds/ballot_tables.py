"""Ballots in a table: a row for each approval, for each tick, or for each voter."""

import re
from collections import Counter

import pandas as pd

from footvote.core.name_key import name_key
from footvote.core.notes import Note, warning
from footvote.kinds import clues, decisions
from footvote.kinds.kind import Clue, Layout, Verdict, flag, words
from footvote.reading.cells import Cells
from footvote.reading.profile import Profile, repeated
from footvote.reading.table import shown

_SEPARATORS = (";", "|", "\n", ",")
# One name may well join two others with these.
_JOINERS = ("/", "+", "&", " and ")
_BRACKETS = re.compile(r"[\[{](.*)[\]}]", re.S)
_ITEM = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|([^,]+))""")
_PLURALS = "candidates projects choices approvals"
_TICK = words(
    "selected select ticked tick checked chosen chose marked mark picked approved approve "
    "approves approval support supports supported vote voted yes answer response"
)
_ANSWERS = {
    **dict.fromkeys(("approve", "approved", "for", "support", "selected", "checked"), True),
    **dict.fromkeys(("disapprove", "against", "oppose", "not selected", "unchecked"), False),
}
_MOST_GRADES = 11


def _approval(text: str) -> bool | None:
    return _ANSWERS.get(decisions.plain(text), decisions.answer(text))


def _rows(cells: Cells, role: str) -> pd.DataFrame:
    voter = cells.ids("voter")
    cells.refuse(voter.isna().to_numpy(), "voter", "must not be blank")
    if cells.has("approved"):
        voter = voter.where(cells.convert("approved", _approval, "must be yes, no or blank") == 1)
    candidate = cells.text(role)
    cells.skip(candidate.isna().to_numpy(), "with no candidate")
    return cells.frame(voter=voter, candidate=candidate, ballots=voter.notna())


def _listed(text: str, separator: str) -> list[str]:
    """pandas, Postgres and JSON write a list in brackets, and quote its names as they need."""
    if separator != "," or not (inner := _BRACKETS.fullmatch(text)):
        return [part.strip() for part in text.split(separator) if part.strip()]
    return [name for found in _ITEM.findall(inner[1]) if (name := "".join(found).strip())]


def _is_list(names: list[str], separator: str) -> Verdict:
    """Whether names are other names joined. `Smith, Ann` is not: neither part stands alone."""
    lists = [[name_key(part) for part in _listed(name, separator)] for name in names]
    alone = {parts[0] for parts in lists if len(parts) == 1}
    joined = [parts for parts in lists if len(parts) > 1]
    uses = Counter(part for parts in lists for part in set(parts))
    if not joined or max(uses.values()) < 2:
        return None
    if any(set(parts) <= alone for parts in joined) and all(set(parts) & alone for parts in joined):
        return "certain"
    first, last = ({parts[end] for parts in joined} for end in (0, -1))
    mixed = first & last or any(set(parts) & alone or len(parts) > 2 for parts in joined)
    if mixed and alone and all(uses[part] > 1 for parts in joined for part in parts):
        return "certain"
    return "likely" if mixed else None


def _split(cells: Cells, rows: pd.DataFrame, separator: str) -> pd.DataFrame:
    cells.notes.append(
        Note(f"{cells.label}: read each cell as a list of candidates, parted by {separator!r}.")
    )
    lists = {name: _listed(name, separator) for name in rows["candidate"].dropna().unique()}
    rows = rows.assign(candidate=rows["candidate"].map(lists)).explode("candidate")
    return rows.dropna(subset="candidate")


def _is_spaced(names: list[str]) -> bool:
    """Lists such as `1 3`, of names that all stand alone too."""
    joined = [name.split() for name in names if " " in name]
    return bool(joined) and {part for parts in joined for part in parts} <= set(names)


def _lists_in(cells: Cells, names: list[str]) -> tuple[str, Verdict]:
    """The separator of the lists among the names, and how sure it is that they are lists."""
    bracketed = list(filter(_BRACKETS.fullmatch, names))
    if any("," in name for name in bracketed):
        return ",", "certain" if len(bracketed) * 2 > len(names) else "likely"
    for separator in (*_SEPARATORS, *_JOINERS):
        if verdict := _is_list(names, separator):
            return separator, verdict if separator in _SEPARATORS else "likely"
    for separator in (s for s in _SEPARATORS if any(s in name for name in names)):
        if separator != "," or cells.key("candidate") in _PLURALS.split():
            return separator, "likely"
    return " ", "likely" if _is_spaced(names) else None


def _build(cells: Cells) -> pd.DataFrame:
    rows = _rows(cells, "candidate")
    if cells.told("candidate") or rows["voter"].dropna().duplicated().mean() > 0.1:
        return rows
    names = rows["candidate"].dropna().unique().tolist()
    separator, verdict = _lists_in(cells, names)
    if verdict == "certain":
        return _split(cells, rows, separator)
    if verdict:
        header = cells.header("candidate")
        example = shown(next(name for name in names if separator in name))
        text = (
            f"{cells.label}: {example!r} is read as one candidate, but may be a list. To split "
            f"such cells, add {flag('candidates', header)}; if each is one name, "
            f"{flag('candidate', header)}."
        )
        cells.notes.append(warning(text, topic="unread"))
    return rows


def _lists(cells: Cells) -> pd.DataFrame:
    rows = _rows(cells, "candidates")
    names = rows["candidate"].dropna().unique().tolist()
    written = "".join(names)
    found = (separator for separator in (*_SEPARATORS, *_JOINERS) if separator in written)
    return _split(cells, rows, next(found, " " if _is_spaced(names) else ","))


def _is_about_the_row(cells: Cells, column: Profile) -> bool:
    """Not a fact about the voter, such as an age, nor about the candidate, such as a party."""
    return all(column.varies_within(cells.groups(role)) for role in ("voter", "candidate"))


def _approved(cells: Cells, column: Profile) -> Verdict:
    if not column.sample or len(set(column.sample)) > _MOST_GRADES or len(column.values) < 2:
        return None
    # Grades from 0 have their noughts and ones too.
    graded = column.is_numeric and column.sampled_numbers.max() > 1
    yes_no = column.share(_approval) > 0.5 and not graded
    headed = column.words <= _TICK | {"is", "for"}
    if yes_no and headed and column.words & _TICK:
        return "certain"
    # A file in which every voter lists every candidate must say somewhere which they approve.
    voters, candidates = cells.groups("voter"), cells.groups("candidate")
    full = len(voters) >= (voters.max() + 1) * (candidates.max() + 1)
    if not (_is_about_the_row(cells, column) or (full and column.varies_within(voters))):
        return None
    if yes_no:
        return "certain" if full and _is_about_the_row(cells, column) else "likely"
    return "likely" if (full or len(column.values) == 2) and not column.is_numeric else None


def _grade(cells: Cells, column: Profile) -> Verdict:
    if cells.options.kind == "ballots" or not column.is_numeric or column.share(_approval) == 1:
        return None
    if not repeated(cells.groups("voter")).any() or len(set(column.sample)) > _MOST_GRADES:
        return None
    return "likely" if not clues.numbers_rows(column) and _is_about_the_row(cells, column) else None


def _weight(cells: Cells, column: Profile) -> Verdict:
    tally = column.words & words("count freq frequency voters") and column.is_whole
    if cells.options.kind == "ballots" or not (tally or clues.weight_by_header(cells, column)):
        return None
    return "likely" if column.varies_within(cells.groups("candidate")) else None


_VOTER = "voter voterid ballot ballotid"
# Ranked or scored ballots are not approvals.
_NOT_APPROVALS = "^(rank|ranking|preference|position|points|score|rating|weight|count)$"
LAYOUTS = (
    Layout(
        _build,
        {
            "voter": _VOTER,
            "candidate": "candidatename candidateid project projectid option alternative "
            + _PLURALS,
        },
        {"approved": "approve approves approval vote"},
        (
            Clue("approved", _approved, "ticks", "every row counts as an approval"),
            Clue("rank", _grade, "ranks or scores", "every row is an approval", readable=False),
            Clue("weight", _weight, "voters' weights", "every voter counts once", readable=False),
        ),
        veto=_NOT_APPROVALS,
    ),
    # Only --column chooses this one.
    Layout(_lists, {"voter": _VOTER, "candidates": ""}, veto=_NOT_APPROVALS, own_names=False),
)
