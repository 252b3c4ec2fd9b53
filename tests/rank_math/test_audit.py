from dataclasses import replace

import numpy as np
import pytest

from rank_math.audit import audit
from rank_math.solve import solve
from rank_math.types import Solution
from tests.rank_math.chains import random_chain


def failed(chain, solution):
    return {finding.name for finding in audit(chain, solution) if not finding.passed}


@pytest.mark.parametrize("solver", ["auto", "power"])
@pytest.mark.parametrize("leak", [False, True])
def test_an_honest_result_passes(solver, leak):
    chain = random_chain(0, leak=leak)
    assert not failed(chain, solve(chain, solver))


def test_each_fault_fails_its_check():
    chain = random_chain(0)
    solution = solve(chain)
    assert failed(chain, Solution(solution.scores[::-1])) == {"scores_balance"}
    assert failed(chain, Solution(solution.scores * 2)) == {"scores_sum_to_one"}
    assert "scores_positive" in failed(chain, Solution(np.eye(7)[0]))
    assert "scores_balance" in failed(chain, Solution(np.full(7, np.nan)))
    assert "rows_sum_to_one" in failed(replace(chain, leave=chain.leave / 2), solution)
    assert "probabilities_valid" in failed(replace(chain, stay=-chain.stay), solution)
