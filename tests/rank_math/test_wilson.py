import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from rank_math import wilson

totals = st.floats(0.5, 1e7)


def test_interval_agrees_with_scipy():
    expected = binomtest(17, 40).proportion_ci(0.9, method="wilson")
    assert wilson.interval(17 / 40, 40, wilson.z_for(0.9)) == pytest.approx(tuple(expected))


def test_stating_the_default_confidence_changes_nothing():
    assert wilson.z_for([0.95, 0.99]) == pytest.approx([1.96, 2.5758293], abs=1e-7)


@given(st.floats(0, 1), totals)
def test_inversion_by_length_undoes_the_interval(share, total):
    lower, upper = wilson.interval(share, total)
    assert wilson.total_from_length(share, (upper - lower) / 2) == pytest.approx(total, rel=1e-7)


@given(st.floats(0.01, 0.99), totals)
def test_either_bound_gives_the_total(share, total):
    found = wilson.total_from_bound(share, wilson.interval(share, total))
    assert found == pytest.approx([total, total], rel=1e-7)


@given(st.floats(0.05, 0.95), st.floats(0.05, 0.95))
def test_the_short_formula_is_lemma_1_as_printed(s, fraction):
    eta, z = s * fraction, 1.96
    b = (1 - s) * s - (s - eta) * (1 - 2 * eta)
    root = np.sqrt(b**2 + 4 * eta * (1 - eta) * (s - eta) ** 2)
    assert wilson.total_from_bound(s, eta) == pytest.approx((b + root) / (2 * ((s - eta) / z) ** 2))


def test_an_interval_without_width_has_no_total():
    assert np.isnan(wilson.total_from_bound(0, 0))
    assert np.isnan(wilson.total_from_length(0.5, 0))


def test_one_student_is_shown_by_parchment_as_sixty_percent():
    share, lower, upper = wilson.parchment_interval(1, 1)
    assert (share.round(2), lower.round(3), upper.round(3)) == (0.6, 0.401, 0.806)
