"""How the tuned path solves one data set's draws. `trials` finds it; this needs no Numba."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rank_math.types import Floats, Index


@dataclass(frozen=True)
class Tuning:
    scores: Floats  # where each draw starts
    group: Index
    sweeps: int  # in a cycle
    rate: float  # the share of the error that a cycle leaves
    # Pairs of vectors: a cycle that moves log x along the first has the second still to go.
    modes: NDArray[np.float32] | None = None
