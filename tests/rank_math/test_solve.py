import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rank_math import solve as solver
from rank_math.solve import solve
from rank_math.types import MethodError
from tests.rank_math.chains import ROOT, chain_of, dense_scores, paper, paper_chain, random_chain

seeds = st.integers(0, 10**6)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def two_blocks(seed, half, link):
    """Flows that go round cycles balance, so each score is its row's share of the total."""
    random, flows = np.random.default_rng(seed), np.zeros((2 * half, 2 * half))
    for start in (0, half) * 4:
        cycle = start + random.permutation(half)
        flows[cycle, np.roll(cycle, 1)] += random.random() + 0.1
    flows += np.diag(random.random(2 * half))
    flows[0, -1] = flows[-1, 0] = link
    return chain_of(flows), flows.sum(axis=1) / flows.sum()


def ladder(n, odds):
    """A walk that steps up `odds` times as often as down: slow, and with geometric scores."""
    matrix = np.eye(n, k=1) * odds + np.eye(n, k=-1)
    matrix += np.diag(1 + odds - matrix.sum(axis=1))
    scores = odds ** np.arange(n)
    return chain_of(matrix), scores / scores.sum()


@pytest.fixture
def sparse(monkeypatch):
    monkeypatch.setattr(solver, "DENSE_LIMIT", 1)


@pytest.mark.parametrize("method", ["auto", "power"])
def test_the_papers_matrix_gives_table_4(method):
    solution = solve(paper_chain(), method)
    assert solution.scores == pytest.approx(paper("published")["score"].to_numpy(), abs=2e-4)
    assert not solution.warnings


@given(seeds, st.integers(2, 60), st.sampled_from([1, 1e-8, 1e-15, 1e-100]))
def test_barely_linked_blocks_are_solved(seed, half, link):
    chain, expected = two_blocks(seed, half, link)
    assert solve(chain).scores == close(expected)


@given(st.integers(2, 150), st.floats(0.1, 10))
def test_the_smallest_score_of_a_slow_chain_is_as_accurate_as_the_largest(n, odds):
    chain, expected = ladder(n, odds)
    assert solve(chain).scores == close(expected)


@given(seeds, st.integers(1, 30))
def test_scores_hold_after_any_number_of_steps(seed, steps):
    chain = random_chain(seed)
    scores = solve(chain).scores
    assert scores @ np.linalg.matrix_power(chain.matrix().toarray(), steps) == close(scores)


def test_a_periodic_chain_is_solved_where_power_never_ends(monkeypatch):
    monkeypatch.setattr(solver, "POWER_CAP", 1000)
    chain = chain_of([[0, 1, 3], [1, 0, 0], [1, 0, 0]])
    assert solve(chain).scores == close([0.5, 0.125, 0.375])
    with pytest.raises(MethodError, match="solver=auto"):
        solve(chain, "power")


def test_power_warns_when_it_stops_early():
    assert "stopped early" in solve(two_blocks(0, 5, 1e-12)[0], "power").warnings[0]


def test_scores_beyond_floating_point_are_refused_not_zeroed():
    with pytest.raises(MethodError, match="orders of magnitude"):
        solve(ladder(200, 1e-3)[0])


@given(seeds, st.sampled_from([3, 7, 50]))
def test_a_leak_gives_the_perron_vector(seed, n):
    chain = random_chain(seed, n, leak=True)
    solution, matrix = solve(chain), chain.matrix().toarray()
    assert solution.scores == close(dense_scores(matrix))
    assert solution.eigenvalue == close(np.abs(np.linalg.eigvals(matrix)).max())
    assert not solution.warnings


def test_a_leak_leaves_tiny_scores_accurate():
    matrix = two_blocks(3, 20, 1e-15)[0].matrix().toarray()
    chain = chain_of(matrix, leaked=np.linspace(0, 0.5, 40))
    solution = solve(chain)
    assert solution.scores.min() < 1e-14
    assert solution.scores @ chain.matrix() == close(solution.eigenvalue * solution.scores)


@pytest.mark.usefixtures("sparse")
@pytest.mark.parametrize("case", [two_blocks(1, 100, 0.05), ladder(200, 1.01)])
def test_sparse_iteration_is_as_accurate_on_slow_chains(case):
    solution = solve(case[0])
    assert (solution.scores, solution.warnings) == (close(case[1]), ())


@pytest.mark.usefixtures("sparse")
def test_sparse_iteration_handles_a_leak():
    chain = random_chain(0, 40, leak=True)
    assert solve(chain).scores == close(dense_scores(chain.matrix().toarray()))


@pytest.mark.usefixtures("sparse")
def test_sparse_iteration_says_when_it_cannot_vouch():
    assert "cannot vouch" in solve(two_blocks(1, 30, 1e-15)[0]).warnings[0]


def test_solving_does_not_load_numba():
    code = "import sys, rank_math.solve, rank_math.estimators; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
