"""Grassmann-Taksar-Heyman elimination: it only adds, so the smallest score keeps its digits."""

from typing import Literal

import numpy as np
from scipy.linalg import solve_triangular

from rank_math.types import Floats

# Below this, a plain loop beats another split into matrix products.
_LEAF = 32
_NODA_STEPS = 200
_SOLVES_PER_STEP = 20


def stationary(rates: Floats) -> Floats:
    """The x, summing to 1, at which the flows x[i] * rates[i,j] balance. Ignores the diagonal."""
    factors, last = -rates, np.zeros(len(rates))
    _factor(factors, np.zeros(len(rates)))
    last[-1] = 1
    x = _lower(factors, last, transposed=True)
    return np.asarray(x / x.sum())


def perron(rates: Floats, loss: Floats) -> tuple[Floats, bool]:
    """The left Perron vector when row i also loses `loss[i]`, and whether it settled.

    Noda's inverse iteration. Rescaled by the current vector, the shifted matrix has known row
    sums (`slack`), which is all that the elimination needs to stay free of subtraction.
    """
    x, slack, calm = stationary(rates), loss - loss.min(), 0
    for _ in range(_NODA_STEPS):
        # Two calm steps, because the first may only have brought the shift close enough.
        if calm == 2 or not slack.max() > 1e-200:
            return x, True
        factors = -rates.T * x / x[:, None]
        _factor(factors, slack)
        y = np.ones(len(x))
        for _ in range(_SOLVES_PER_STEP):
            previous = y / y.max()
            y = solve_triangular(factors, _lower(factors, previous), check_finite=False)
        slack = previous / y - (previous / y).min()
        calm = calm + 1 if y.max() < y.min() * (1 + 1e-11) else 0
        x = x * (y / y.max())
        x /= x.sum()
    return x, False


def _lower(factors: Floats, right: Floats, transposed: bool = False) -> Floats:
    trans: Literal[0, 1] = 1 if transposed else 0
    return np.asarray(solve_triangular(factors, right, trans, True, True, check_finite=False))


def _factor(a: Floats, slack: Floats) -> None:
    """LU in place, of the matrix with a's off-diagonal (none positive) and row sums `slack`."""
    n = len(a)
    if n <= _LEAF:
        work = np.column_stack([a, -slack])
        for k in range(n):
            row, column = work[k, k + 1 :], work[k + 1 :, k]
            work[k, k] = -row.sum()
            column /= work[k, k]
            work[k + 1 :, k + 1 :] -= column[:, None] * row
        a[:] = work[:, :n]
        return
    half = n // 2
    head, right, below, rest = a[:half, :half], a[:half, half:], a[half:, :half], a[half:, half:]
    _factor(head, slack[:half] - right.sum(axis=1))
    head = np.ascontiguousarray(head)
    right[:] = _lower(head, right)
    below[:] = solve_triangular(head, below.T, trans=1, check_finite=False).T
    rest -= below @ right
    _factor(rest, slack[half:] - below @ _lower(head, slack[:half]))
