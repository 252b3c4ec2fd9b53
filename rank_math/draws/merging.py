"""Whether to draw from merged cells: only where that pays, and where a trial shows it harmless."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from rank_math.draws.constants import LANES
from rank_math.draws.solver import Solver
from rank_math.draws.trials import choose, point_batch
from rank_math.draws.tuned import TunedGenerator
from rank_math.draws.tuning import Tuning
from rank_math.resampling import Batch, Resampler, Sample
from rank_math.resampling.batch import blocks
from rank_math.resampling.links import Links
from rank_math.resampling.merge import can_merge, merge
from rank_math.types import Chain, Columns, Floats, Index, Sparse

# With fewer cells and entries, or fewer draws, the trial would cost more than it saves.
FEWEST_NUMBERS, FEWEST_DRAWS = 10_000, 1_000
# Merging must leave at most this share of the work.
MOST_LEFT = 0.85
GROUPS = 12
# No cell with more than this share of a flow is merged: the sum must stay close to a Gamma.
MOST_LIGHT = 1 / 20
# The first try merges cells up to this share at least.
LEAST_LIGHT = 1 / 60
# The share of a log score's variance that the trial may find lost: for anyone, and on average. An
# interval's width shrinks by half as much, and by up to as much again in ways that it cannot see.
MOST_LOST, MEAN_LOST = 0.025, 0.008
FEW = 0.01
# Batches from which each log score's variance is estimated.
BATCHES = 2


def tune(
    sample: Sample, bind: Callable[[Sample], Resampler], chain: Chain, scores: Floats, draws: int
) -> tuple[Sample, Tuning | None]:
    """The sample to draw from, merged or as it is, and how to solve its draws."""
    numbers = sample.links.cells + len(sample.shared.cell)
    if draws < FEWEST_DRAWS or numbers < FEWEST_NUMBERS or not can_merge(sample):
        return sample, choose(sample, chain, scores)
    # Rounded, so that the last bits of another processor's solve cannot change what is merged.
    nu = (scores.astype(np.float32) * chain.leave).astype(float)
    flow = nu[sample.source] * sample.values(chain.flow).astype(np.float32)
    if not flow.min() > 1e-100:
        return sample, choose(sample, chain, scores)

    group, exempt, tuning = _alike(chain.flow), np.zeros(sample.n, bool), None
    # The more cells a score rests on, the less it varies, and the less it can afford to lose.
    first = min(MOST_LIGHT, max(LEAST_LIGHT, 0.35 * (sample.n / sample.links.cells) ** 0.5))
    for light in (first, first / 2, first / 4):
        merged = merge(sample, flow, group, light, exempt)
        if not _pays(sample, merged):
            break
        if (tuning := tuning or choose(merged, chain, scores)) is None:
            return sample, None
        trial = partial(lost_variance, merged, bind(merged), chain, tuning)
        lost = _caution(sample) * trial(0)
        if lost.mean() < MEAN_LOST and lost.max() >= MOST_LOST:
            # Among thousands, some pass the limit by chance; they seldom do so twice.
            lost = np.minimum(lost, _caution(sample) * trial(1))
        if lost.max() < MOST_LOST and lost.mean() < MEAN_LOST:
            return merged, tuning
        # Where merging harms only a few, they are often close-knit and held by their light losses.
        harmed = ~(lost < MOST_LOST)
        exempt = exempt | (harmed & (harmed.mean() < FEW))
    if 0 < len(sample.shared.copies) < sample.links.cells:
        # With nothing light, each student becomes a cell, and there is no loss to try.
        sample = (
            merged if _pays(sample, merged := merge(sample, flow, group, 0, exempt)) else sample
        )
    return sample, tuning or choose(sample, chain, scores)


def lost_variance(
    sample: Sample, resampler: Resampler, chain: Chain, tuning: Tuning, seed: int
) -> Floats:
    """The share of each log score's variance that merging drops.

    It is measured by solving chains that hold no noise but that between the links of a cell.
    """
    links, merged, random = sample.links, sample.merged, TunedGenerator().seeded(seed)
    assert merged is not None

    def solved(links: Links, batch: Batch) -> Columns:
        with np.errstate(all="ignore"):
            logs, settled = Solver(links, batch, tuning).settle()
        return np.where(settled, logs, np.nan)

    drawn = np.hstack([solved(links, resampler(random)) for _ in range(BATCHES)])
    point = point_batch(sample, chain)
    noise = random.gamma(merged.shape)
    per_unit = merged.share / np.maximum(merged.shape, 1e-30)
    shares = (per_unit, np.arange(len(noise), dtype=np.int32), links.first)
    scale = np.asarray(csr_array(shares, (links.cells, len(noise))) @ noise)
    np.divide(point.cells, scale, out=scale, where=merged.cells[:, None])
    cell = np.repeat(np.arange(links.cells, dtype=np.int32), np.diff(links.first))
    for block in blocks(len(noise), LANES):
        own, shape = cell[block], np.maximum(merged.shape[block, None], 1e-30)
        noisy = noise[block] / shape * scale[own]
        noise[block] = np.where(merged.cells[own, None], noisy, point.cells[own])
    del scale
    each = np.arange(len(noise) + 1, dtype=np.int32)
    apart = Links(links.first[links.starts].astype(np.int64), each, links.source, links.part)
    errors = solved(apart, Batch(noise, point.pull, point.leave, None))
    errors = errors - np.log(tuning.scores)[:, None]
    return np.asarray(np.mean(errors**2, axis=1) / drawn.var(axis=1, dtype=float))


def _caution(sample: Sample) -> float:
    """By how much the trial may understate the loss.

    It draws links independently. Those of one student move together, which loses more; and more
    again where students set the size too, since most of their noise then cancels.
    """
    if len(sample.shared.copies) == 0:
        return 1.0
    return 6.0 if sample.classes is not None and sample.classes.sets_size else 2.0


def _pays(sample: Sample, merged: Sample) -> bool:
    def work(s: Sample) -> float:
        """In links followed: a cell costs about three, in memory traffic and random numbers."""
        return 3 * s.links.cells + len(s.source) + len(s.shared.cell) / 3

    return work(merged) <= MOST_LEFT * work(sample)


def _alike(flow: Sparse) -> Index:
    """Groups whose flow ends up in the same places: k-means, on where a few steps lead."""
    random = np.random.default_rng(0)
    places = random.standard_normal((flow.shape[0], 16))
    for _ in range(3):
        places = np.asarray(flow @ places)
    centres = places[random.choice(len(places), min(GROUPS, len(places)), replace=False)]
    for _ in range(10):
        nearest = np.argmin(np.sum(centres**2, axis=1) - 2 * places @ centres.T, axis=1)
        group = np.unique(nearest, return_inverse=True)[1]
        centres = np.array([places[group == g].mean(axis=0) for g in range(group.max() + 1)])
    return group.astype(np.int32)
