import numpy as np
import pandas as pd
import pytest

from footvote.ingest import samples
from tests.support import DATA, cli, rank, refresh, said, scores, sql

PUBLISHED = pd.read_csv(DATA / "paper_published.csv").sort_values("rank")


def test_the_sample_ranks_in_the_papers_order_and_says_that_it_is_reconstructed():
    ranking = rank(*samples.FILES)
    assert list(ranking.table["name"]) == list(PUBLISHED["name"])
    assert "survey sizes are reconstructed" in said(ranking)


def test_the_papers_matrix_gives_table_4_without_intervals():
    ranking = rank(DATA / "paper_matrix.csv", intervals="bootstrap")
    published = dict(zip(PUBLISHED["name"], PUBLISHED["score"], strict=True))
    assert scores(ranking) == pytest.approx(published, abs=2e-4)
    assert ranking.table["score_low"].isna().all()


@pytest.mark.parametrize("scaling", ["ratio", "length", "none"])
def test_scalings_agree_with_an_independent_implementation(scaling):
    expected = pd.read_csv(DATA / "paper_scalings.csv", index_col="name")[scaling].to_dict()
    assert scores(rank(*samples.FILES, scaling=scaling)) == pytest.approx(expected, rel=5e-3)


def test_a_yearless_id_less_dataframe_ranks_like_its_file():
    frames = [pd.read_csv(file) for file in samples.FILES]
    assert scores(rank(*frames)) == pytest.approx(scores(rank(*samples.FILES)), rel=1e-12)


def test_the_real_files_publish_forty_universities(real, warehouse):
    refresh(warehouse, real / "data" / "colleges", settings={"design_effect": 1})
    expected = pd.read_csv(real / "expected" / "colleges.csv", index_col="name")
    columns = ["score", "score_low", "score_high", "rank_low", "rank_high", "id"]
    rows = sql(warehouse, f"select name, {', '.join(columns)} from rankings")
    got = pd.DataFrame(rows, columns=["name", *columns]).set_index("name")
    assert sorted(got.index) == sorted(expected.index)
    got = got.loc[expected.index]
    assert list(got["id"]) == list(expected["unitid"].astype(str))
    np.testing.assert_allclose(got["score"], expected["score"], rtol=0.03)
    np.testing.assert_allclose(got[columns[1:3]], expected[columns[1:3]], rtol=0.05)
    np.testing.assert_allclose(got[columns[3:5]], expected[columns[3:5]], atol=1)

    counts = sql(
        warehouse,
        "select a.spelling, b.spelling, chose_a, chose_b, convention from inputs.matchups "
        "join inputs.names a on a.name = college_a join inputs.names b on b.name = college_b",
    )
    recovered = {(a, b): rest for a, b, *rest in counts}
    whole = pd.read_csv(real / "expected" / "parchment_counts.csv")
    assert len(recovered) == len(whole)
    for row in whole.itertuples():
        a, b, convention = recovered[row.school_a, row.school_b]
        assert convention == "parchment"
        assert row.n_min <= a + b <= row.n_max
        assert row.n_min != row.n_max or (a, b) == (row.chose_a, row.chose_b)


TRADE = {"exporter": "iso_o", "importer": "iso_d", "amount": "flow", "production": "gdp_o"}


@pytest.mark.parametrize(
    ("answer", "file", "reading"),
    [
        (
            "journals",
            "journals/cross-citation-matrix.csv",
            {"kind": "citations", "transpose": True},
        ),
        ("battles", "battles/crowd-comparisons.csv", {}),
        ("trade", "trade/gravity_zeros.csv", {"column": TRADE}),
        ("ballots", "ballots/00026-00000001.cat", {}),
    ],
)
def test_each_field_publishes_its_known_answer(real, warehouse, answer, file, reading):
    refresh(warehouse, real / "data" / file, reading=reading)
    expected = pd.read_csv(real / "expected" / f"{answer}.csv", index_col="name")["score"]
    published = dict(sql(warehouse, "select name, score from rankings"))
    assert published == pytest.approx(expected.to_dict(), rel=1e-5)
    assert cli("verify", "--recompute", "-w", warehouse).code == 0
    for command in (["explain", expected.index[0]], ["compare"], ["versions"]):
        result = cli(*command, "-w", warehouse)
        assert (result.code, "college" in (result.out + result.err).lower()) == (0, False)
