"""The correction for thin data: Student's t in place of the normal distribution.

Whoever happens to win too seldom gets a score that is too low, and too small a spread as well. So
with few wins, the top of a plain interval falls short too often; with few losses, the bottom does.
Like the expanded percentile interval, this moves each end out to where t puts it.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtrit

from rank_math.resampling import Sample
from rank_math.types import Chain, Floats, Index

LEVEL = 0.95
TAIL = (1 - LEVEL) / 2
# Added to the degrees of freedom, or a single win would ask for a point that no draw lies beyond.
SPARE = 3


def support(sample: Sample, chain: Chain, scores: Floats, design_effect: float) -> Floats:
    """Two columns: the observations that carry the bottom of each interval, and its top."""
    losses = sample.left
    if sample.stay_model == "games":
        losses = _effective(sample, sample.source, np.ones(len(sample.source)), 1.0)
        losses += 0 if sample.leaked is None else sample.leaked.shape
    flow = (scores * chain.leave)[sample.source] * sample.values(chain.flow)
    wins = _effective(sample, sample.target(), flow / sample.totals(), design_effect)
    both = np.column_stack([losses, wins])
    # Rounded, so that the last bits of another processor's solve cannot move an interval.
    return np.asarray(np.round(np.minimum(both, 1e6), 1))


def reach(observations: Floats, tail: float = TAIL) -> Floats:
    """How many standard deviations away the end lies that leaves `tail` beyond it."""
    return np.asarray(stdtrit(observations + SPARE, 1 - tail))


def _effective(sample: Sample, owner: Index, worth: Floats, design_effect: float) -> Floats:
    """Kish's effective number of each owner's observations, given what a unit of each cell is
    worth. They count for less when a few of them bring most of the total."""
    n, s = sample.n, sample.shared
    total = np.bincount(owner, worth * sample.totals(), n)
    share = worth / np.maximum(total, np.finfo(float).tiny)[owner]
    squares = design_effect * np.bincount(owner, share * (share * sample.own.variance), n)
    # An owner's half observations count together, as one.
    guessed = np.bincount(
        owner[sample.backflow_cell], share[sample.backflow_cell] * sample.backflow, n
    )
    parts = (share[s.cell] * s.amount, owner[s.cell], s.starts.copy())
    by_record = csr_array(parts, (len(s.copies), n))
    by_record.sum_duplicates()
    squares = squares + guessed**2 + np.asarray(s.copies @ by_record.power(2))
    return np.asarray(1 / np.maximum(squares, 1e-300))
