"""What each source of noise does to the chain, to first order.

An effect has two parts, each with a column per alternative: `imbalance`, its relative excess of
inflow over outflow, and `own`, the direct change in its log score.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from rank_math.resampling import Sample
from rank_math.scaling import largest_other, scale_cells
from rank_math.types import Chain, Floats, Sparse

# The relative step of a numerical derivative.
STEP = 1e-7


@dataclass(frozen=True)
class Factors:
    """Noise that moves a whole column of W, such as its size: a row of effects for each column."""

    imbalance: Sparse
    own: Sparse
    variance: Floats
    # How far each source of noise moves each factor, unless the factors are independent of all.
    by_noise: "Sparse | None" = None


def effects(sample: Sample, chain: Chain, nu: Floats) -> tuple[Sparse, Sparse, list[Factors]]:
    """`imbalance` and `own` for one standard deviation of each independent source of noise (a
    row), apart from what it does through the factors."""
    n, s, classes, cells = sample.n, sample.shared, sample.classes, sample.links.cells
    imbalance, own, by_size = _per_cell(sample, chain, nu)
    alone = np.flatnonzero(sample.own.shape)
    deviation = np.sqrt(s.copies)
    to_cells = _stack(
        csr_array(
            (np.sqrt(sample.own.variance[alone]), alone, np.arange(len(alone) + 1)),
            (len(alone), cells),
        ),
        csr_array(
            (s.amount * np.repeat(deviation, np.diff(s.starts)), s.cell, s.starts),
            (len(s.copies), cells),
        ),
        csr_array((4 * n, cells)),
    )
    sources = to_cells.shape[0]

    def spare(block: int, variance: Floats) -> Sparse:
        """The last 4n sources of noise are in no cell, and each moves one alternative's figure."""
        places = (sources - (block + 1) * n + np.arange(n), np.arange(n))
        return csr_array((np.sqrt(variance), places), (sources, n))

    factors = []
    if sample.clustering.any():
        columns: Sparse = csr_array(
            (sample.own.mean, np.arange(cells), sample.links.starts), (n, cells)
        )
        factors.append(Factors(columns @ imbalance, columns @ own, sample.clustering))
    to_stayed, to_left = spare(0, sample.stayed), spare(1, sample.left)
    if sample.stay_model != "binomial":
        to_left = spare(1, sample.elsewhere.variance)
    if classes is not None:
        records = (len(alone) + np.arange(len(s.copies)), s.target)
        to_class = csr_array((deviation * s.weight, records), (sources, n))
        to_class = to_class + spare(2, classes.unrecorded.variance)
        to_stayed = to_class if sample.stay_model == "surveyed" else to_stayed
        to_size = to_class @ _diagonal(1 / classes.total)
        if (others := classes.others) is not None:
            to_all = to_class + spare(3, others.variance)
            to_size = to_size - to_all @ _diagonal(1 / (classes.total + others.mean))
        if classes.sets_size:
            factors.append(Factors(*by_size, to_size.power(2).sum(axis=0), to_size))

    per_stayed, per_left = _stay_slopes(sample, chain)
    own = to_cells @ own + to_stayed @ _diagonal(per_stayed) + to_left @ _diagonal(per_left)
    return to_cells @ imbalance, own, factors


def _per_cell(
    sample: Sample, chain: Chain, nu: Floats
) -> tuple[Sparse, Sparse, tuple[Sparse, Sparse]]:
    """Both effects per unit of each cell of N; then both per unit of each log size."""
    source, target, share = sample.source, sample.target(), sample.values(chain.flow)

    def at_ends(at_source: Floats, at_target: Floats) -> Sparse:
        values = np.column_stack([at_source, at_target]).ravel()
        places = np.column_stack([source, target]).ravel()
        starts = np.arange(0, len(values) + 1, 2, dtype=np.int32)
        return csr_array((values, places, starts), (len(source), sample.n))

    # Per unit of log W.
    imbalance = at_ends(-share, share * nu[source] / nu[target])
    own = at_ends(share, np.zeros(len(share)))
    slopes, to_size = _slopes(sample, sample.totals())
    by_size, own = (to_size @ imbalance, to_size @ own), slopes @ own
    if sample.stay_model != "binomial":  # a loss is counted in `left` too
        own = own + at_ends(_stay_slopes(sample, chain)[1][source], np.zeros(len(share)))
    return slopes @ imbalance, own, by_size


def _stay_slopes(sample: Sample, chain: Chain) -> tuple[Floats, Floats]:
    """The derivatives of each log score by its `stayed` and by its `left`."""
    if sample.stay_model in ("games", "ballots"):
        left = np.bincount(sample.source, sample.totals(), sample.n) + sample.elsewhere.mean
        return np.zeros(sample.n), -1 / left
    everyone = sample.stayed + sample.left
    return 1 / everyone, -chain.stay / (chain.leave * everyone)


def _slopes(sample: Sample, counts: Floats) -> tuple[Sparse, Sparse]:
    """The derivatives of log W (a column per cell) by each cell of N, and by each log size."""
    cells, target = np.arange(len(counts)), sample.target()
    by_size = np.full(len(counts), -float(sample.size is not None))
    by_count = _diagonal(1 / counts)
    if sample.size is not None and sample.reverse is not None:
        both = sample.reverse >= 0
        lost = both * counts[sample.reverse]
        size, largest = sample.size[target], largest_other(sample.size)[sample.source]
        point = scale_cells(counts, lost, size, largest, sample.scaling)[0]

        def slope(won: Floats, lost: Floats, size: Floats) -> Floats:
            moved = scale_cells(won, lost, size, largest, sample.scaling)[0]
            return np.asarray(np.log(moved / point) / np.log1p(-STEP))

        down = 1 - STEP
        by_size = slope(counts, lost, size * down)
        across = slope(counts, lost * down, size)[both] / lost[both]
        by_count = _diagonal(slope(counts * down, lost, size) / counts)
        by_count = by_count + csr_array(
            (across, (sample.reverse[both], cells[both])), by_count.shape
        )
    return by_count, csr_array((by_size, cells, sample.links.starts), (sample.n, len(counts)))


def _stack(*blocks: Sparse) -> Sparse:
    return csr_array(sparse.vstack(blocks, format="csr"))


def _diagonal(values: Floats) -> Sparse:
    return csr_array(sparse.diags_array(values))
