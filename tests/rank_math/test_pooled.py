"""The regression is checked against a slow, literal solution of its equations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import expit, log_expit

from benchmarks.common import fit, survey
from rank_math import holdout
from rank_math.estimators import estimate, pooled
from rank_math.solve import solve
from rank_math.types import MethodError
from tests.rank_math.draws.cases import cells, games, log_draws

N = 9
RANDOM = np.random.default_rng(3)
TRUTH = RANDOM.normal(0, 1.2, N)
MET = np.triu(RANDOM.poisson(12, (N, N)) * (RANDOM.random((N, N)) < 0.8), 1)
WON = RANDOM.binomial(MET, expit(TRUTH - TRUTH[:, None] + RANDOM.normal(0, 0.8, (N, N))))
COUNTS = (WON + (MET - WON).T).astype(float)
COVARIATES = {"price": 3e4 + 5e3 * (TRUTH + RANDOM.normal(0, 1, N)), "rate": RANDOM.random(N)}


def pooled_chain(counts=COUNTS, scaling="none", **covariates):
    return estimate(replace(cells(counts), covariates=covariates), scaling, "pooled")


def hessian(theta, residual, variance):
    chance = expit(theta - theta[:, None])
    weights = (COUNTS + COUNTS.T) * chance * (1 - chance)
    return np.diag(weights.sum(axis=1)) - weights + residual / variance + 1 / N


@pytest.mark.parametrize("covariates", [{}, COVARIATES])
def test_the_regression_solves_its_equations(covariates):
    found = pooled_chain(**covariates).regression
    x = np.column_stack([np.ones(N), *covariates.values()])
    inverse, variance = np.linalg.pinv(x), found.tau**2
    residual = np.eye(N) - x @ inverse

    def misfit(theta):
        likelihood = np.sum(COUNTS * log_expit(theta - theta[:, None]))
        return theta @ residual @ theta / (2 * variance) - likelihood + theta.sum() ** 2

    theta = optimize.minimize(misfit, np.zeros(N), jac="3-point", tol=1e-9).x
    np.testing.assert_allclose(found.strength, theta, atol=1e-5)
    spread = np.linalg.inv(hessian(theta, residual, variance))
    total = theta @ residual @ theta + np.trace(spread @ residual)
    assert variance == pytest.approx(total / (N - x.shape[1]), rel=1e-4)
    errors = np.sqrt(np.diag(inverse @ (spread + variance * np.eye(N)) @ inverse.T))
    np.testing.assert_allclose(found.estimate, (inverse @ theta)[1:], rtol=1e-4)
    np.testing.assert_allclose(found.std_error, errors[1:], rtol=1e-4)
    assert found.covariates == tuple(covariates)


def test_kappa_is_the_most_likely_and_sets_each_pairs_share():
    chain = pooled_chain()
    theta, kappa, met = chain.regression.strength, chain.regression.kappa, COUNTS + COUNTS.T
    chance = expit(theta - theta[:, None])

    def likelihood(k):
        return stats.betabinom.logpmf(WON, MET, k * chance, k * (1 - chance)).sum()

    assert 1 < kappa < 1_000
    assert likelihood(kappa) > max(likelihood(kappa * 1.01), likelihood(kappa / 1.01))
    smoothed = met * (COUNTS + kappa * chance) / (met + kappa)
    np.testing.assert_allclose(chain.flow.toarray(), smoothed / smoothed.sum(1, keepdims=True))


def test_one_student_a_pair_leaves_kappa_at_its_largest_and_equals_leave_tau_at_its_least():
    found = pooled_chain(np.roll(np.eye(5), 1, axis=1) + np.roll(np.eye(5), 2, axis=1)).regression
    assert found.kappa == 1_000
    assert found.tau == pytest.approx(0.1)


def test_a_steep_ladder_settles():
    chain = pooled_chain(np.eye(30, k=1) * 1e4 + np.eye(30, k=-1))
    assert np.all(np.diff(np.log(solve(chain).scores))[:-1] > 5)


def test_a_missing_covariate_gets_the_mean():
    price = np.where(np.arange(N) == 2, np.nan, COVARIATES["price"])
    filled = np.nan_to_num(price, nan=np.nanmean(price))
    a, b = (pooled_chain(price=values).regression.estimate for values in (price, filled))
    np.testing.assert_allclose(a, b)


@pytest.mark.parametrize(
    ("covariates", "words"),
    [
        ({"flat": np.full(N, 0.1)}, "flat is constant"),
        ({"lone": np.where(np.arange(N) == 0, 5, np.nan)}, "lone is constant"),
        ({"blank": np.full(N, np.nan)}, "blank is missing for every"),
        (COVARIATES | {"cost": 2 - COVARIATES["price"] / 7}, "cost is collinear with price:"),
        (dict(zip("abcdefg", RANDOM.random((7, N)), strict=True)), "9 colleges and 7 covariates"),
    ],
)
def test_a_covariate_that_cannot_be_fitted_is_named(covariates, words):
    with pytest.raises(MethodError, match=words):
        pooled_chain(**covariates)


def test_what_pooling_cannot_honour_is_refused(monkeypatch):
    with pytest.raises(MethodError, match="does not combine with scaling=respondents"):
        pooled_chain(scaling="respondents")
    with pytest.raises(MethodError, match="colleges only"):
        fit(games((0, 1), (1, 2), (2, 0), n=3), estimator="pooled")
    monkeypatch.setattr(pooled, "DENSE_LIMIT", N - 1)
    with pytest.raises(MethodError, match="at most 8 colleges"):
        pooled_chain()


def test_draws_follow_the_recipe_written_out():
    evidence = replace(cells(COUNTS), design_effect=2.5)
    fitted, rng = fit(evidence, estimator="pooled"), np.random.default_rng(0)
    found, (a, b) = fitted.chain.regression, np.nonzero(MET)
    spread = np.linalg.inv(hessian(found.strength, np.eye(N) - 1 / N, found.tau**2))
    shape = COUNTS.sum(axis=0) / 1.5

    def literal():
        theta = rng.multivariate_normal(found.strength, spread)
        theta += spread @ found.strength / found.tau**2 * rng.exponential()
        prior = found.kappa * expit(theta[b] - theta[a])
        share = rng.beta(prior + COUNTS[a, b], found.kappa - prior + COUNTS[b, a])
        met, counts = rng.gamma(MET[a, b]), np.zeros((N, N))
        counts[a, b], counts[b, a] = met * share, met * (1 - share)
        counts *= rng.gamma(shape) / shape
        again = cells(counts, rng.gamma(evidence.stayed), rng.gamma(evidence.left))
        return np.log(solve(estimate(again, "none")).scores)

    ours, theirs = (
        log_draws(fitted.plan(draws=4_000)),
        np.transpose([literal() for _ in range(500)]),
    )
    assert stats.ks_2samp(ours, theirs, axis=1, method="asymp").pvalue.min() > 1e-3
    np.testing.assert_allclose(ours.std(axis=1), theirs.std(axis=1), rtol=0.12)


def test_covariates_follow_their_colleges_into_each_fold():
    sample = survey(40, 120)
    evidence = sample.evidence(by_student=True)
    evidence = fit(replace(evidence, covariates={"number": np.arange(40.0)})).evidence
    seen = []

    def both(shown, ranked):
        np.testing.assert_array_equal(
            shown.covariates["number"], evidence.covariates["number"][ranked]
        )
        seen.append(len(ranked))
        return {e: solve(estimate(shown, "none", e)).scores for e in ("paper", "pooled")}

    shares, _ = holdout.accuracy(evidence, both, 0)
    assert min(seen) < evidence.n
    assert shares["pooled"] != shares["paper"]
    assert shares["pooled"] > 0.5
