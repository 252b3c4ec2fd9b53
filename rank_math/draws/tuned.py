"""The tuned path: `LANES` draws side by side in single precision. Importing it imports Numba."""

import numpy as np

from rank_math.draws import kernel, packed, variates
from rank_math.draws.lanes import rows
from rank_math.draws.plain import solve_exactly
from rank_math.draws.resample import Batch, resample
from rank_math.draws.sample import LANES, Columns, Sample, Strategy
from rank_math.draws.solver import Solver
from rank_math.types import Floats


class Tuned:
    """One thread's buffers, and its source of random numbers."""

    def __init__(self, sample: Sample, strategy: Strategy) -> None:
        self.sample, self.strategy = sample, strategy
        self.cells = rows(
            len(sample.source), dtype=np.uint16 if packed.suits(sample) else np.float32
        )
        self.states = rows(2, 4, dtype=np.uint32)
        self.state = self.states[0]
        self.ones = rows(sample.n) + np.float32(1)

    def log_scores(self, seed: np.random.SeedSequence) -> tuple[Columns, int]:
        batch = self.resample(seed)
        with np.errstate(all="ignore"):  # a lane that overflows is solved again below
            logs, settled = Solver(self.sample, batch, self.strategy).settle()
        doubts = 0
        for lane in np.flatnonzero(~settled):
            logs[:, lane], doubt = solve_exactly(self.sample, batch, int(lane))
            doubts += doubt
        return logs, doubts

    def resample(self, seed: np.random.SeedSequence) -> Batch:
        self.states.reshape(-1)[:] = np.random.PCG64(seed).random_raw(4 * LANES).view(np.uint32)
        return resample(self.sample, self)

    def gamma(self, shapes: Floats) -> Columns:
        out = rows(len(shapes))
        variates.fill(self.state, np.ascontiguousarray(shapes, dtype=float), out, 0, len(out))
        return out.astype(float)

    def counts(self) -> tuple[Columns, Columns]:
        s, winners = self.sample.shared, rows(self.sample.n)
        if len(s.copies):
            records = (s.starts, s.copies, s.target, s.cell, s.amount)
            variates.fill_with_records(
                self.state, self.states[1], self.sample.counts, *records, self.cells, winners
            )
        else:
            variates.fill(self.state, self.sample.counts, self.cells, 0, len(self.cells))
        return self.cells, winners

    def row_sums(self, cells: Columns) -> Columns:
        out = rows(self.sample.n)
        kernel.add_rows(self.sample.starts, self.sample.source, cells, self.ones, out)
        return out.astype(float)
