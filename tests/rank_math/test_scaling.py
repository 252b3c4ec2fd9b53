import numpy as np
import pytest
from scipy.sparse import csr_array

from rank_math.scaling import scale, scale_cells
from rank_math.types import MethodError
from tests.rank_math.chains import NAMES, demo_evidence, paper, scores_of


@pytest.mark.parametrize("scaling", ["ratio", "length", "none"])
def test_the_demo_agrees_with_an_independent_implementation(scaling):
    expected = paper("scalings").set_index("name").loc[NAMES, scaling]
    assert scores_of(demo_evidence(), scaling) == pytest.approx(expected.to_numpy(), rel=0.005)


def test_bound_hands_its_pole_over_to_length():
    by_length, _ = scale_cells(10, 40, 4, 100, "length")
    assert by_length / 0.2 == pytest.approx(1292, abs=1)
    assert scale_cells(10, 40, 4, 100, "bound") == (by_length, True)


@pytest.mark.parametrize("scaling", ["length", "bound"])
def test_the_largest_rival_is_not_scaled_and_zero_stays_zero(scaling):
    scaled, fell = scale_cells([0, 0, 3, 7], [0, 5, 0, 2], 50, 50, scaling)
    assert scaled == pytest.approx([0, 0, 3, 7])
    assert not fell.any()


@pytest.mark.parametrize("scaling", ["length", "bound"])
def test_ratio_is_the_large_sample_limit(scaling):
    assert scale_cells(3e7, 5e7, 1, 4, scaling)[0] == pytest.approx(3e7 * 4, rel=1e-3)


def test_the_largest_college_measures_its_rivals_against_the_second_largest():
    counts = csr_array([[0.0, 20, 10], [20, 0, 5], [40, 5, 0]])
    scaled, fallbacks = scale(counts, np.array([1000.0, 100, 4]), "bound")
    assert scaled[0, 1] == pytest.approx(20)
    assert scaled[2, 1] > 40
    assert fallbacks == 1
    assert counts[2, 1] == 5


def test_a_size_of_zero_is_refused():
    with pytest.raises(MethodError, match="scaling=none"):
        scale(csr_array([[0.0, 1], [1, 0]]), np.array([0.0, 1]), "ratio")
