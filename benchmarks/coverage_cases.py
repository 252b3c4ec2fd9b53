"""The data and the settings whose coverage is measured.

A simulator takes a size and a generator, and gives a sampler of fresh data with the true scores.
A method takes one sample, the draws and a seed, and gives the fit with its plan.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks import fields
from benchmarks.common import fit
from rank_math import applications, support
from rank_math.design import expected_effect
from rank_math.market import APPLICANT_TYPES, market, years

COLLEGES = 100
# The standard deviation of the logarithm of a college's response rate.
UNEVENNESS = 0.5


def survey(wins, rng, *, by_student, admissions=True, uneven=False, n=COLLEGES):
    """A market surveyed until the median college has `wins` wins. Tuition is its covariate."""
    world = market(n, rng)
    rates = rng.lognormal(0, UNEVENNESS * uneven, n)
    rates /= rates.max()
    declined = world.declined()
    per_student = (world.chosen * (declined.sum(1, keepdims=True) - declined)).mean(0) * rates
    students = round(wins / np.median(per_student))

    def sample():
        answers = world.survey(students, rng).answered(rates, rng)
        evidence = answers.evidence(by_student=by_student, admissions=admissions)
        return replace(evidence, covariates={"tuition": np.log(world.tuition)})

    return sample, world.scores()


def side(observations, rng, *, applicants, n=COLLEGES):
    """Applications, until the median college or type has so many wins plus losses."""
    (world,) = years(n, 1, rng)

    def sample(students):
        offers = world.survey(students, rng)
        student, college = world.rejections(offers, rng)
        admitted = np.arange(len(offers.student) + len(student)) < len(offers.student)
        ends = np.append(offers.student, student), np.append(offers.college, college)
        decided = applications.Applications(*ends, admitted, np.ones(students), n)
        if not applicants:
            return applications.Selectivity(decided)
        types = world.applicant_type[offers.student_type]
        return applications.Applicants(decided, types, APPLICANT_TYPES)

    pilot = 20_000
    students = round(pilot * observations / np.median(support.observations(sample(pilot).evidence)))
    return partial(sample, students), world.applicants() if applicants else world.selectivity()


def preference(evidence, draws, seed, *, intervals="bootstrap", design=False, tuition=False, **how):
    evidence = evidence if tuition else replace(evidence, covariates={})
    if design:
        evidence = replace(evidence, design_effect=expected_effect(evidence))
    fitted = fit(evidence, **how)
    return fitted, fitted.plan(intervals, draws, seed)


def colleges_side(data, draws, seed):
    f = fit(data.evidence)
    return f, applications.plan_draws(data, f.ranked, f.evidence, f.chain, f.solution, draws, seed)


@dataclass(frozen=True)
class Case:
    """`held_at` are the sizes at which scores must be covered 92 to 98% of the time."""

    data: str
    settings: str
    method: Callable
    held_at: tuple[int, ...] = (500,)
    sizes: tuple[int, ...] = (500, 100, 30)


DATA = {
    "counts": partial(survey, by_student=False),
    "independent counts": fields.independent_choices,
    "offers": partial(survey, by_student=True),
    "offers alone": partial(survey, by_student=True, admissions=False),
    "uneven offers": partial(survey, by_student=True, uneven=True),
    "counts, long list": partial(survey, by_student=False, n=400),
    "citations": fields.citations,
    "games": fields.games,
    "ballots": fields.ballots,
    "selectivity": partial(side, applicants=False),
    "applicants": partial(side, applicants=True),
}
_counts, _ALL = partial(preference, design=True), (500, 100, 30)
_analytic = partial(preference, intervals="analytic")
_pooled = partial(_counts, estimator="pooled")
_respondents = partial(preference, scaling="respondents")
SECTIONS = {
    "colleges": [
        Case("counts", "default", _counts),
        Case("counts", "analytic", partial(_analytic, design=True)),
        Case("counts", "design effect 1", preference, ()),
        Case("counts", "beta", partial(preference, intervals="beta"), (), (500,)),
        Case("independent counts", "design effect 1", preference),
        Case("counts, long list", "default", _counts, (), (100,)),
        Case("offers", "default", preference),
        Case("offers", "analytic", _analytic),
        Case("offers alone", "default", preference),
    ],
    "pooled": [
        Case("counts", "default", _counts, (), (30,)),
        Case("counts", "pooled", _pooled, _ALL),
        Case("counts", "pooled, tuition", partial(_pooled, tuition=True), (), (30,)),
        Case("offers", "default", preference, (), (30,)),
        Case("offers", "pooled", _pooled, _ALL),
    ],
    "respondents": [
        Case("uneven offers", "default", preference, (), (500,)),
        Case("uneven offers", "respondents", _respondents),
    ],
    "fields": [
        Case(field, label, method)
        for field in ("citations", "games", "ballots")
        for label, method in (("default", preference), ("analytic", _analytic))
    ],
    "sides": [Case(name, "default", colleges_side) for name in ("selectivity", "applicants")],
}
