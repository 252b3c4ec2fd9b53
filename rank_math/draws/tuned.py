"""The tuned path: `LANES` draws side by side in single precision. Importing it imports Numba."""

import numpy as np

from rank_math.draws import kernel, variates
from rank_math.draws.constants import LANES
from rank_math.draws.lanes import rows
from rank_math.draws.plain import solve_exactly
from rank_math.draws.solver import Solver, aligned, graph
from rank_math.draws.tuning import Tuning
from rank_math.resampling import Resampler, Sample
from rank_math.resampling.links import Links
from rank_math.types import Columns, Floats

_NO_CLUSTERS, _NO_MULTIPLIERS = np.empty(0, np.int32), rows(0)


class TunedGenerator:
    """One thread's random numbers. The cells of a batch last until it draws the next."""

    def __init__(self) -> None:
        self.states = rows(2, 4, dtype=np.uint32)
        self.state, self.buffer = self.states[0], rows(0)

    def seeded(self, seed: np.random.SeedSequence | int) -> "TunedGenerator":
        self.rng = np.random.default_rng(seed)
        self.states.reshape(-1)[:] = self.rng.bit_generator.random_raw(4 * LANES).view(np.uint32)
        return self

    def gamma(self, shapes: Floats | Columns) -> Columns:
        out = rows(len(shapes))
        if shapes.ndim == 2:
            variates.fill_by_lane(self.state, aligned(shapes), out)
            return out
        each: Floats = np.ascontiguousarray(shapes, dtype=float)
        variates.fill(self.state, (each, each, _NO_CLUSTERS), _NO_MULTIPLIERS, out, 0, len(out))
        return out

    def normal(self, rows: int) -> Columns:
        return self.rng.standard_normal((rows, LANES), np.float32)

    def cells(self, sample: Sample, multipliers: Columns) -> tuple[Columns, Columns]:
        if len(self.buffer) != sample.links.cells:
            self.buffer = rows(sample.links.cells)
        s, cells, recorded = sample.shared, self.buffer, rows(sample.n)
        own = (sample.own.shape, sample.own.scale, sample.cluster)
        if len(s.copies):
            records = (s.starts, s.copies, s.cell, s.amount, s.target, s.weight)
            variates.fill_with_records(
                self.state, self.states[1], own, aligned(multipliers), records, cells, recorded
            )
        else:
            variates.fill(self.state, own, aligned(multipliers), cells, 0, len(cells))
        return cells, recorded

    def row_sums(self, links: Links, cells: Columns) -> Columns:
        out, ones = rows(2, links.n)
        ones += 1
        kernel.add_rows(graph(links), aligned(cells), ones, out)
        return np.asarray(out, float)


class Tuned:
    def __init__(self, links: Links, resampler: Resampler, tuning: Tuning) -> None:
        self.links, self.resampler, self.tuning = links, resampler, tuning
        self.random = TunedGenerator()

    def log_scores(self, seed: np.random.SeedSequence) -> tuple[Columns, int]:
        batch = self.resampler(self.random.seeded(seed))
        with np.errstate(all="ignore"):  # a lane that overflows is solved again below
            logs, settled = Solver(self.links, batch, self.tuning).settle()
        doubts = 0
        for lane in np.flatnonzero(~settled):
            logs[:, lane], doubt = solve_exactly(self.links, batch, int(lane))
            doubts += doubt
        return logs, doubts
