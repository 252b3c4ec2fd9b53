"""A batch of resampled chains, and the random numbers that it is made from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from rank_math.resampling.links import Links
from rank_math.resampling.sample import Amounts, Sample
from rank_math.scaling import largest_other, scale_cells
from rank_math.types import Chain, Columns, Floats, Index, Ints

# The slow, cell-by-cell steps work on about this many numbers at a time.
BLOCK = 1 << 16


class Generator(Protocol):
    """A batch's random numbers, with a column for each draw. Only this differs between paths."""

    def gamma(self, shapes: Floats | Columns) -> Columns:
        """A row of Gamma draws for each shape, or row of shapes. Zero stays zero."""

    def normal(self, rows: int) -> Columns:
        """Standard normal draws."""

    def cells(self, sample: Sample, multipliers: Columns) -> tuple[Columns, Columns]:
        """The resampled cells, and the total weight of each target's records."""

    def row_sums(self, links: Links, cells: Columns) -> Columns:
        """The sum of each source's links."""


@dataclass(frozen=True)
class Batch:
    """Chains side by side: W[i,j] = cells[i,j] * pull[j], and `leave` and `kept` as in a Chain."""

    cells: Columns
    pull: Columns
    leave: Columns
    kept: Columns | None

    def chain(self, links: Links, column: int) -> Chain:
        flow = links.matrix(self.cells[:, column] * self.pull[links.target(), column].astype(float))
        flow.data /= np.repeat(flow.sum(axis=1), np.diff(flow.indptr))
        # Dividing every `leave` alike changes no score, and that of games can pass 1.
        leave = self.leave[:, column].astype(float)
        leave /= max(1.0, leave.max())
        kept = None if self.kept is None else self.kept[:, column].astype(float)
        return Chain(flow, 1 - leave, leave, kept=kept)


# Makes one batch. It is shared by threads and sent to workers, so it keeps no state.
Resampler: TypeAlias = Callable[[Generator], Batch]


def redraw(random: Generator, amounts: Amounts) -> Columns:
    drawn = random.gamma(amounts.shape)
    drawn *= amounts.scale[:, None].astype(drawn.dtype)
    return drawn


def multipliers(random: Generator, variance: Floats) -> Columns:
    """Gamma draws with mean 1. Where the variance is 0, they are 1."""
    varies = variance > 1e-12
    shape = np.divide(1, variance, out=np.zeros(len(variance)), where=varies)
    drawn = redraw(random, Amounts(shape, variance))
    drawn[~varies] = 1
    return drawn


def scale_for_size(sample: Sample, cells: Columns, size: Columns | None) -> Columns:
    """The pull of each target. A scaling that is not one factor for each changes `cells`."""
    if size is not None and sample.scaling in ("ratio", "respondents"):
        return np.broadcast_to(size.max(axis=0) / size, (sample.n, cells.shape[1]))
    if size is not None:
        _scale_pairs(sample, cells, size)
    return np.ones((sample.n, cells.shape[1]))


def pairs(sample: Sample, width: int) -> Iterator[tuple[Ints, Index]]:
    """Each pair once, in blocks: its cell, and the opposite cell or -1."""
    assert sample.reverse is not None
    ahead = np.flatnonzero(sample.reverse < np.arange(len(sample.reverse)))
    for block in blocks(len(ahead), width):
        yield ahead[block], sample.reverse[ahead[block]]


def blocks(length: int, width: int) -> Iterator[slice]:
    step = max(1, BLOCK // width)
    return (slice(k, k + step) for k in range(0, length, step))


def _scale_pairs(sample: Sample, cells: Columns, size: Columns) -> None:
    """The scalings that invert a Wilson interval, which need both sides of each pair."""
    target, largest = sample.target(), largest_other(size)

    def scaled(cell: Ints | Index, won: Floats, lost: Floats) -> Floats:
        return scale_cells(
            won, lost, size[target[cell]], largest[sample.source[cell]], sample.scaling
        )[0]

    for ahead, back in pairs(sample, cells.shape[1]):
        both = back >= 0
        won, lost = cells[ahead].astype(float), (both[:, None] * cells[back]).astype(float)
        cells[ahead] = scaled(ahead, won, lost)
        cells[back[both]] = scaled(back[both], lost[both], won[both])
