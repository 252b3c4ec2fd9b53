import itertools

import numpy as np
import pandas as pd
import pytest

from footvote.core.errors import DataError
from tests.kinds.helpers import rank, reasons, scores
from tests.reading.helpers import accepted, refusal, values


@pytest.mark.parametrize(
    ("header", "outcomes"),
    [
        ("model_a,model_b,winner", ["model_a", "model_b", "tie (bothbad)"]),
        ("left,right,winner", ["left", "right", "tie"]),
        ("HomeTeam,AwayTeam,FTR", ["H", "A", "D"]),
        ("team_a,team_b,winner", ["A", "B", "draw"]),
        ("team1,team2,winner", ["north", "SOUTH", "Tie"]),
        ("white,black,result", ["1-0", "0-1", "1/2-1/2"]),
        ("HomeTeam,AwayTeam,FTHG,FTAG", ["2,0", "0,1", "0,0"]),
        ("team1,team2,score1,score2", ["2,0", "0,1", "3,3"]),
    ],
)
def test_outcomes(header, outcomes):
    text = header + "\n" + "".join(f"North,South,{outcome}\n" for outcome in outcomes)
    assert values(text, "share_a") == [1, 0, 0.5]


def test_a_team_named_like_a_side_is_a_team():
    assert values("team_a,team_b,winner\nB,A,A\nD,A,D\n", "share_a") == [0, 1]
    assert "line 3" in refusal("team_a,team_b,winner\nD,A,D\nB,A,D\n")


@pytest.mark.parametrize("outcome", ["East", "abandoned", "0", "none", "?"])
def test_an_unknown_outcome_is_an_error_not_a_tie(outcome):
    assert f"winner = '{outcome}'" in refusal(f"team_a,team_b,winner\nN,S,N\nN,S,{outcome}\n")


def test_a_fixture_not_yet_played_is_skipped_and_counted():
    assert accepted("team1,team2,score1,score2\nN,S,1,0\nN,S,,\nS,N,NA,NA\n").skipped == 2
    assert accepted("team1,team2,winner\nN,S,N\nN,S,\nS,N,N/A\nS,N,-\n").skipped == 3


def test_identical_rows_are_separate_games(file):
    games = file("winner,loser\n" + "N,S\n" * 3 + "S,N\n")
    assert scores(rank(games)) == pytest.approx({"N": 0.75, "S": 0.25})


def test_exact_bradley_terry_games_give_the_true_strengths_on_a_lopsided_schedule():
    strength = dict(zip("ABCDEF", [40.0, 17, 9, 4, 2, 0.5], strict=True))
    meetings = np.random.default_rng(0).choice([0, 1, 2, 300], 15)
    games = pd.DataFrame(
        [
            (a, b, strength[a], strength[b])
            for (a, b), count in zip(itertools.combinations(strength, 2), meetings, strict=True)
            for _ in range(count)
        ],
        columns=["team_a", "team_b", "score_a", "score_b"],
    )
    total = sum(strength.values())
    assert scores(rank(games)) == pytest.approx({k: v / total for k, v in strength.items()}, 1e-9)


SEASON = "date,winner,loser\n2019-06-01,Old,N\n2020-01-01,N,S\n2020-01-11,S,N\n2021-01-01,N,S\n"


def test_a_period_includes_both_its_days_and_lists_idle_teams(file):
    ranking = rank(file(SEASON), since="2020-01-01", until="2020-01-11")
    assert scores(ranking) == pytest.approx({"N": 0.5, "S": 0.5})
    assert reasons(ranking) == {"Old": "no_games"}


def test_a_game_one_half_life_older_counts_half(file):
    ranking = rank(file(SEASON), since=2020, until=2020, half_life=10)
    assert scores(ranking) == pytest.approx({"N": 1 / 3, "S": 2 / 3})


def test_a_period_needs_certain_dates_and_some_games(file):
    with pytest.raises(DataError, match="--date-order"):
        rank(file("date,winner,loser\n01/02/2020,N,S\n03/04/2020,S,N\n"), since=2020)
    with pytest.raises(DataError, match="from 2019-06-01 to 2021-01-01"):
        rank(file(SEASON), since=2030)


def test_two_spellings_of_one_team_cannot_play_each_other(file):
    with pytest.raises(DataError, match="line 3"):
        rank(file("winner,loser\nN,S\nSt. Ives,st ives\n"))


@pytest.mark.parametrize(
    "text",
    [
        "team_a,team_b,winner,count\nN,S,N,8\nN,S,S,1\nN,S,tie,2\n",
        "player1,player2,win1,win2,ties\nN,S,8,1,2\n",
        "winner,loser,weight\nN,S,2.25\nS,N,0.5\n",
    ],
)
def test_tallies_and_weights_count(file, text):
    assert scores(rank(file(text))) == pytest.approx({"N": 9 / 11, "S": 2 / 11})


def test_a_count_is_that_many_games_and_a_weight_is_one_game(file):
    def ranked(text):
        table = rank(file(text), intervals="bootstrap", draws=400).table
        return table[["score", "score_low", "score_high"]].to_numpy()

    counted = ranked("winner,loser,count\nN,S,30\nS,N,20\n")
    assert counted == pytest.approx(ranked("winner,loser\n" + "N,S\n" * 30 + "S,N\n" * 20))
    weighted = ranked("winner,loser,weight\nN,S,30\nS,N,20\n")
    assert weighted[0, 0] == pytest.approx(counted[0, 0])
    assert np.ptp(weighted[0]) > 2 * np.ptp(counted[0])


@pytest.mark.parametrize(
    ("header", "results"),
    [
        ("white,black,result", ["1", "0", "0.5"]),
        ("home,away,margin", ["7", "-3", "0"]),
        ("home,away,home_win,away_win,draw", ["1,0,0", "0,1,0", "0,0,1"]),
        ("team1,team2,team1_won,is_tie", ["yes,no", "no,no", "no,yes"]),
    ],
)
def test_results_as_numbers_and_ticks(header, results):
    text = header + "\n" + "".join(f"North,South,{result}\n" for result in results)
    assert values(text, "share_a") == [1, 0, 0.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("team1,team2,result\nN,S,1\nN,S,0\n", "--column won_a=result"),
        ("team1,team2,result\nN,S,-2\n", "--column margin=result"),
        ("team1,team2,margin\nN,S,3\nN,S,1\n", "never below 0"),
        ("team1,team2,team1_won,team2_won\nN,S,1,1\n", "only one result"),
        ("winner,loser,count\nN,S,-1\n", "must not be negative"),
    ],
)
def test_a_result_that_could_be_read_two_ways_is_refused(text, message):
    assert message in refusal(text)
