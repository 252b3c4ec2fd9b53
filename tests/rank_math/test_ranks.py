import numpy as np

from rank_math.ranks import ranks


def test_equal_scores_share_a_rank_and_the_next_is_skipped():
    assert list(ranks(np.array([0.1, 0.1 + 0.2, 0.5, 0.3]))) == [4, 2, 1, 2]


def test_tiny_and_negative_scores_are_told_apart():
    assert list(ranks(np.array([1e-30, 2e-30, 0.0, 0.0, -1.0, -2.0]))) == [2, 1, 3, 3, 5, 6]
