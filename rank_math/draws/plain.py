"""The plain twin of the tuned path: NumPy's gamma draws and an exact solve, in double precision."""

import numpy as np
from scipy.sparse import csr_array

from rank_math.draws.resample import LOG_FLOOR, Batch, resample
from rank_math.draws.sample import Columns, Index, Sample
from rank_math.solve import solve
from rank_math.types import Floats

# Up to this many alternatives, a batch is solved at once as a stack of dense matrices.
STACK_LIMIT = 64


class Plain:
    def __init__(self, sample: Sample, width: int) -> None:
        self.sample, self.width = sample, width
        s = sample.shared
        shape = (len(s.copies), len(sample.source))
        self.spread = csr_array((s.amount, s.cell, s.starts), shape).T
        self.by_source = _adder(sample.source, sample.n)
        self.by_target = _adder(s.target, sample.n)

    def log_scores(self, seed: np.random.SeedSequence) -> tuple[Columns, int]:
        """One batch of draws, and how many of them the solver could not vouch for."""
        self.rng = np.random.default_rng(seed)
        batch = resample(self.sample, self)
        if self.sample.n <= STACK_LIMIT and batch.kept is None:
            return _eliminate(self.sample, batch), 0
        solved = [solve_exactly(self.sample, batch, k) for k in range(self.width)]
        return np.column_stack([s for s, _ in solved]), sum(doubt for _, doubt in solved)

    def gamma(self, shapes: Floats) -> Columns:
        small = (shapes > 0) & (shapes < 1)
        out = self.rng.standard_gamma((shapes + small)[:, None], (len(shapes), self.width))
        a = shapes[small, None]
        log_u = -self.rng.standard_exponential((len(a), self.width))
        out[small] *= np.exp(np.maximum(log_u / a, LOG_FLOOR + np.log(a) + 2 * log_u))
        return out

    def counts(self) -> tuple[Columns, Columns]:
        weights = self.gamma(self.sample.shared.copies)
        return self.gamma(self.sample.counts) + self.spread @ weights, self.by_target @ weights

    def row_sums(self, cells: Columns) -> Columns:
        return np.asarray(self.by_source @ cells)


def solve_exactly(sample: Sample, batch: Batch, column: int) -> tuple[Floats, bool]:
    """One draw's log scores from the solver of the point scores, and whether it had doubts."""
    solution = solve(batch.chain(sample, column))
    return np.log(np.maximum(solution.scores, np.finfo(float).tiny)), bool(solution.warnings)


def _adder(owner: Index, n: int) -> "csr_array[np.float64]":
    return csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))), (n, len(owner)))


def _eliminate(sample: Sample, batch: Batch) -> Floats:
    """Grassmann-Taksar-Heyman elimination, on every draw of the batch at once."""
    n, target = sample.n, sample.target()
    rates = np.zeros((n, n, batch.cells.shape[1]))
    rates[sample.source, target] = batch.cells * batch.pull[target]
    rates *= (batch.leave / rates.sum(axis=1))[:, None]
    for k in range(n - 1, 0, -1):
        rates[:k, k] /= rates[k, :k].sum(axis=0)
        rates[:k, :k] += rates[:k, k, None] * rates[k, :k]
    scores = np.ones(rates.shape[1:])
    for k in range(1, n):
        scores[k] = (scores[:k] * rates[:k, k]).sum(axis=0)
        scores[: k + 1] /= scores[: k + 1].sum(axis=0)
    return np.log(np.maximum(scores, np.finfo(float).tiny))
