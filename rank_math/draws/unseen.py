"""Allowing for the heavy wins that a sample may have missed (after Fay and Feuer 1997).

Where a score is a mean over a few students of very unequal worth, a sample that lacks the heavy
ones gives a low score and a small spread, and resampling it cannot show the risk.
"""

from dataclasses import dataclass, replace

import numpy as np

from rank_math.resampling import Batch, Generator, Resampler
from rank_math.types import Floats

_MEDIAN_OF_EXPONENTIAL = np.log(2)


@dataclass(frozen=True)
class WithUnseen:
    """In half of the draws, everyone gets half an observation that adds `unseen` of their score.

    The other half take the sample as it is. Scores sum to 1, so an allowance in every draw would
    push the intervals of well-measured scores below their point.
    """

    seen: Resampler
    unseen: Floats

    def __call__(self, random: Generator) -> Batch:
        batch = self.seen(random)
        missed = random.gamma(np.ones(1)) < _MEDIAN_OF_EXPONENTIAL
        gain = self.unseen[:, None] * random.gamma(np.full(len(self.unseen), 0.5)) * missed
        # A score is inversely proportional to its `leave`, and no other depends on it.
        return replace(batch, leave=batch.leave / (1 + gain))
