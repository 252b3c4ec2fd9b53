"""Teams, players and models: each game hands the opponent its share of the points."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from footvote.core.errors import DataError
from footvote.core.notes import Note, plural
from footvote.core.schema import Column
from footvote.kinds import policy, rules
from footvote.kinds.game_tables import LAYOUTS
from footvote.kinds.kind import EXTRAS, Field, Kind
from footvote.kinds.reduction import Period, Reduction, numbered, problems, refuse_self_matches
from rank_math.types import Evidence, Floats, Records

# After this many half-lives a game weighs a trillionth, and would only strain the solver.
_FADED = 40


def _fading(rows: pd.DataFrame, count: Floats, period: Period) -> tuple[Floats, list[Note]]:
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
        f"Counted {count[inside].sum():,.0f} of {plural(count.sum(), 'game')}, from "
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
    count, weights = (rows[column].fillna(1).to_numpy(float) for column in ("count", "weight"))
    fading, notes = _fading(rows, count, period)
    weights = weights * fading
    if not (weights * count).any():
        raise DataError("No game counts: each has a count or a weight of 0.")
    share = rows["share_a"].to_numpy(float)
    games = pd.DataFrame(
        {
            "low": np.minimum(a, b),
            "high": np.maximum(a, b),
            "share": np.where(a < b, share, 1 - share).round(14),
            "weight": weights,
        }
    )
    counted = games.assign(copies=count)[weights * count > 0]
    alike = counted.groupby(list(games))["copies"].sum().reset_index()
    low, high, share, weights, copies = (alike[column].to_numpy() for column in alike)
    # A weight scales what a game says, not how many games there were.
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
    idle = (
        "no_games",
        "None of its games counts" + " in the chosen period" * (period != Period()) + ".",
    )
    return Reduction(names, evidence, {names[i]: idle for i in np.flatnonzero(played == 0)}, notes)


def _same_team(rows: pd.DataFrame) -> rules.Series:
    namesakes = (rows["id_a"] != rows["id_b"]) & rows["id_a"].notna() & rows["id_b"].notna()
    return ((rows["team_a"] == rows["team_b"]) & ~namesakes).astype(float)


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
    layouts=LAYOUTS,
    figures={
        **dict.fromkeys(("score_a", "score_b", "margin"), "count"),
        **dict.fromkeys(("count", "wins_a", "wins_b", "ties"), "whole"),
        "weight": "amount",
    },
    rules=(
        rules.present("team_a"),
        rules.present("team_b"),
        rules.zero(
            "team_b", "team_b_is_team_a", _same_team, "a team cannot be matched against itself"
        ),
        rules.not_negative("count"),
        rules.whole("count"),
        rules.not_negative("weight"),
        rules.not_negative("score_a"),
        rules.not_negative("score_b"),
    ),
    field=Field("games", "team", "teams", "share kept", "game"),
    name_columns=("team_a", "team_b"),
    reduce=_reduce,
)
