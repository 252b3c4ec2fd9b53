from dataclasses import replace

import numpy as np
import pytest

from rank_math import strategy
from rank_math.solve import solve
from rank_math.strategy import leave_to_draw_level, respond, stay_elasticities
from rank_math.types import MethodError
from tests.rank_math.chains import (
    NAMES,
    chain_of,
    demo_evidence,
    dense_scores,
    paper,
    paper_chain,
    random_chain,
    scores_of,
)

at = NAMES.index
cases = pytest.mark.parametrize(("seed", "leak"), [(s, k) for s in range(4) for k in (False, True)])


def response_of(chain):
    return respond(chain, solve(chain).scores)


def slope(matrix, j, change, step=1e-6):
    """The derivative of every log score when row j moves along `change`."""
    nudge = np.outer(np.eye(len(matrix))[j], change) * step
    return np.log(dense_scores(matrix + nudge) / dense_scores(matrix - nudge)) / (2 * step)


def with_stay(chain, i, stay):
    leave = np.where(np.arange(len(chain.stay)) == i, 1 - stay, chain.leave)
    return solve(replace(chain, stay=1 - leave, leave=leave)).scores


@cases
def test_stay_elasticities_agree_with_finite_differences(seed, leak):
    chain = random_chain(seed, leak=leak)
    response, p = response_of(chain), chain.matrix().toarray()
    own, cross = stay_elasticities(chain, response.scores)
    for j in range(7):
        others = np.arange(7) != j
        expected = p[j, j] * slope(p, j, np.where(others, -p[j] / (1 - p[j, j]), 1))
        assert response.to_stay(j) == pytest.approx(expected, abs=1e-7)
        assert own[j] == pytest.approx(expected[j], abs=1e-7)
        average = np.average(expected[others], weights=response.scores[others])
        assert cross[j] == pytest.approx(average, abs=1e-7)
        assert (np.ptp(expected[others]) > 1e-5) == leak


@cases
def test_flow_elasticities_agree_with_finite_differences(seed, leak):
    chain = random_chain(seed, leak=leak)
    response, p = response_of(chain), chain.matrix().toarray()
    pairs = response.pairs()
    assert len(pairs.source) == np.count_nonzero(p) - 7
    for row, (j, i) in enumerate(zip(pairs.source, pairs.target, strict=True)):
        rest = np.where(np.isin(np.arange(7), (i, j)), 0, p[j])
        expected = p[j, i] * slope(p, j, np.eye(7)[i] - rest / rest.sum())
        assert response.to_flow(j, i) == pytest.approx(expected, abs=1e-7)
        listed = [pairs.source_elasticity[row], pairs.target_elasticity[row]]
        assert listed == pytest.approx(expected[[j, i]], abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_theorems_4_and_5_as_the_paper_writes_them(seed):
    chain = random_chain(seed)
    response, p = response_of(chain), chain.matrix().toarray()
    pi = response.scores
    for i in range(7):
        rest = np.arange(7) != i
        inverse, alpha = np.linalg.inv(np.eye(6) - p[np.ix_(rest, rest)].T), p[i, rest]
        below = 1 + (inverse @ alpha).sum()
        found = response.to_stay(i) * pi / p[i, i]
        assert found[i] == pytest.approx(pi[i] / (1 - p[i, i]) * (inverse @ alpha).sum() / below)
        assert found[rest] == pytest.approx(-pi[i] / (1 - p[i, i]) * (inverse @ alpha) / below)
        misplaced_brace = -pi[i] / (1 - p[i, i] * (inverse @ alpha) / below)
        assert found[rest] != pytest.approx(misplaced_brace, rel=0.1)
        for j in np.flatnonzero(rest & (p[:, i] > 0)):
            gamma = np.where(np.arange(7) == j, 0, p[j])[rest]
            front, ratio = pi[j] / (1 - p[j, i] - p[j, j]), (inverse @ gamma).sum() / below
            found = response.to_flow(j, i) * pi / p[j, i]
            assert found[i] == pytest.approx(front * ratio)
            assert found[rest] == pytest.approx(front * inverse @ (ratio * alpha - gamma))


def test_the_published_elasticities_are_reproduced_and_michigans_688_is_a_slip():
    own, _ = stay_elasticities(paper_chain(), solve(paper_chain()).scores)
    assert own == pytest.approx(paper("published")["yield_elasticity"].to_numpy(), abs=0.01)
    assert own[at("Michigan")] == pytest.approx(0.668, abs=0.001)


def test_partners_agree_with_an_independent_implementation():
    response = response_of(paper_chain())
    for source, target, *expected in paper("partners").itertuples(index=False):
        pair = [at(source), at(target)]
        assert response.to_flow(*pair)[pair] == pytest.approx(expected, rel=1e-4)


def test_the_row_of_the_papers_partner_matrix_is_the_source():
    response, pair = response_of(paper_chain()), [at("Berkeley"), at("UCLA")]
    assert response.to_flow(*pair)[pair] == pytest.approx([0.061, 0.317], abs=1e-3)
    assert response.to_flow(*pair[::-1])[pair[0]] != pytest.approx(0.317, abs=0.05)


def test_56_of_the_papers_57_partnerships_hold_but_not_unc_to_chicago():
    response = response_of(paper_chain())
    printed = [
        *("2 3", "3 4 6 7 8 9 10", "0 3 5 7 8 10 11", "4 5 6 7 8 9 10 11", "5 6 7 8 9 10"),
        *("6 7 8 9 10 11", "4 5 7 8 9 10 11", "9", "5 7 9 10 11", "7", "6 8 11", "5 6 8 10"),
    ]
    gains = {
        (NAMES[j], NAMES[int(i)]): response.to_flow(j, int(i))[j]
        for j, targets in enumerate(printed)
        for i in targets.split()
    }
    assert len(gains) == 57
    losing = {pair: gain for pair, gain in gains.items() if gain <= 0}
    assert losing == {("UNC", "Chicago"): pytest.approx(-5e-6, abs=1e-6)}


def test_michigan_needs_2_93_percent_more_yield_not_2_55():
    chain, i, j = paper_chain(), at("Michigan"), at("Berkeley")
    stay = 1 - leave_to_draw_level(chain, solve(chain).scores, i, j)
    assert (stay, stay / chain.stay[i]) == pytest.approx((0.4180, 1.0293), abs=5e-5)
    short = with_stay(chain, i, chain.stay[i] * 1.0255)
    assert short[i] < short[j]


def test_caltech_passes_princeton_with_fewer_admits_but_not_with_a_bigger_class():
    caltech, princeton = at("Caltech"), at("Princeton")
    fewer = with_stay(paper_chain(), caltech, 0.6956)
    assert fewer[caltech] == pytest.approx(0.1076, abs=5e-5)
    assert fewer[caltech] > fewer[princeton]
    demo = demo_evidence()
    admitted, enrolled = demo.stayed + demo.left, demo.stayed.copy()
    enrolled[caltech] = 0.6956 * admitted[caltech]
    bigger = scores_of(replace(demo, stayed=enrolled, left=admitted - enrolled, size=enrolled))
    assert 0.0645 < bigger[caltech] < 0.0685 < bigger[princeton]


@cases
def test_the_overtaking_stay_draws_exactly_level(seed, leak):
    chain = random_chain(seed, leak=leak)
    scores = solve(chain).scores
    last, first = scores.argmin(), scores.argmax()
    level = with_stay(chain, last, 1 - leave_to_draw_level(chain, scores, last, first))
    assert level[last] == pytest.approx(level[first], rel=1e-9)


def test_a_sole_outflow_has_no_elasticity():
    pairs = response_of(chain_of([[1, 1, 0], [1, 1, 1], [1, 2, 1]])).pairs()
    assert list(np.isnan(pairs.source_elasticity)) == [True, False, False, False, False]


def test_elasticities_of_tiny_scores_are_accurate():
    matrix = np.eye(30, k=1) + np.eye(30, k=-1) * 100 + np.eye(30)
    chain = chain_of(matrix)
    response = response_of(chain)
    assert response.scores[-1] < 1e-50
    matrix[27, [26, 28]] += [-1e-6, 1e-6]
    expected = np.log(solve(chain_of(matrix)).scores / response.scores) / 1e-6
    assert response.to_flow(27, 28) == pytest.approx(expected, abs=1e-5)


def test_barely_linked_blocks_get_a_reason_instead_of_noise():
    matrix = np.kron(np.eye(2), np.ones((3, 3)))
    matrix[0, 5] = matrix[5, 0] = 1e-15
    with pytest.raises(MethodError, match="barely linked"):
        response_of(chain_of(matrix))


def test_a_long_list_keeps_each_sources_best_and_worst():
    response = response_of(random_chain(0, n=301))
    pairs = response.pairs()
    own = np.sort([response.to_flow(5, i)[5] for i in response.chain.flow[[5]].indices])
    expected = [*own[own < 0][:25], *own[own > 0][-25:]]
    assert np.sort(pairs.source_elasticity[pairs.source == 5]) == pytest.approx(expected)


@pytest.mark.parametrize("n", [7, 301])
def test_second_eigenvalue_is_the_second_largest_modulus(n):
    chain = random_chain(0, n)
    expected = np.sort(np.abs(np.linalg.eigvals(chain.matrix().toarray())))[-2]
    assert strategy.second_eigenvalue(chain) == pytest.approx(expected, rel=1e-6)


def test_influence_is_a_column_and_a_row_of_a_power_of_p():
    chain = random_chain(0)
    scores, cubed = solve(chain).scores, np.linalg.matrix_power(chain.matrix().toarray(), 3)
    origins, ends = strategy.influence(chain, scores, 2, 3)
    assert origins == pytest.approx(scores * cubed[:, 2] / scores[2])
    assert ends == pytest.approx(cubed[2])
