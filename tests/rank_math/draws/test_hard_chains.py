"""Each tuned draw is within its tolerance of an exact solve of the same resampled chain."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from benchmarks.common import fit, survey
from rank_math.draws import solver
from rank_math.draws.plain import solve_exactly
from rank_math.draws.tuned import Tuned
from rank_math.types import DENSE_LIMIT, MethodError
from tests.rank_math.draws.cases import cells, games, log_draws


def blocks(size, link):
    counts = np.kron(np.eye(2), 1 - np.eye(size))
    counts *= np.random.default_rng(0).poisson(20, counts.shape)
    counts[0, size] = counts[size + 1, 1] = link
    return fit(cells(counts))


def ring(n, back):
    ahead = np.roll(np.eye(n), 1, axis=1) * np.random.default_rng(0).integers(30, 90, n)
    return fit(cells(ahead + back * ahead.T, left=np.linspace(300, 900, n)))


def two_sides():
    half = np.random.default_rng(0).poisson(2, (2, 50, 50))
    return fit(cells(np.block([[0 * half[0], half[0]], [half[1], 0 * half[1]]])))


def long_with_an_unbeaten():
    evidence = survey(250, 60_000).evidence(by_student=False)
    beaten = evidence.counts.multiply((np.arange(250) != 100)[:, None])
    fitted = fit(replace(evidence, counts=csr_array(beaten)))
    assert fitted.evidence.backflow is not None
    return fitted


def market(students, **options):
    return fit(survey(120, students).evidence(by_student=True), **options)


CHAINS = {
    "well knit": lambda: market(40_000),
    "thin": lambda: market(500),
    "long, with an unbeaten": long_with_an_unbeaten,
    "leaking": lambda: market(20_000, eligible=np.arange(120) >= 40, leak=True),
    "joined by one choice": lambda: blocks(50, 1),
    "barely linked": lambda: blocks(50, 1e-15),
    "periodic ring": lambda: ring(90, 0),
    "slow ring": lambda: ring(200, 1),
    "periodic in two sides": two_sides,
}


def errors(fitted):
    plan = fitted.plan(tuned=True)
    chains = plan.sampler
    worker, seed = Tuned(**vars(chains)), np.random.SeedSequence(3)
    logs, doubts = worker.log_scores(seed)
    batch = chains.resampler(worker.random.seeded(seed))
    exact = [solve_exactly(chains.links, batch, lane)[0] for lane in range(0, plan.width, 2)]
    assert doubts == 0
    return np.abs(logs[:, ::2].T - exact)


@pytest.mark.parametrize("name", CHAINS)
def test_each_draw_is_solved_to_a_thousandth(name):
    assert errors(CHAINS[name]()).max() < 1e-3


def test_a_draw_that_does_not_settle_is_solved_exactly(monkeypatch):
    monkeypatch.setattr(solver, "MAX_CYCLES", 1)
    assert errors(market(5_000)).max() < 2e-6


def test_huge_counts_are_solved_well_within_their_narrow_spread():
    counts = np.random.default_rng(0).uniform(1e5, 1e6, (70, 70)) * (1 - np.eye(70))
    fitted = fit(cells(counts, 1e8, 1e8))
    spread = log_draws(fitted.plan(draws=2_000, tuned=True)).std(axis=1)
    np.testing.assert_allclose(spread, fitted.plan("analytic").deviation, rtol=0.08)
    assert errors(fitted).max() < 0.05 * spread.min()


EXTREMES = {
    "one win and one loss": lambda: fit(games((0, 1), (1, 0), n=2)),
    "a circle of single wins": lambda: fit(games((0, 1), (1, 2), (2, 0), n=3)),
    "unbeaten": lambda: fit(games((0, 1), (1, 0), (1, 2), (2, 3), n=4)),
    "nobody stays": lambda: fit(cells([[0, 3], [1, 0]], stayed=0.0)),
    "tiny counts": lambda: fit(cells(1e-4 * (1 - np.eye(4)), 1e-3, 1e-3)),
    "counts beyond single precision": lambda: fit(cells(1e40 * (1 - np.eye(3)), 1e50, 1e50)),
    "barely linked": lambda: blocks(3, 1e-15),
    "linked by less than single precision": lambda: blocks(3, 1e-60),
    "scores that span 1e-55": lambda: fit(cells(np.eye(12, k=1) * 1e5 + np.eye(12, k=-1))),
}


@pytest.mark.parametrize("tuned", [False, True])
@pytest.mark.parametrize("name", EXTREMES)
def test_extreme_data_gives_a_finite_interval_around_its_score(name, tuned):
    fitted = EXTREMES[name]()
    found, scores = fitted.intervals(draws=1_000, tuned=tuned), fitted.solution.scores
    assert np.all((found.score_low > 0) & (found.score_low <= scores))
    assert np.all((scores <= found.score_high) & (found.score_high <= 1))
    assert found.score_mean.sum() == pytest.approx(1, rel=1e-5)


def test_a_link_of_almost_nothing_leaves_the_balance_of_two_blocks_open():
    found = blocks(3, 1e-15).intervals(draws=2_000, tuned=True)
    assert np.all(found.score_high > 100 * found.score_low)


def test_a_long_sparse_list_needs_no_dense_matrix():
    n, rng = 3 * DENSE_LIMIT, np.random.default_rng(0)
    source = np.repeat(np.arange(n), 12)
    target = (source + rng.integers(1, n, len(source))) % n
    fitted = fit(cells(csr_array((np.full(len(source), 5.0), (source, target)), (n, n))))
    tracemalloc.start()
    found = fitted.intervals(draws=32)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * n * n
    assert np.median(np.abs(found.score_median / fitted.solution.scores - 1)) < 0.1
    assert len(found.pair_a) <= 20 * n
    with pytest.raises(MethodError, match="needs a dense matrix"):
        fitted.plan("analytic")
