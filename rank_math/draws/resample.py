"""One batch of resampled chains. The plain and the tuned path differ only in their `Generator`."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rank_math.draws.packed import pack_like, unpack
from rank_math.draws.sample import Columns, Sample
from rank_math.scaling import scale_cells
from rank_math.types import Chain, Floats

# Gamma(a) is Gamma(a + 1) times U^(1/a), which underflows for a tiny a. So that factor is held
# above a U² exp(LOG_FLOOR): still negligible beside a itself, and still random.
LOG_FLOOR = -16.0
# The slow, cell-by-cell steps work on about this many numbers at a time.
BLOCK = 1 << 16


class Generator(Protocol):
    """The source of a batch's random numbers."""

    def gamma(self, shapes: Floats) -> Columns:
        """A row of Gamma draws for each shape; zero stays zero."""

    def counts(self) -> tuple[Columns, Columns]:
        """The resampled cells of N, and the total weight of each target's records."""

    def row_sums(self, cells: Columns) -> Columns:
        """The sum of each source's cells."""


@dataclass(frozen=True)
class Batch:
    """Chains side by side: W[i,j] = cells[i,j] * pull[j], and `leave` and `kept` as in a Chain."""

    cells: Columns
    pull: Columns
    leave: Columns
    kept: Columns | None

    def chain(self, sample: Sample, column: int) -> Chain:
        weights = unpack(self.cells[:, column]) * self.pull[sample.target(), column].astype(float)
        totals = np.bincount(sample.source, weights, sample.n)
        # Halving every `leave` changes no score, and a resampled team can outplay the busiest.
        leave = self.leave[:, column].astype(float)
        leave /= max(1.0, leave.max())
        kept = None if self.kept is None else self.kept[:, column].astype(float)
        return Chain(sample.matrix(weights / totals[sample.source]), 1 - leave, leave, kept=kept)


def resample(sample: Sample, random: Generator) -> Batch:
    cells, winners = random.counts()
    if sample.beta:
        _fix_pair_totals(sample, cells)
    binomial = sample.stay_model == "binomial" or sample.beta
    losses = random.row_sums(cells) if sample.leaked is not None or not binomial else 0.0
    leaked = 0.0 if sample.leaked is None else random.gamma(sample.leaked)
    all_losses = sample.losses + (0.0 if sample.leaked is None else sample.leaked)
    backflow = np.bincount(sample.source[sample.backflow_cell], sample.backflow, sample.n)[:, None]
    size: Columns | None = None if sample.size is None else sample.size[:, None]

    if binomial:
        stayed, left = random.gamma(sample.stayed), random.gamma(sample.left)
        leave = left / (stayed + left)
    elif sample.stay_model == "surveyed":
        # Some stayed with no other offer, and some left for an alternative that is not ranked.
        stayed = winners + random.gamma(np.maximum(sample.stayed - sample.winners, 0))
        left = losses + leaked + random.gamma(np.maximum(sample.left - all_losses, 0))
        left = left + np.where(sample.left[:, None] > 0, 0.0, backflow)
        leave = left / (stayed + left)
        size = stayed if sample.size_varies else size
    else:
        # The total of games or ballots divides every row alike, so it cancels from the scores.
        elsewhere = np.maximum(sample.left - all_losses, 0) * (sample.stay_model == "ballots")
        left = losses + leaked + backflow + random.gamma(elsewhere)
        leave = left * (sample.leave[:, None] / ((all_losses + elsewhere)[:, None] + backflow))

    kept = None if sample.leaked is None else (losses + backflow) / (losses + backflow + leaked)
    if len(back := sample.backflow_cell):
        cells[back] = pack_like(cells, unpack(cells[back]) + sample.backflow[:, None])
    pull: Columns = np.ones((sample.n, 1))
    if size is not None and sample.scaling == "ratio":
        pull = size.max(axis=0) / size
    elif size is not None:
        _scale_pairs(sample, cells, size)
    return Batch(cells, np.broadcast_to(pull, leave.shape), leave, kept)


def largest_other(size: Columns) -> Columns:
    """For each alternative, the greatest size but its own."""
    second, largest = np.partition(size, -2, axis=0)[-2:]
    return np.asarray(np.where(size == largest, second, largest))


def _pairs(sample: Sample, width: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each pair once, in blocks: its cell, and the opposite cell or -1."""
    assert sample.reverse is not None
    ahead = np.flatnonzero(sample.reverse < np.arange(len(sample.reverse)))
    step = max(1, BLOCK // width)
    blocks = [ahead[k : k + step] for k in range(0, len(ahead), step)]
    return [(block, sample.reverse[block]) for block in blocks]


def _fix_pair_totals(sample: Sample, cells: Columns) -> None:
    """The paper's Algorithm 3: the share of a pair is Beta, and its number of choices is fixed."""
    for ahead, back in _pairs(sample, cells.shape[1]):
        both = back >= 0
        total = (sample.counts[ahead] + both * sample.counts[back])[:, None]
        drawn = cells[ahead] + both[:, None] * cells[back]
        factor = np.divide(total, drawn, out=np.zeros(drawn.shape), where=drawn > 0)
        cells[ahead] *= factor
        cells[back[both]] *= factor[both]


def _scale_pairs(sample: Sample, cells: Columns, size: Columns) -> None:
    """The scalings that invert a Wilson interval, which need both sides of each pair."""
    target = sample.target()
    largest = largest_other(size)

    def scaled(cell: np.ndarray, won: Floats, lost: Floats) -> Floats:
        return scale_cells(
            won, lost, size[target[cell]], largest[sample.source[cell]], sample.scaling
        )[0]

    for ahead, back in _pairs(sample, cells.shape[1]):
        both = back >= 0
        won, lost = cells[ahead].astype(float), (both[:, None] * cells[back]).astype(float)
        cells[ahead] = scaled(ahead, won, lost)
        cells[back[both]] = scaled(back[both], lost[both], won[both])
