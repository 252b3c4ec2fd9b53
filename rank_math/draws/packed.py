"""Resampled counts in 16 bits, because a pass over millions of cells is bound by memory.

A packed number is the middle of a float32: 5 bits of exponent and 11 of fraction. It is rounded by
at most 1 part in 4,096, which is under a fortieth of the noise of any count that gets packed.
"""

import numpy as np

from rank_math.draws.sample import Columns, Sample

SHIFT = 12
LOWEST, HIGHEST = 2.0**-17, 2.0**15 - 8
OFFSET = int(np.float32(LOWEST).view(np.uint32))
LARGEST_COUNT = 10_000
# Fewer cells than this stay in the processor's cache anyway.
FEWEST_CELLS = 20_000


def suits(sample: Sample) -> bool:
    """Only cells that are written once, with values well inside the range, are packed."""
    if len(sample.shared.cell) or sample.reverse is not None or len(sample.counts) < FEWEST_CELLS:
        return False
    counts = sample.counts[sample.counts > 0]
    in_range = counts.min() >= 0.9 and counts.max() <= LARGEST_COUNT
    return bool(in_range and np.all(sample.backflow > 100 * LOWEST))


def unpack(cells: Columns) -> Columns:
    if cells.dtype != np.uint16:
        return cells
    return ((cells.astype(np.uint32) << SHIFT) + np.uint32(OFFSET)).view(np.float32)


def pack_like(cells: Columns, values: Columns) -> Columns:
    if cells.dtype != np.uint16:
        return values
    bits = np.clip(values, LOWEST, HIGHEST).astype(np.float32).view(np.uint32)
    return ((bits - (OFFSET - (1 << SHIFT - 1))) >> SHIFT).astype(cells.dtype)
