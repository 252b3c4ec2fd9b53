import pandas as pd
import pytest

from footvote.ingest.samples.simulate import simulate
from footvote.scoring import applications
from tests.support import rank, write

HEADER = "student,college,enrolled,decision,year,band,weight\n"
# `Ab` is a student whom Ash admitted and Birch rejected. They enrol at the first, if it admits.
BY_HAND = ["Ba", "BCa", "Ab", "Cb", "Bc", "A"]
# No rejections, and so no wins, but they let the colleges be ranked by preference.
CHOOSERS = ["AB", "BA", "CA", "AC"]
COLLEGES = {"a": "Ash", "b": "Birch", "c": "Cedar", "d": "Dale"}


def rows(students, year=2025, band="", weight=1, first=0):
    return "".join(
        f"{first + k},{COLLEGES[c.lower()]},{int(c.isupper() and i == 0)},"
        f"{'admitted' if c.isupper() else 'rejected'},{year},{band},{weight}\n"
        for k, student in enumerate(students)
        for i, c in enumerate(student)
    )


@pytest.fixture
def ranked(tmp_path):
    """The choosers come in a year of their own, which has no rejections and so does not count."""

    def ranking(*parts, **settings):
        text = HEADER + "".join(parts) + rows(CHOOSERS, year=2026)
        return rank(write(tmp_path / "offers.csv", text), **settings)

    return ranking


def column(table, name="score"):
    return dict(zip(table["name"], table[name], strict=True))


def notes(ranking, topic):
    return "\n".join(str(note) for note in ranking.notes if note.topic == topic)


def test_selectivity_by_hand(ranked):
    ranking = ranked(rows(BY_HAND), intervals="bootstrap", draws=1_000)
    table = ranking.selectivity
    assert column(table) == pytest.approx({"Birch": 20 / 47, "Ash": 18 / 47, "Cedar": 9 / 47})
    assert column(table, "stay") == pytest.approx({"Birch": 2 / 5, "Ash": 1 / 2, "Cedar": 1 / 3})
    assert column(table, "wins") == {"Birch": 2, "Ash": 3, "Cedar": 1}
    assert ((table["score_low"] < table["score"]) & (table["score"] < table["score_high"])).all()
    assert set(table["flags"]) == {"thin,fragile"}
    assert "leaves out 4 students" in notes(ranking, "selectivity")
    assert "Warning" not in notes(ranking, "selectivity")
    assert ranking.applicants.empty


def test_a_pending_application_is_neither_outcome(ranked):
    pending = "0,Cedar,0,waitlisted,2025,,1\n5,Birch,0,withdrawn,2025,,1\n"
    assert column(ranked(rows(BY_HAND), pending).selectivity)["Ash"] == pytest.approx(18 / 47)


def test_a_student_who_was_rejected_everywhere_counts_in_the_rate(ranked):
    assert column(ranked(rows([*BY_HAND, "ab"])).selectivity, "stay")["Ash"] == pytest.approx(3 / 5)


def test_a_weight_counts_as_that_many_students(ranked):
    weighted = ranked(rows(BY_HAND), rows(["Ac"], weight=3, first=9))
    repeated = ranked(rows([*BY_HAND, "Ac", "Ac", "Ac"]))
    assert column(weighted.selectivity) == pytest.approx(column(repeated.selectivity))


def test_ids_start_again_each_year_and_the_period_applies(ranked):
    years = rows(BY_HAND), rows(["Ac", "Ca", "Ab"], year=2024)
    pooled = ranked(rows([*BY_HAND, "Ac", "Ca", "Ab"]))
    assert column(ranked(*years).selectivity) == pytest.approx(column(pooled.selectivity))
    assert column(ranked(*years, since=2025).selectivity)["Ash"] == pytest.approx(18 / 47)


@pytest.mark.parametrize(
    ("more", "settings", "name", "reason"),
    [
        (["Ad"], {}, "Dale", "none_admitted"),
        (["Da"], {}, "Dale", "none_rejected"),
        (["Da", "d"], {}, "Dale", "never_chosen"),
        ([], {"min_observations": 4}, "Cedar", "too_few"),
        ([], {"only": ["ash", "Birch"]}, "Cedar", "not_listed"),
    ],
)
def test_whoever_is_left_out_is_listed_with_the_reason(ranked, more, settings, name, reason):
    choosers = rows(CHOOSERS, year=2026, first=9)
    ranking = ranked(rows(BY_HAND + more), choosers, **settings)
    found = ranking.left_out[["ranking", "name", "reason"]].to_numpy().tolist()
    assert found == [["selectivity", name, reason]]
    assert name not in column(ranking.selectivity)


def test_rejections_that_cannot_be_ranked_stop_nothing(ranked):
    ranking = ranked(rows(["Ba", "Ca"]))
    assert ranking.selectivity.empty
    assert len(ranking.table) == 3
    assert "fewer than two colleges have both" in notes(ranking, "selectivity")


HIGH, LOW = ["A", "A", "A", "Ba", "c"], ["AB", "ab", "ab", "a", "a"]


def test_applicants_by_hand(ranked):
    # Ash seats the bands 3:1 and Birch 1:1. Cedar admits nobody who has a band, so adds nothing.
    untyped = (
        rows(["Ca"], first=20),
        "21,Ash,1,admitted,2025,high,1\n21,Birch,0,rejected,2025,low,1\n",
    )
    high = rows(HIGH[:2], band="High"), rows(HIGH[2:], band="high", first=2)
    ranking = ranked(*high, rows(LOW, band="low", first=10), *untyped, applicant_type="Band")
    table = ranking.applicants
    assert column(table, "wins") == pytest.approx({"High": 4 * 3 / 4 + 2 / 2, "low": 1 / 4})
    assert column(table, "stay") == pytest.approx({"High": 4 / 5, "low": 2 / 8})
    assert column(table) == pytest.approx({"High": 15 / 19, "low": 4 / 19})
    assert "left out 2 students" in notes(ranking, "applicants")


def test_applicants_that_cannot_be_ranked_get_a_warning_with_the_cause(ranked, monkeypatch):
    def said(*parts):
        ranking = ranked(*parts, applicant_type="band")
        assert ranking.applicants.empty
        return notes(ranking, "applicants")

    assert "Warning: No applicants are ranked" in said(rows(["A"], band="low"))
    assert "no application has a value" in said(rows(BY_HAND))
    assert "fewer than two types" in said(rows(BY_HAND, band="low"))
    monkeypatch.setattr(applications, "MOST_TYPES", 1)
    assert "has 2 values" in said(rows(HIGH, band="high"), rows(LOW, band="low", first=10))


def test_one_command_finds_every_simulated_truth(tmp_path):
    simulate(tmp_path, 12, 12_000)
    ranking = rank(
        tmp_path, by=["region", "year"], applicant_type="band", intervals="bootstrap", draws=1_000
    )
    assert {note.topic for note in ranking.notes if note.level == "warning"} <= {"segments"}
    for file, table in {
        "_truth": ranking.table,
        "_truth_segments": ranking.segments,
        "_truth_selectivity": ranking.selectivity,
        "_truth_applicants": ranking.applicants,
    }.items():
        truth = pd.read_csv(tmp_path / f"{file}.csv", dtype={"segment": str}).drop(columns="rank")
        both = table.merge(truth.rename(columns={"score": "truth"}), validate="one_to_one")
        assert len(both) == len(truth) == len(table)
        assert both["truth"].between(both["score_low"], both["score_high"]).mean() >= 0.75, file
