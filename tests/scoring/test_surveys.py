"""Clustered, thin and unevenly answered surveys."""

import pickle

import numpy as np
import pandas as pd
import pytest

import footvote
from footvote.core.settings import Settings
from footvote.scoring.stages import compute
from tests.scoring.surveys import CORE, about, admissions, census, counts, flags, offers, widths
from tests.support import DATA, rank, scores

GAMES = DATA / "cases" / "unbeaten-newcomer" / "games.csv"


def test_counts_get_the_design_effect_of_the_ranked_and_the_same_scores():
    data = admissions("ABCX", X=(90_000, 100)), counts(CORE + " XA5")
    auto, plain, given = (
        rank(*data, intervals="analytic", draws=1000, design_effect=d)
        for d in ("auto", 1, 3000 / 1050)
    )
    assert "design effect of 2.86" in about(auto, "design_effect")
    assert "--design-effect" in about(auto, "design_effect")
    assert scores(auto) == scores(plain)
    assert widths(auto) == pytest.approx(widths(given))
    assert (widths(auto) > 1.15 * widths(plain)).all()


def test_a_design_effect_that_cannot_apply_is_not_passed_over():
    ranking = rank(offers(200), intervals="analytic", draws=1000, design_effect=4)
    assert about(ranking, "design_effect").startswith("Warning: --design-effect is not used")


def test_pooled_and_effective_wins_match_an_independent_implementation(real):
    expected = pd.read_csv(real / "expected" / "colleges_pooled.csv", index_col="name")
    given = real / "expected" / "colleges_covariates_input.csv"
    attributes = pd.read_csv(given).rename(columns={"admit_rate": "rate", "sat_math_75": "math"})
    inputs = rank(real / "data" / "colleges").inputs
    paper = compute(inputs, Settings(intervals="none"))
    names = dict(zip(paper.table["id"].astype(int), paper.table["name"], strict=True))
    rows = attributes.assign(name=attributes["id"].map(names)).drop(columns="id")
    inputs = inputs.replacing(attributes=rows.melt("name", var_name="attribute"))
    assert set(flags(paper).values()) == {""}
    assert [note for note in paper.notes if note.level == "warning"] == []
    for column, covariates in [("pooled", ()), ("pooled_with_covariates", ("rate", "math"))]:
        settings = Settings(intervals="none", estimator="pooled", covariates=covariates)
        result = compute(inputs, settings)
        assert scores(result) == pytest.approx(expected[column].to_dict(), rel=1e-4)
        effective = result.table.set_index("name")["effective_wins"].to_dict()
        assert effective == pytest.approx(expected["effective_wins"].to_dict(), rel=1e-4)
    found = result.coefficients.set_index("covariate")[["estimate", "std_error", "low", "high"]]
    assert list(found.loc["rate"]) == pytest.approx([-2.633, 1.328, -5.236, -0.030], abs=2e-3)
    assert list(found.loc["math"][:2]) == pytest.approx([0.01810, 0.00900], abs=1e-5)


@pytest.fixture(scope="module")
def survey():
    rows = offers(1500)
    return census(rows).assign(fee=[1, 3, 2, None, 9, 7], same=5), rows


def test_a_college_without_a_covariate_is_named(survey):
    ranking = rank(*survey, estimator="pooled", covariates=["fee"])
    assert "no fee for 1 college, so the mean stands in: D." in about(ranking, "covariate")
    assert list(ranking.coefficients["covariate"]) == ["fee"]
    assert ranking.coefficients["estimate"][0] > 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"covariates": ["feet"]}, "no attribute 'feet'"),
        ({"covariates": ["same"]}, "same"),
        ({"scaling": "respondents"}, "does not combine"),
        ({"intervals": "analytic"}, "no analytic intervals"),
        ({"intervals": "beta"}, "no beta intervals"),
    ],
)
def test_pooled_refuses_what_it_cannot_honour(survey, settings, message):
    with pytest.raises(footvote.FootvoteError, match=message):
        rank(*survey, estimator="pooled", **settings)


def test_pooled_is_for_colleges_and_respondents_for_offers(survey):
    with pytest.raises(footvote.UsageError, match="is for colleges"):
        rank(GAMES, estimator="pooled")
    for data in ([GAMES], [admissions("ABC"), counts(CORE)], [*survey, counts(CORE)]):
        with pytest.raises(footvote.UsageError, match="needs offers"):
            rank(*data, scaling="respondents")


def test_an_uneven_response_is_warned_of_and_two_things_mend_it(survey):
    figures, rows = survey
    even = rank(figures, rows)
    assert about(even, "response") == ""
    keen = rows["student"].isin(
        rows["student"][rows["college"].eq("A") & rows["enrolled"].eq("yes")]
    )
    again = [rows[keen].assign(student=rows["student"][keen] + tag) for tag in "xyz"]
    uneven = pd.concat([rows, *again])
    biased = rank(figures, uneven)
    assert scores(biased)["A"] > 2 * scores(even)["A"]
    assert "4% of the students of A" in about(biased, "response")
    assert "--scaling respondents" in about(biased, "response")

    weighted = pd.concat([rows.assign(weight=np.where(keen, 25, 100)), *again]).fillna(25)
    for mended in (rank(figures, uneven, scaling="respondents"), rank(figures, weighted)):
        assert scores(mended) == pytest.approx(scores(even))
        assert about(mended, "response") == ""


@pytest.mark.parametrize("seed", range(3))
def test_a_small_even_sample_is_not_called_uneven(survey, seed):
    assert about(rank(survey[0], offers(40, seed=seed)), "response") == ""


def test_weights_count_in_yields_that_come_from_the_offers():
    rows = offers(100)
    twice = rows[:90].assign(student=rows["student"][:90] + "x")
    weighted = rank(rows.assign(weight=np.where(rows.index < 90, 14, 7)))
    assert scores(weighted) == pytest.approx(scores(rank(pd.concat([rows, twice]))))
    assert "from 0.769 to 1.54" in about(weighted, "weights")


def test_a_thin_survey_is_pointed_to_pooling():
    data = admissions("ABC"), counts("AB3 BA5 BC2 CB4 AC1 CA6")
    assert "--estimator pooled" in about(rank(*data), "thin")
    assert "--estimator pooled" not in about(rank(*data, estimator="pooled"), "thin")
    assert about(rank(admissions("ABC"), counts(CORE)), "thin") == ""


def test_many_wins_are_fragile_when_one_upset_carries_the_score():
    ranking = rank(admissions("ABC"), counts("AB20 BA900 CA900 AC1 CB900 BC30"))
    row = ranking.table.set_index("name").loc["C"]
    assert (row["wins"], row["flags"]) == (31, "fragile")
    carrier = ranking.explain("C").carried_by.iloc[0]
    assert (carrier["rival"], carrier["count"]) == ("A", 1)
    assert carrier["share"] > 0.5


def test_figures_that_are_no_sample_have_no_effective_wins():
    table = rank(DATA / "paper_matrix.csv").table
    assert table["effective_wins"].isna().all()
    assert table["flags"].eq("").all()


def test_a_ranking_and_a_scenario_can_be_pickled(survey):
    ranking = rank(*survey, estimator="pooled", covariates=["fee"], weights={"fee": 1})
    scenario = pickle.loads(pickle.dumps(ranking.whatif(drop=["A"])))
    assert isinstance(scenario.after, footvote.Ranking)
    pd.testing.assert_frame_equal(scenario.before.table, ranking.table)
    pd.testing.assert_frame_equal(scenario.before.whatif(drop=["A"]).table, scenario.table)
