"""A simulated college market whose true scores are known exactly.

A student belongs to a band of ability in a region, and has one to eight offers from colleges near
that ability. Most colleges recruit mainly in their own region. Between two offers, the odds are
those of a logit on quality, with a bonus for home.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from rank_math.types import Evidence, Floats, Ints, Mask, Records

SIZE_RANGE = 50
BANDS, REGIONS = 40, 8
# How far a student's offers lie from their ability, as a share of all students.
REACH = 0.12
# The chance of 1, 2, ... 8 offers, before repeats are dropped.
OFFERS = np.full(8, 1 / 8)
# The admissions figures cover all students, of whom the survey reaches at most a tenth.
COHORT_PER_SURVEYED, COHORT_PER_COLLEGE = 10, 2_000


@dataclass(frozen=True)
class Survey:
    """One sample of a market: a row per offer, in order of student, and the admissions figures."""

    student: Ints
    college: Ints
    accepted: Mask
    admitted: Floats
    enrolled: Floats

    def evidence(self, *, by_student: bool, admissions: bool = True) -> Evidence:
        """As student records or as pair counts. Without `admissions`, yields are surveyed."""
        n, chosen = len(self.admitted), self.college[self.accepted]
        student, declined = self.student[~self.accepted], self.college[~self.accepted]
        ones = np.ones(len(student))
        counts, records = csr_array((n, n)), None
        if by_student:
            records = Records(student, declined, chosen[student], ones, np.ones(len(chosen)))
        else:
            counts = csr_array((ones, (declined, chosen[student])), shape=(n, n))
        if admissions:
            left = self.admitted - self.enrolled
            return Evidence(counts, self.enrolled, left, "binomial", self.enrolled, records)
        stayed, left = (np.bincount(c, minlength=n).astype(float) for c in (chosen, declined))
        return Evidence(counts, stayed, left, "surveyed", stayed, records)


@dataclass(frozen=True)
class Market:
    """A row for each of the equally common types of student, and a column for each college."""

    chosen: Floats  # the chance of enrolling there
    offered: Floats  # the chance that one further offer comes from there
    tuition: Floats

    def declined(self) -> Floats:
        """The chance that at least one of a student's further offers comes from there."""
        return np.asarray(1 - np.polynomial.polynomial.polyval(1 - self.offered, OFFERS))

    def shares(self) -> tuple[Floats, Floats]:
        """Per student: how many enrol at each college, and how many decline it."""
        return self.chosen.mean(axis=0), (self.declined() * (1 - self.chosen)).mean(axis=0)

    def scores(self) -> Floats:
        """What an endless survey would give under scaling=ratio.

        W has the rank of the number of types, so the chain is solved between types.
        """
        size, left = self.shares()
        declined, drawn = self.declined(), self.chosen / size
        total = drawn.sum(axis=1) @ declined
        between = (drawn / total) @ declined.T
        values, vectors = np.linalg.eig(between.T)
        x = np.abs(vectors[:, values.real.argmax()].real) @ drawn / total
        scores = x * (total - (declined * drawn).sum(axis=0)) * (size + left) / left
        return np.asarray(scores / scores.sum())

    def survey(self, students: int, rng: np.random.Generator) -> Survey:
        types, n = self.chosen.shape
        further = rng.choice(len(OFFERS), students, p=OFFERS)
        keys = []
        kind = rng.integers(types, size=students)
        by_type = np.split(np.argsort(kind, kind="stable"), np.cumsum(np.bincount(kind))[:-1])
        for t, who in enumerate(by_type):
            others = np.repeat(who, further[who])
            keys.append(2 * (who * n + rng.choice(n, len(who), p=self.chosen[t])))
            keys.append(2 * (others * n + rng.choice(n, len(others), p=self.offered[t])) + 1)
        offer, declined = np.divmod(np.sort(np.concatenate(keys)), 2)
        first = np.diff(offer, prepend=-1) > 0
        size, left = self.shares()
        cohort = max(COHORT_PER_SURVEYED * students, COHORT_PER_COLLEGE * n)
        admitted = np.round(cohort * (size + left)).astype(np.int64)
        enrolled = rng.binomial(admitted, size / (size + left))
        student, college = np.divmod(offer[first], n)
        accepted = declined[first] == 0
        return Survey(student, college, accepted, admitted.astype(float), enrolled.astype(float))


def market(colleges: int, rng: np.random.Generator) -> Market:
    size = SIZE_RANGE ** rng.permutation(np.linspace(0, 1, colleges))
    size /= size.sum()
    standing = np.cumsum(size) - size / 2
    quality = ndtri(standing) + rng.normal(0, 0.4, colleges)
    regions = int(np.clip(colleges // 15, 1, REGIONS))
    national = rng.random(colleges) < 0.05 + 0.9 * standing**8
    home = (np.arange(regions)[:, None] == rng.integers(regions, size=colleges)) & ~national
    ability = (np.arange(BANDS)[:, None] + 0.5) / BANDS
    near = np.exp(-0.5 * ((ability - standing) / max(REACH, 2 / colleges)) ** 2)
    offered = (near[:, None] * np.where(national, 1, 0.6 + 0.4 * regions * home)).reshape(
        -1, colleges
    )
    appeal = np.tile(np.exp(quality + 0.3 * home), (BANDS, 1))
    # Each college makes as many offers as it takes to fill its class.
    liked, effort = offered * appeal, size.copy()
    for _ in range(200):
        effort = size * len(liked) / ((1 / (liked @ effort)) @ liked)
    chosen, offered = liked * effort, offered * effort
    tuition = np.round(28_000 * np.exp(0.25 * quality + rng.normal(0, 0.2, colleges)), -1)
    return Market(
        chosen / chosen.sum(axis=1, keepdims=True),
        offered / offered.sum(axis=1, keepdims=True),
        tuition,
    )
