"""The scores: the π for which πP = βπ."""

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.linalg import bicgstab

from rank_math import gth
from rank_math.choices import Solver
from rank_math.threads import serial_blas
from rank_math.types import DENSE_LIMIT, Chain, Floats, MethodError, Solution, Sparse

POWER_STEP = 1e-9
POWER_CAP = 100_000
# `power` is reported to have stopped early when a score is off by more than this share of itself.
POWER_ERROR = 1e-4
_ROUNDS, _SWEEPS = 30, 100
# Two sparse iterations from different starts must agree this closely to vouch for 1e-9.
_AGREEMENT = 1e-11


@serial_blas()
def solve(chain: Chain, solver: Solver = "auto") -> Solution:
    """`auto` gives every score to a relative 1e-9, or warns. `power` is Hu's Algorithm 2."""
    with np.errstate(all="ignore"):
        scores, warnings = _accurate(chain)
    if not np.all(np.isfinite(scores) & (scores > 0)):
        raise MethodError(
            "The scores span more orders of magnitude than floating point can hold. Check the "
            "data for extreme figures, or rank a shorter list."
        )
    if solver == "power":
        accurate, scores = scores, _power(chain.matrix())
        if (error := np.abs(scores / accurate - 1).max()) > POWER_ERROR:
            warnings += (
                f"solver=power stopped early: a score is off by {error:.2%}. Use solver=auto.",
            )
    if chain.kept is None:
        return Solution(scores, 1.0, warnings)
    return Solution(scores, float(scores @ (chain.stay + chain.leave * chain.kept)), warnings)


def _accurate(chain: Chain) -> tuple[Floats, tuple[str, ...]]:
    dense = len(chain.stay) <= DENSE_LIMIT
    if chain.kept is None or np.all(chain.kept == 1):
        if dense:
            visits, settled = gth.stationary(chain.flow.toarray()), True
        else:
            visits, settled = _iterate(chain.flow, conserves=True)
        scores = visits / chain.leave
    elif dense:
        rates = chain.flow.toarray() * (chain.leave * chain.kept)[:, None]
        scores, settled = gth.perron(rates, chain.leave * (1 - chain.kept))
    else:
        # The same eigenvector as P's, with as little on the diagonal as can be.
        leave = chain.leave / chain.leave.max()
        faster = diags_array(leave * chain.kept) @ chain.flow + diags_array(1 - leave)
        scores, settled = _iterate(csr_array(faster), conserves=False)
    doubt = (
        "The solver cannot vouch for these scores to a relative 1e-9: some groups are barely "
        "linked to the rest, and scores may be far off between such groups. Add data that links "
        f"them, or rank at most {DENSE_LIMIT:,} alternatives."
    )
    return scores / scores.sum(), () if settled else (doubt,)


def _iterate(matrix: Sparse, conserves: bool) -> tuple[Floats, bool]:
    """A small step proves nothing on a barely linked chain; two starts that meet do."""
    n, inflow = matrix.shape[0], csr_array(matrix.T)
    starts = np.column_stack([np.ones(n), np.random.default_rng(0).exponential(size=n) + 0.01])
    x = starts / starts.sum(axis=0)
    for _ in range(_ROUNDS):
        for _ in range(_SWEEPS):
            # Holding some back ends the oscillation of a periodic chain.
            moved = inflow @ x
            x = 0.75 * moved / moved.sum(axis=0) + 0.25 * x
        if np.abs(x[:, 1] / x[:, 0] - 1).max() < _AGREEMENT:
            return x[:, 0], True
        if conserves:
            x = np.column_stack([_leap(inflow, column) for column in x.T])
    return x[:, 0], False


def _leap(inflow: Sparse, x: Floats) -> Floats:
    """A Krylov correction, for chains that mix too slowly for sweeps alone."""
    residual = inflow @ x - x
    size = np.abs(residual).sum()
    if size < 1e-15:
        return x
    balance = eye_array(len(x), format="csr") - inflow
    step = bicgstab(balance, (residual - residual.mean()) / size, rtol=1e-6, maxiter=1000)[0]
    better = np.maximum(x + size * step, x / 100)
    better /= better.sum()
    return np.asarray(better) if np.abs(inflow @ better - better).sum() < size else x


def _power(matrix: Sparse) -> Floats:
    n, inflow = matrix.shape[0], csr_array(matrix.T)
    scores = np.full(n, 1 / n)
    for _ in range(POWER_CAP):
        previous, scores = scores, inflow @ scores
        scores /= scores.sum()
        if np.abs(scores - previous).max() <= POWER_STEP:
            return np.asarray(scores)
    raise MethodError(
        f"solver=power had not settled after {POWER_CAP:,} steps: the chain is periodic or mixes "
        "slowly. Use solver=auto."
    )
