"""How to solve this data's draws: each way is tried on the estimated chain and its scores."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from rank_math.draws.constants import LANES
from rank_math.draws.groups import groupings
from rank_math.draws.lanes import rows
from rank_math.draws.solver import MAX_CYCLES, Solver
from rank_math.draws.tuning import Tuning
from rank_math.resampling import Batch, Sample
from rank_math.resampling.batch import scale_for_size
from rank_math.types import Chain, Floats

# The chain between groups is dense, so this bounds its memory.
MAX_GROUPS = 1_024
# Single precision needs room below the smallest score and count for their products.
SMALLEST, FAINTEST_FLOW = 1e-18, 1e-31
# Sweeps that leave less of the error than this need no groups to help them.
FAST_RATE = 0.75
# With this many cells an alternative, a draw's slow modes are those of the estimated chain.
WELL_KNIT, MODES = 50, 12
WARM = 4
# A trial has found the known scores when it is this close to them all.
FOUND = 5e-5


def choose(sample: Sample, chain: Chain, scores: Floats) -> Tuning | None:
    """The cheapest grouping that proves itself on this chain; None if single precision cannot.

    Cost is counted in products, never timed, so the choice is the same on every run.
    """
    # Rounded, so that the last bits of another processor's solve cannot change the choice.
    scores = scores.astype(np.float32).astype(float)
    if scores.min() < SMALLEST or not _fits(sample, FAINTEST_FLOW / scores.min()):
        return None
    n, cells = sample.n, len(sample.source)
    # Only an exact solve keeps equal scores equal.
    tied = n <= 400 and np.diff(np.log(np.sort(scores))).min() < 1e-7
    if sample.leaked is None and (n <= 64 or tied):
        return Tuning(scores, next(groupings(chain.flow, scores)), sweeps=0, rate=0.0)

    point = point_batch(sample, chain)
    best, least = _try(sample, point, Tuning(scores, np.zeros(n, np.int32), 1, 0.0))
    if least < math.inf and cells > WELL_KNIT * n:
        deflated = replace(best, modes=_slow_modes(sample, point, best))
        best, least = min((best, least), _try(sample, point, deflated), key=lambda tried: tried[1])
    if least < math.inf and best.rate < FAST_RATE:
        return best
    ladder = [g for g in groupings(chain.flow, scores * chain.leave) if g.max() < MAX_GROUPS]
    for group in reversed(ladder):
        groups = int(group.max()) + 1
        if groups**3 < cells / 50 and group is not ladder[0]:
            continue
        if 4 * groups**2 > least:
            break
        sweeps = int(np.clip(groups**3 / 6 / (cells + 8 * n), 1, 8))
        tuning, cost = _try(sample, point, Tuning(scores, group, sweeps, 0.0))
        if cost < least:
            best, least = tuning, cost
        elif cost > 2 * least:
            break
    return best if least < math.inf else None


def _fits(sample: Sample, least: float) -> bool:
    """Whether the counts that single precision can hold are enough to link everyone."""
    counts = sample.totals()
    if max(counts.max(), sample.stayed.max(), sample.left.max()) > 1 / SMALLEST:
        return False
    if counts.min() > least:
        return True
    links = sample.links.matrix(counts * (counts > least))
    links.eliminate_zeros()
    return bool(connected_components(links, connection="strong")[0] == 1)


def point_batch(sample: Sample, chain: Chain) -> Batch:
    """The estimated chain itself, in every lane."""
    cells, ones = rows(sample.links.cells), np.ones((sample.n, LANES))
    if sample.merged is not None:
        cells[:] = sample.totals()[:, None]
        pull = scale_for_size(sample, cells, None if sample.size is None else sample.size[:, None])
        return Batch(cells, pull, ones * chain.leave[:, None], None)
    cells[:] = sample.values(chain.flow).astype(np.float32)[:, None]
    kept = None if sample.leaked is None or chain.kept is None else ones * chain.kept[:, None]
    return Batch(cells, ones, ones * chain.leave[:, None], kept)


def _far_off(sample: Sample, point: Batch, tuning: Tuning) -> Solver:
    solver = Solver(sample.links, point, tuning)
    solver.x *= np.random.default_rng(0).uniform(0.25, 1.75, solver.x.shape)
    return solver


def _try(sample: Sample, point: Batch, tuning: Tuning) -> tuple[Tuning, float]:
    """The tuning with its rate filled in, and the cost of finding the known scores again."""
    solver, errors = _far_off(sample, point, tuning), [1.0]
    with np.errstate(all="ignore"):
        while errors[-1] > FOUND and len(errors) < MAX_CYCLES:
            solver.cycle()
            errors.append(float(np.abs(solver.scores() / tuning.scores[:, None] - 1).max()))
            if len(errors) > 20 and errors[-1] > 0.9 * errors[-11]:
                break
    if not errors[-1] <= FOUND:
        return tuning, math.inf
    passes = 1.5 * solver.coarse + tuning.sweeps * (not solver.exact)
    per_cycle = passes * (len(sample.source) + 8 * sample.n) + solver.work
    per_cycle += 3 * len(solver.flows) ** 2
    return replace(tuning, rate=min(errors[-1] / errors[-2], 0.99)), (len(errors) - 1) * per_cycle


def _slow_modes(sample: Sample, point: Batch, tuning: Tuning) -> NDArray[np.float32]:
    """What is left of random errors after a few sweeps, and the moves by which it shows."""
    solver = _far_off(sample, point, tuning)
    for _ in range(WARM):
        solver.cycle()
    moves = solver.moves.astype(float)
    to_go = np.log(tuning.scores[:, None] / solver.scores())
    lengths, axes = np.linalg.eigh(np.einsum("ja,jb->ab", moves, moves))
    mix = axes[:, -MODES:] / np.sqrt(np.maximum(lengths[-MODES:], 1e-9 * sample.n))
    return np.ascontiguousarray(np.einsum("pja,am->mpj", np.array([moves, to_go]), mix), np.float32)
