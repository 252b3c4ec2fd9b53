"""The design effect: how much noisier wins are when one student is behind several of them.

A student who declines k offers adds k wins to one college. So the variance of a college's wins is
d = E[k²] / E[k] times that of as many independent choices.
"""

import numpy as np

from rank_math.types import Evidence, Records


def expected_effect(evidence: Evidence) -> float:
    """The offers per enrolled student, which is d if k is Poisson. Counts do not show k itself."""
    enrolled = evidence.stayed.sum()
    return float(1 + evidence.left.sum() / enrolled) if enrolled > 0 else 1.0


def measured_effect(records: Records) -> float:
    """d from the students themselves, their survey weights included."""
    wins = np.bincount(records.record, records.amount, len(records.copies))
    total = records.copies @ wins
    return max(1.0, float(records.copies @ wins**2 / total)) if total > 0 else 1.0


def overall_effect(evidence: Evidence) -> float:
    """d of counts and records together, each in proportion to its wins."""
    if (records := evidence.records) is None:
        return evidence.design_effect
    wins = [float(evidence.counts.sum()), float(records.amount @ records.copies[records.record])]
    return float(np.average([evidence.design_effect, measured_effect(records)], weights=wins))
