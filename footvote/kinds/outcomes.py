"""Who won a game, from a column that holds a side, a name or a tie."""

import re

import numpy as np
import pandas as pd

from footvote.core.name_key import name_key
from footvote.kinds import decisions
from footvote.kinds.kind import flag
from footvote.reading.cells import Cells, name_keys
from footvote.reading.table import TYPED
from rank_math.types import Floats

_TIES = (
    "tie tied draw drawn d t x tiebothbad bothbad tiebothgood bothgood ½-½ 1/2-1/2 0.5-0.5 "
    "remis unentschieden empate pareggio gelijkspel"
)
_FIRST = "modela teama playera model1 team1 player1 1 home h homewin hometeam white 1-0"
_SECOND = "modelb teamb playerb model2 team2 player2 2 b away awaywin awayteam visitor black 0-1"
_TIE_KEYS = frozenset(map(name_key, _TIES.split()))
_DECIDED = {"win", "won", "w", "decisive", "victory"}
_POINTS = {
    "1": 1.0,
    "1.0": 1.0,
    "0": 0.0,
    "0.0": 0.0,
    **dict.fromkeys(("0.5", "0,5", ".5", "½"), 0.5),
}
_NEGATIVE = r"[-−–]\s*[.,]?\d"
_UNPLAYED = {"na", "nan", "null", "tbd", "-", "–", "—", "."}
_RULE = "must be one of the two names, a side (such as model_a, left or H) or a tie"


def _words(cells: Cells, winners: set[str]) -> dict[str, float]:
    """The first side's share of the points, for each word that names no team."""
    first, second = cells.key("team_a"), cells.key("team_b")
    words = {
        name_key(word): share
        for listed, share in ((_TIES, 0.5), (_FIRST, 1.0), (_SECOND, 0.0))
        for word in listed.split()
    }
    if cells.position("team_a") < cells.position("team_b"):
        words |= {"left": 1.0, "right": 0.0}
    # "A" is the first of A and B, but the second of H and A.
    if "h" in winners or ("b" not in winners and "home" in first):
        words["a"] = 0.0
        del words["b"]
    elif "b" in winners or first.endswith("a"):
        words["a"] = 1.0
    return words | {name_key(first): 1.0, name_key(second): 0.0}


def _scored(text: str) -> float | None:
    return _POINTS.get(text.removeprefix(TYPED))


def is_margin(cells: Cells, difference: Floats) -> bool:
    """Whether the column taken for the winner only repeats the difference of the scores."""
    column = cells.profile("winner")
    if not column.is_numeric:
        return False
    both = ~np.isnan(difference) & ~column.blank
    given, difference = column.numbers[both], difference[both]
    forms = (difference, -difference, abs(difference))
    return bool(both.any()) and any(np.isclose(given, form).mean() >= 0.9 for form in forms)


def _rule(cells: Cells, unknown: "pd.Series[str]") -> str:
    """Numbers could be read in several ways, so the user says which."""
    header = cells.header("winner")
    if unknown.str.match(_NEGATIVE).any():
        told = flag("margin", header)
        return f"{_RULE}; if above 0 the first side won and below 0 it lost, add {told}"
    if (unknown == "0").any():
        told = flag("won_a", header)
        return f"{_RULE}; if 1 is a win for the first side and 0 a loss, add {told}"
    return _RULE


def shares(cells: Cells, by_score: Floats) -> Floats:
    """The first side's share where the scores give none. NaN for a game not yet played."""
    written = cells.text("winner")
    a, b, winner = (name_keys(cells.text(role)) for role in ("team_a", "team_b", "winner"))
    # The form in which names are compared drops the minus of `-1`.
    winner = winner.mask(written.str.match(_NEGATIVE), written)
    teams = {*a.dropna().unique(), *b.dropna().unique()}
    # A team called "A" or "Draw" is never taken for a side or a tie.
    words = _words(cells, set(winner.dropna().unique()) - teams)
    worded = winner.map({w: s for w, s in words.items() if w not in teams}).to_numpy(float)
    column = cells.profile("winner")
    points = column.mapped(_scored)
    # A half shows that 1 and 0 are the first side's points, as in chess.
    if (points == 0.5).any() and not np.isnan(points[~column.blank]).any():
        worded = points
    share = np.where(winner == a, 1.0, np.where(winner == b, 0.0, worded))
    share = np.where((winner == a) & (a == b), np.nan, share)
    said = (winner.notna() & ~winner.isin(_UNPLAYED - teams)).to_numpy()
    unknown = said & np.isnan(share) & np.isnan(by_score)
    cells.refuse(unknown, "winner", _rule(cells, written[unknown]))
    cure = "(to go by the scores alone, add --column winner=none)"
    cells.refuse((share - 0.5) * (by_score - 0.5) < 0, "winner", f"contradicts the scores {cure}")
    return np.where(np.isnan(by_score), share, by_score)


def is_level(text: str) -> bool | None:
    """None unless it is a score, such as `2-2`."""
    score = re.fullmatch(r"(\d{1,3}) ?[-–:] ?(\d{1,3})", text)
    return score[1] == score[2] if score else None


def tie(text: str) -> bool | None:
    """A yes or a no, a score, or a result in words, such as `draw` or `win`."""
    for said in (decisions.answer(text), is_level(text)):
        if said is not None:
            return said
    return True if is_tie_word(text) else False if text.casefold() in _DECIDED else None


def is_tie_word(text: str) -> bool:
    return len(text) > 1 and name_key(text) in _TIE_KEYS
