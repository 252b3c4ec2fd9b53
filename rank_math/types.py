"""What the steps hand to each other: evidence, the chain estimated from it, and its solution."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rank_math.choices import Estimator, Scaling

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = "csr_array[np.float64]"
Index: TypeAlias = NDArray[np.int32]
# One column per draw, in single or double precision.
Columns: TypeAlias = NDArray[np.floating]

# Above this many alternatives nothing builds a dense n-by-n matrix.
DENSE_LIMIT = 5_000


class MethodError(ValueError):
    """The method cannot do this with this data. The message says why, and what would work."""


def sums(owner: Ints | Index, values: Columns, length: int = 0) -> Floats:
    """The total of each owner's values."""
    return np.bincount(owner, values, length).astype(float, copy=False)


@dataclass(frozen=True)
class Records:
    """Observations that feed several cells at once: a student, a game, a ballot.

    Entry e adds `copies[record[e]] * amount[e]` to N[source[e], target[e]]. Identical records
    may be stored once, with their number in `copies`. All the entries of a student have the same
    target, and that student's survey weight as their `amount`.
    """

    record: Ints
    source: Ints
    target: Ints
    amount: Floats
    copies: Floats

    def among(self, place: Ints) -> "Records | None":
        """The entries between those whose new number, `place`, is not -1. None if there is none."""
        source, target = place[self.source], place[self.target]
        keep = (source >= 0) & (target >= 0)
        used, record = np.unique(self.record[keep], return_inverse=True)
        if len(used) == 0:
            return None
        return Records(record, source[keep], target[keep], self.amount[keep], self.copies[used])


@dataclass(frozen=True)
class Respondents:
    """The surveyed students who enrolled at each college, whether or not they declined any."""

    total: Floats  # of their weights
    squares: Floats  # of their weights, summed

    def among(self, members: Ints) -> "Respondents":
        return Respondents(self.total[members], self.squares[members])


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
    # How many times the variance of a column of `counts` exceeds that of independent choices.
    design_effect: float = 1.0
    respondents: Respondents | None = None
    # Where `size` was multiplied by a segment's share of the respondents: those outside it.
    other_respondents: Respondents | None = None
    # Attributes for estimator=pooled, by label. NaN where one is missing.
    covariates: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def n(self) -> int:
        return len(self.stayed)

    def observed(self) -> Sparse:
        """N, from cells and records together. Callers share it, so none may change it in place."""
        return self._observed

    @cached_property
    def _observed(self) -> Sparse:
        total = self.counts.copy()
        if (r := self.records) is not None:
            weights = r.amount * r.copies[r.record]
            cells = r.source.astype(np.int32), r.target.astype(np.int32)
            total = total + csr_array((weights, cells), shape=(self.n, self.n))
        total.sum_duplicates()
        total.eliminate_zeros()
        return total

    def with_backflow(self) -> Sparse:
        """N, and the half observations."""
        return self.observed() if self.backflow is None else self.observed() + self.backflow

    def sizes(self, scaling: Scaling) -> Floats | None:
        """What each alternative's wins are scaled by, if anything."""
        if scaling != "respondents":
            return None if scaling == "none" else self.size
        if self.respondents is None or not np.all(self.respondents.total > 0):
            raise MethodError(
                "scaling=respondents needs offers, which show how many respondents enrolled at "
                "each college. Use scaling=ratio."
            )
        return self.respondents.total

    def among(self, members: Ints) -> "Evidence":
        """The evidence about `members` alone, which ascend. Stays and sizes remain as they are."""
        if len(members) == self.n:
            return self
        place = np.full(self.n, -1)
        place[members] = np.arange(len(members))
        return replace(
            self,
            counts=self.counts[members][:, members],
            stayed=self.stayed[members],
            left=self.left[members],
            size=None if self.size is None else self.size[members],
            records=self.records and self.records.among(place),
            backflow=None if self.backflow is None else self.backflow[members][:, members],
            leaked=None if self.leaked is None else self.leaked[members],
            respondents=self.respondents and self.respondents.among(members),
            other_respondents=self.other_respondents and self.other_respondents.among(members),
            covariates={label: values[members] for label, values in self.covariates.items()},
        )


@dataclass(frozen=True)
class Regression:
    """The logistic regression behind estimator=pooled."""

    covariates: tuple[str, ...]
    # For each covariate: the change in log odds of being chosen, per unit.
    estimate: Floats
    std_error: Floats
    strength: Floats  # θ, with mean 0
    tau: float  # the standard deviation of θ about what the covariates predict
    kappa: float  # the regression counts as this many students in each pair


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
    estimator: Estimator = "paper"
    regression: Regression | None = None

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
