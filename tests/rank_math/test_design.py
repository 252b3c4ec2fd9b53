"""The design effect, survey weights and scaling by respondents."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.sparse import csr_array

from benchmarks.common import fit, survey, uncorrected
from rank_math import design, holdout
from rank_math.baselines import bradley_terry
from rank_math.draws.plain import PlainGenerator
from rank_math.estimators import estimate
from rank_math.types import Evidence, MethodError, Records, Respondents
from tests.rank_math.draws.cases import cells, log_draws, with_weights


def three_students():
    """At college 0: one of weight 2 who declined 1 and 2. At 1: two alike who declined 0."""
    records = Records(
        *np.array([[0, 0, 1], [1, 2, 0], [0, 0, 1]]), *map(np.array, ([2, 2, 0.5], [1, 2.0]))
    )
    return Evidence(csr_array((3, 3)), np.full(3, 10.0), np.full(3, 25.0), records=records)


def test_the_design_effects_worked_by_hand():
    evidence = three_students()
    assert design.expected_effect(evidence) == 3.5
    assert design.measured_effect(evidence.records) == pytest.approx((16 + 2 * 0.25) / 5)
    mixed = replace(evidence, counts=csr_array(2.5 * (1 - np.eye(3))), design_effect=2.0)
    assert design.overall_effect(mixed) == pytest.approx((15 * 2 + 5 * 3.3) / 20)


def drawn_cells(evidence, method="bootstrap"):
    chains = fit(evidence).plan(method, tuned=False).sampler
    places = zip(chains.links.source, chains.links.target(), strict=True)
    return dict(zip(places, chains.resampler(PlainGenerator(0, 40_000)).cells, strict=True))


def test_a_design_effect_multiplies_the_variance_of_wins_and_spares_half_observations():
    evidence = replace(cells([[0, 60, 9], [50, 0, 40], [0, 0, 0]]), design_effect=4.0)
    drawn = drawn_cells(evidence)
    wins = drawn[0, 2] + drawn[1, 2]
    assert wins.mean() == pytest.approx(49, rel=0.01)
    assert wins.var() == pytest.approx(4 * 49 + 3, rel=0.04)
    assert abs(np.corrcoef(wins, drawn[0, 1])[0, 1]) < 0.02
    np.testing.assert_allclose(drawn[2, 0] + drawn[2, 1], 0.5)


def test_a_design_effect_leaves_records_and_the_papers_beta_alone():
    offers, counts = (survey(8, 500).evidence(by_student=flag) for flag in (True, False))
    for evidence, method in ((offers, "analytic"), (counts, "beta")):
        a, b = (fit(replace(evidence, design_effect=d)).plan(method, 50) for d in (1.0, 5.0))
        np.testing.assert_array_equal(log_draws(a), log_draws(b))
    a, b = (drawn_cells(replace(offers, design_effect=d)) for d in (1.0, 5.0))
    np.testing.assert_allclose(*(np.std(list(x.values()), axis=1) for x in (a, b)), rtol=0.05)


def test_clustered_wins_are_widened_as_so_many_students_would_be():
    evidence = cells([[0, 12], [24, 0]])
    wins = [fit(replace(evidence, design_effect=d)).plan().support[:, 1] for d in (1.0, 3.0)]
    np.testing.assert_allclose(wins, [[24, 12], [8, 4]])


@pytest.mark.parametrize("effect", [0.5, np.nan, np.inf])
def test_an_impossible_design_effect_is_refused(effect):
    with pytest.raises(MethodError, match="a number from 1"):
        fit(replace(cells([[0, 3], [2, 0]]), design_effect=effect)).plan()


def test_scaling_by_respondents_ignores_who_answers_more():
    sample = survey(8, 2_000)
    keen = np.where(sample.college[sample.accepted] == 3, 5.0, 1.0)
    even, uneven = (with_weights(sample, weight=w) for w in (np.ones(2_000), keen))
    scores = [fit(e, "respondents").solution.scores for e in (even, uneven)]
    np.testing.assert_allclose(*scores)
    assert fit(uneven).solution.scores[3] > 2 * fit(even).solution.scores[3]
    with pytest.raises(MethodError, match="needs offers"):
        estimate(sample.evidence(by_student=False), "respondents")


@pytest.mark.parametrize("case", ["respondents", "no admissions", "segment"])
def test_weighted_draws_match_weighting_each_student_and_starting_again(case):
    sample, rng = survey(6, 1_200), np.random.default_rng(5)
    weight, outside = rng.gamma(1.5, 1 / 1.5, 1_200), np.full(6, 150.0)

    def fitted(weight, others=outside):
        evidence = with_weights(sample, case != "no admissions", weight)
        if case == "no admissions":
            return fit(evidence)
        # Yields known exactly, so that only the students vary.
        evidence = replace(evidence, stayed=evidence.stayed * 1e6, left=evidence.left * 1e6)
        if case == "respondents":
            return fit(evidence, "respondents")
        share = evidence.respondents.total / (evidence.respondents.total + others)
        others = Respondents(others, others)
        return fit(replace(evidence, size=evidence.size * share, other_respondents=others))

    again = [fitted(weight * rng.exponential(size=1_200), rng.gamma(outside)) for _ in range(600)]
    theirs = np.log([f.solution.scores for f in again]).T
    ours = log_draws(uncorrected(fitted(weight).plan(draws=4_000, tuned=True)))
    assert stats.ks_2samp(ours, theirs, axis=1, method="asymp").pvalue.min() > 1e-3
    np.testing.assert_allclose(ours.std(axis=1), theirs.std(axis=1), rtol=0.13)


def test_a_mean_over_one_respondent_has_room_above_it():
    ones, exact = np.ones(2), np.full(2, 1e12)
    records = Records(np.arange(2), np.arange(2), np.array([1, 0]), ones, ones)
    evidence = Evidence(
        csr_array((2, 2)), exact, exact, records=records, respondents=Respondents(ones, ones)
    )
    lead = -np.diff(log_draws(fit(evidence, "respondents").plan(draws=4_000)), axis=0)[0]
    gains, moved = np.log1p(np.random.default_rng(0).gamma(0.5, size=(2, 2_000))), abs(lead) > 1e-5
    assert moved.mean() == pytest.approx(0.5, abs=0.03)
    assert stats.ks_2samp(lead[moved], gains[0] - gains[1]).pvalue > 1e-3


def test_counts_are_drawn_as_ever_when_no_respondent_enrolled_at_a_ranked_college():
    counts = replace(cells([[0, 3], [2, 0]]), leaked=np.array([1.0, 4.0]))
    mixed = replace(counts, respondents=Respondents(np.zeros(2), np.zeros(2)))
    np.testing.assert_array_equal(
        *(log_draws(fit(e, leak=True).plan(draws=32)) for e in (counts, mixed))
    )


def test_a_weight_of_two_is_two_students_to_the_conditional_logit():
    sample = survey(8, 600)
    weight = 1.0 + np.arange(600) % 2
    plain = sample.evidence(by_student=True)
    copied = replace(plain, records=replace(plain.records, copies=weight))
    weighted = bradley_terry(with_weights(sample, weight=weight))
    np.testing.assert_allclose(weighted, bradley_terry(copied), atol=1e-6)
    assert np.abs(weighted - bradley_terry(plain)).max() > 0.01


def test_hidden_students_are_not_counted_among_the_respondents():
    evidence = with_weights(survey(8, 600), admissions=False)
    shown = [e for e, _ in holdout.folds(evidence, np.random.default_rng(0))]
    for fold in shown:
        np.testing.assert_allclose(fold.stayed, fold.respondents.total)
    for name, whole in vars(evidence.respondents).items():
        np.testing.assert_allclose(sum(getattr(e.respondents, name) for e in shown), 4 * whole)
