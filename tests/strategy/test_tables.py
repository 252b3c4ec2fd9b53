import numpy as np
import pandas as pd
import pytest

from footvote.ingest import samples
from rank_math import baselines, strategy
from tests.support import DATA, rank, said, scores


def test_the_papers_matrix_gives_its_elasticities_and_partners(matrix):
    published = pd.read_csv(DATA / "paper_published.csv").merge(matrix.sensitivities, on="name")
    assert list(published["own_elasticity"]) == pytest.approx(
        list(published["yield_elasticity"]), abs=0.01
    )
    both = pd.read_csv(DATA / "paper_partners.csv").merge(matrix.partners, on=["source", "target"])
    assert len(both) == len(matrix.partners) == 132
    for column in ("source_elasticity", "target_elasticity"):
        assert list(both[f"{column}_y"]) == pytest.approx(list(both[f"{column}_x"]), rel=1e-4)
    assert list(both["is_partner"]) == list(both["source_elasticity_x"] > 0)


def test_the_second_eigenvalue_is_recorded(matrix):
    p = matrix.transitions.pivot(index="source", columns="target", values="probability")
    assert matrix.second_eigenvalue == pytest.approx(np.sort(np.abs(np.linalg.eigvals(p)))[-2])


def test_a_sole_outflow_is_listed_with_nulls(games):
    row = games.partners[games.partners["source"] == "D"]
    assert row[["source_elasticity", "is_partner"]].isna().to_numpy().tolist() == [[True, True]]


def test_weights_count_in_standard_deviations():
    found = rank(*samples.FILES, weights={"Tuition": -1, "yield": 2}).baselines
    assert set(found["method"]) == {"yield", "pagerank", "bradley_terry", "weighted"}
    given = pd.read_csv(samples.FILES[0], index_col="college")
    given["yield"] = given["enrolled"] / given["admitted"]
    z = (given - given.mean()) / given.std(ddof=0)
    weighted = found[found["method"] == "weighted"].set_index("name")["score"]
    assert weighted.to_dict() == pytest.approx((2 * z["yield"] - z["tuition"]).to_dict())


def test_equals_share_a_rank_in_every_baseline():
    results = [("A", "B", 1, 1), ("B", "C", 1, 1), ("C", "A", 1, 1)]
    ranking = rank(pd.DataFrame(results, columns=["team_a", "team_b", "score_a", "score_b"]))
    assert list(ranking.baselines["rank"]) == [1] * 9


def test_nothing_that_cannot_be_computed_stops_the_ranking(demo, monkeypatch):
    monkeypatch.setattr(strategy, "DENSE_LIMIT", 5)
    monkeypatch.setattr(baselines, "_NEWTON_STEPS", 1)
    ranking = rank(*samples.FILES, weights={"fame": 1})
    assert scores(ranking) == scores(demo)
    assert (len(ranking.partners), len(ranking.sensitivities)) == (0, 12)
    assert set(ranking.baselines["method"]) == {"yield", "pagerank"}
    for reason in ("Partners are not listed", "no Bradley-Terry", "no attribute 'fame'"):
        assert reason in said(ranking)
    assert "Partners are not listed" in said(ranking.explain("Yale"))


def test_a_leak_says_that_the_cross_elasticity_is_an_average():
    assert "cross_elasticity is an average" in said(rank(*samples.FILES, top=6, truncation="leak"))
