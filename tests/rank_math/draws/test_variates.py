import numpy as np
import pytest
from scipy import stats

from rank_math.draws.constants import LANES
from rank_math.draws.tuned import TunedGenerator

ROWS = 4_000


def gamma(shape):
    return TunedGenerator().seeded(1).gamma(np.full(ROWS, float(shape)))


@pytest.mark.parametrize("shape", [0.3, 0.5, 1, 1.01, 2, 2.5, 7, 10, 11, 99.9, 1e4, 1e8])
def test_every_shape_follows_the_gamma_distribution(shape):
    values, law = gamma(shape).ravel().astype(float), stats.gamma(shape)
    assert stats.kstest(values, law.cdf).pvalue > 1e-3
    for beyond in (values < law.ppf(0.001), values > law.isf(0.001)):
        assert stats.binomtest(int(beyond.sum()), len(values), 0.001).pvalue > 1e-3


def test_lanes_and_rows_are_uncorrelated():
    values = gamma(1)
    across = np.corrcoef(values.T)[np.triu_indices(LANES, 1)]
    assert np.abs(across).max() < 4.5 / np.sqrt(ROWS)
    assert abs(np.corrcoef(values[1:].ravel(), values[:-1].ravel())[0, 1]) < 0.012


def test_zero_stays_zero():
    assert not gamma(0).any()


@pytest.mark.parametrize("shape", [1e-2, 1e-6, 1e-15])
def test_a_tiny_shape_stays_positive_and_random(shape):
    values = gamma(shape)
    assert values.min() > 0
    assert np.median(values) < shape * 1e-6
    assert np.quantile(values, 0.75) > 3 * np.quantile(values, 0.25)


def test_a_small_shape_keeps_its_mean():
    assert gamma(0.02).mean() == pytest.approx(0.02, rel=0.08)


def test_each_lane_can_have_a_shape_of_its_own():
    shapes = np.geomspace(0.4, 5_000, LANES)
    values = TunedGenerator().seeded(1).gamma(np.tile(shapes, (ROWS, 1)))
    assert stats.kstest(stats.gamma.cdf(values, shapes).ravel(), "uniform").pvalue > 1e-3
