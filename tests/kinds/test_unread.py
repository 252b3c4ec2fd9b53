"""An unread column that would change the result is read or asked about. Others stay quiet."""

import numpy as np
import pandas as pd
import pytest

from footvote.core.read_options import ReadOptions
from footvote.ingest.reader import read
from tests.reading.helpers import accepted, refusal, said, values, warnings_of

RANDOM = np.random.default_rng(0)


def offers(**columns):
    """60 students, each admitted to two colleges, enrolled at the first, and denied by a third."""
    rows = pd.DataFrame(
        [(s, "ABC"[(s + k) % 3], int(k == 0)) for s in range(60) for k in range(3)],
        columns=["student", "college", "enrolled"],
    )
    return rows.assign(**{h: np.resize(v, len(rows)) for h, v in columns.items()}).to_csv(
        index=False
    )


def each_student(*figures):
    return np.repeat(figures, 3)


def test_one_line_says_what_became_of_each_column():
    text = offers(Verdict=["Admit", "Admit", "Deny"], Region=each_student("N", "S"), age=18)
    (line,) = (n.text for n in accepted(text, keep=["region"]).notes if n.topic == "columns")
    assert line == (
        "data.csv: read as offers: student, college, enrolled, decision from 'Verdict'. "
        "Kept: 'Region'. Left: 'age'."
    )


@pytest.mark.parametrize(
    ("column", "rows", "rejections"),
    [
        ({"x": ["Accepted", "Accepted", "Denied"]}, 180, 60),
        ({"x": ["Accepted", "WL, admitted", "Waitlisted"]}, 120, 0),
        ({"Was admitted?": ["y", "y", "n"]}, 120, 0),
        ({"is_rejected": [0, 0, 1]}, 180, 60),
        ({"admitted": [1, 1, 0], "denied": [0, 0, 1]}, 180, 60),
    ],
)
def test_decisions_are_read_under_any_header(column, rows, rejections):
    parsed = accepted(offers(**column))
    assert (len(parsed.rows), parsed.rows["decision"].count()) == (rows, rejections)
    assert not warnings_of(parsed)


@pytest.mark.parametrize(
    "codes", [["Zusage", "Zusage", "Absage"], ["A", "A", "D"], [1, 1, 0], ["x", "x", ""]]
)
def test_a_value_that_never_goes_with_an_enrolment_is_doubted_until_a_flag_settles_it(codes):
    text = offers(Bescheid=codes)
    (doubt,) = warnings_of(accepted(text))
    assert "--column decision=Bescheid" in doubt
    assert "--column decision=none" in doubt
    assert not warnings_of(accepted(text, column={"decision": "none"}))


def test_decisions_that_an_enrolment_contradicts_are_doubted_and_not_read():
    words = ["Denied", *(["Accepted", "Accepted", "Denied"] * 60)[1:]]
    parsed = accepted(offers(x=words))
    assert parsed.rows["decision"].count() == 0
    assert "--column decision=x" in said(parsed)


def test_harmless_columns_of_offers_stay_quiet():
    parsed = accepted(
        offers(
            offer_accepted=[1, 0, 0],
            reply=["Accepted", "Declined", "Declined"],
            scholarship=["Offered", "Offered", "Denied"],
            visited=RANDOM.integers(0, 2, 180),
            first_generation=each_student(0, 1, 0, 0),
            weighted_gpa=each_student(3.9, 4.2),
            birth_year=each_student(2007, 2008),
            year=each_student("Senior", "Junior"),
            row=range(180),
            empty="",
        )
    )
    assert not warnings_of(parsed)
    assert len(parsed.rows) == 180
    assert parsed.rows[["year", "weight", "decision"]].isna().all(axis=None)


@pytest.mark.parametrize("header", ["weight", "Survey Weight", "finalwt"])
def test_a_weight_is_read(header):
    assert values(offers(**{header: each_student(0.5, 2)}), "weight")[2:4] == [0.5, 2]


@pytest.mark.parametrize("header", ["W1", "panel_weight"])
def test_what_may_be_a_weight_is_doubted(header):
    text = offers(**{header: each_student(0.5, 1.5)})
    assert f"--column weight={header}" in said(accepted(text))
    assert values(text, "weight", column={"weight": header})[0] == 0.5


def test_years_that_tell_repeated_pairs_apart_are_read_under_any_header():
    text = "declined,chosen,count,Jahr\nA,B,3,2024\nB,A,1,2024\nA,B,4,2025\nB,A,2,2025\n"
    assert values(text, "year") == [2024, 2024, 2025, 2025]


TALLIES = "winner,loser,{}\nN,S,90\nS,N,10\nN,W,4\n"


@pytest.mark.parametrize("header", ["count", "Freq", "n", "n_games", "Number of matches"])
def test_a_tally_of_games_is_read_and_the_run_says_so(header):
    parsed = accepted(TALLIES.format(header))
    assert parsed.rows["count"].tolist() == [90, 10, 4]
    assert f"each row stands for {header!r} games" in said(parsed)
    assert accepted(TALLIES.format(header), column={"count": "none"}).rows["count"].count() == 0


def test_whole_numbers_beside_results_that_never_repeat_may_be_tallies():
    assert "--column count=Anzahl" in warnings_of(accepted(TALLIES.format("Anzahl")))[0]
    assert values(TALLIES.format("Anzahl"), "count", column={"count": "Anzahl"}) == [90, 10, 4]
    assert "--column count=Anzahl" in refusal(
        TALLIES.format("Anzahl").replace("winner,loser", "citing,cited")
    )


@pytest.mark.parametrize(
    "text",
    [
        TALLIES.format("attendance"),
        TALLIES.format("match_id"),
        TALLIES.format("Game number"),
        TALLIES.format("word_count") + "N,S,7\n",
        "winner,loser,turn,latency\nN,S,1,300\nS,W,2,412\nN,W,2,42\n",
        "n,winner,loser\n1,N,S\n2,S,N\n3,N,W\n",
        "winner,loser,weight_class,winner_weight,draw_size,tie_break\nN,S,Light,70,32,1\nS,N,Light,69,32,0\nS,N,Light,69,32,0\n",
    ],
)
def test_harmless_columns_of_games_stay_quiet(text):
    parsed = accepted(text)
    assert not warnings_of(parsed)
    assert parsed.rows[["count", "weight"]].isna().all(axis=None)
    assert set(parsed.rows["share_a"]) == {1}


def test_ties_beside_a_winner_and_a_loser():
    assert values("winner,loser,how\nN,S,win\nN,S,draw\n", "share_a") == [1, 0.5]
    assert "--column tie=how" in said(accepted("winner,loser,how\nN,S,KO\nN,S,Draw\n"))


def ballots(header, *marks):
    rows = [(v, c, m) for v, row in enumerate(marks) for c, m in zip("PQR", row, strict=False)]
    return pd.DataFrame(rows, columns=["voter", "candidate", header]).to_csv(index=False)


def test_ticks_are_read_when_every_voter_lists_every_candidate():
    assert values(ballots("Kreuz", ["x", "", "x"], ["", "x", ""]), "ballots") == [1, 0, 1, 0, 1, 0]


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        (ballots("k", [1, 0, 1], [0, 1]), "approved=k"),
        (ballots("k", ["Pro", "Con", "Pro"], ["Con", "Pro", "Con"]), "approved=k"),
        (ballots("stars", [5, 1, 3], [2, 4, 4]), "rank=none"),
        (ballots("voter_weight", [2, 2], [1.5]), "weight=none"),
        ('voter,candidate\n1,"P, Q"\n2,P\n3,"P, R"\n', "candidates=candidate"),
    ],
)
def test_what_may_change_a_ballot_is_doubted(text, flag):
    (doubt,) = warnings_of(accepted(text))
    assert f"--column {flag}" in doubt


@pytest.mark.parametrize(
    "text",
    [
        ballots("resident", [1, 1], [0, 0, 0]),
        ballots("incumbent", [1, 0], [1, 0, 0]),
        'voter,candidate\n1,"Ash, Kim"\n2,"Ash, Lou"\n3,"Birch, Kim"\n',
        'voter,candidate\n1,"Parks, trees and paths"\n2,Pool\n',
    ],
)
def test_harmless_ballots_stay_quiet(text):
    parsed = accepted(text)
    assert not warnings_of(parsed)
    assert parsed.rows["ballots"].tolist() == [1] * (text.count("\n") - 1)


def test_a_flag_says_whether_a_cell_is_a_list():
    text = 'voter,choice\n1,"P; Q"\n2,P\n3,Q\n'
    assert values(text, "candidate", column={"candidates": "choice"}) == ["P", "Q", "P", "Q"]
    assert values(text, "candidate", column={"candidate": "choice"}) == ["P; Q", "P", "Q"]


def test_students_of_one_name_go_by_their_ids():
    text = "student,student_id,college,enrolled\nKim,1,A,1\nKim,2,B,1\nLou,3,B,1\n"
    assert values(text, "student") == ["1", "2", "3"]


def test_alternatives_of_one_name_and_several_ids_are_doubted():
    text = "student,college,unitid,enrolled\n1,Elm,10,1\n1,Oak,30,0\n2,Elm,20,1\n"
    (doubt,) = warnings_of(accepted(text))
    assert "'Elm'. If they are namesakes, add --column college=unitid" in doubt
    assert not warnings_of(accepted(text, column={"college": "college"}))


def test_ids_that_change_with_the_season_make_no_namesakes():
    text = "winner,winner_id,loser,loser_id\nN,1,S,2\nN,3,S,4\n"
    assert accepted(text).rows["id_a"].count() == 0


def test_no_real_file_draws_a_doubt(real):
    gravity = ReadOptions(column={"exporter": "iso_o", "importer": "iso_d", "production": "gdp_o"})
    doubts = [
        doubt
        for path in sorted((real / "data").glob("*/*"))
        for doubt in warnings_of(read(path, gravity, path.name))
    ]
    assert [doubt.split()[:2] for doubt in doubts] == [["stigler.csv", "heads"]]


def test_a_slip_does_not_hide_what_a_column_holds():
    assert "n_games = 'about 90'" in refusal(TALLIES.format("n_games").replace("90", "about 90"))
    marks = ballots("selected", ["Yes", "n", "Y"], ["no", "true", "?"])
    assert "selected = '?'" in refusal(marks)


def test_counts_have_no_place_for_a_weight():
    text = "declined,chosen,count,weight\nA,B,3,1.5\n"
    assert "--column weight=none" in warnings_of(accepted(text))[0]
    assert not warnings_of(accepted(text, column={"weight": "none"}))


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("winner,loser,season,k\nA,B,2020,90\nB,A,2020,10\nA,B,2021,9\nB,A,2021,1\n", "count=k"),
        ("winner,loser,date,k\nA,B,2020-01-01,90\nB,A,2020-01-01,10\n", "count=k"),
        ("winner,loser,vote_count\nA,B,90\nB,A,10\nA,B,9\n", "count=vote_count"),
        ("student,college,k,enrolled\n1,A,In,1\n1,B,In,0\n1,C,Denied,0\n2,C,In,1\n", "decision=k"),
        ("voter,candidate,k\n1,A,up\n1,B,down\n2,A,down\n3,B,up\n", "approved=k"),
        ("voter,candidate\n1,Park and Pool\n2,Park\n3,Pool\n", "candidates=candidate"),
    ],
)
def test_fainter_signs_are_doubted(text, flag):
    (doubt,) = warnings_of(accepted(text))
    assert f"--column {flag}" in doubt
