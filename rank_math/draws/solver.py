"""Solving a batch of chains, by aggregation and disaggregation with Anderson acceleration.

A cycle solves the small chain between groups exactly, then sweeps over the alternatives. With one
alternative to a group the first step is enough, and on a well-knit chain the second is.
"""

import numpy as np

from rank_math.draws import kernel
from rank_math.draws.constants import LANES
from rank_math.draws.lanes import rows
from rank_math.draws.tuning import Tuning
from rank_math.resampling import Batch
from rank_math.resampling.links import Links
from rank_math.types import Columns, Mask

# The relative error allowed in each score of a draw: this, or less where draws hardly differ.
TOLERANCE, TOLERANCE_OF_SPREAD = 1e-3, 0.01
# Moves this small are rounding error.
NOISE = 2e-6
MAX_CYCLES = 300
# Cycles that the acceleration remembers.
DEPTH = 6


def graph(links: Links) -> kernel.Graph:
    return links.starts, links.first, links.source, links.part


def aligned(values: Columns) -> Columns:
    """The same numbers as the kernels need them."""
    if values.dtype == np.float32 and values.flags.c_contiguous and values.shape[1] == LANES:
        return values
    out = rows(len(values))
    out[:] = values
    return out


class Solver:
    """The state of one batch on its way to the scores."""

    def __init__(self, links: Links, batch: Batch, tuning: Tuning) -> None:
        n, self.tuning, self.leaks = links.n, tuning, batch.kept is not None
        self.cells = (graph(links), aligned(batch.cells))
        buffers = rows(8, n)
        self.pull, self.out, self.gain, self.weight, self.extra = buffers[:5]
        self.x, self.before, self.moves = buffers[5:]
        self.shares = rows(0 if tuning.modes is None else len(tuning.modes))
        self.pull[:] = batch.pull
        kernel.add_rows(*self.cells, self.pull, self.out)
        if batch.kept is not None:
            self.out /= batch.kept
            self.lost = (self.out * (1 - batch.kept)).astype(np.float32)
        np.divide(self.pull, self.out, out=self.gain)
        self.weight[:] = self.out / batch.leave
        self.x[:] = tuning.scores[:, None] / self.weight
        # What leaks goes to a group 0 of its own, which hands it back in proportion to the scores.
        self.group = tuning.group + np.int32(self.leaks)
        groups = int(self.group.max()) + 1
        self.flows, self.factors = rows(groups, groups), rows(groups)
        self.linked = np.empty(groups, np.int32)
        self.sizes = np.zeros((2, LANES), np.float32)  # of the last move, and of the last jump
        self.coarse = groups > 1 + self.leaks
        self.exact = groups == n and not self.leaks
        self.work = 0

    def scores(self) -> Columns:
        return np.asarray(self.x * self.weight)

    def cycle(self) -> None:
        x = self.x
        self.before[:] = x
        if self.coarse:
            self.flows.fill(0)
            kernel.add_flows(*self.cells, self.pull, x, self.group, self.flows)
            if self.leaks:
                np.add.at(self.flows[0], self.group, x * self.lost)
                np.add.at(self.flows[:, 0], self.group, self.scores() * self.flows[0].sum(axis=0))
            self.work = kernel.eliminate(self.flows, self.factors, self.linked)
            x *= self.factors[self.group]
        for _ in range(0 if self.exact else self.tuning.sweeps):
            if self.leaks:
                scores = self.scores()
                self.extra[:] = (x * self.lost).sum(axis=0) / scores.sum(axis=0) * scores / self.out
            kernel.sweep(*self.cells, self.gain, self.extra, x)
        state = (x, self.weight, self.before, self.moves, self.sizes)
        if self.tuning.modes is None:
            kernel.advance(*state)
        else:
            kernel.deflate(*state, self.tuning.modes, self.shares)

    def settle(self) -> tuple[Columns, Mask]:
        """The log scores, and the lanes in which they can be trusted."""
        self.cycle()
        x = self.x if self.exact else self._iterate()
        scores = x * self.weight
        total = scores.sum(axis=0)
        settled = np.isfinite(total) & (np.minimum(x, scores).min(axis=0) > 1e-33)
        return np.log(scores / total), settled

    def _iterate(self) -> Columns:
        """x, or zeros in a lane that does not settle."""
        limits = np.full((2, LANES), NOISE, np.float32)
        limits[0] = np.minimum(TOLERANCE, TOLERANCE_OF_SPREAD * self.sizes[0])
        # The moves still to come add up to a geometric series. A draw that mixes more slowly than
        # the estimated chain shows in the cycles that it takes, and in the acceleration's jump.
        rate = max(self.tuning.rate, 0.6 if self.tuning.modes is None else 0.3)
        past, found = rows(2 * DEPTH + 2, len(self.x)), rows(len(self.x))
        for cycle in range(MAX_CYCLES):
            kernel.accelerate(self.x, self.moves, past, cycle, self.sizes)
            to_come = max(1.5 * rate / (1 - rate), (cycle - 4) / 2)
            if not kernel.harvest(self.x, self.sizes, limits, to_come, found):
                break
            self.cycle()
        return found
