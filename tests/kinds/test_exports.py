"""Tables as other programs export them, with columns that mislead by header or by contents."""

import csv
import shlex

import pandas as pd
import pytest

from footvote.core.errors import DataError
from tests.kinds.helpers import rank
from tests.kinds.test_unread import each_student, offers
from tests.reading.helpers import accepted, refusal, said, values, warnings_of


def games(**columns):
    """Six dated games with scores."""
    rows = {
        "date": [f"2024-03-0{day}" for day in range(1, 7)],
        "team_a": list("NSWNSW"),
        "team_b": list("SWNWNS"),
        "score_a": [3, 1, 0, 2, 0, 0],
        "score_b": [1, 1, 2, 0, 0, 0],
    }
    return pd.DataFrame(rows | columns).to_csv(index=False)


def advised(text):
    """The first --column flags of the file's only warning, as reading options."""
    (doubt,) = warnings_of(accepted(text))
    flags = shlex.split(doubt[doubt.index("--column") :].split(";")[0])
    return dict(flag.split("=") for flag in flags[1::2])


@pytest.mark.parametrize(
    ("role", "column"),
    [
        ("weight", {"importance": [1, 2.5, 4, 1, 1, 3]}),
        ("weight", {"Gewicht": [1, 2, 4, 1, 1, 3]}),
        ("weight", {"weight": [135, 147, 160, 135, 200, 147]}),
        ("count", {"count": [8200, 9100, 450, 12000, 7000, 300]}),
    ],
)
def test_a_doubtful_figure_of_a_game_is_read_only_when_told(role, column):
    text = games(**column)
    assert accepted(text).rows[role].count() == 0
    assert values(text, role, column=advised(text)) == next(iter(column.values()))


def test_games_are_not_dropped_for_a_weight_that_many_lack():
    parsed = accepted(games(wt=[1, None, 2, None, 1, 1]))
    assert len(parsed.rows) == 6
    assert "--column weight=wt" in warnings_of(parsed)[0]


@pytest.mark.parametrize(
    "text",
    [
        games(foul_count=[3, 9, 14, 2, 8, 8], PlyCount=[40, 61, 80, 33, 90, 71]),
        games(status=["Final"] * 6, completed=[True] * 6),
        "winner,loser,No\nN,S,3\nS,N,1\nN,W,6\nW,N,2\nS,W,5\nW,S,4\n",
        "winner,loser,PtsW,PtsL,TOW,TOL\nN,S,21,7,1,1\nN,S,14,3,2,2\n",
    ],
)
def test_figures_that_describe_a_game_stay_quiet(text):
    parsed = accepted(text)
    assert not warnings_of(parsed)
    assert len(parsed.rows) == text.count("\n") - 1
    assert parsed.rows["count"].count() == 0


@pytest.mark.parametrize(
    "column", [{"state": ["Final"] * 5 + ["Scheduled"]}, {"completed": [True] * 5 + [False]}]
)
def test_a_fixture_at_0_0_is_no_tie(column):
    assert values(games(**column), "share_a") == [0.75, 0.5, 0, 1, 0.5]
    assert len(accepted(games(**column), column={"status": "none"}).rows) == 6


@pytest.mark.parametrize(
    ("text", "shares"),
    [
        ("winner,loser,winner_score,loser_score\nN,S,3,1\nN,S,2,2\n", [0.75, 0.5]),
        ("Winner,Loser,PtsW,PtsL\nN,S,3,1\nN,S,2,2\n", [0.75, 0.5]),
        ("winner,loser,score\nN,S,3-1\nN,S,2-2\n", [1, 0.5]),
    ],
)
def test_level_scores_beside_a_winner_are_doubted(text, shares):
    assert values(text, "share_a", column=advised(text)) == shares
    assert not warnings_of(accepted(text, column={"tie": "none"}))


def test_fractions_of_citations_are_not_taken_for_one_a_row():
    assert "--column count=strength" in refusal("citing,cited,strength\nA,B,2.5\nB,A,0.75\n")


def test_initials_of_decisions_show_in_a_tiny_file():
    text = "student,college,k,enrolled\n1,P,A,1\n1,Q,A,0\n1,R,R,0\n2,R,A,1\n2,P,R,0\n"
    assert advised(text) == {"decision": "k"}


def test_stages_hold_decisions():
    assert advised(offers(stage=["Matriculant", "Admit", "Applicant"])) == {"decision": "stage"}


def test_an_application_with_no_date_of_admission_is_no_offer():
    text = offers(admit_date=["2025-03-01", "2025-03-20", ""])
    assert len(accepted(text, column=advised(text)).rows) == 120


def test_yes_and_no_in_other_languages():
    text = "student,college,enrolled\n1,A,Sim\n1,B,Na\u0303o\n2,A,FALSCH\n2,B,WAHR\n"
    assert values(text, "enrolled") == [True, False, False, True]


@pytest.mark.parametrize(
    "columns",
    [
        {"height": each_student(170, 182), "weight": each_student(61, 80)},
        {"weight": [0.9, 0.2, 0.4]},
        {"peso": each_student(210.5, 96.2)},
        {"year": each_student("2024", "2025", "gap year")},
    ],
)
def test_a_doubtful_column_of_offers_is_neither_read_nor_refused(columns):
    parsed = accepted(offers(**columns))
    assert len(warnings_of(parsed)) == 1
    assert len(parsed.rows) == 180
    assert parsed.rows[["year", "weight"]].isna().all(axis=None)


def test_remarks_and_times_that_tell_no_rows_apart_stay_quiet():
    text = offers(comment=["", "", "too far"], class_year=2029, term="Spring 2025")
    assert not warnings_of(accepted(text))


def test_a_founding_year_is_not_the_year_of_the_figures():
    parsed = accepted("college,admitted,enrolled,start_year\nA,9,5,1901\nB,8,2,1988\n")
    assert parsed.rows["year"].count() == 0
    assert not warnings_of(parsed)


def lists(*cells, header="candidate"):
    return pd.DataFrame({"voter": range(len(cells)), header: cells}).to_csv(index=False)


@pytest.mark.parametrize("cell", ["['P', 'Q, east']", '["P","Q, east"]', '{P,"Q, east"}'])
def test_a_list_in_brackets_is_split(cell):
    assert values(lists(cell, "['P']", "[]", "R"), "candidate") == ["P", "Q, east", "P", "R"]


@pytest.mark.parametrize(
    "text",
    [lists("P; Q", "R"), lists("P, Q", "R", header="choices"), lists("P Q", "Q", "P")],
)
def test_a_list_whose_parts_are_not_seen_elsewhere_is_doubted(text):
    assert values(text, "candidate", column=advised(text))[:2] == ["P", "Q"]


def test_ballots_that_approve_everyone_point_to_the_unread_column():
    rows = {"voter": [1, 1, 2, 2], "candidate": list("PQPQ"), "q": [1, 2, 2, 1]}
    with pytest.raises(DataError, match="--column approved=HEADER"):
        rank(pd.DataFrame(rows))


def test_reading_leaves_the_limit_of_the_csv_module_as_it_was():
    before = csv.field_size_limit(1000)
    try:
        assert "Left: 'notes'" in said(accepted(games(notes=["x" * 2000] * 6)))
        assert csv.field_size_limit() == 1000
    finally:
        csv.field_size_limit(before)
