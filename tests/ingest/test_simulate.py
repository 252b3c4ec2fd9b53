import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import footvote
from benchmarks.common import fit
from footvote.core.errors import UsageError
from footvote.ingest.samples import simulate as simulating
from footvote.ingest.samples.simulate import simulate
from rank_math.market import market, together, years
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
    paths = simulate(tmp_path / "new", 20, 30_000, plain=True)
    assert [p.name for p in paths] == ["admissions.csv", offers, "_truth.csv"]
    assert sorted(paths) == sorted((tmp_path / "new").iterdir())
    truth = pd.read_csv(paths[2], index_col="name")
    assert truth.index.str.startswith("Simulated").all()
    assert list(truth["rank"]) == list(truth["score"].rank(ascending=False))
    table = footvote.rank(*paths[:2], draws=1_000).table.set_index("name").loc[truth.index]
    np.testing.assert_allclose(table["score"], truth["score"], rtol=0.4)
    assert truth["score"].between(table["score_low"], table["score_high"]).sum() >= 16


def test_a_regions_truth_has_its_own_sizes_and_the_newest_yields():
    cohorts = years(12, 2, np.random.default_rng(0))
    world, newest = together(cohorts), cohorts[-1]
    chosen, declined = (rows[world.region == 1] for rows in (world.chosen, world.declined()))
    stayed, left = newest.shares()
    size = stayed * chosen.sum(axis=0) / world.chosen.sum(axis=0)
    endless = Evidence(csr_array(declined.T @ chosen * (1 - np.eye(12))), stayed, left, size=size)
    np.testing.assert_allclose(world.scores(newest, 1), fit(endless).solution.scores, rtol=1e-9)


def test_students_answer_at_the_rate_of_their_college():
    rng = np.random.default_rng(0)
    survey = market(3, rng).survey(3_000, rng)
    kept = survey.answered(np.array([1.0, 0, 1]), rng)
    before, after = (s.evidence(by_student=True).observed().toarray() for s in (survey, kept))
    np.testing.assert_array_equal(after, before * [1, 0, 1])


def test_nobody_is_both_admitted_and_rejected_and_each_student_is_of_one_sort(tmp_path):
    offers = pd.read_csv(simulate(tmp_path, 10, 1_000)[1])
    assert not offers.duplicated(["student", "college"]).any()
    students = offers.drop_duplicates(["student", "year", "region", "band"])
    assert list(students["student"]) == list(range(1, 1_001))
    assert list(students[["year", "region", "band"]].nunique()) == [3, 2, 5]
    assert offers.groupby("decision")["enrolled"].sum().to_dict() == {
        "admitted": 1_000,
        "rejected": 0,
    }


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
