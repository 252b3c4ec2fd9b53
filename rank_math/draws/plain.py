"""The plain twin of the tuned path: NumPy's gamma draws and an exact solve, in double precision."""

import numpy as np
from scipy.sparse import csr_array

from rank_math.draws.constants import LOG_FLOOR
from rank_math.resampling import Batch, Resampler, Sample
from rank_math.resampling.links import Links
from rank_math.solve import solve
from rank_math.types import Columns, Floats

# Up to this many alternatives, a batch is solved at once as a stack of dense matrices.
STACK_LIMIT = 64


class PlainGenerator:
    def __init__(self, seed: np.random.SeedSequence | int, width: int) -> None:
        self.rng, self.width = np.random.default_rng(seed), width

    def gamma(self, shapes: Floats | Columns) -> Columns:
        shapes = np.broadcast_to(shapes.T, (self.width, len(shapes))).T
        small = (shapes > 0) & (shapes < 1)
        out = self.rng.standard_gamma(shapes + small)
        a = shapes[small]
        log_u = -self.rng.standard_exponential(len(a))
        out[small] *= np.exp(np.maximum(log_u / a, LOG_FLOOR + np.log(a) + 2 * log_u))
        return out

    def normal(self, rows: int) -> Columns:
        return self.rng.standard_normal((rows, self.width))

    def cells(self, sample: Sample, multipliers: Columns) -> tuple[Columns, Columns]:
        own, s = sample.own, sample.shared
        weights, records = self.gamma(s.copies), len(s.copies)
        cells = self.gamma(own.shape) * own.scale[:, None] * multipliers[sample.cluster]
        cells += csr_array((s.amount, s.cell, s.starts), (records, len(cells))).T @ weights
        enrolled = csr_array((s.weight, s.target, np.arange(records + 1)), (records, sample.n))
        return cells, enrolled.T @ weights

    def row_sums(self, links: Links, cells: Columns) -> Columns:
        sources = csr_array((links.part, links.source, links.first), (links.cells, links.n))
        return np.asarray(sources.T @ cells)


class Plain:
    def __init__(self, links: Links, resampler: Resampler, width: int) -> None:
        self.links, self.resampler, self.width = links, resampler, width

    def log_scores(self, seed: np.random.SeedSequence) -> tuple[Columns, int]:
        """One batch of draws, and how many of them the solver could not vouch for."""
        batch = self.resampler(PlainGenerator(seed, self.width))
        if self.links.n <= STACK_LIMIT and batch.kept is None:
            return _eliminate(self.links, batch), 0
        solved = [solve_exactly(self.links, batch, k) for k in range(self.width)]
        return np.column_stack([s for s, _ in solved]), sum(doubt for _, doubt in solved)


def solve_exactly(links: Links, batch: Batch, column: int) -> tuple[Floats, bool]:
    """One draw's log scores from the solver of the point scores, and whether it had doubts."""
    solution = solve(batch.chain(links, column))
    return np.log(np.maximum(solution.scores, np.finfo(float).tiny)), bool(solution.warnings)


def _eliminate(links: Links, batch: Batch) -> Floats:
    """Grassmann-Taksar-Heyman elimination, on every draw of the batch at once."""
    n, target = links.n, links.target()
    rates = np.zeros((n, n, batch.cells.shape[1]))
    rates[links.source, target] = batch.cells * batch.pull[target]
    rates *= (batch.leave / rates.sum(axis=1))[:, None]
    for k in range(n - 1, 0, -1):
        rates[:k, k] /= rates[k, :k].sum(axis=0)
        rates[:k, :k] += rates[:k, k, None] * rates[k, :k]
    scores = np.ones(rates.shape[1:])
    for k in range(1, n):
        scores[k] = (scores[:k] * rates[:k, k]).sum(axis=0)
        scores[: k + 1] /= scores[: k + 1].sum(axis=0)
    return np.log(np.maximum(scores, np.finfo(float).tiny))
