"""Segments. Of two colleges, each scores in proportion to 1 / (1 - yield), which is worked by hand.

Three show the survey's part, and are held against a ranking of the segment's own file.
"""

import pandas as pd
import pytest

from footvote import DataError, UsageError
from footvote.inputs.segments import divide
from footvote.scoring.segment_yields import reduce_segment, with_overall_weights
from tests.scoring import surveys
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


def test_a_column_that_names_the_ranked_is_refused_and_one_that_only_resembles_it_is_not():
    with pytest.raises(UsageError, match="that column names the colleges that are ranked"):
        rank(admissions(), offers(NORTH), by="college")
    rows = [("Peru", "Chile", 2, 1), ("Chile", "Peru", 2, 1)]
    games = pd.DataFrame(rows, columns=["home_team", "away_team", "home_score", "away_score"])
    with pytest.raises(UsageError, match="names the teams"):
        rank(games, by="home_team")
    assert set(rank(games.assign(host="Peru"), by="host").segments["segment"]) == {"Peru"}


def test_two_spellings_of_a_column_make_one_dimension():
    ranking = rank(admissions(), both(counts, "region", "N", "S"), by=["Region", "region"])
    assert list(ranking.segments["dimension"]) == ["Region"] * 6


def test_values_outside_the_period_are_no_segments_and_count_against_no_limit():
    rows = [("2020-05-01", f"Cup {k}") for k in range(250)] + [("2025-05-01", "League")]
    games = pd.DataFrame(rows, columns=["date", "cup"]).assign(score_a=3, score_b=1)
    ranking = rank(games.assign(team_a="Reds", team_b="Blues"), by="cup", since=2025)
    assert of(ranking, "League") == pytest.approx({"Reds": 3 / 4, "Blues": 1 / 4})
    assert ranking.left_out.empty


def test_a_segments_covariates_come_from_its_own_admissions():
    figures = {
        region: surveys.admissions("ABCDEF").assign(region=region, applicants=applicants)
        for region, applicants in [("N", range(2000, 8000, 1000)), ("S", range(4000, 10000, 1000))]
    }
    north, south = surveys.offers(90).assign(region="N"), surveys.offers(90, seed=1)
    pooled = {"estimator": "pooled", "covariates": "admit_rate"}
    survey = pd.concat([north, south.assign(region="S")])
    ranking = rank(pd.concat(figures.values()), survey, by="region", **pooled)
    assert of(ranking, "N") == pytest.approx(scores(rank(figures["N"], north, **pooled)))


def test_a_very_thin_segment_is_warned_of_even_when_pooled():
    survey = [
        surveys.offers(200).assign(major="Art"),
        surveys.offers(20, seed=1).assign(major="Law"),
    ]
    ranking = rank(pd.concat(survey), by="major", estimator="pooled")
    assert "Warning: By major (Law): the data is thin. Even pooled" in said(ranking)
    assert "Even pooled" in surveys.about(rank(survey[1], estimator="pooled"), "thin")


def test_a_segment_keeps_its_own_yields_when_they_are_all_later_than_until():
    figures = pd.concat([admissions(region="N"), admissions((100, 200, 300), region="S")])
    survey = both(counts, "region", "N", "S").assign(year=2020)
    ranking = rank(figures.assign(year=2022), survey, by="region", until=2020)
    assert of(ranking, "S", "stay") == pytest.approx({"Ash": 0.1, "Birch": 0.2, "Cedar": 0.15})


def test_a_segments_ranges_know_its_weighted_share_of_the_respondents():
    north, south = offers(NORTH, region="N", weight=9), offers(SOUTH, 1000, region="S", weight=1)
    whole = rank(admissions(), pd.concat([north, south]), by="region")
    inputs = with_overall_weights(whole.inputs, whole.settings)
    segment = dict(divide(inputs, "region").segments(inputs))["N"]
    evidence = reduce_segment(segment, "region", "N", whole.reduction, whole.settings)[1].evidence
    # A student of the south weighs a ninth of one of the north.
    enrolled = pd.Series([40, 165, 65])
    assert list(evidence.other_respondents.total) == pytest.approx(list(enrolled / 9))
    assert list(evidence.other_respondents.squares) == pytest.approx(list(enrolled / 81))


def test_a_thin_segment_of_a_rich_survey_is_told_of_pooling():
    survey = pd.concat([counts(NORTH, major="Art"), counts([(9, 8), (9, 8), (9, 8)], major="Law")])
    text = said(rank(admissions(), survey, by="major"))
    assert "Warning: By major (Law): the data is thin" in text
    assert "--estimator pooled" in text


def test_uneven_response_in_each_year_is_told_though_it_evens_out_overall():
    everyone = surveys.offers(1500)
    chose = everyone[everyone["enrolled"] == "yes"].set_index("student")["college"]
    at_a = everyone["student"].map(chose) == "A"
    # The students of A answer a tenth as often as the rest in 2024, and 1.9 times in 2025.
    moved = at_a & ~everyone["student"].str.endswith("0")
    early = everyone.assign(student="early " + everyone["student"], year=2024 + moved)
    survey = pd.concat([early, everyone.assign(year=2025)])
    figures = pd.concat(surveys.census(everyone).assign(year=year) for year in (2024, 2025))
    ranking = rank(figures, survey, by="year")
    assert not ranking.notes_on("response")
    assert "response rates are very uneven" in surveys.about(ranking, "segments")


def test_segments_that_fall_into_groups_share_one_warning():
    def games(cup, pairs):
        rows = [(cup, a, b, 1, 1) for a, b in pairs.split()]
        return pd.DataFrame(rows, columns=["cup", "team_a", "team_b", "score_a", "score_b"])

    survey = pd.concat([games("East", "AB BC DE"), games("West", "CD DE EF AB")])
    assert "Warning: By cup: the data falls into groups" in said(rank(survey, by="cup"))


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
