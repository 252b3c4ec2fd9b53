"""The ways to estimate P. Each is one module, which gives the point estimate and its draws."""

from collections.abc import Callable
from typing import Protocol

from rank_math.choices import Estimator, Intervals, Scaling
from rank_math.estimators import paper, pooled
from rank_math.resampling import Resampler, Sample
from rank_math.types import Chain, Evidence


class EstimatorModule(Protocol):
    def estimate(self, evidence: Evidence, scaling: Scaling) -> Chain:
        """P, from the evidence as `connect.select` leaves it."""

    def sample(self, evidence: Evidence, chain: Chain, method: Intervals) -> Sample:
        """The cells to draw. Raises MethodError for a method that does not apply."""

    def resampler(
        self, evidence: Evidence, chain: Chain, method: Intervals
    ) -> Callable[[Sample], Resampler]:
        """How to draw from that sample, or from a copy of it with merged cells."""


ESTIMATORS: dict[Estimator, EstimatorModule] = {
    "paper": paper,
    "pooled": pooled,
}


def estimate(evidence: Evidence, scaling: Scaling, estimator: Estimator = "paper") -> Chain:
    return ESTIMATORS[estimator].estimate(evidence, scaling)
