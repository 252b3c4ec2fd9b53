"""Files like those that people have. Each made-up case in tests/data/cases has a right answer."""

from pathlib import Path

import pytest

from footvote.core.errors import DataError
from tests.kinds.helpers import rank, scores

CASES = Path(__file__).parents[1] / "data" / "cases"
BATTLES = {"cat": 4 / 7, "bee": 2 / 7, "ant": 1 / 7}
TALLIED = {"Owls": 0.8591, "Foxes": 0.1009, "Hares": 0.0401}
FOUR = {
    "Ash College": 0.3864,
    "Birch University": 0.2831,
    "Cedar Tech": 0.2688,
    "Dale State": 0.0617,
}


def run(case, files, **options):
    return rank(*(CASES / case / name for name in files.split()), **options)


def said(ranking):
    return "\n".join(map(str, ranking.notes))


@pytest.mark.parametrize(
    ("case", "files", "right"),
    [
        ("arena-one-hot", "battles.csv", BATTLES),
        (
            "ballots-list-in-cell",
            "ballots.csv",
            {"Park": 0.4898, "Pool": 0.4344, "Library": 0.0758},
        ),
        (
            "ballots-yes-no-unseen",
            "ballots.csv",
            {"Park": 15 / 21, "Pool": 5 / 21, "Library": 1 / 21},
        ),
        ("games-count-unseen", "games.csv", TALLIED),
        ("games-count-unseen", "count.csv", TALLIED),
        ("id-number-header", "ipeds.csv counts.csv", FOUR),
        ("ipeds-data-center", "custom.csv counts.csv", FOUR),
        ("ipeds-data-center", "custom2.csv counts.csv", FOUR),
        ("long-unused-cell", "battles.csv", BATTLES),
        (
            "namesakes-merged",
            "games.csv",
            {"Kim Ash (1)": 0.8901, "Lou Birch": 0.0989, "Kim Ash (2)": 0.011},
        ),
        (
            "offers-decision-unseen",
            "offers.csv",
            {"Ash College": 0.5301, "Birch University": 0.2727, "Cedar Tech": 0.1973},
        ),
        ("one-file-per-college", "tables", {"ash_college": 2 / 3, "birch_university": 1 / 3}),
        ("pabulib-choose-1", "one.pb", {"Park": 2 / 3, "Pool": 1 / 3}),
        ("pairs-taken-for-matrix", "draws.csv", {"Foxes": 2 / 3, "Owls": 1 / 3}),
        ("parquet-nested", "list.parquet", BATTLES),
        ("parquet-nested", "struct.parquet", BATTLES),
        ("result-is-margin", "games.csv", {"OWL": 0.5552, "FOX": 0.4448}),
        ("trade-by-product", "trade.csv", {"Norland": 0.6827, "Sudia": 0.2214, "Estmark": 0.0959}),
        ("urban-by-sex", "urban.csv directory.csv counts.csv", FOUR),
    ],
)
def test_the_file_gives_the_right_scores_with_no_flag(case, files, right):
    ranking = run(case, files)
    assert scores(ranking) == pytest.approx(right, abs=1e-4)
    assert not [note for note in ranking.notes if note.topic == "unread"]


@pytest.mark.parametrize("file", ["custom.csv", "custom2.csv"])
def test_a_data_center_download_has_its_year_in_its_headers(file):
    assert "from 2022" in said(run("ipeds-data-center", f"{file} counts.csv"))


def test_minus_one_is_not_one():
    with pytest.raises(DataError, match=r"result = '-1'.*--column margin=result"):
        run("winner-minus-one", "games.csv")
    ranking = run("winner-minus-one", "games.csv", column={"margin": "result"})
    assert scores(ranking) == pytest.approx({"Foxes": 0.8, "Owls": 0.2})


def test_each_decision_is_listed_once_with_its_count_and_a_flag():
    with pytest.raises(DataError) as caught:
        run("decisions-listed-by-row", "offers.csv")
    text = str(caught.value)
    assert "neither admitted nor rejected: 'Withdrawn' (205)" in text
    assert "--decision hold_rejected=rejected" in text
    assert "--decision hold_accepted=admitted" in text
    assert len(text.splitlines()) == 4


def test_a_blank_figure_is_not_blamed_on_the_name():
    ranking = run("blank-figure-blamed-on-name", "admissions.csv counts.csv")
    (detail,) = ranking.unranked["detail"]
    assert "admitted is not reported" in detail
    assert "admissions.csv, line 2" in detail
    assert "footvote names" not in said(ranking)


@pytest.mark.parametrize("file", ["detail.csv", "lost.csv"])
def test_one_office_is_told_that_the_method_needs_other_colleges(file):
    with pytest.raises(DataError, match="needs other colleges' admits too"):
        run("nsc-one-office", f"admissions.csv {file}")
