"""The colleges' side: two rankings from who was admitted and who was rejected.

In `Selectivity` a college wins by rejecting a student whom another admitted. In `Applicants`, Hu's
second equilibrium, each rejection passes to the types of applicant that got that college's seats.
A draw gives every student one random weight, and counts N, stay and size again.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from rank_math import support
from rank_math.draws import Plan, prepare
from rank_math.draws.constants import LANES
from rank_math.draws.plain import STACK_LIMIT
from rank_math.draws.plan import THREAD_BYTES
from rank_math.draws.students import ApplicantDraws, SelectivityDraws, adder, cell_adder
from rank_math.draws.unseen import WithUnseen
from rank_math.resampling import Resampler, Sample
from rank_math.threads import cores
from rank_math.types import (
    Chain,
    Evidence,
    Floats,
    Ints,
    Mask,
    MethodError,
    Records,
    Solution,
    Sparse,
)

# A draw that takes more products than this is made less often, in proportion: but this often.
FULL_WORK, FEWEST_DRAWS = 250_000, 1_000
MOST_WORK = 200_000_000
# Below this many products in all, plain NumPy is done before Numba would have loaded.
TINY_JOB = 3e7


@dataclass(frozen=True)
class Applications:
    """Decided applications, at most one for each student and college. Numbers start at 0."""

    student: Ints
    college: Ints
    admitted: Mask
    weight: Floats  # of each student
    colleges: int

    def tally(self, rows: Mask, bins: Ints, length: int) -> Sparse:
        """A row for each student, with a 1 in the bin of each of these applications."""
        ends = (self.student[rows].astype(np.int32), bins[rows].astype(np.int32))
        return csr_array((np.ones(len(ends[0])), ends), shape=(len(self.weight), length))


class Selectivity:
    """N[i,j] is the students admitted by i and rejected by j. A college keeps whom it rejects."""

    def __init__(self, applications: Applications) -> None:
        a = applications
        self.admitted, self.rejected = (
            a.tally(rows, a.college, a.colleges) for rows in (a.admitted, ~a.admitted)
        )
        counts, squares = (
            csr_array(self.admitted.multiply(w[:, None]).T @ self.rejected)
            for w in (a.weight, a.weight**2)
        )
        self.weight = a.weight
        self.evidence = _evidence(
            counts, squares, _totals(self.rejected, a.weight), _totals(self.admitted, a.weight)
        )
        # How many applications are behind each size, whatever they weigh.
        self.sized_by: Floats = self.rejected.sum(axis=0)
        self.work = len(a.student) + float(self.admitted.sum(axis=1) @ self.rejected.sum(axis=1))

    def unseen(self, ranked: Ints, evidence: Evidence, chain: Chain, scores: Floats) -> Floats:
        """How much one more rejection might add to each score, as a share of it.

        A score is the mean standing of the students whom the college rejected. An easy college
        seldom rejects a strong student, so its sample usually lacks the few who count most. The
        one more is the strongest student who applied to it.
        """
        counts, (admitted, rejected) = evidence.with_backflow(), self._among(ranked)
        per_admit = scores * chain.leave / np.asarray(counts @ (1 / evidence.stayed))
        standing: Floats = self.weight * (admitted @ per_admit)
        strongest = np.zeros(len(ranked))
        for tally in (admitted, rejected):
            np.maximum.at(strongest, tally.indices, np.repeat(standing, np.diff(tally.indptr)))
        return np.asarray(strongest / _totals(counts, per_admit))

    def resampler(self, ranked: Ints, sample: Sample) -> Resampler:
        admitted, rejected = self._among(ranked)
        cells = cell_adder(sample, admitted, rejected)
        return SelectivityDraws(sample, self.weight, cells, adder(rejected), adder(admitted))

    def _among(self, ranked: Ints) -> tuple[Sparse, Sparse]:
        if len(ranked) == self.evidence.n:
            return self.admitted, self.rejected
        return self.admitted[:, ranked], self.rejected[:, ranked]


class Applicants:
    """N[i,j] is the rejections of type i that pass to type j. A type keeps its admissions.

    `student_type` is -1 for a student who is of no type, and who then counts for nothing. So do
    the applications to a college that admitted nobody.
    """

    def __init__(self, applications: Applications, student_type: Ints, types: int) -> None:
        a, self.types, self.weight = applications, types, applications.weight
        typed = student_type[a.student] >= 0
        admits = np.bincount(a.college[typed & a.admitted], minlength=a.colleges) > 0
        rows, colleges = typed & admits[a.college], int(admits.sum())
        bins = (np.cumsum(admits) - 1)[a.college] * types + student_type[a.student]
        self.admitted, self.rejected = (
            a.tally(rows & outcome, bins, colleges * types) for outcome in (a.admitted, ~a.admitted)
        )
        admitted, rejected, squared = (
            _totals(tally, w).reshape(colleges, types)
            for w, tally in (
                (a.weight, self.admitted),
                (a.weight, self.rejected),
                (a.weight**2, self.rejected),
            )
        )
        seats, others = admitted / admitted.sum(axis=1, keepdims=True), 1 - np.eye(types)
        self.evidence = _evidence(
            csr_array(rejected.T @ seats * others),
            csr_array(squared.T @ seats**2 * others),
            admitted.sum(axis=0),
            rejected.sum(axis=0),
        )
        self.sized_by: Floats = self.admitted.sum(axis=0).reshape(colleges, types).sum(axis=0)
        # A dense product is about twenty times as quick as a sparse one.
        self.work = len(a.student) + colleges * types * (4 + types / 20)

    def unseen(self, ranked: Ints, evidence: Evidence, chain: Chain, scores: Floats) -> Floats:
        """Nothing: a type's wins are spread over every college that admitted it."""
        return np.zeros(len(ranked))

    def resampler(self, ranked: Ints, sample: Sample) -> Resampler:
        adders = adder(self.admitted), adder(self.rejected)
        return ApplicantDraws(sample, self.weight, *adders, self.types, ranked)


Side = Selectivity | Applicants


def plan_draws(
    side: Side,
    ranked: Ints,
    evidence: Evidence,
    chain: Chain,
    solution: Solution,
    draws: int,
    seed: int,
) -> Plan:
    """`evidence` is the side's, among the `ranked`. Big data gets fewer draws than `draws`."""
    if side.work > MOST_WORK:
        raise MethodError(
            f"A draw would pair admissions with rejections {side.work:,.0f} times; the limit is "
            f"{MOST_WORK:,}. Check that the right column holds the students."
        )
    draws = min(draws, max(FEWEST_DRAWS, int(round(draws * FULL_WORK / side.work, -2))))
    unseen = side.unseen(ranked, evidence, chain, solution.scores)
    plan = prepare(
        evidence,
        chain,
        solution,
        "bootstrap",
        draws,
        seed,
        resampler=lambda sample: WithUnseen(side.resampler(ranked, sample), unseen),
        tuned=side.work * draws > TINY_JOB or evidence.n > STACK_LIMIT,
    )
    # Wins that all come from a few students are worth no more than those students.
    wins = np.minimum(
        support.effective_wins(evidence, chain, solution.scores), side.sized_by[ranked]
    )
    return replace(plan, support=np.column_stack([evidence.left, wins]).round(1))


def threads(side: Side) -> int:
    """How many may draw at once: each holds a batch of weights for every student."""
    rows = len(side.weight) + 2 * side.evidence.observed().nnz
    return min(cores(), max(1, THREAD_BYTES // (4 * LANES * rows)))


def _evidence(counts: Sparse, squares: Sparse, stayed: Floats, left: Floats) -> Evidence:
    """Unless all count 1, a cell becomes like records with its sum and its sum of squares."""
    if np.array_equal(counts.data, squares.data):
        return Evidence(counts, stayed, left, size=stayed)
    cells, n = counts.tocoo(), len(stayed)
    source, target = (end.astype(np.int64) for end in cells.coords)
    amount = squares[source, target] / cells.data
    records = Records(np.arange(cells.nnz), source, target, amount, cells.data / amount)
    return Evidence(csr_array((n, n)), stayed, left, size=stayed, records=records)


def _totals(tally: Sparse, weight: Floats) -> Floats:
    """The weighted sum of each column."""
    return np.asarray(weight @ tally)
