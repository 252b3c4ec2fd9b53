"""The ways in which a table lists games."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import Note, warning
from footvote.kinds import clues, decisions, outcomes
from footvote.kinds.game_clues import CLUES, ROW_CLUES, SIDES, is_unplayed, level_scores
from footvote.kinds.kind import Layout, flag, sided
from footvote.reading.cells import Cells
from footvote.reading.date_column import read_dates
from footvote.reading.profile import grouped
from rank_math.types import Floats, Mask

_YES_OR_NO = "must be yes, no or blank"


def _ids(cells: Cells, teams: Mapping[str, "pd.Series[str]"]) -> dict[str, "pd.Series[str]"]:
    if not (cells.has("id_a") and cells.has("id_b")):
        return {}
    ids = {role: cells.text(role).str.removesuffix(".0") for role in ("id_a", "id_b")}
    names, both = pd.concat(teams.values()), pd.concat(ids.values())
    given = both.notna().to_numpy()
    identify = clues.namesakes(grouped(names[given]), grouped(both[given])) is not None
    if not (identify or cells.told("id_a")):
        cells.release("id_a")
        cells.release("id_b")
        return {}
    return ids


def _games(cells: Cells, sides: tuple[str, str], **result: object) -> pd.DataFrame:
    """The rows, with all that does not depend on how the result is written."""
    teams = {side: cells.text(role) for side, role in zip(SIDES, sides, strict=True)}
    figures = {role: cells.numbers(role) for role in ("count", "weight") if cells.has(role)}
    for role, values in figures.items():
        cells.skip(np.isnan(values), f"with no {role}")
        header = cells.header(role)
        does = (
            f"row stands for {header!r} games"
            if role == "count"
            else f"game counts {header!r} times"
        )
        cells.notes.append(Note(f"{cells.label}: each {does}. If not, add --column {role}=none."))
    return cells.frame(
        **teams, **_ids(cells, teams), **figures, **result, date=read_dates(cells, "date")
    )


def _ties(cells: Cells) -> Mask:
    return np.asarray(cells.convert("tie", outcomes.tie, _YES_OR_NO) == 1)


def _played(cells: Cells, share: Floats, **scores: Floats) -> pd.DataFrame:
    cells.skip(np.isnan(share), "with no result yet")
    return _games(cells, SIDES, share_a=share, **scores)


def _by_score_or_winner(cells: Cells) -> pd.DataFrame:
    a, b = cells.numbers("score_a"), cells.numbers("score_b")
    share = np.divide(a, a + b, out=np.full(len(a), 0.5), where=a + b != 0)
    if cells.has("status"):
        status = cells.profile("status")
        unplayed = (status.mapped(partial(is_unplayed, status)) == 1) & (a + b == 0)
        cells.skip(unplayed, f"with 0-0 that {status.header!r} marks as not played")
    if cells.has("winner") and outcomes.is_margin(cells, a - b):
        cells.release("winner")
    if cells.has("winner"):
        share = outcomes.shares(cells, share)
    return _played(
        cells, np.where(_ties(cells) & np.isnan(a + b), 0.5, share), score_a=a, score_b=b
    )


def _by_ticks(cells: Cells) -> pd.DataFrame:
    """A column of yes and no for each result."""
    a, b = (cells.convert(role, decisions.answer, _YES_OR_NO) for role in ("won_a", "won_b"))
    tie = _ties(cells)
    if not cells.has("won_b"):
        b = np.where(tie, 0, 1 - a)
        if not (cells.has("tie") or cells.told("won_a")):
            told = flag("won_a", cells.header("won_a"))
            cells.notes.append(
                warning(
                    f"{cells.label}: a no in {cells.header('won_a')!r} is read as a loss, though "
                    f"it may be a tie. If there are no ties, say so with {told}."
                )
            )
    cells.refuse((a == 1).astype(int) + (b == 1) + tie > 1, "won_a", "a game has only one result")
    if not cells.has("tie"):
        tie = (a == 0) & (b == 0)
        if tie.any():
            text = f"read {tie.sum():,} of the games as ties, since neither side won"
            cells.notes.append(Note(f"{cells.label}: {text}."))
    return _played(cells, np.select([a == 1, b == 1, tie], [1, 0, 0.5], np.nan))


def _by_margin(cells: Cells) -> pd.DataFrame:
    margin, header = cells.numbers("margin"), cells.header("margin")
    if len(margin) and not (margin < 0).any() and not cells.told("margin"):
        raise DataError(
            f"{cells.label}: {header!r} is never below 0, so it may not say who won. Name the "
            "winner's column with --column winner=HEADER."
        )
    first = cells.header("team_a")
    cells.notes.append(Note(f"{cells.label}: read a {header!r} above 0 as a win for {first!r}."))
    return _played(cells, (np.sign(margin) + 1) / 2)


def _by_tallies(cells: Cells) -> pd.DataFrame:
    """A row for each pair, with the wins of each side."""
    shares = {"wins_a": 1.0, "wins_b": 0.0, "ties": 0.5}
    tallies = {role: cells.numbers(role) for role in shares if cells.has(role)}
    for role, values in tallies.items():
        cells.refuse((values < 0) | (values % 1 > 0), role, "must be a whole number of games")
    cells.skip(np.isnan(tallies["wins_a"] + tallies["wins_b"]))
    rows = _games(cells, SIDES)
    results = [
        rows.assign(share_a=shares[role], count=values[rows.index])
        for role, values in tallies.items()
    ]
    return pd.concat(results).dropna(subset="count").sort_values("line", kind="stable")


def _winner_first(cells: Cells) -> pd.DataFrame:
    settled = cells.has("tie") or "tie" in cells.options.column
    if not settled and (scores := level_scores(cells)):
        headers = (cells.header("winner"), cells.header("loser"), *(s.header for s in scores))
        flags = " ".join(map(flag, (*SIDES, "score_a", "score_b"), headers))
        text = (
            f"{cells.label}: some games have the same {headers[2]!r} and {headers[3]!r}, and count "
            f"as wins. To go by the scores, add {flags}; if they were won, --column tie=none."
        )
        cells.notes.append(warning(text, topic="unread"))
    return _games(cells, ("winner", "loser"), share_a=np.where(_ties(cells), 0.5, 1))


_DATE = {"date": "date gamedate matchdate datetime timestamp tstamp playedon playedat"}


def _layouts(team_a: str, team_b: str, score_a: str, score_b: str) -> list[Layout]:
    teams, scores = {"team_a": team_a, "team_b": team_b}, {"score_a": score_a, "score_b": score_b}
    winner = {"winner": "winner winningteam ftr result outcome res"}

    def each(team: str, forms: str, side: str) -> str:
        stems = [*team.split(), *side.split()]
        return " ".join(form.format(stem) for stem in stems for form in forms.split())

    sides = {
        "a": (team_a, "a 1" * ("home" not in team_a)),
        "b": (team_b, "b 2" * ("home" not in team_a)),
    }
    won = {
        f"won_{s}": each(t, "winner{} {}won won{} {}win", short) for s, (t, short) in sides.items()
    }
    wins = {f"wins_{s}": each(t, "wins{} {}wins win{}", short) for s, (t, short) in sides.items()}
    margin = {"margin": "margin homemargin scorediff pointdiff goaldiff goaldifference"}
    layout = partial(Layout, clues=ROW_CLUES, own_names=False)
    return [
        layout(_by_score_or_winner, teams | scores, winner | _DATE),
        layout(_by_score_or_winner, teams | winner, _DATE),
        layout(_by_tallies, teams | wins, {"ties": "ties draws tie draw"} | _DATE, clues=CLUES),
        layout(_by_ticks, teams | {"won_a": won["won_a"]}, {"won_b": won["won_b"]} | _DATE),
        layout(_by_margin, teams | margin, _DATE),
    ]


_TEAMS, _SCORES = "team model player", "score goals points pts runs"
# Home and away scores never pair with numbered teams: either might be listed first.
LAYOUTS = (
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
        ROW_CLUES,
        # Such a table was meant as colleges' counts.
        veto="^students$",
    ),
)
