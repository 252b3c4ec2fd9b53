"""Hu's (2020) estimator: each row of P holds that alternative's observed losses, scaled for size.

A draw is the same estimate from resampled evidence.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from rank_math.choices import Intervals, Scaling
from rank_math.resampling import Batch, Generator, Resampler, Sample
from rank_math.resampling.batch import multipliers, pairs, redraw, scale_for_size
from rank_math.resampling.links import Links
from rank_math.resampling.sample import Classes, lay_out
from rank_math.scaling import scale
from rank_math.types import Chain, Columns, Evidence, Floats, MethodError, Sparse, sums


def estimate(evidence: Evidence, scaling: Scaling, flows: "Sparse | None" = None) -> Chain:
    """Without sizes nothing is scaled. `flows` takes the place of N off the diagonal."""
    counts = evidence.with_backflow()
    backflow = np.zeros(evidence.n) if evidence.backflow is None else evidence.backflow.sum(axis=1)
    losses: Floats = counts.sum(axis=1)
    leaked = 0.0 if evidence.leaked is None else evidence.leaked
    left = _left(evidence.stay_model, evidence.left, losses, leaked, backflow).astype(float)
    stayed = evidence.stayed
    if evidence.stay_model == "games":
        stayed = (left + counts.sum(axis=0)).max() - left
    elif evidence.stay_model == "ballots":
        stayed = stayed - backflow - min((stayed - backflow).min(), 0)
    if not np.all((losses > 0) & (left > 0) & (stayed >= 0) & np.isfinite(losses + stayed + left)):
        raise MethodError(
            "Every ranked alternative needs a stay from 0 to just under 1, and a finite, positive "
            "flow to the others. Check the data for figures that are negative or far too large."
        )

    size = evidence.sizes(scaling)
    flow, fallbacks = scale(counts if flows is None else flows, size, scaling)
    flow.data /= np.repeat(flow.sum(axis=1), np.diff(flow.indptr))
    return Chain(
        flow=flow,
        stay=stayed / (stayed + left),
        leave=left / (stayed + left),
        scaling="none" if size is None else scaling,
        kept=None if evidence.leaked is None else losses / (losses + leaked),
        fallbacks=fallbacks,
    )


def _left(
    stay_model: str, left: Columns, losses: Columns, leaked: Columns | float, backflow: Floats
) -> Columns:
    """The numerator of 1 - stay, for the estimate and the draws. `losses` include `backflow`."""
    if stay_model == "games":
        return losses + leaked
    if stay_model == "ballots":
        return left + backflow
    return np.where(left == 0, backflow, left)


def sample(evidence: Evidence, chain: Chain, method: Intervals) -> Sample:
    if method != "beta":
        return lay_out(evidence, chain)
    if evidence.stay_model in ("games", "ballots"):
        raise MethodError(
            f"intervals=beta does not apply to {evidence.stay_model}: it draws the shares of "
            "surveyed pairs. Use intervals=bootstrap or intervals=analytic."
        )
    # The paper's Algorithm 3 sees only independent cells, binomial stays and fixed sizes.
    cells = replace(evidence, counts=evidence.observed(), records=None, design_effect=1.0)
    return replace(lay_out(cells, chain, both_sides=True), stay_model="binomial", classes=None)


def resampler(evidence: Evidence, chain: Chain, method: Intervals) -> Callable[[Sample], Resampler]:
    def bind(sample: Sample) -> Resampler:
        counted = links = sample.links
        if sample.merged is not None and sample.stay_model == "surveyed":
            counted = links.only(~sample.merged.cells)  # the other losses are in `elsewhere`
        backflow = sums(links.source[links.first[sample.backflow_cell]], sample.backflow, sample.n)
        sample = replace(sample, merged=None)  # which workers need not hold
        return partial(_draw, sample, counted, backflow[:, None], method == "beta")

    return bind


def _draw(sample: Sample, counted: Links, backflow: Floats, beta: bool, random: Generator) -> Batch:
    cells, recorded = random.cells(sample, multipliers(random, sample.clustering))
    if beta:
        _fix_pair_totals(sample, cells)
    size: Columns | None = None if sample.size is None else sample.size[:, None]
    enrolled = recorded
    if sample.classes is not None:
        enrolled, size = _classes(sample.classes, size, cells, recorded, random)

    binomial = sample.stay_model == "binomial"
    leaked = 0.0 if sample.leaked is None else redraw(random, sample.leaked)
    observed = backflow if binomial and sample.leaked is None else random.row_sums(counted, cells)
    if binomial:
        stayed, left = random.gamma(sample.stayed), random.gamma(sample.left)
    else:
        stayed, left = enrolled, observed + leaked + redraw(random, sample.elsewhere)
    losses = observed + backflow
    leave = _left(sample.stay_model, left, losses, leaked, backflow)
    # The total of games or ballots divides every row alike, so it cancels from the scores.
    if sample.stay_model not in ("games", "ballots"):
        leave = leave / (stayed + leave)

    cells[sample.backflow_cell] += sample.backflow[:, None]
    kept = None if sample.leaked is None else losses / (losses + leaked)
    return Batch(cells, scale_for_size(sample, cells, size), leave, kept)


def _classes(
    classes: Classes, size: Columns | None, cells: Columns, recorded: Columns, random: Generator
) -> tuple[Columns, Columns | None]:
    """The respondents enrolled at each college, under the weights of `cells`; and the sizes."""
    enrolled = recorded + redraw(random, classes.unrecorded)
    if classes.in_cells is not None:
        enrolled += random.row_sums(classes.in_cells, cells)
    if size is None or not classes.sets_size:
        return enrolled, size
    total = classes.total[:, None]
    change = enrolled / total
    if classes.others is not None:
        everyone = enrolled + redraw(random, classes.others)
        change *= (total + classes.others.mean[:, None]) / everyone
    return enrolled, size * change


def _fix_pair_totals(sample: Sample, cells: Columns) -> None:
    """The paper's Algorithm 3: the share of a pair is Beta, and its number of choices is fixed."""
    counts = sample.own.shape
    for ahead, back in pairs(sample, cells.shape[1]):
        both = back >= 0
        total = (counts[ahead] + both * counts[back])[:, None]
        drawn = cells[ahead] + both[:, None] * cells[back]
        factor = np.divide(total, drawn, out=np.zeros(drawn.shape), where=drawn > 0)
        cells[ahead] *= factor
        cells[back[both]] *= factor[both]
