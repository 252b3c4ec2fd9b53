"""First-order intervals: the covariance of the log scores, and Gaussian draws from it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import lapack
from scipy.sparse import csr_array

from rank_math.draws.effects import Factors, effects
from rank_math.resampling import Sample
from rank_math.threads import in_slices
from rank_math.types import DENSE_LIMIT, Chain, Columns, Floats, MethodError, Solution, Sparse

WIDTH = 1_000
# Beyond this condition number, double precision leaves too few digits for the covariance.
WORST_CONDITION = 1e10
# Rows of the triangular factor multiplied at a time.
PANEL = 256


@dataclass(frozen=True)
class Gaussian:
    """log π is normal about `centre`, with the covariance `factor @ factor.T`."""

    centre: Floats
    deviation: Floats
    factor: NDArray[np.float32]  # lower triangular

    def log_scores(self, seed: np.random.SeedSequence) -> tuple[Columns, int]:
        n = len(self.centre)
        noise = np.random.default_rng(seed).standard_normal((n, WIDTH // 2), np.float32)
        centre = self.centre.astype(np.float32)[:, None]
        out = np.empty((n, WIDTH), np.float32)
        ahead, mirrored = out[:, : WIDTH // 2], out[:, WIDTH // 2 :]
        for low in range(0, n, PANEL):
            rows = slice(low, low + PANEL)
            shift = self.factor[rows, : rows.stop] @ noise[: rows.stop]
            # Each draw's mirror image is a draw too, for no more work.
            np.add(centre[rows], shift, out=ahead[rows])
            np.subtract(centre[rows], shift, out=mirrored[rows])
        return out, 0


def linearize(sample: Sample, chain: Chain, solution: Solution) -> Gaussian:
    """Carry the noise of each cell, record and stay through to the log scores.

    Noise acts in two ways. It unbalances the flows, which Z = (I - Q + 1ν)⁻¹ spreads over
    everyone; and it moves a row's total or its stay, which changes that row's own score.
    """
    n, scores = sample.n, solution.scores
    if sample.leaked is not None:
        raise MethodError(
            "intervals=analytic does not apply with truncation=leak. Use intervals=bootstrap."
        )
    if sample.scaling == "bound":
        raise MethodError(
            "intervals=analytic does not apply with scaling=bound, which jumps near its pole. "
            "Use intervals=bootstrap, or scaling=length."
        )
    if n > DENSE_LIMIT:
        raise MethodError(
            f"intervals=analytic needs a dense matrix, which is built for at most {DENSE_LIMIT:,} "
            f"alternatives; there are {n:,}. Use intervals=bootstrap."
        )
    nu = scores * chain.leave / (scores @ chain.leave)
    imbalance, own, factors = effects(sample, chain, nu)
    with ThreadPoolExecutor(3) as pool:
        products = pool.map(_products, (imbalance, imbalance, own), (imbalance, own, own))
        lu = _factor_balance(chain, nu)
        half, cross, covariance = products
    _solve_in_place(lu, half)
    half /= 2
    cross += half.T
    _solve_in_place(lu, cross)
    for factor in factors:
        _add_factors(cross, lu, imbalance, own, factor)
    covariance += cross
    covariance += cross.T
    # The scores sum to 1.
    covariance -= (covariance @ scores)[:, None]
    covariance -= scores @ covariance
    deviation = np.sqrt(np.maximum(covariance.diagonal(), 1e-30)).astype(np.float32)
    covariance /= deviation
    covariance /= deviation[:, None]
    covariance[np.diag_indices(n)] += 1e-8
    try:
        root = linalg.cholesky(covariance, lower=True, overwrite_a=True)
    except ValueError:
        raise _too_loose() from None
    root *= deviation[:, None]
    return Gaussian(np.log(scores), deviation.astype(float), root.astype(np.float32, order="C"))


def _add_factors(
    half: Floats, lu: tuple[Any, Any], imbalance: Sparse, own: Sparse, factors: Factors
) -> None:
    """Add to `half`, which its transpose will complete, the covariance that `factors` bring."""

    def through(imbalance: Sparse, own: Sparse) -> Floats:
        """The change in each log score (a row) for each row of the arguments."""
        total = np.asarray(imbalance.toarray().T)
        _solve_in_place(lu, total)
        total += own.toarray().T
        return total

    effect = through(factors.imbalance, factors.own)
    partner = effect * (factors.variance / 2)
    if factors.by_noise is not None:
        loads = csr_array(factors.by_noise.T)
        partner += through(loads @ imbalance, loads @ own)

    def work(rows: slice) -> None:
        half[rows] += partner[rows] @ effect.T

    in_slices(work, len(half), 2 * PANEL)


def _solve_in_place(lu: tuple[Any, Any], right: Floats) -> None:
    def work(columns: slice) -> None:
        # SciPy shifts the pivots in place while it works, so each thread needs its own.
        own = lu[0], lu[1].copy()
        right[:, columns] = linalg.lu_solve(own, right[:, columns], check_finite=False)

    in_slices(work, len(right), 2 * PANEL)


def _too_loose() -> MethodError:
    return MethodError(
        "intervals=analytic does not apply: parts of this data are too weakly linked for a "
        "first-order answer. Use intervals=bootstrap."
    )


def _products(a: Sparse, b: Sparse) -> Floats:
    """aᵀb, in the order that LAPACK works in."""
    return np.asarray((csr_array(b.T) @ a).toarray().T)


def _factor_balance(chain: Chain, nu: Floats) -> tuple[Any, Any]:
    """The LU factors of Z⁻ᵀ for relative changes: it turns excess inflows into changes of log ν."""
    if not nu.min() > 1e-150:
        raise _too_loose()
    system = chain.flow.toarray()
    system *= nu[:, None]
    system /= -nu
    system[np.diag_indices(len(nu))] += 1
    system += nu[:, None]
    # No row of the transpose sums to more than 3 in size.
    lu, pivots, singular = lapack.dgetrf(system.T, overwrite_a=True)
    if singular or not lapack.dgecon(lu, 3.0, norm="I")[0] * WORST_CONDITION > 1:
        raise _too_loose()
    return lu, pivots
