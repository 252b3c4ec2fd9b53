"""First-order intervals: the covariance of the log scores, and Gaussian draws from it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.linalg import lapack
from scipy.sparse import csr_array

from rank_math.draws.resample import largest_other
from rank_math.draws.sample import Columns, Sample
from rank_math.scaling import scale_cells
from rank_math.threads import in_slices
from rank_math.types import DENSE_LIMIT, Chain, Floats, MethodError, Solution, Sparse

WIDTH = 1_000
# Beyond this condition number, double precision leaves too few digits for the covariance.
WORST_CONDITION = 1e10
# Rows of the triangular factor multiplied at a time.
PANEL = 256
# The relative step of a numerical derivative.
STEP = 1e-7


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
    imbalance, own = _effects(sample, chain, nu)
    with ThreadPoolExecutor(3) as pool:
        products = pool.map(_products, (imbalance, imbalance, own), (imbalance, own, own))
        lu = _factor_balance(chain, nu)
        half, cross, covariance = products
    _solve_in_place(lu, half)
    half /= 2
    cross += half.T
    _solve_in_place(lu, cross)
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
        factor = linalg.cholesky(covariance, lower=True, overwrite_a=True)
    except ValueError:
        raise _too_loose() from None
    factor *= deviation[:, None]
    return Gaussian(np.log(scores), deviation.astype(float), factor.astype(np.float32, order="C"))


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


def _effects(sample: Sample, chain: Chain, nu: Floats) -> tuple[Sparse, Sparse]:
    """What one standard deviation of each independent source of noise (a row) does to each
    alternative: its relative excess of inflow over outflow, and its own log score."""
    n, source, target, s = sample.n, sample.source, sample.target(), sample.shared
    counts = sample.totals()
    share = sample.values(chain.flow)

    def per_cell(at_source: Floats, at_target: Floats) -> Sparse:
        values = np.column_stack([at_source, at_target]).ravel()
        places = np.column_stack([source, target]).ravel()
        starts = np.arange(0, len(values) + 1, 2, dtype=np.int32)
        return csr_array((values, places, starts), (len(source), n))

    # Per unit of log W in a cell, then per unit of N.
    imbalance = per_cell(-share, share * nu[source] / nu[target])
    own = per_cell(share, np.zeros(len(share)))
    slopes, to_size = _slopes(sample, counts)
    by_size = (to_size @ imbalance, to_size @ own) if sample.size_varies else None
    imbalance, own = slopes @ imbalance, slopes @ own

    alone = np.flatnonzero(sample.counts)
    noise = _stack(
        csr_array(
            (np.sqrt(sample.counts[alone]), alone, np.arange(len(alone) + 1)),
            (len(alone), len(source)),
        ),
        csr_array(
            (s.amount * np.repeat(np.sqrt(s.copies), np.diff(s.starts)), s.cell, s.starts),
            (len(s.copies), len(source)),
        ),
        csr_array((2 * n, len(source))),
    )
    imbalance, own = noise @ imbalance, noise @ own

    # The last 2n sources of noise are the parts of `stayed` and `left` that no cell holds.
    stayed, left = sample.stayed, sample.left
    to_stayed = csr_array((noise.shape[0] - 2 * n, n))
    to_left = csr_array((noise.shape[0], n))
    if sample.stay_model != "binomial":
        to_left = noise @ per_cell(np.ones(len(source)), np.zeros(len(source)))
        left = np.maximum(left - sample.losses, 0) * (sample.stay_model != "games")
    if sample.stay_model == "surveyed":
        stayed = np.maximum(stayed - sample.winners, 0)
        enrolled = (np.sqrt(s.copies), s.target, np.arange(len(s.copies) + 1))
        to_stayed = _stack(csr_array((len(alone), n)), csr_array(enrolled, (len(s.copies), n)))
    to_stayed = _stack(to_stayed, _diagonal(np.sqrt(stayed)), csr_array((n, n)))
    to_left = to_left + _stack(csr_array((noise.shape[0] - n, n)), _diagonal(np.sqrt(left)))

    if sample.stay_model in ("games", "ballots"):
        total = np.bincount(source, counts, n) + left
        return imbalance, own - to_left @ _diagonal(1 / total)
    everyone = sample.stayed + sample.left
    own = own + to_stayed @ _diagonal(1 / everyone)
    own = own - to_left @ _diagonal(chain.stay / (chain.leave * everyone))
    if by_size is not None:
        relative = to_stayed @ _diagonal(1 / sample.stayed)
        imbalance, own = imbalance + relative @ by_size[0], own + relative @ by_size[1]
    return imbalance, own


def _slopes(sample: Sample, counts: Floats) -> tuple[Sparse, Sparse]:
    """The derivatives of log W (a column per cell) by each cell of N, and by each log size."""
    cells, target = np.arange(len(counts)), sample.target()
    by_size = np.full(len(counts), -float(sample.size is not None))
    by_count = _diagonal(1 / counts)
    if sample.size is not None and sample.reverse is not None:
        both = sample.reverse >= 0
        lost = both * counts[sample.reverse]
        size, largest = sample.size[target], largest_other(sample.size)[sample.source]
        point = scale_cells(counts, lost, size, largest, sample.scaling)[0]

        def slope(won: Floats, lost: Floats, size: Floats) -> Floats:
            moved = scale_cells(won, lost, size, largest, sample.scaling)[0]
            return np.asarray(np.log(moved / point) / np.log1p(-STEP))

        down = 1 - STEP
        by_size = slope(counts, lost, size * down)
        across = slope(counts, lost * down, size)[both] / lost[both]
        by_count = _diagonal(slope(counts * down, lost, size) / counts)
        by_count = by_count + csr_array(
            (across, (sample.reverse[both], cells[both])), by_count.shape
        )
    return by_count, csr_array((by_size, cells, sample.starts), (sample.n, len(counts)))


def _stack(*blocks: Sparse) -> Sparse:
    return csr_array(sparse.vstack(blocks, format="csr"))


def _diagonal(values: Floats) -> Sparse:
    return csr_array(sparse.diags_array(values))
