"""A simulated college market whose true scores are known exactly.

A student belongs to a band of ability in a region, and has one to eight offers from colleges near
that ability. Most colleges recruit mainly in their own region. Between two offers, the odds are
those of a logit on quality, with a bonus for home. In a market with rejections, each college
either admits or rejects each type of student, and all types try for the same famous colleges.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.sparse import csr_array
from scipy.special import expit, ndtri

from rank_math.types import Evidence, Floats, Ints, Mask, Records, Respondents

SIZE_RANGE = 50
BANDS, REGIONS = 40, 8
_ABILITY = (np.arange(BANDS)[:, None] + 0.5) / BANDS
# How far a student's offers lie from their ability, as a share of all students.
REACH = 0.12
# The chance of 1, 2, ... 8 offers, before repeats are dropped.
OFFERS = np.full(8, 1 / 8)
# The chance of 0, 1, ... 4 applications that may be rejected.
LONG_SHOTS = np.full(5, 1 / 5)
# Applicants are typed by which fifth of ability they are in.
APPLICANT_TYPES = 5
# The standard deviation of a year's change in a college's quality.
DRIFT = 0.15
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
    student_type: Ints  # each student's row of the market

    def answered(self, rates: Floats, rng: np.random.Generator) -> "Survey":
        """What is left if students answer at the rate of the college where they enrolled."""
        answers = rng.random(len(self.student_type)) < rates[self.college[self.accepted]]
        rows = answers[self.student]
        return replace(
            self,
            student=(np.cumsum(answers) - 1)[self.student[rows]],
            college=self.college[rows],
            accepted=self.accepted[rows],
            student_type=self.student_type[answers],
        )

    def evidence(self, *, by_student: bool, admissions: bool = True) -> Evidence:
        """As student records or as pair counts. Without `admissions`, yields are surveyed."""
        n, chosen = len(self.admitted), self.college[self.accepted]
        student, declined = self.student[~self.accepted], self.college[~self.accepted]
        ones = np.ones(len(student))
        stayed, left = (np.bincount(c, minlength=n).astype(float) for c in (chosen, declined))
        counts, records, respondents = csr_array((n, n)), None, None
        if by_student:
            records = Records(student, declined, chosen[student], ones, np.ones(len(chosen)))
            respondents = Respondents(stayed, stayed)
        else:
            counts = csr_array((ones, (declined, chosen[student])), shape=(n, n))
        if admissions:
            stayed, left = self.enrolled, self.admitted - self.enrolled
        model: Literal["binomial", "surveyed"] = "binomial" if admissions else "surveyed"
        return Evidence(counts, stayed, left, model, stayed, records, respondents=respondents)


@dataclass(frozen=True)
class Market:
    """A row for each of the equally common types of student, and a column for each college."""

    chosen: Floats  # the chance of enrolling there
    offered: Floats  # the chance that one further offer comes from there
    refused: Floats  # the chance that one long shot goes there, and is rejected
    region: Ints  # of each row
    applicant_type: Ints  # of each row
    tuition: Floats

    def declined(self) -> Floats:
        """The chance that at least one of a student's further offers comes from there."""
        return _at_least_once(self.offered, OFFERS)

    def shares(self) -> tuple[Floats, Floats]:
        """Per student: how many enrol at each college, and how many decline it."""
        return self.chosen.mean(axis=0), (self.declined() * (1 - self.chosen)).mean(axis=0)

    def scores(self, figures: "Market | None" = None, region: int | None = None) -> Floats:
        """What an endless survey would give under scaling=ratio, of everyone or of one region.

        `figures` is the market that the admissions data describes, if it is another.
        """
        size, left = (figures or self).shares()
        rows = slice(None) if region is None else self.region == region
        chosen = self.chosen[rows]
        share = chosen.sum(axis=0) / self.chosen.sum(axis=0)
        return _scores(self.declined()[rows], chosen, size * share, left / (size + left))

    def selectivity(self) -> Floats:
        """The colleges' scores by whom they reject, from endless applications."""
        admitted, rejected = self._decisions()
        admissions, rejections = admitted.sum(axis=0), rejected.sum(axis=0)
        return _scores(admitted, rejected, rejections, admissions / (admissions + rejections))

    def applicants(self) -> Floats:
        """The scores of the applicant types, from endless applications."""
        member = np.eye(APPLICANT_TYPES)[:, self.applicant_type]
        admitted, rejected = (member @ chances for chances in self._decisions())
        passed = rejected @ (admitted / admitted.sum(axis=0)).T
        admissions, rejections = admitted.sum(axis=1), rejected.sum(axis=1)
        leave = rejections / (admissions + rejections)
        return _scores(np.eye(APPLICANT_TYPES), passed, admissions, leave)

    def _decisions(self) -> tuple[Floats, Floats]:
        admitted = 1 - (1 - self.chosen) * (1 - self.declined())
        return admitted, _at_least_once(self.refused, LONG_SHOTS)

    def rejections(self, survey: Survey, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """The student and the college of each rejection, in order of student."""
        n = self.refused.shape[1]
        shots = rng.choice(len(LONG_SHOTS), len(survey.student_type), p=LONG_SHOTS)
        keys = []
        for t, who in enumerate(_by_type(survey.student_type)):
            student = np.repeat(who, shots[who])
            college = self.refused[t].cumsum().searchsorted(rng.random(len(student)), "right")
            keys.append((student * n + college)[college < n])
        return np.divmod(np.unique(np.concatenate(keys)), n)

    def survey(self, students: int, rng: np.random.Generator) -> Survey:
        types, n = self.chosen.shape
        further = rng.choice(len(OFFERS), students, p=OFFERS)
        keys = []
        student_type = rng.integers(types, size=students)
        for t, who in enumerate(_by_type(student_type)):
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
        figures = admitted.astype(float), enrolled.astype(float)
        return Survey(student, college, accepted, *figures, student_type)


def market(colleges: int, rng: np.random.Generator) -> Market:
    """One year, with no rejections."""
    return _Colleges.drawn(colleges, rng, fewest_regions=1).market()


def years(colleges: int, count: int, rng: np.random.Generator) -> list[Market]:
    """A market with rejections, year after year, as the colleges' qualities drift."""
    world = _Colleges.drawn(colleges, rng, fewest_regions=2)
    ability = np.repeat(_ABILITY, len(world.home), axis=0)
    rejects = rng.random((len(ability), colleges)) < 0.1 + 0.8 * expit(
        10 * (world.standing - ability)
    )
    # Everyone gets in somewhere.
    hopeless = np.flatnonzero(rejects.all(axis=1))
    rejects[hopeless, world.standing.argmin()] = False
    qualities = world.quality + rng.normal(0, DRIFT, (count, colleges)).cumsum(axis=0)
    return [replace(world, quality=quality).market(rejects) for quality in qualities]


def together(markets: Sequence[Market]) -> Market:
    """The students of several years as one market."""
    rows = ("chosen", "offered", "refused", "region", "applicant_type")
    return replace(markets[-1], **{k: np.concatenate([vars(m)[k] for m in markets]) for k in rows})


@dataclass(frozen=True)
class _Colleges:
    size: Floats
    standing: Floats  # the share of all students who are at lesser colleges
    quality: Floats
    national: Mask
    home: Mask  # a row for each region
    tuition: Floats

    @classmethod
    def drawn(cls, n: int, rng: np.random.Generator, fewest_regions: int) -> "_Colleges":
        size = SIZE_RANGE ** rng.permutation(np.linspace(0, 1, n))
        size /= size.sum()
        standing = np.cumsum(size) - size / 2
        quality = ndtri(standing) + rng.normal(0, 0.4, n)
        regions = int(np.clip(n // 15, fewest_regions, REGIONS))
        national = rng.random(n) < 0.05 + 0.9 * standing**8
        home = (np.arange(regions)[:, None] == rng.integers(regions, size=n)) & ~national
        tuition = np.round(28_000 * np.exp(0.25 * quality + rng.normal(0, 0.2, n)), -1)
        return cls(size, standing, quality, national, home, tuition)

    def market(self, rejects: Mask | bool = False) -> Market:
        regions, n = self.home.shape
        near = np.exp(-0.5 * ((_ABILITY - self.standing) / max(REACH, 2 / n)) ** 2)
        recruits = np.where(self.national, 1, 0.6 + 0.4 * regions * self.home)
        offered = (near[:, None] * recruits).reshape(-1, n)
        liked = offered * np.tile(np.exp(self.quality + 0.3 * self.home), (BANDS, 1))
        # Each college makes as many offers as it would take to fill its class with no rejections.
        effort = self.size.copy()
        for _ in range(200):
            effort = self.size * len(liked) / ((1 / (liked @ effort)) @ liked)
        chosen, offered = (np.where(rejects, 0, rates * effort) for rates in (liked, offered))
        fame = self.size * (0.2 + self.standing**2)
        band, region = np.divmod(np.arange(len(liked)), regions)
        return Market(
            chosen=chosen / chosen.sum(axis=1, keepdims=True),
            offered=offered / offered.sum(axis=1, keepdims=True),
            refused=np.broadcast_to(rejects * fame / fame.sum(), chosen.shape),
            region=region,
            applicant_type=band * APPLICANT_TYPES // BANDS,
            tuition=self.tuition,
        )


def _at_least_once(chance: Floats, tries: Floats) -> Floats:
    """`tries[k]` is the chance of k tries."""
    return np.asarray(np.where(chance > 0, 1 - polyval(1 - chance, tries), 0))


def _by_type(student_type: Ints) -> list[Ints]:
    order = np.argsort(student_type, kind="stable")
    return np.split(order, np.cumsum(np.bincount(student_type))[:-1])


def _scores(losers: Floats, winners: Floats, size: Floats, leave: Floats) -> Floats:
    """π where N is losersᵀ winners without its diagonal; 0 for whoever has no size.

    W has no higher rank than these have rows, so the chain is solved between the rows.
    """
    present = size > 0
    losers, drawn = losers[:, present], winners[:, present] / size[present]
    total = drawn.sum(axis=1) @ losers
    between = (drawn / total) @ losers.T
    visits = np.linalg.solve(np.eye(len(between)) - between.T + 1, np.ones(len(between)))
    scores = np.zeros(len(size))
    scores[present] = np.abs(visits @ drawn) * (1 - (losers * drawn).sum(axis=0) / total)
    scores[present] /= leave[present]
    return np.asarray(scores / scores.sum())
