"""Size scaling: a big college wins more students just by being big (Hu's Algorithm 1)."""

import numpy as np
from numpy.typing import ArrayLike

from rank_math import wilson
from rank_math.choices import Scaling
from rank_math.types import Columns, Floats, Mask, MethodError, Sparse


def scale(counts: Sparse, size: Floats | None, scaling: Scaling) -> tuple[Sparse, int]:
    """W from N, and the number of cells that `bound` handed over to `length`."""
    cells = counts.astype(np.float64)
    cells.sum_duplicates()
    cells.eliminate_zeros()
    if size is None or scaling == "none" or cells.nnz == 0:
        return cells, 0
    if not np.all(np.isfinite(size) & (size > 0)):
        raise MethodError("Scaling for size needs every size to be positive. Use scaling=none.")
    source, target = cells.tocoo().coords
    lost = 0.0 if scaling in ("ratio", "respondents") else cells[target, source]
    largest = largest_other(size)[source]
    cells.data, fell = scale_cells(cells.data, lost, size[target], largest, scaling)
    return cells, int(fell.sum())


def largest_other(size: Columns) -> Columns:
    """For each alternative, the greatest size but its own."""
    second, largest = np.partition(size, -2, axis=0)[-2:]
    return np.asarray(np.where(size == largest, second, largest))


def scale_cells(
    won: ArrayLike, lost: ArrayLike, size: ArrayLike, largest: ArrayLike, scaling: str
) -> tuple[Floats, Mask]:
    """W[i,j], and where `bound` fell back, for arrays of any shape that broadcast.

    `won` is N[i,j], `lost` is N[j,i], `size` is j's and `largest` the greatest size but i's.
    """
    wins = np.asarray(won, dtype=np.float64)
    if scaling in ("none", "ratio", "respondents"):
        scaled = wins if scaling == "none" else wins / np.asarray(size)
        return scaled, np.zeros(scaled.shape, dtype=bool)

    total = np.where(wins > 0, wins + np.asarray(lost), 1.0)
    share = wins / total
    half = wilson.half_width(share, total) * np.sqrt(np.divide(size, largest, dtype=np.float64))
    # A narrower interval never means fewer choices, whatever rounding does to a tiny total.
    by_length = np.maximum(wilson.total_from_length(share, half), total)
    if scaling == "length":
        return share * by_length, np.zeros(by_length.shape, dtype=bool)

    lower = wilson.centre(share, total) - half
    by_bound = wilson.total_from_bound(share, lower)
    usable = (lower < share) & (by_bound > 0) & (by_bound <= 2 * by_length)
    return share * np.where(usable, by_bound, by_length), ~usable & (wins > 0)
