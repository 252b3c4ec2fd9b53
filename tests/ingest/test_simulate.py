import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import footvote
from benchmarks.common import fit
from footvote.core.errors import UsageError
from footvote.ingest.samples import simulate as simulating
from footvote.ingest.samples.simulate import simulate
from rank_math.market import market
from rank_math.types import Evidence


def test_the_truth_is_the_score_of_the_expected_counts():
    world = market(60, np.random.default_rng(0))
    expected = world.declined().T @ world.chosen * (1 - np.eye(60))
    size = world.chosen.sum(axis=0)
    endless = Evidence(csr_array(expected), size, expected.sum(axis=1), size=size)
    np.testing.assert_allclose(world.scores(), fit(endless).solution.scores, rtol=1e-9)


def test_the_market_is_uneven_and_students_have_one_to_eight_offers():
    rng = np.random.default_rng(0)
    world = market(200, rng)
    survey, size = world.survey(20_000, rng), world.shares()[0]
    assert size.max() / size.min() == pytest.approx(50, rel=0.01)
    assert set(np.bincount(survey.student)) == set(range(1, 9))
    assert set(np.bincount(survey.student, survey.accepted)) == {1}
    place = np.log(world.scores())[survey.college]
    chosen = place[survey.accepted][survey.student]
    assert np.corrcoef(place[~survey.accepted], chosen[~survey.accepted])[0, 1] > 0.6


@pytest.mark.parametrize("offers", ["offers.csv", "offers.parquet"])
def test_ranking_the_files_finds_the_known_answer(tmp_path, monkeypatch, offers):
    if offers.endswith("parquet"):
        monkeypatch.setattr(simulating, "PARQUET_FROM", 1_000)
    paths = simulate(tmp_path / "new", 20, 30_000)
    assert [p.name for p in paths] == ["admissions.csv", offers, "_truth.csv"]
    assert sorted(paths) == sorted((tmp_path / "new").iterdir())
    truth = pd.read_csv(paths[2], index_col="name")
    assert truth.index.str.startswith("Simulated").all()
    assert list(truth["rank"]) == list(truth["score"].rank(ascending=False))
    table = footvote.rank(*paths[:2], draws=1_000).table.set_index("name").loc[truth.index]
    np.testing.assert_allclose(table["score"], truth["score"], rtol=0.4)
    assert truth["score"].between(table["score_low"], table["score_high"]).sum() >= 16


def test_the_seed_alone_decides_the_files(tmp_path):
    a, b, c = (
        [path.read_bytes() for path in simulate(tmp_path / name, 5, 50, seed)]
        for name, seed in (("a", 1), ("b", 1), ("c", 2))
    )
    assert a == b
    assert all(x != y for x, y in zip(a, c, strict=True))


def test_the_smallest_market_is_written(tmp_path):
    assert pd.read_csv(simulate(tmp_path, 2, 1)[1])["enrolled"].sum() == 1


@pytest.mark.parametrize("name", ["admissions.csv", "offers.parquet", "_truth.csv"])
def test_nothing_is_overwritten_or_mixed(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(UsageError, match=name):
        simulate(tmp_path, 5, 50)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("sizes", "word"),
    [
        ((1, 50), "colleges"),
        ((10**6, 50), "colleges"),
        ((2.5, 50), "colleges"),
        ((5, 0), "students"),
        ((5, 10**12), "students"),
        ((5, 50, -1), "seed"),
    ],
)
def test_bad_sizes_are_refused_before_anything_is_written(tmp_path, sizes, word):
    with pytest.raises(UsageError, match=f"{word} must be a whole number from"):
        simulate(tmp_path / "new", *sizes)
    assert not (tmp_path / "new").exists()


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UsageError, match="Cannot write to the folder"):
        simulate(tmp_path / "file", 5, 50)
