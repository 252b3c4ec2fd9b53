"""From scores to ranks."""

import numpy as np

from rank_math.types import Floats, Ints

# The solver's promise: scores closer than this, relatively, cannot be told apart.
TIE = 1e-9


def ranks(scores: Floats) -> Ints:
    """1 for the highest. Equal scores share a rank and the next is skipped: 1, 2, 2, 4."""
    order = np.argsort(-scores, kind="stable")
    falling = scores[order]
    drops = np.ones(len(scores), dtype=bool)
    drops[1:] = falling[:-1] - falling[1:] > TIE * np.abs(falling[:-1])
    result = np.empty(len(scores), dtype=np.int64)
    result[order] = np.maximum.accumulate(np.where(drops, np.arange(1, len(scores) + 1), 0))
    return result
