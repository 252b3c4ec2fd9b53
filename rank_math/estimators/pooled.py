"""Each pair's share, pulled towards a logistic regression (Hu 2020, Discussion; see `regression`).

Who meets whom stays as observed, M = N + Nᵀ. With p the regression's chance, N is replaced by
M (N + κp) / (M + κ). A draw takes θ from its Gaussian, then each pair's share and its M.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from rank_math import design, regression
from rank_math.choices import Intervals, Scaling
from rank_math.estimators import paper
from rank_math.pairs import Pairs
from rank_math.resampling import Batch, Generator, Resampler, Sample
from rank_math.resampling.batch import blocks, multipliers, redraw, scale_for_size
from rank_math.resampling.coupling import Coupling
from rank_math.resampling.sample import Amounts, lay_out, weighted
from rank_math.types import (
    DENSE_LIMIT,
    Chain,
    Columns,
    Evidence,
    Index,
    MethodError,
    Regression,
    Sparse,
)

# Rows of θ's triangular factor multiplied at a time.
PANEL = 256


def estimate(evidence: Evidence, scaling: Scaling) -> Chain:
    if evidence.stay_model not in ("binomial", "surveyed"):
        raise MethodError("estimator=pooled applies to colleges only. Use estimator=paper.")
    if scaling == "respondents":
        raise MethodError(
            "estimator=pooled does not combine with scaling=respondents. Use one or the other."
        )
    if evidence.n > DENSE_LIMIT:
        raise MethodError(
            f"estimator=pooled needs a dense matrix, which is built for at most {DENSE_LIMIT:,} "
            f"colleges; there are {evidence.n:,}. Use estimator=paper, or rank a shorter list."
        )
    pairs = Pairs.of(evidence.with_backflow())
    fitted = regression.fit(pairs, evidence.covariates)
    chain = paper.estimate(evidence, scaling, _smoothed(pairs, fitted))
    return replace(chain, estimator="pooled", regression=fitted)


def _beta_shapes(
    lead: Columns, won: Columns, lost: Columns, kappa: float
) -> tuple[Columns, Columns]:
    """Each side of a pair: its students, and its part of the κ that the regression adds."""
    # With the odds of the weaker side, neither chance is found by subtraction.
    odds = np.exp(-np.minimum(np.abs(lead), 60))
    stronger = kappa / (1 + odds)
    weaker, ahead = stronger * odds, lead > 0
    return np.where(ahead, stronger, weaker) + won, np.where(ahead, weaker, stronger) + lost


def _smoothed(pairs: Pairs, fitted: Regression) -> Sparse:
    met = pairs.won + pairs.lost
    sides = _beta_shapes(pairs.lead(fitted.strength), pairs.won, pairs.lost, fitted.kappa)
    return pairs.both_ways(*(side * (met / (met + fitted.kappa)) for side in sides))


def sample(evidence: Evidence, chain: Chain, method: Intervals) -> Sample:
    if method != "bootstrap":
        raise MethodError(
            f"intervals={method} does not apply with estimator=pooled, which has draws of its "
            "own. Use intervals=bootstrap."
        )
    assert chain.regression is not None
    pairs, kappa = Pairs.of(evidence.with_backflow()), chain.regression.kappa
    smoothed = _smoothed(pairs, chain.regression)
    cells = lay_out(replace(evidence, counts=smoothed, records=None, backflow=None), chain)
    # The mean and variance of M* s*, which is all that a merged cell keeps of it.
    mean = cells.own.mean
    met = cells.values(pairs.both_ways(*[pairs.won + pairs.lost] * 2))
    share = mean / met
    variance = mean * (share + (met + 1) * (1 - share) / (met + kappa + 1))

    wins = np.maximum(evidence.observed().sum(axis=0), 1)
    clustering = (design.overall_effect(evidence) - 1) / wins
    if (classes := cells.classes) is not None and classes.sets_size:
        # Where size is counted from the same students, their number cancels from wins / size.
        cancels = classes.in_size() * classes.unrecorded.variance / classes.total**2
        clustering = np.maximum(clustering - cancels, 0)
    return replace(
        cells,
        own=Amounts.of(mean, variance),
        clustering=clustering,
        stay_model="binomial",
        classes=None,
    )


def resampler(evidence: Evidence, chain: Chain, method: Intervals) -> Callable[[Sample], Resampler]:
    fitted, counts = chain.regression, evidence.with_backflow()
    assert fitted is not None
    pairs = Pairs.of(counts)
    root, shrinkage = regression.errors(pairs, evidence.covariates, fitted)
    panels = [
        root[k : k + PANEL, k:].astype(np.float32, order="C") for k in range(0, pairs.n, PANEL)
    ]
    stayed, left = (
        weighted(evidence, total) if evidence.stay_model == "surveyed" else Amounts.of(total, total)
        for total in (evidence.stayed, evidence.left)
    )
    losses = weighted(evidence, counts.sum(axis=1))

    def bind(sample: Sample) -> Resampler:
        coupling = None if sample.merged is None else _coupling(sample, pairs, fitted)
        shapes = sample.own.shape * (0 if sample.merged is None else sample.merged.cells)
        return _Draws(
            replace(sample, own=replace(sample.own, shape=shapes)),
            fitted,
            panels,
            shrinkage.astype(np.float32)[:, None],
            *_single_pairs(sample, pairs),
            coupling,
            stayed,
            left,
            losses,
        )

    return bind


def _coupling(sample: Sample, pairs: Pairs, fitted: Regression) -> Coupling:
    lead, kappa, met = pairs.lead(fitted.strength), fitted.kappa, pairs.won + pairs.lost
    sides = _beta_shapes(lead, pairs.won, pairs.lost, kappa)
    moved = kappa * expit(lead) * expit(-lead)
    slope = pairs.both_ways(*(moved / side for side in sides))
    # The two sides share M*, and split s* between them.
    covariance = kappa / (met * (met + kappa + 1))
    return Coupling.of(sample, slope, pairs.both_ways(covariance, covariance))


def _single_pairs(sample: Sample, pairs: Pairs) -> tuple[Pairs, Index, Index]:
    """The pairs that have a cell of their own either way, and those two cells or -1."""
    links = sample.links
    single = (
        np.arange(links.cells) if sample.merged is None else np.flatnonzero(~sample.merged.cells)
    )
    source, target = links.source[links.first[single]], sample.target()[single]
    keys = pairs.a.astype(np.int64) * pairs.n + pairs.b
    wanted = np.minimum(source, target).astype(np.int64) * pairs.n + np.maximum(source, target)
    used, place = np.unique(keys.searchsorted(wanted), return_inverse=True)
    cell = np.full((2, len(used)), -1, np.int32)
    cell[(source > target).astype(int), place] = single
    return pairs[used], cell[0], cell[1]


@dataclass(frozen=True)
class _Draws:
    sample: Sample
    fitted: Regression
    panels: list[NDArray[np.float32]]  # the root of θ's covariance, from the diagonal on
    shrinkage: NDArray[np.float32]
    pairs: Pairs
    to_b: Index
    to_a: Index
    coupling: Coupling | None
    stayed: Amounts
    left: Amounts
    losses: Amounts

    def __call__(self, random: Generator) -> Batch:
        sample = self.sample
        noise = random.normal(sample.n)
        shift = np.concatenate([panel @ noise[-panel.shape[1] :] for panel in self.panels])
        # The prior compresses the whole scale of θ, by an amount that thin data hardly shows and
        # that its covariance leaves out. So each draw undoes a random multiple of the estimate.
        shift += self.shrinkage * random.gamma(np.ones(1))
        strength = shift + self.fitted.strength[:, None].astype(shift.dtype)
        clustered = multipliers(random, sample.clustering)
        cells = random.cells(sample, np.ones_like(clustered))[0]
        for block in blocks(len(self.to_a), cells.shape[1]):
            pairs = self.pairs[block]
            won, lost = (count[:, None].astype(shift.dtype) for count in (pairs.won, pairs.lost))
            shapes = _beta_shapes(pairs.lead(strength), won, lost, self.fitted.kappa)
            for_b, for_a = (random.gamma(shape) for shape in shapes)
            unit = random.gamma(pairs.won + pairs.lost) / (for_b + for_a)
            sides = (self.to_b[block], for_b, pairs.b), (self.to_a[block], for_a, pairs.a)
            for cell, side, target in sides:
                cells[cell[cell >= 0]] = (side * unit * clustered[target])[cell >= 0]
        if self.coupling is not None:
            self.coupling.apply(cells, shift, clustered)

        stayed, left = redraw(random, self.stayed), redraw(random, self.left)
        kept = None
        if sample.leaked is not None:
            losses = redraw(random, self.losses)
            kept = losses / (losses + redraw(random, sample.leaked))
        size = None if sample.size is None else sample.size[:, None]
        return Batch(cells, scale_for_size(sample, cells, size), left / (stayed + left), kept)
