from dataclasses import replace

import choix
import numpy as np
import pytest

from rank_math import holdout
from rank_math.baselines import bradley_terry, pagerank
from rank_math.connect import select
from rank_math.types import MethodError, Records
from tests.rank_math.chains import dense_scores, evidence_of


def pair_counts(seed, n=8):
    random = np.random.default_rng(seed)
    return random.poisson(1 + 3 * np.exp(random.normal(size=n)), (n, n)) * (1 - np.eye(n))


def students(n=6, number=300):
    """Each student's choice and the offers they declined, and the same as evidence."""
    random, choices = np.random.default_rng(0), []
    for _ in range(number):
        offers = random.choice(n, random.integers(2, 5), replace=False)
        order = offers[np.argsort(-offers / 2 - random.gumbel(size=len(offers)))]
        choices.append((order[0], list(order[1:])))
    entries = [(r, lost, won) for r, (won, declined) in enumerate(choices) for lost in declined]
    record, source, target = np.transpose(entries)
    enrolled = np.bincount([won for won, _ in choices]).astype(float)
    return choices, evidence_of(
        np.zeros((n, n)),
        enrolled,
        np.bincount(source),
        stay_model="surveyed",
        size=enrolled,
        records=Records(record, source, target, np.ones(len(record)), np.ones(number)),
    )


@pytest.mark.parametrize("seed", range(3))
def test_bradley_terry_agrees_with_choix(seed):
    counts = pair_counts(seed)
    expected = choix.ilsr_pairwise_dense(counts.T, tol=1e-12)
    assert bradley_terry(evidence_of(counts)) == pytest.approx(expected, abs=1e-7)


def test_offers_are_fitted_as_one_choice_each_as_choix_does():
    choices, evidence = students()
    expected = choix.ilsr_top1(6, choices, tol=1e-12)
    assert bradley_terry(evidence) == pytest.approx(expected, abs=1e-7)


def test_an_unbeaten_college_has_a_finite_strength():
    evidence = select(evidence_of([[0, 0, 0], [4, 0, 1], [0, 1, 0]]), np.ones(3, bool)).evidence
    strength = bradley_terry(evidence)
    assert strength - strength[1] == pytest.approx([np.log(4 / 0.5), 0, 0], abs=1e-7)


def test_a_long_lopsided_ladder_is_fitted():
    counts = np.eye(40, k=1) * 1000 + np.eye(40, k=-1)
    assert np.diff(bradley_terry(evidence_of(counts))) == pytest.approx(np.log(1000), abs=1e-6)


def test_pagerank_is_the_stationary_vector_of_the_damped_chain():
    counts = pair_counts(0)
    links = counts / counts.sum(axis=1, keepdims=True)
    counts[3], links[3] = 0, 1 / 8
    assert pagerank(evidence_of(counts)) == pytest.approx(dense_scores(0.85 * links + 0.15 / 8))


def test_every_choice_is_hidden_once_and_never_also_shown():
    evidence = evidence_of(pair_counts(0) * 1.3)
    folds = list(holdout.folds(evidence, np.random.default_rng(0)))
    whole = evidence.counts.toarray()
    assert sum(hidden.toarray() for _, hidden in folds) == pytest.approx(whole)
    for shown, hidden in folds:
        assert (shown.observed() + hidden).toarray() == pytest.approx(whole)


def test_yields_counted_from_students_forget_the_hidden_ones():
    _, evidence = students()
    shown, hidden = next(holdout.folds(evidence, np.random.default_rng(0)))
    assert shown.left == pytest.approx(evidence.left - hidden.sum(axis=1))
    assert shown.size.sum() == shown.records.copies.sum() < 300


def test_accuracy_is_the_share_of_choices_that_went_to_the_higher_score():
    def fit(_, ranked):
        return {"up": ranked * 1.0, "flat": ranked * 0.0, "unknown": ranked * np.nan}

    shares, judged = holdout.accuracy(evidence_of([[0, 75], [25, 0]]), fit, 0)
    assert (shares, judged) == ({"up": 0.75, "flat": 0.5, "unknown": 0.5}, 100)


def test_fitting_noise_earns_nothing_on_held_out_choices():
    counts = np.random.default_rng(0).poisson(0.3, (150, 150)) * (1 - np.eye(150))
    shares, _ = holdout.accuracy(evidence_of(counts), lambda e, _: {"bt": bradley_terry(e)}, 0)
    strength = bradley_terry(evidence_of(counts))
    assert shares["bt"] < 0.52 < counts[strength[:, None] < strength].sum() / counts.sum()


def test_a_bare_matrix_has_no_choices_to_hold_out():
    with pytest.raises(MethodError, match="not a sample"):
        holdout.accuracy(replace(evidence_of(pair_counts(0)), stay_model="exact"), dict, 0)
