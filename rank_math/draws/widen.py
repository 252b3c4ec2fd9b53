"""The correction for thin data: Student's t in place of the normal distribution.

Whoever happens to win too seldom gets a score that is too low, and too small a spread as well. So
with few wins, the top of a plain interval falls short too often; with few losses, the bottom does.
Like the expanded percentile interval, this moves each end out to where t puts it.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtrit

from rank_math.draws.sample import Sample
from rank_math.model import Chain, Floats

LEVEL = 0.95
TAIL = (1 - LEVEL) / 2
# Added to the degrees of freedom, or a single win would ask for a point that no draw lies beyond.
SPARE = 3


def support(sample: Sample, chain: Chain, scores: Floats) -> Floats:
    """Two columns: the observations that carry the bottom of each interval, and its top."""
    losses = sample.left
    if sample.stay_model == "games":
        losses = sample.losses + (0 if sample.leaked is None else sample.leaked)
    both = np.column_stack([losses, _effective_wins(sample, chain, scores)])
    # Rounded, so that the last bits of a threaded solve cannot move an interval.
    return np.asarray(np.round(np.minimum(both, 1e6), 1))


def reach(observations: Floats, tail: float = TAIL) -> Floats:
    """How many standard deviations away the end lies that leaves `tail` beyond it."""
    return np.asarray(stdtrit(observations + SPARE, 1 - tail))


def _effective_wins(sample: Sample, chain: Chain, scores: Floats) -> Floats:
    """Kish's effective number: wins count for less when a few of them bring most of the inflow."""
    n, s, target = sample.n, sample.shared, sample.target()
    flow = (scores * chain.leave)[sample.source] * sample.values(chain.flow)
    tiny = np.finfo(float).tiny
    per_win = flow / np.maximum(np.bincount(target, flow, n), tiny)[target] / sample.totals()
    squares = np.bincount(target, per_win * (per_win * sample.counts), n)
    parts = per_win[s.cell] * s.amount
    by_record = csr_array((parts, target[s.cell], s.starts.copy()), (len(s.copies), n))
    by_record.sum_duplicates()
    squares = squares + np.asarray(s.copies @ by_record.power(2))
    return np.asarray(1 / np.maximum(squares, 1e-300))
