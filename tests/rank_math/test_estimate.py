from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rank_math.connect import select
from rank_math.estimators import estimate
from rank_math.types import MethodError
from tests.rank_math.chains import demo_evidence, evidence_of, random_chain, scores_of


def ranked(evidence):
    return select(evidence, np.ones(evidence.n, dtype=bool)).evidence


def test_the_unscaled_estimate_is_unbiased():
    truth, random = random_chain(0, n=4), np.random.default_rng(0)
    surveys = random.multinomial(6, truth.flow.toarray(), size=(1500, 4))
    estimates = np.array(
        [
            estimate(evidence_of(counts, truth.stay, truth.leave), "none").matrix().toarray()
            for counts in surveys
        ]
    )
    error = np.abs(estimates.mean(axis=0) - truth.matrix().toarray())
    assert np.all(error <= 4 * estimates.std(axis=0) / np.sqrt(len(surveys)) + 1e-12)


@given(st.permutations(range(12)), st.sampled_from(["ratio", "length", "bound", "none"]))
def test_the_order_of_the_colleges_changes_no_score(order, scaling):
    e = demo_evidence()
    counts = e.counts.toarray()[np.ix_(order, order)]
    shuffled = evidence_of(counts, e.stayed[order], e.left[order], size=e.size[order])
    assert scores_of(shuffled, scaling) == pytest.approx(scores_of(e, scaling)[order], rel=1e-12)


def test_a_stay_within_rounding_of_one_keeps_its_leave():
    evidence = evidence_of([[0, 1], [1, 0]], [1e20, 1e20], [1, 3])
    assert scores_of(evidence) == pytest.approx([0.75, 0.25])


def test_without_sizes_nothing_is_scaled():
    assert estimate(replace(demo_evidence(), size=None), "length").scaling == "none"


def test_an_unbeaten_teams_half_loss_counts_against_its_stay():
    evidence = ranked(evidence_of([[0, 0, 0], [2, 0, 3], [0, 1, 0]], stay_model="games"))
    assert estimate(evidence, "ratio").leave == pytest.approx(np.array([0.5, 5, 1]) / 6.5)


def test_a_unanimous_candidate_is_ranked_first():
    counts = [[0, 0, 0], [1, 0, 1], [0.5, 0.5, 0]]  # {a, b} once and {a, c} twice
    evidence = ranked(evidence_of(counts, [3, 1, 2], [0, 2, 1], stay_model="ballots"))
    assert estimate(evidence, "ratio").stay == pytest.approx(np.array([2.5, 1, 2]) / 3)
    assert scores_of(evidence).argmax() == 0


def test_a_leak_takes_its_share_of_the_off_diagonal():
    evidence = evidence_of([[0, 3], [2, 0]], leaked=np.array([1.0, 0]))
    assert estimate(evidence, "none").matrix().toarray().tolist() == [[0.5, 0.375], [0.5, 0.5]]


def test_a_row_that_would_absorb_everything_is_refused():
    with pytest.raises(MethodError, match="stay"):
        estimate(evidence_of([[0, 1], [1, 0]], left=[0, 1]), "none")
