"""What the steps hand to each other: evidence, the chain estimated from it, and its solution."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rank_math.choices import Scaling

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = "csr_array[np.float64]"


# Above this many alternatives nothing builds a dense n-by-n matrix.
DENSE_LIMIT = 5_000


class MethodError(ValueError):
    """The method cannot do this with this data. The message says why, and what would work."""


@dataclass(frozen=True)
class Records:
    """Observations that feed several cells at once: a student, a game, a ballot.

    Entry e adds `copies[record[e]] * amount[e]` to N[source[e], target[e]]. Identical records
    may be stored once, with their number in `copies`.
    """

    record: Ints
    source: Ints
    target: Ints
    amount: Floats
    copies: Floats


@dataclass(frozen=True)
class Evidence:
    """Everything observed about n alternatives.

    `counts` holds the cells of N that were observed one by one, and `records` the rest.
    `stay_model` says where the diagonal of P comes from:

    - binomial: stayed / (stayed + left), both counts of a sample (admits, references);
    - surveyed: the same, but counted from `records` themselves, so that they vary together;
    - exact: the same, with no sampling model at all (a bare matrix, trade);
    - games: 1 - row sum of N / the most games that anyone played;
    - ballots: stayed / (stayed + left), where left is the row sum of N.
    """

    counts: Sparse
    stayed: Floats
    left: Floats
    stay_model: Literal["binomial", "surveyed", "exact", "games", "ballots"] = "binomial"
    size: Floats | None = None
    records: Records | None = None
    # The half observations that let an unbeaten group be ranked. Not part of `observed()`.
    backflow: "Sparse | None" = None
    # Under truncation=leak: each row's count of losses to alternatives that are not ranked.
    leaked: Floats | None = None

    @property
    def n(self) -> int:
        return len(self.stayed)

    def observed(self) -> Sparse:
        """N, from cells and records together."""
        total = self.counts.copy()
        if (r := self.records) is not None:
            weights = r.amount * r.copies[r.record]
            total = total + csr_array((weights, (r.source, r.target)), shape=(self.n, self.n))
        total.eliminate_zeros()
        return total


@dataclass(frozen=True)
class Chain:
    """P in factors: P[i,j] = flow[i,j] * leave[i] * kept[i], and P[i,i] = stay[i].

    `leave` is 1 - stay, never found by subtraction. `kept` is None unless the list leaks.
    """

    flow: Sparse  # Q: rows sum to 1, nothing on the diagonal
    stay: Floats
    leave: Floats
    scaling: Scaling = "none"
    kept: Floats | None = None
    # How many cells scaling=bound handed over to scaling=length.
    fallbacks: int = 0

    def matrix(self) -> Sparse:
        """P, the diagonal included."""
        n = len(self.stay)
        out = self.leave if self.kept is None else self.leave * self.kept
        diagonal = csr_array((self.stay, (np.arange(n), np.arange(n))), shape=(n, n))
        return csr_array(self.flow.multiply(out[:, None]) + diagonal)


@dataclass(frozen=True)
class Solution:
    """πP = βπ, with π summing to 1. β is 1 unless the list leaks."""

    scores: Floats
    eigenvalue: float = 1.0
    warnings: tuple[str, ...] = field(default=())
