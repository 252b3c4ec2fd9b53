"""What an estimator needs to make its draws: the evidence laid out, and a batch of chains."""

from rank_math.resampling.batch import Batch, Generator, Resampler
from rank_math.resampling.sample import Sample

__all__ = ["Batch", "Generator", "Resampler", "Sample"]
