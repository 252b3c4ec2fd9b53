"""The former home of `rank_math.estimators.estimate`, until its callers have moved."""

from rank_math.estimators import estimate

__all__ = ["estimate"]
