"""The tuned path: `LANES` draws side by side, each solved by aggregation and disaggregation.

A cycle solves the small chain between groups exactly, then sweeps over the alternatives. With one
alternative to a group, the first step alone is exact. Importing this module imports Numba.
"""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from rank_math.draws import kernel, variates
from rank_math.draws.groups import groupings
from rank_math.draws.plain import solve_exactly
from rank_math.draws.resample import Batch, resample
from rank_math.draws.sample import LANES, Columns, Index, Sample, Strategy
from rank_math.model import Chain, Floats

# The relative error allowed in each score of a draw: this, or less where draws hardly differ.
TOLERANCE, TOLERANCE_OF_SPREAD = 1e-3, 0.01
# Steps this small are rounding error.
NOISE = 3e-6
MAX_CYCLES = 400
# The coarse chain is dense, so this bounds its memory.
MAX_GROUPS = 1_024
# Single precision needs room below the smallest score and count for their products.
SMALLEST = 1e-18


def _rows(*shape: int) -> Columns:
    """Zeros, with every row of lanes starting on a cache line."""
    count = math.prod(shape) * LANES
    raw = np.zeros(count + 16, np.float32)
    skip = -raw.ctypes.data % 64 // 4
    return raw[skip : skip + count].reshape(*shape, LANES)


class Tuned:
    """One thread's buffers, and its source of random numbers."""

    def __init__(self, sample: Sample, strategy: Strategy) -> None:
        self.sample, self.strategy = sample, strategy
        self.cells = _rows(len(sample.source))
        self.state = _rows(4).view(np.uint32)
        self.ones = _rows(sample.n) + np.float32(1)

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
        self.state[:] = seed.generate_state(4 * LANES).reshape(4, LANES)
        return resample(self.sample, self)

    def gamma(self, shapes: Floats) -> Columns:
        out = _rows(len(shapes))
        variates.fill(self.state, np.ascontiguousarray(shapes, dtype=float), out)
        return out.astype(float)

    def counts(self) -> tuple[Columns, Columns]:
        s, winners = self.sample.shared, _rows(self.sample.n)
        variates.fill(self.state, self.sample.counts, self.cells)
        if len(s.copies):
            variates.add_records(
                self.state, s.starts, s.copies, s.target, s.cell, s.amount, self.cells, winners
            )
        return self.cells, winners

    def row_sums(self, cells: Columns) -> Columns:
        out = _rows(self.sample.n)
        kernel.add_rows(self.sample.starts, self.sample.source, cells, self.ones, out)
        return out.astype(float)


class Solver:
    """The state of one batch on its way to the scores."""

    def __init__(self, sample: Sample, batch: Batch, strategy: Strategy) -> None:
        n, self.strategy, self.leaks = sample.n, strategy, batch.kept is not None
        self.cells = (sample.starts, sample.source, batch.cells)
        self.pull, self.gain, self.weight, self.extra, self.x, self.before = _rows(6, n)
        self.pull[:] = batch.pull
        self.out = _rows(n)
        kernel.add_rows(*self.cells, self.pull, self.out)
        if batch.kept is not None:
            self.out /= batch.kept
            self.lost = self.out * (1 - batch.kept)
        self.gain[:] = self.pull / self.out
        self.weight[:] = self.out / batch.leave
        self.x[:] = self.before[:] = strategy.scores[:, None] / self.weight
        # What leaks goes to a group 0 of its own, which hands it back in proportion to the scores.
        self.group = strategy.group + np.int32(self.leaks)
        groups = int(self.group.max()) + 1
        self.flows, self.factors, self.step = _rows(groups, groups), _rows(groups), _rows(1)
        self.linked = np.empty(groups, np.int32)
        self.exact = groups == n and not self.leaks
        self.work = 0

    def scores(self) -> Columns:
        return self.x * self.weight

    def cycle(self) -> Floats:
        """Improve x, and return each lane's largest relative change."""
        x = self.x
        self.flows.fill(0)
        kernel.add_flows(*self.cells, self.pull, x, self.group, self.flows)
        if self.leaks:
            np.add.at(self.flows[0], self.group, (x * self.lost).astype(np.float32))
            np.add.at(self.flows[:, 0], self.group, self.scores() * self.flows[0].sum(axis=0))
        self.work = kernel.eliminate(self.flows, self.factors, self.linked)
        x *= self.factors[self.group]
        for _ in range(0 if self.exact else self.strategy.sweeps):
            if self.leaks:
                rate = (x * self.lost).sum(axis=0) / self.scores().sum(axis=0)
                self.extra[:] = rate * self.scores() / self.out
            kernel.sweep(*self.cells, self.gain, self.extra, x)
        kernel.advance(x, self.weight, self.before, self.step)
        return self.step[0].astype(float)

    def settle(self) -> tuple[Columns, np.ndarray]:
        """The log scores, and the lanes in which they can be trusted."""
        step = self.cycle()
        settled = np.full(LANES, self.exact)
        tolerance = np.minimum(TOLERANCE, TOLERANCE_OF_SPREAD * step)
        for _ in range(MAX_CYCLES):
            if (settled | ~np.isfinite(step)).all():
                break
            last, step = step, self.cycle()
            # The steps still to come add up to a geometric series.
            rate = np.maximum(step / last, self.strategy.rate)
            settled |= (step * np.maximum(rate, 0.2) < tolerance * (1 - rate)) | (step < NOISE)
        scores = self.scores()
        settled &= (self.x.min(axis=0) > 1e-36) & (scores.min(axis=0) > 1e-30)
        return np.log(scores), settled & np.isfinite(scores).all(axis=0)


def choose(sample: Sample, chain: Chain, scores: Floats) -> Strategy | None:
    """The cheapest grouping that proves itself on this chain; None if single precision cannot.

    Cost is counted in products, never timed, so the choice is the same on every run.
    """
    # Rounded, so that the last bits of a threaded solve cannot change the choice.
    scores = scores.astype(np.float32).astype(float)
    if scores.min() < SMALLEST or not _fits(sample):
        return None
    n, cells = sample.n, len(sample.source)
    # Only an exact solve keeps equal scores equal.
    tied = n <= 400 and np.diff(np.log(np.sort(scores))).min() < 1e-7
    if sample.leaked is None and (n <= 64 or tied):
        return Strategy(scores, next(groupings(chain.flow, scores)), sweeps=0, rate=0.0)

    point = _point_batch(sample, chain)
    ladder = [g for g in groupings(chain.flow, scores * chain.leave) if g.max() < MAX_GROUPS]
    best, least = None, math.inf
    for group in reversed(ladder):
        groups = int(group.max()) + 1
        if groups**3 < cells / 50 and group is not ladder[0]:
            continue
        if 4 * groups**2 > least:
            break
        strategy, cost = _try(sample, point, scores, group)
        if cost < least:
            best, least = strategy, cost
        elif cost > 2 * least:
            break
    return best


def _fits(sample: Sample) -> bool:
    """Whether the counts that single precision can hold are enough to link everyone."""
    counts = sample.observed()
    counts[sample.backflow_cell] += sample.backflow
    if max(counts.max(), sample.stayed.max(), sample.left.max()) > 1 / SMALLEST:
        return False
    if counts.min() > SMALLEST:
        return True
    links = sample.matrix(counts) > SMALLEST
    return bool(connected_components(links, connection="strong")[0] == 1)


def _point_batch(sample: Sample, chain: Chain) -> Batch:
    """The estimated chain itself, in every lane."""
    cells, ones = _rows(len(sample.source)), np.ones((sample.n, LANES))
    cells[:] = np.asarray(chain.flow[sample.source, sample.target()], np.float32)[:, None]
    kept = None if sample.leaked is None or chain.kept is None else ones * chain.kept[:, None]
    return Batch(cells, ones, ones * chain.leave[:, None], kept)


def _try(sample: Sample, point: Batch, scores: Floats, group: Index) -> tuple[Strategy, float]:
    """Start far from the known scores, and see how fast the cycles find them again."""
    groups, cells = int(group.max()) + 1, len(sample.source) + 8 * sample.n
    sweeps = int(np.clip(groups**3 / 6 / cells, 1, 8))
    solver = Solver(sample, point, Strategy(scores, group, sweeps, 0.0))
    solver.x *= np.random.default_rng(0).uniform(0.25, 1.75, solver.x.shape)
    errors = [1.0]
    with np.errstate(all="ignore"):
        while errors[-1] > 5e-5 and len(errors) < MAX_CYCLES / 2:
            solver.cycle()
            errors.append(float(np.abs(solver.scores() / scores[:, None] - 1).max()))
    rate = errors[-1] / errors[-2]
    strategy = Strategy(scores, group, sweeps, min(rate, 0.99))
    if not errors[-1] <= 5e-5:
        return strategy, math.inf
    per_cycle = (1.5 + sweeps * (not solver.exact)) * cells + solver.work + 3 * groups**2
    return strategy, (len(errors) - 1) * per_cycle
