"""How to solve this data's draws: each way is tried on the estimated chain, whose scores are known."""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from rank_math.draws.groups import groupings
from rank_math.draws.lanes import rows
from rank_math.draws.resample import Batch
from rank_math.draws.sample import LANES, Index, Sample, Strategy
from rank_math.draws.solver import MAX_CYCLES, Solver
from rank_math.model import Chain, Floats

# The chain between groups is dense, so this bounds its memory.
MAX_GROUPS = 1_024
# Single precision needs room below the smallest score and count for their products.
SMALLEST = 1e-18
# Sweeps that leave less of the error than this need no groups to help them.
FAST_RATE = 0.75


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
    best, least = _try(sample, point, scores, np.zeros(n, np.int32))
    if least < math.inf and best.rate < FAST_RATE:
        return best
    ladder = [g for g in groupings(chain.flow, scores * chain.leave) if g.max() < MAX_GROUPS]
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
    return best if least < math.inf else None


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
    cells, ones = rows(len(sample.source)), np.ones((sample.n, LANES))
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
    per_cycle = (1.5 * solver.coarse + sweeps * (not solver.exact)) * cells + solver.work + 3 * groups**2
    return strategy, (len(errors) - 1) * per_cycle
