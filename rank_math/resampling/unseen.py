"""A correction for scores that are means over few students (after Fay and Feuer 1997).

Much of such a mean comes from the rare students who decline the best. A sample that happens to lack
them shows no sign of it, so each draw adds half an observation of the weightiest that it does have.
"""

from dataclasses import dataclass, replace

import numpy as np

from rank_math.resampling.batch import Batch, Generator, Resampler
from rank_math.types import Floats


@dataclass(frozen=True)
class WithUnseen:
    seen: Resampler
    unseen: Floats  # the share by which one such student would raise each score

    def __call__(self, random: Generator) -> Batch:
        batch = self.seen(random)
        gain = self.unseen[:, None] * random.gamma(np.full(len(self.unseen), 0.5))
        # A score is inversely proportional to its `leave`.
        return replace(batch, leave=batch.leave / (1 + gain))
