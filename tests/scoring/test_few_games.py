import pytest

from tests.scoring.surveys import CORE, about, admissions, counts, flags, reasons
from tests.support import DATA, rank, scores

NEWCOMER = DATA / "cases" / "unbeaten-newcomer" / "games.csv"


def test_a_newcomer_at_the_top_is_flagged_and_the_champion_is_not():
    ranking = rank(NEWCOMER)
    assert (flags(ranking)["New"], flags(ranking)["Top"]) == ("thin,fragile,unbeaten", "")
    assert "few observations: New. --min-observations 10" in about(ranking, "thin")


def test_min_observations_leaves_the_newcomer_out():
    ranking = rank(NEWCOMER, min_observations=10)
    assert reasons(ranking) == {"New": "too_few"}
    assert ranking.table["name"][0] == "Top"
    assert "--min-observations" not in about(ranking, "thin")
    assert reasons(rank(NEWCOMER, min_observations=2)) == {}


def test_min_observations_is_applied_once():
    survey = counts(CORE + " AD3 DA3 DE2 ED2")
    ranking = rank(admissions("ABCDE"), survey, min_observations=10)
    assert reasons(ranking) == {"E": "too_few"}
    without = rank(admissions("ABCD"), counts(CORE + " AD3 DA3"))
    assert scores(ranking) == pytest.approx(scores(without))


def test_a_team_that_lost_is_not_unbeaten():
    ranking = rank(DATA / "cases" / "chain-of-wins" / "plus-one.csv")
    last = [text.split(",")[-1] for text in flags(ranking).values()]
    assert last == ["unbeaten", "assumed_loss", "assumed_loss", "fragile", "fragile"]
    # Everyone is thin, so a minimum would leave nobody.
    assert "--min-observations" not in about(ranking, "thin")
