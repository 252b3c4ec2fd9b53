"""What the unread columns of a table of games may hold."""

import re
from functools import partial

import numpy as np
import pandas as pd

from footvote.kinds import clues, decisions, outcomes
from footvote.kinds.kind import Clue, Verdict, words
from footvote.reading import dates
from footvote.reading.cells import Cells, as_names
from footvote.reading.profile import Profile, grouped, repeated

SIDES = ("team_a", "team_b")
_TIE = words("tie tied draw drawn unentschieden remis empate")
_IMPORTANCE = words("importance significance multiplier kfactor")
_OF_A_SIDE = words("winner loser home away a b 1 2 w l")
# What a fighter may weigh, in kilograms or pounds.
_LIGHTEST, _HEAVIEST = 45, 400
_UNPLAYED = re.compile(
    r"(?:status_)?(?:scheduled|postponed|cancell?ed|upcoming|not[ _]?(?:started|played)|unplayed)",
    re.I,
)
_FINISHED = words("played completed complete finished")
_POINTS = "(?:score|pts|points|goals|runs)"


def _date(cells: Cells, column: Profile) -> Verdict:
    if not column.key.endswith(("date", "day")) or column.words & words("birth born dob update"):
        return None
    dated = column.share(lambda text: any(dates.parse(text)) or None) == 1
    return "certain" if dated and all(any(dates.parse(v)) for v in column.values if v) else None


def _weight(cells: Cells, column: Profile) -> Verdict:
    if not column.is_numeric or column.words & _OF_A_SIDE:
        return None
    lowest, highest = column.sampled_numbers.min(), column.sampled_numbers.max()
    if (column.words | {column.key}) & _IMPORTANCE:
        return "likely" if 0 <= lowest < highest else None
    verdict = clues.weight_by_header(cells, column)
    # A game with no weight would be left out.
    doubtful = (lowest >= _LIGHTEST and highest <= _HEAVIEST) or column.blank.mean() > 0.1
    return "likely" if verdict and doubtful else verdict


def is_unplayed(column: Profile, text: str) -> bool:
    """A word such as `Scheduled`, or a no under a header such as `completed`."""
    if column.words & _FINISHED and decisions.answer(text) is False:
        return True
    return bool(_UNPLAYED.fullmatch(text))


def _status(cells: Cells, column: Profile) -> Verdict:
    """Some exports give a fixture the score 0-0 until it is played."""
    if not cells.has("score_a") or not any(is_unplayed(column, t) for t in set(column.sample)):
        return None
    unplayed = column.mapped(partial(is_unplayed, column)) == 1
    points = cells.profile("score_a").numbers + cells.profile("score_b").numbers
    return "certain" if (points[unplayed] == 0).any() else None


def level_scores(cells: Cells) -> tuple[Profile, Profile] | None:
    """The unread scores of a winner and a loser, if some game has them level."""

    def scores(side: str) -> Profile | None:
        pattern = f"{side}{_POINTS}|{_POINTS}{side}"
        return next((c for c in cells.unread if re.fullmatch(pattern, c.key)), None)

    won, lost = scores("w(?:in|inner|inning)?"), scores("l(?:ose|oser|osing)?")
    return (won, lost) if won and lost and (won.numbers == lost.numbers).any() else None


def _tie(cells: Cells, column: Profile) -> Verdict:
    if cells.has("score_a") or not column.sample:
        return None
    if cells.has("loser") and column.share(outcomes.is_level) >= 0.9:
        # A level score beside a winner may have gone to penalties.
        level = column.words & words("score result ft") and any(
            map(outcomes.is_level, column.values)
        )
        return "likely" if level else None
    if len(set(column.sample)) > 20:
        return None
    if column.words & _TIE and not column.words & words("break breaker size"):
        if not clues.is_yes_no(column):
            return "likely" if column.words <= _TIE and not column.is_numeric else None
        return "certain" if column.words <= _TIE | words("is a was winner result") else "likely"
    if not cells.has("loser") or not any(map(outcomes.is_tie_word, column.values[:100])):
        return None
    return "certain" if column.share(outcomes.tie) == 1 else "likely"


def _count(cells: Cells, column: Profile) -> Verdict:
    if not column.is_numeric:
        return None
    results = ("winner", "loser", "tie", "won_a", "won_b", "margin", "score_a", "score_b")
    rows = cells.groups(*SIDES, *results, "date")
    return clues.tally(
        cells, column, rows, bare=not cells.has("score_a") and _may_be_tallies(cells)
    )


def _may_be_tallies(cells: Cells) -> bool:
    """Tallies list a meeting once for each result. Dates or many columns speak of single games."""
    if not cells.has("date") and len(cells.unread) == 1:
        return True
    if cells.has("loser"):
        both = grouped(pd.concat([as_names(cells.profile(r).column) for r in ("winner", "loser")]))
        meetings = grouped(*np.sort(both.reshape(2, -1), axis=0))
    else:
        meetings = cells.groups(*SIDES)
    if cells.has("date"):
        return bool(repeated(grouped(meetings, cells.groups("date"))).mean() > 0.5)
    return bool(repeated(meetings).any())


def _id(cells: Cells, column: Profile, roles: tuple[str, str]) -> Verdict:
    role = roles[0] if cells.has(roles[0]) else roles[1]
    return "certain" if column.key in clues.id_header(role, cells.key(role)) else None


CLUES = (
    Clue("date", _date),
    Clue("weight", _weight, "the games' weights", "every game counts the same"),
    Clue("id_a", partial(_id, roles=("team_a", "winner"))),
    Clue("id_b", partial(_id, roles=("team_b", "loser"))),
)
ROW_CLUES = (
    *CLUES,
    Clue("status", _status),
    Clue("tie", _tie, "ties", "they count as wins"),
    Clue("count", _count, "how many games each row stands for", "each row counts as one game"),
)
