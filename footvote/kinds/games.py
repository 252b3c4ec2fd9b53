"""Teams, players and models: each game hands the opponent its share of the points."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from footvote.core.errors import DataError
from footvote.core.notes import Note, plural
from footvote.core.schema import Column
from footvote.kinds import outcomes, policy, rules
from footvote.kinds.kind import EXTRAS, Field, Kind, Layout, sided
from footvote.kinds.reduction import Period, Reduction, numbered, problems, refuse_self_matches
from rank_math.types import Evidence, Floats, Records

if TYPE_CHECKING:
    from footvote.reading.cells import Cells

# After this many half-lives a game weighs a trillionth, and would only strain the solver.
_FADED = 40


def _build(cells: "Cells") -> pd.DataFrame:
    a, b = cells.numbers("score_a"), cells.numbers("score_b")
    share = np.divide(a, a + b, out=np.full(len(a), 0.5), where=a + b != 0)
    if cells.has("winner"):
        share = outcomes.shares(cells, share)
    cells.skip(np.isnan(share), "with no result yet")
    teams = {side: cells.text(side) for side in ("team_a", "team_b")}
    return cells.frame(**teams, score_a=a, score_b=b, share_a=share, date=cells.dates("date"))


def _winner_first(cells: "Cells") -> pd.DataFrame:
    teams = {"team_a": cells.text("winner"), "team_b": cells.text("loser")}
    return cells.frame(**teams, score_a=np.nan, score_b=np.nan, share_a=1, date=cells.dates("date"))


def _weights(rows: pd.DataFrame, period: Period) -> tuple[Floats, list[Note]]:
    if period == Period():
        return np.ones(len(rows)), []
    days = pd.to_datetime(rows["date"])
    if days.isna().any():
        raise DataError(
            "--since, --until and --half-life need every game's date. Add a date column; where "
            "day and month could be either way round, add --date-order dmy or mdy.",
            problems(rows[days.isna()].groupby("file").head(10), "date", "has no certain date"),
        )
    inside = days.between(
        pd.Timestamp(period.since or days.min()), pd.Timestamp(period.until or days.max())
    )
    if not inside.any():
        raise DataError(
            f"No game falls in the period: they run from {days.min():%Y-%m-%d} to "
            f"{days.max():%Y-%m-%d}. Change --since or --until."
        )
    weights, last = np.asarray(inside, dtype=float), days[inside].max()
    text = (
        f"Counted {inside.sum():,} of {plural(len(rows), 'game')}, from "
        f"{days[inside].min():%Y-%m-%d} to {last:%Y-%m-%d}."
    )
    if period.half_life:
        halvings = (last - days).dt.days.to_numpy(float).clip(min=0) / period.half_life
        weights = weights * np.where(halvings > _FADED, 0, 0.5**halvings)
        text += f" A game's weight halves every {period.half_life:g} days before the last."
    return weights, [Note(text)]


def _reduce(rows: pd.DataFrame, period: Period) -> Reduction:
    refuse_self_matches(rows, "team_a", "team_b", "team")
    names, (a, b) = numbered(rows, "team_a", "team_b")
    weights, notes = _weights(rows, period)
    share = rows["share_a"].to_numpy(float)
    games = pd.DataFrame(
        {
            "low": np.minimum(a, b),
            "high": np.maximum(a, b),
            "share": np.where(a < b, share, 1 - share).round(14),
            "weight": weights,
        }
    )
    alike = games[weights > 0].groupby(list(games)).size().reset_index(name="copies")
    low, high, share, weights, copies = (alike[column].to_numpy() for column in alike)
    # Fading scales what a game says, not how many games there were.
    amount = np.concatenate([weights * (1 - share), weights * share])
    some = amount > 0
    records = Records(
        record=np.tile(np.arange(len(alike)), 2)[some],
        source=np.concatenate([low, high])[some],
        target=np.concatenate([high, low])[some],
        amount=amount[some],
        copies=copies.astype(float),
    )
    n = len(names)
    played = np.bincount(low, weights * copies, n) + np.bincount(high, weights * copies, n)
    left = np.bincount(records.source, records.amount * copies[records.record], n).astype(float)
    evidence = Evidence(csr_array((n, n)), played.max() - left, left, "games", records=records)
    idle = ("no_games", "None of its games counts in the chosen period.")
    return Reduction(names, evidence, {names[i]: idle for i in np.flatnonzero(played == 0)}, notes)


def _layouts(team_a: str, team_b: str, score_a: str, score_b: str) -> list[Layout]:
    teams, scores = {"team_a": team_a, "team_b": team_b}, {"score_a": score_a, "score_b": score_b}
    winner = {"winner": "winner winningteam ftr result outcome res"}
    return [
        Layout(_build, teams | scores, winner | _DATE, veto=_TALLIES, own_names=False),
        Layout(_build, teams | winner, _DATE, veto=_TALLIES, own_names=False),
    ]


_DATE = {"date": "date gamedate matchdate datetime timestamp tstamp playedon playedat"}
# Each row is one game. A row that stands for several must not pass for one.
_TALLIES = "^(count|games|weight|frequency)$"
_TEAMS, _SCORES = "team model player", "score goals points pts runs"

GAMES = Kind(
    name="games",
    policy=policy.EVENTS,
    columns=(
        Column("team_a", "VARCHAR", "One side."),
        Column("team_b", "VARCHAR", "The other."),
        Column("score_a", "DOUBLE", "The points of team_a, if the file gives scores."),
        Column("score_b", "DOUBLE", "The points of team_b."),
        Column("share_a", "DOUBLE", "The share of the points won by team_a; a half for a tie."),
        Column("date", "TIMESTAMP", "The day of the game, if it is certain."),
        Column("count", "DOUBLE", "How many like games the row stands for; NULL for one."),
        Column("weight", "DOUBLE", "How much each of them counts; NULL for 1."),
        EXTRAS,
        Column("id_a", "VARCHAR", "The file's id for team_a, which tells namesakes apart."),
        Column("id_b", "VARCHAR", "Its id for team_b."),
    ),
    # Home and away scores never pair with numbered teams: either might be listed first.
    layouts=(
        *_layouts(
            "hometeam home hometeamname",
            "awayteam away awayteamname visitor visitingteam visitorteam",
            "homescore homegoals homepoints homepts hometeamscore scorehome fthg hg",
            "awayscore awaygoals awaypoints awaypts awayteamscore scoreaway ftag ag visitorscore",
        ),
        *_layouts(
            f"{sided(_TEAMS, 'a')} left white",
            f"{sided(_TEAMS, 'b')} right black",
            f"{sided(_SCORES, 'a')} team1score teamascore leftscore",
            f"{sided(_SCORES, 'b')} team2score teambscore rightscore",
        ),
        Layout(
            _winner_first,
            {"winner": "winnername winningteam", "loser": "losername losingteam"},
            _DATE,
            veto=f"{_TALLIES}|^(n|wins|students|tie|draw)$",
        ),
    ),
    figures={"score_a": "count", "score_b": "count"},
    rules=(
        rules.present("team_a"),
        rules.present("team_b"),
        rules.differ("team_b", "team_a", "team"),
        rules.not_negative("score_a"),
        rules.not_negative("score_b"),
    ),
    field=Field("games", "team", "teams", "share kept", "game"),
    name_columns=("team_a", "team_b"),
    reduce=_reduce,
)
