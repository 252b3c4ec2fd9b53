"""--since, --until and --half-life on colleges."""

import pandas as pd
import pytest

import footvote
from footvote.scoring.support import to_draw
from rank_math import estimators
from tests.scoring.surveys import CORE, about, admissions, counts, flags, offers, reasons, widths
from tests.support import DATA, rank, said, scores

OLD, NEW = counts("AB80 BA20 BC60 CB10 AC40 CA40"), counts(CORE)
BOTH = pd.concat([OLD.assign(year=2023), NEW.assign(year=2025)])
FIGURES = admissions("ABC")
DRAWN = {"intervals": "analytic", "draws": 1000}


def test_since_and_until_pick_whole_cohorts():
    for period, alone in [({"since": 2024}, NEW), ({"until": "2023-02-01"}, OLD)]:
        assert scores(rank(FIGURES, BOTH, **period)) == pytest.approx(scores(rank(FIGURES, alone)))
    note = "Counted the cohort of 2025, of the survey's cohorts of 2023 to 2025."
    assert about(rank(FIGURES, BOTH, since=2025), "period") == note


def test_offers_of_one_year_take_a_period_too():
    rows = offers(100)
    dated = rows.assign(year=2024)
    assert scores(rank(dated, since=2024, half_life=365)) == pytest.approx(scores(rank(rows)))
    with pytest.raises(footvote.DataError, match="the survey has the cohort of 2024"):
        rank(dated, since=2025)


def test_a_half_life_fades_older_counts_and_students():
    faded = NEW.assign(count=NEW["count"] + OLD["count"] / 2)
    assert scores(rank(FIGURES, BOTH, half_life=730)) == pytest.approx(scores(rank(FIGURES, faded)))
    old, new = offers(100, seed=1), offers(100, seed=2)
    by_year = rank(pd.concat([old.assign(year=2024), new.assign(year=2025)]), half_life=365)
    by_weight = rank(pd.concat([old.assign(weight=1), new.assign(weight=2)]))
    assert scores(by_year) == pytest.approx(scores(by_weight))


@pytest.mark.parametrize("settings", [{}, {"scaling": "none"}])
def test_a_faded_count_is_not_fewer_students(settings):
    twice = pd.concat([NEW.assign(year=2024), NEW.assign(year=2025)])
    faded = rank(FIGURES, twice, half_life=365, **DRAWN, **settings)
    # Weights of 1 and 1/2 leave 1.5² / 1.25 = 1.8 times one year's students, not 1.5 times.
    same = rank(FIGURES, NEW.assign(count=1.8 * NEW["count"]), **DRAWN, **settings)
    assert widths(faded) == pytest.approx(widths(same), rel=1e-6)
    assert list(faded.table["effective_wins"]) == pytest.approx(list(same.table["effective_wins"]))
    assert list(faded.table["wins"]) == pytest.approx(list(same.table["wins"] * 1.5 / 1.8))


def test_the_draws_of_faded_counts_centre_on_the_same_chain():
    survey = pd.concat([BOTH, counts("AD30 DA30 BD30 DB30").assign(year=2020)])
    model = rank(admissions("ABCD"), survey, half_life=730, truncation="leak", top=3).model
    evidence, chain = to_draw(model)
    drawn = estimators.estimate(evidence, chain.scaling).matrix().toarray()
    assert drawn == pytest.approx(model.chain.matrix().toarray())
    assert evidence.counts.sum() > model.evidence.counts.sum()


def test_old_students_are_not_too_few():
    old = offers(200, names="ABX").assign(year=2015)
    ranking = rank(pd.concat([old, offers(200, names="ABC").assign(year=2025)]), half_life=365)
    assert flags(ranking)["X"] == ""


def test_a_college_surveyed_only_long_ago_is_not_thin_for_that():
    survey = pd.concat([BOTH, counts("AD30 DA30 BD30 DB30").assign(year=2020)])
    row = rank(admissions("ABCD"), survey, half_life=365).table.set_index("name").loc["D"]
    assert (row["wins"], row["flags"]) == (60 / 32, "")
    assert reasons(rank(admissions("ABCD"), survey, since=2021)) == {"D": "outside_period"}


def test_until_takes_the_admissions_of_its_time():
    then = admissions("ABC", A=(1000, 900))
    figures = pd.concat([then.assign(year=2022), FIGURES.assign(year=2025)])
    ranking = rank(figures, BOTH, until=2024)
    assert scores(ranking) == pytest.approx(scores(rank(then, OLD)))
    assert "Yields are from 2022." in said(ranking)
    late = rank(FIGURES.assign(year=2025), BOTH, until=2024)
    assert "Warning: There are no admissions figures from 2024 or before" in said(late)


def test_a_period_that_cannot_be_honoured_is_refused():
    with pytest.raises(footvote.UsageError, match=r"in days.*180 or more"):
        rank(FIGURES, BOTH, half_life=2)
    with pytest.raises(footvote.DataError, match=r"(?s)year of every row.*DataFrame 3"):
        rank(admissions("ABCD"), BOTH, counts("AD5 DA5"), since=2024)
    with pytest.raises(footvote.UsageError, match="games and colleges only"):
        rank(DATA / "paper_matrix.csv", since=2024)


def test_value_and_the_weighted_baseline_take_the_admissions_of_until():
    then = admissions("ABC").assign(year=2020)
    now = then.assign(year=2024, enrolled=[900, 500, 100])
    survey = counts(CORE).assign(year=2020)
    ranking = rank(pd.concat([then, now]), survey, until=2020, weights={"yield": 1})
    values = ranking.value("yield").table.set_index("name")["value"]
    assert dict(values) == pytest.approx({"A": 0.3, "B": 0.35, "C": 0.4})
    assert list(ranking.baselines.query("method == 'weighted'")["name"]) == ["C", "B", "A"]
