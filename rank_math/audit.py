"""Checks of a solution against its chain that share no code with the solver."""

from dataclasses import dataclass

import numpy as np

from rank_math.types import Chain, Solution

SUM_TOLERANCE = 1e-9
# solver=power stops at a step of 1e-9, and the step after that can be larger.
BALANCE_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Finding:
    name: str
    passed: bool
    observed: float
    description: str


def audit(chain: Chain, solution: Solution) -> list[Finding]:
    matrix, scores = chain.matrix(), solution.scores
    leaked = 0.0 if chain.kept is None else chain.leave * (1 - chain.kept)
    rows = np.abs(matrix.sum(axis=1) + leaked - 1).max()
    cells = np.count_nonzero(~(np.isfinite(matrix.data) & (matrix.data >= 0)))
    unscored = np.count_nonzero(~(np.isfinite(scores) & (scores > 0)))
    imbalance = np.abs(matrix.T @ scores - solution.eigenvalue * scores).max()
    checks = [
        ("rows_sum_to_one", rows, SUM_TOLERANCE, "each row of P, with any leak, sums to 1"),
        ("probabilities_valid", cells, 0, "every cell of P is finite and not negative"),
        ("scores_sum_to_one", abs(scores.sum() - 1), SUM_TOLERANCE, "the scores sum to 1"),
        ("scores_positive", unscored, 0, "every score is positive and finite"),
        ("scores_balance", imbalance, BALANCE_TOLERANCE, "πP = βπ"),
    ]
    return [
        Finding(name, bool(seen <= most), float(seen), text) for name, seen, most, text in checks
    ]
