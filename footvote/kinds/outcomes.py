"""Who won a game, from a column that holds a side, a name or a tie."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from footvote.core.name_key import name_key
from rank_math.types import Floats

if TYPE_CHECKING:
    from footvote.reading.cells import Cells

_TIES = "tie tied draw drawn d t x tiebothbad bothbad tiebothgood bothgood ½-½ 1/2-1/2 0.5-0.5"
_FIRST = "modela teama playera model1 team1 player1 1 home h homewin hometeam white 1-0"
_SECOND = "modelb teamb playerb model2 team2 player2 2 b away awaywin awayteam visitor black 0-1"
_UNPLAYED = {"na", "nan", "null", "tbd", "-", "–", "—", "."}
_RULE = "must be one of the two names, a side (such as model_a, left or H) or a tie"


def _words(cells: "Cells", winners: set[str]) -> dict[str, float]:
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


def _keys(cells: "Cells", field: str) -> "pd.Series[str]":
    text = cells.text(field)
    return text.map({name: name_key(name) for name in text.dropna().unique()}).astype("str")


def shares(cells: "Cells", by_score: Floats) -> Floats:
    """The first side's share where the scores give none. NaN for a game not yet played."""
    a, b, winner = (_keys(cells, field) for field in ("team_a", "team_b", "winner"))
    teams = {*a.dropna().unique(), *b.dropna().unique()}
    # A team called "A" or "Draw" is never taken for a side or a tie.
    words = _words(cells, set(winner.dropna().unique()) - teams)
    worded = winner.map({w: s for w, s in words.items() if w not in teams}).to_numpy(float)
    share = np.where(winner == a, 1.0, np.where(winner == b, 0.0, worded))
    said = (winner.notna() & ~winner.isin(_UNPLAYED - teams)).to_numpy()
    cells.refuse(said & np.isnan(share) & np.isnan(by_score), "winner", _RULE)
    cells.refuse((share - 0.5) * (by_score - 0.5) < 0, "winner", "contradicts the scores")
    return np.where(np.isnan(by_score), share, by_score)
