"""The tuned path, its plain twin and the first-order answer agree, and with a literal bootstrap."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.sparse import csr_array

from benchmarks import fields
from benchmarks.common import fit, survey, uncorrected
from rank_math.draws.plain import PlainGenerator
from rank_math.types import MethodError
from tests.rank_math.draws.cases import cells, each_kind, games, log_draws

KINDS = each_kind()
SMOOTH = {
    name: kind
    for name, kind in each_kind(40_000).items()
    if not any(word in name for word in ("leak", "bound", "pooled"))
}


def assert_same_law(a, b):
    assert stats.ks_2samp(a, b, axis=1, method="asymp").pvalue.min() > 1e-4
    np.testing.assert_allclose(np.corrcoef(a), np.corrcoef(b), atol=4.5 / np.sqrt(b.shape[1]))


@pytest.mark.parametrize("kind", KINDS)
def test_tuned_draws_are_distributed_as_the_twins(kind):
    fitted = KINDS[kind]()
    tuned = fitted.plan(draws=4_000, tuned=True)
    assert tuned.sampler.tuning is not None
    plain = fitted.plan(draws=300 if "leak" in kind else 2_000, tuned=False)
    assert_same_law(log_draws(tuned), log_draws(plain))


@pytest.mark.parametrize("method", ["bootstrap", "beta"])
def test_tuned_intervals_match_the_twins(method):
    fitted = KINDS["counts"]()
    tuned, plain = (fitted.intervals(method, tuned=flag) for flag in (True, False))
    for name in ("score_low", "score_high", "score_mean", "score_median"):
        np.testing.assert_allclose(getattr(tuned, name), getattr(plain, name), rtol=0.025)
    np.testing.assert_allclose(tuned.rank_high, plain.rank_high, atol=1)
    np.testing.assert_allclose(tuned.pair_probability, plain.pair_probability, atol=0.02)


@pytest.mark.parametrize("leak", [False, True])
def test_draws_match_weighting_each_student_and_starting_again(leak):
    sample, rng = survey(8, 1_500), np.random.default_rng(5)
    evidence = sample.evidence(by_student=True, admissions=False)
    options = {"eligible": np.arange(8) >= 2, "leak": leak}

    def literal():
        weight = rng.exponential(size=1_500)
        stayed, left = (
            np.bincount(sample.college[rows], weight[sample.student[rows]])
            for rows in (sample.accepted, ~sample.accepted)
        )
        records = replace(evidence.records, copies=weight)
        again = replace(evidence, records=records, stayed=stayed, left=left, size=stayed)
        return np.log(fit(again, **options).solution.scores)

    ours = log_draws(uncorrected(fit(evidence, **options).plan(draws=4_000, tuned=True)))
    assert_same_law(ours, np.transpose([literal() for _ in range(400)]))


@pytest.mark.parametrize("tuned", [False, True])
def test_two_teams_give_the_beta_distribution(tuned):
    fitted = fit(games(*[(0, 1)] * 7, *[(1, 0)] * 3, n=2))
    shares = np.exp(log_draws(fitted.plan(draws=10_000, tuned=tuned))[1])
    assert stats.kstest(shares, stats.beta(7, 3).cdf).pvalue > 1e-3


def test_beta_keeps_each_pairs_total_and_draws_its_share():
    chains = fit(cells([[0, 6, 4], [2, 0, 5], [0, 1, 0]])).plan("beta").sampler
    places = zip(chains.links.source, chains.links.target(), strict=True)
    drawn = dict(zip(places, chains.resampler(PlainGenerator(0, 5_000)).cells, strict=True))
    np.testing.assert_allclose(drawn[0, 1] + drawn[1, 0], 8)
    np.testing.assert_allclose(drawn[0, 2], 4)
    assert stats.kstest(drawn[0, 1] / 8, stats.beta(6, 2).cdf).pvalue > 1e-3


@pytest.mark.parametrize("kind", SMOOTH)
def test_analytic_spread_is_the_bootstraps_on_a_large_survey(kind):
    fitted = SMOOTH[kind]()
    gaussian = fitted.plan("analytic", draws=8_000)
    drawn = log_draws(uncorrected(fitted.plan(draws=3_000, tuned=True)))
    np.testing.assert_allclose(gaussian.deviation, drawn.std(axis=1), rtol=0.06)
    np.testing.assert_allclose(log_draws(gaussian).std(axis=1), drawn.std(axis=1), rtol=0.08)
    np.testing.assert_allclose(np.corrcoef(log_draws(gaussian)), np.corrcoef(drawn), atol=0.09)


def test_analytic_covariance_is_the_closed_form():
    fitted = KINDS["counts"]()
    e, chain, scores = fitted.evidence, fitted.chain, fitted.solution.scores
    q, counts, eye = chain.flow.toarray(), e.counts.toarray(), np.eye(e.n)
    nu = scores * chain.leave / (scores @ chain.leave)
    v = (nu[:, None] * q) ** 2 / np.where(counts > 0, counts, 1)
    z = np.linalg.inv(eye - q + nu)
    middle = np.diag(v.sum(0)) - v.T @ q - q.T @ v + q.T @ np.diag(v.sum(1)) @ q
    logs = z.T @ middle @ z / np.outer(nu, nu)
    logs += np.diag(chain.stay / chain.leave / (e.stayed + e.left))
    factor = fitted.plan("analytic").sampler.factor
    expected = (eye - scores) @ logs @ (eye - scores).T
    np.testing.assert_allclose(factor @ factor.T, expected, rtol=1e-4, atol=1e-8)


@pytest.mark.parametrize(
    ("kind", "method", "words"),
    [
        ("games", "beta", "intervals=beta does not apply to games"),
        ("ballots", "beta", "intervals=beta does not apply to ballots"),
        ("counts leak", "analytic", "intervals=analytic does not apply with truncation=leak"),
        ("counts by bound", "analytic", "intervals=analytic does not apply with scaling=bound"),
        ("pooled counts", "analytic", "intervals=analytic does not apply with estimator=pooled"),
        ("pooled counts", "beta", "intervals=beta does not apply with estimator=pooled"),
        ("counts", "none", "intervals=none makes no draws"),
    ],
)
def test_a_combination_that_does_not_apply_is_refused_by_name(kind, method, words):
    with pytest.raises(MethodError, match=words):
        KINDS[kind]().plan(method)


def test_data_that_is_not_a_sample_is_refused():
    with pytest.raises(MethodError, match="not a sample"):
        fit(replace(cells([[0, 1], [1, 0]]), stay_model="exact")).plan()


def test_analytic_refuses_blocks_that_are_barely_linked():
    counts = np.kron(np.eye(2), 50 - 50 * np.eye(3))
    counts[0, 3] = counts[4, 1] = 1e-15
    with pytest.raises(MethodError, match="too weakly linked"):
        fit(cells(csr_array(counts))).plan("analytic")


def test_intervals_cover_the_truth_and_betas_do_not():
    rng, held = np.random.default_rng(1_000), []
    for _ in range(4):
        sample, truth = fields.independent_choices(1_000, rng, n=30)
        for _ in range(4):
            fitted, methods = fit(sample()), ("bootstrap", "analytic", "beta")
            found = [fitted.intervals(method, 1_000, len(held)) for method in methods]
            held.append([np.mean((f.score_low <= truth) & (truth <= f.score_high)) for f in found])
    bootstrap, analytic, beta = 100 * np.mean(held, axis=0)
    assert 91 < bootstrap < 98.5
    assert 91 < analytic < 98.5
    assert beta < 88
