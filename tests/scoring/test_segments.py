"""Segments. Of two colleges, each scores in proportion to 1 / (1 - yield), which is worked by hand.

Three show the survey's part, and are held against a ranking of the segment's own file.
"""

import pandas as pd
import pytest

from footvote import DataError, UsageError
from tests.support import ADMISSIONS, cli, rank, refresh, said, scores, sql, write

PAIRS = [("Ash", "Birch"), ("Ash", "Cedar"), ("Birch", "Cedar")]
NORTH, SOUTH = [(60, 40), (80, 20), (70, 30)], [(10, 90), (30, 50), (75, 15)]


def counts(tallies, **columns):
    rows = [(*pair, *tally) for pair, tally in zip(PAIRS, tallies, strict=True)]
    names = ["college_a", "college_b", "chose_a", "chose_b"]
    return pd.DataFrame(rows, columns=names).assign(**columns)


def admissions(enrolled=(600, 400, 500), **columns):
    figures = {"college": ["Ash", "Birch", "Cedar"], "admitted": [1000, 1000, 2000]}
    return pd.DataFrame(figures).assign(enrolled=enrolled, **columns)


def offers(tallies, first=0, **columns):
    """A student for each choice."""
    choices = [
        (won, lost)
        for (a, b), tally in zip(PAIRS, tallies, strict=True)
        for won, lost, count in ((a, b, tally[0]), (b, a, tally[1]))
        for _ in range(count)
    ]
    rows = [
        (student, college, college == pair[0])
        for student, pair in enumerate(choices, first)
        for college in pair
    ]
    return pd.DataFrame(rows, columns=["student", "college", "enrolled"]).assign(**columns)


def both(make, column, first, second):
    return pd.concat([make(NORTH, **{column: first}), make(SOUTH, **{column: second})])


def of(ranking, segment, column="score"):
    rows = ranking.segments[ranking.segments["segment"] == segment]
    return dict(zip(rows["name"], rows[column], strict=True))


def test_segments_add_up_overall_and_each_is_ranked_alone():
    ranking = rank(admissions(), both(counts, "Region", "North", "South"), by="region")
    total = [(a + c, b + d) for (a, b), (c, d) in zip(NORTH, SOUTH, strict=True)]
    assert scores(ranking) == pytest.approx(scores(rank(admissions(), counts(total))))
    assert of(ranking, "South") == pytest.approx(scores(rank(admissions(), counts(SOUTH))))
    assert "Warning: By region: yields and sizes are the overall ones" in said(ranking)


def test_a_segment_takes_its_own_yields_where_admissions_have_the_column():
    figures = pd.DataFrame(
        [
            ("Ash", "N", 100, 50),
            ("Ash", "S", 100, 20),
            ("Birch", "N", 100, 75),
            ("Birch", "S", 100, 60),
        ],
        columns=["college", "region", "admitted", "enrolled"],
    )
    survey = pd.concat([counts(NORTH, region=region).head(1) for region in "NS"])
    ranking = rank(figures, survey, by="region")
    # North: 1/0.5 against 1/0.25. South: 1/0.8 against 1/0.4. Overall: 1/0.65 against 1/0.325.
    for found in (of(ranking, "N"), of(ranking, "S"), scores(ranking)):
        assert found == pytest.approx({"Ash": 1 / 3, "Birch": 2 / 3})
    assert of(ranking, "S", "stay") == pytest.approx({"Ash": 0.2, "Birch": 0.6})


def test_a_column_that_says_where_each_college_is_gives_no_yields():
    located = admissions(region=["North", "North", "South"])
    ranking = rank(located, both(counts, "region", "North", "South"), by="region")
    assert of(ranking, "South") == pytest.approx(scores(rank(admissions(), counts(SOUTH))))


def test_from_offers_a_size_follows_the_segments_share_of_respondents():
    survey = pd.concat([offers(NORTH, region="North"), offers(SOUTH, 1000, region="South")])
    ranking = rank(admissions(), survey, by="region")
    # Enrolled in the south, of all: Ash 40 of 180, Birch 165 of 275, Cedar 65 of 115.
    times = 180 * 275 * 115
    shares = pd.Series([40 / 180, 165 / 275, 65 / 115]) * times
    scaled = admissions().assign(
        admitted=lambda t: (t["admitted"] * shares).round(),
        enrolled=lambda t: (t["enrolled"] * shares).round(),
    )
    assert of(ranking, "South") == pytest.approx(scores(rank(scaled, counts(SOUTH))))


def test_a_year_takes_its_own_admissions_or_the_newest_before_and_never_later_ones():
    survey = pd.concat([counts(NORTH, year=year) for year in (2021, 2022, 2023, 2024)])
    figures = pd.concat([admissions(year=2022), admissions((300, 700, 500), year=2024)])
    ranking = rank(figures, survey, by="year")
    assert [of(ranking, year, "stay")["Ash"] for year in ("2022", "2023", "2024")] == [
        0.6,
        0.6,
        0.3,
    ]
    (unranked,) = ranking.left_out.to_dict("records")
    assert (unranked["segment"], unranked["reason"]) == ("2021", "unrankable")
    assert "no admissions figures from 2021 or before" in unranked["detail"]
    assert "Warning: By year (2023): some or all yields" in said(ranking)
    assert set(rank(figures, survey, by="year", since=2023).segments["segment"]) == {"2023", "2024"}


def test_a_student_with_no_value_or_two_counts_overall_only():
    survey = offers(NORTH, region="North")
    survey.loc[survey["student"] < 3, "region"] = None
    survey.loc[(survey["student"] == 3) & survey["enrolled"], "region"] = "South"
    survey.loc[survey["student"] == 4, "region"] = ["north ", None]
    ranking = rank(admissions(), survey, by="region")
    assert (ranking.table["wins"].sum(), ranking.segments["wins"].sum()) == (300, 296)
    assert "3 students with no value and 1 student with two or more values" in said(ranking)
    assert list(ranking.left_out["segment"]) == ["South"]


def test_a_segment_that_cannot_be_ranked_stops_nothing():
    survey = pd.concat([counts(NORTH, major="Art"), counts([(5, 0), (5, 0), (5, 0)], major="Law")])
    ranking = rank(admissions(), survey, by="major", intervals="bootstrap", draws=200)
    assert set(ranking.segments["segment"]) == {"Art"}
    assert (ranking.segments["score_low"] < ranking.segments["score_high"]).all()
    assert "1 segment could not be ranked (Law)" in said(ranking)


@pytest.mark.parametrize(("asked", "each"), [(500, "500"), (3000, "2,000"), (9000, "4,500")])
def test_segments_share_the_draws_down_to_a_floor(asked, each):
    survey = both(counts, "region", "North", "South")
    ranking = rank(admissions(), survey, by="region", intervals="bootstrap", draws=asked)
    assert f"ranked 2 segments, with {each} draws each" in said(ranking)


@pytest.mark.parametrize(("column", "values"), [("year", ["2024", "2025"]), ("cup", ["A", "B"])])
def test_games_are_divided_by_a_column_or_by_the_year_of_their_date(column, values):
    rows = [("2024-05-01", "A", 3, 1), ("2025-05-01", "B", 1, 4)]
    games = pd.DataFrame(rows, columns=["date", "cup", "score_a", "score_b"])
    ranking = rank(games.assign(team_a="Reds", team_b="Blues"), by=column)
    assert [of(ranking, value)["Reds"] for value in values] == pytest.approx([3 / 4, 1 / 5])


def test_what_cannot_be_divided_is_refused_before_anything_is_ranked(monkeypatch):
    monkeypatch.setattr("rank_math.connect.select", None)
    survey = offers(NORTH).assign(zip_code=lambda t: t["student"] + 10_000)
    with pytest.raises(UsageError, match=r"300 segments.*the limit is 200"):
        rank(admissions(), survey, by="zip code")
    with pytest.raises(DataError, match="--by regoin: no row"):
        rank(admissions(), survey, by="regoin")
    with pytest.raises(UsageError, match="this is ballots data"):
        rank(pd.DataFrame({"voter": [1, 2], "candidate": ["Park", "Pool"]}), by="age")


def test_one_version_holds_the_segments_through_rollback_and_verify(tmp_path, warehouse):
    write(tmp_path / "in" / "admissions.csv", ADMISSIONS)
    both(counts, "region", "North", "South").to_csv(tmp_path / "in" / "counts.csv", index=False)
    refresh(warehouse, tmp_path / "in", settings={"by": ["region"], "draws": 200})
    refresh(warehouse, settings={"by": "none"})
    assert sql(warehouse, "select count(*) from segments") == [(0,)]
    assert cli("rollback", 1, "-w", warehouse).code == 0
    best = "select segment, name from segments where rank = 1 order by 1"
    assert sql(warehouse, best) == [("North", "Ash"), ("South", "Birch")]
    assert cli("verify", 1, "-w", warehouse).code == 0
