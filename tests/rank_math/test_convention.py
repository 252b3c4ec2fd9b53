import numpy as np
import pandas as pd
import pytest

from rank_math import wilson
from rank_math.convention import invert, precision


def surveys(most, rows=300):
    random = np.random.default_rng(1)
    total = np.round(most ** random.random(rows)).astype(int)
    return random.binomial(total, random.random(rows)), total


def as_parchment(chose, total):
    share, lower, upper = wilson.parchment_interval(chose, total)
    return share.round(2), lower.round(3), upper.round(3)


def as_textbook(chose, total, z=wilson.Z):
    lower, upper = wilson.interval(chose / total, total, z)
    return (chose / total).round(2), lower.round(3), upper.round(3)


@pytest.mark.parametrize(
    ("values", "unit"),
    [
        ([0.5, 0.2], 0.01),
        ([42.0 / 100, np.nan], 0.01),
        ([30.7 / 100, 0.4], 0.001),
        (np.float32([0.6069, 0.512]), 0.0001),
        ([1 / 3], 1e-7),
    ],
)
def test_precision_is_the_coarsest_unit_up_to_a_percent(values, unit):
    assert precision(np.array(values, dtype=float)) == pytest.approx(unit)


def test_the_papers_example_is_416_by_the_textbook_and_59_of_105_by_parchment():
    textbook = invert([0.56], [0.512], [0.607], "auto")
    assert (textbook.convention, textbook.tied) == ("wilson", True)
    assert textbook.chose_a + textbook.chose_b == pytest.approx(416, abs=0.5)
    parchment = invert([0.56], [0.512], [0.607], "parchment")
    assert (parchment.chose_a[0], parchment.chose_b[0], parchment.tied) == (59, 46, False)


def test_parchments_candidates_are_those_of_an_exhaustive_search():
    figures = as_parchment(*surveys(150))
    found = invert(*figures, "auto")
    assert (found.convention, found.tied) == ("parchment", False)
    total, chose = np.tril_indices(700)
    total, chose = total[1:], chose[1:]
    shown = np.array(wilson.parchment_interval(chose, total))
    for row, published in enumerate(np.transpose(figures)):
        fit = (np.abs(shown.T - published) <= [0.005, 0.0005, 0.0005]).all(axis=1)
        assert (found.n_min[row], found.n_max[row]) == (total[fit].min(), total[fit].max())
        picked = (found.chose_a[row], found.chose_a[row] + found.chose_b[row])
        assert picked in zip(chose[fit], total[fit], strict=True)


@pytest.mark.parametrize("total", [5_000, 50_000])
def test_large_surveys_fit_parchment_and_say_how_little_the_rounding_allows(total):
    found = invert(*as_parchment(np.arange(0.2, 0.8, 0.013) * total // 1, total), "parchment")
    assert found.fits.all()
    assert np.all((found.n_min < total * 1.02) & (found.n_max > total / 1.02))
    assert np.median(found.chose_a + found.chose_b) == pytest.approx(total, rel=0.15)


def test_rounded_textbook_intervals_are_recognised_with_shares_of_0_and_1():
    chose, total = surveys(2_000)
    assert (chose == 0).any()
    assert (chose == total).any()
    z = np.where(np.arange(len(total)) % 2, 1.96, wilson.z_for(0.9))
    found = invert(*as_textbook(chose, total, z), "auto", z)
    assert (found.convention, found.tied, found.fits.all()) == ("wilson", False, True)
    assert np.median(np.abs((found.chose_a + found.chose_b) / total - 1)) < 0.01
    assert not found.chose_a[chose == 0].any()


def test_full_precision_gives_the_total_exactly_from_one_bound_or_two():
    lower, upper = wilson.interval(1 / 3, 81.5)
    found = invert([1 / 3] * 3, [lower, lower, np.nan], [upper, np.nan, upper], "auto")
    assert found.chose_a + found.chose_b == pytest.approx([81.5] * 3)


def test_parchment_works_from_one_bound():
    found = invert([0.6, 0.6], [0.401, np.nan], [np.nan, 0.806], "parchment")
    assert (list(found.chose_a), list(found.chose_b)) == ([1, 1], [0, 0])


def test_a_share_rounded_to_zero_keeps_its_wins():
    found = invert(*as_textbook(np.array([4]), np.array([1000])), "wilson")
    assert 3 < found.chose_a[0] < 6


@pytest.mark.parametrize("convention", ["auto", "wilson", "parchment"])
@pytest.mark.parametrize(
    "row",
    [
        (0.5, 0.5, 0.5),
        (0.56, 0.607, 0.512),
        (0.7, 0.512, 0.607),
        (0.5, 0.0, 1.0),
        (0.5, np.nan, np.nan),
        (0.0, 0.0, np.nan),
        (0.5, 0.6, np.nan),
        (np.nan, 0.4, 0.6),
        (0.9, 0.7, 1.1),
    ],
)
def test_an_impossible_row_fits_nothing(row, convention):
    found = invert(*row, convention)
    assert (found.fits[0], found.tied) == (False, False)
    assert np.isnan(found.chose_a[0])


def test_the_real_file_is_parchments_and_its_counts_are_recovered(real):
    rows = pd.read_json(real / "data/colleges/parchment_top40.json").dropna()
    rows = rows.merge(pd.read_csv(real / "expected/parchment_counts.csv"))
    figures = [rows[c] / 100 for c in ("pct_a", "ci_low_a", "ci_high_a")]
    found = invert(*figures, "auto")
    assert (found.convention, found.fits.sum()) == ("parchment", 757)
    assert np.array_equal([found.n_min, found.n_max], [rows["n_min"], rows["n_max"]])
    sure = rows["n_min"] == rows["n_max"]
    assert np.array_equal(found.chose_a[sure], rows["chose_a"][sure])
    assert np.array_equal(found.chose_b[sure], rows["chose_b"][sure])
    assert invert(*figures, "wilson").fits.mean() < 0.3
