from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.common import fit
from benchmarks.coverage_cases import side as simulated
from rank_math import applications, support
from rank_math.applications import Applicants, Applications, Selectivity, plan_draws
from rank_math.draws import draw, summarize
from rank_math.resampling.sample import lay_out
from rank_math.solve import solve
from rank_math.types import MethodError


def decided(*students, weight=None):
    """`Ab` is a student whom college a admitted and college b rejected."""
    rows = [(k, "abcd".index(c.lower()), c.isupper()) for k, s in enumerate(students) for c in s]
    student, college, admitted = map(np.array, zip(*rows, strict=True))
    weight = np.ones(len(students)) if weight is None else np.array(weight, float)
    return Applications(student, college, admitted, weight, college.max() + 1)


def planned(side, draws=1_000, eligible=None):
    f = fit(side.evidence, eligible=eligible)
    return plan_draws(side, f.ranked, f.evidence, f.chain, f.solution, draws, 0)


def test_selectivity_by_hand():
    evidence = Selectivity(decided("Ba", "BCa", "Ab", "Cb", "Bc", "A")).evidence
    assert evidence.observed().toarray().tolist() == [[0, 1, 0], [2, 0, 1], [1, 1, 0]]
    fitted = fit(evidence)
    assert fitted.chain.stay == pytest.approx([2 / 4, 2 / 5, 1 / 3])
    # Divided by rejections, the rows of N give ν = (3, 4, 2), and π is ν / (1 - stay).
    assert fitted.solution.scores == pytest.approx(np.array([18, 20, 9]) / 47)


def test_applicants_by_hand():
    # College a seats the types 2:1:1 and b seats them 1:1:0. College c admits nobody of any type.
    students = {0: ["A", "A", "Ba", "c"], 1: ["AB", "a", "a"], 2: ["Ab", "ab"], -1: ["ABC", "a"]}
    types = np.repeat(list(students), [len(s) for s in students.values()])
    evidence = Applicants(decided(*np.concatenate(list(students.values()))), types, 3).evidence
    expected = [[0, 1 / 4, 1 / 4], [2 / 2, 0, 2 / 4], [1 / 2 + 2 / 2, 1 / 4 + 2 / 2, 0]]
    assert evidence.observed().toarray() == pytest.approx(np.array(expected))
    assert (list(evidence.stayed), list(evidence.left)) == ([3, 2, 1], [1, 2, 3])
    assert list(evidence.size) == [3, 2, 1]


def test_a_weight_counts_as_that_many_students_but_as_one_observation():
    weighted = fit(Selectivity(decided("Ba", "Ba", "Ab", weight=[3, 1, 1])).evidence)
    repeated = fit(Selectivity(decided(*["Ba"] * 4, "Ab")).evidence)
    assert weighted.solution.scores == pytest.approx(repeated.solution.scores)
    wins = support.effective_wins(weighted.evidence, weighted.chain, weighted.solution.scores)
    assert wins == pytest.approx([4**2 / (3**2 + 1), 1])


class Given:
    """Stands in for the random numbers."""

    def __init__(self, weights):
        self.weights = weights

    def gamma(self, shapes):
        return self.weights


@pytest.mark.parametrize("typed", [False, True], ids=["selectivity", "applicants"])
def test_a_draw_is_the_ranking_of_the_reweighted_students(typed):
    rng = np.random.default_rng(0)
    student, college = np.nonzero(rng.random((300, 6)) < 0.5)
    admitted = rng.random(len(student)) < 0.5
    data = Applications(student, college, admitted, rng.uniform(0.5, 2, 300), 6)
    types, eligible = rng.integers(-1, 6, 300), np.arange(6) != 2

    def fitted(weight):
        weighed = replace(data, weight=weight)
        side = Applicants(weighed, types, 6) if typed else Selectivity(weighed)
        return side, fit(side.evidence, eligible=eligible)

    side, point = fitted(data.weight)
    sample, weights = lay_out(point.evidence, point.chain), rng.exponential(size=(300, 2))
    batch = side.resampler(point.ranked, sample)(Given(weights))
    for k in range(2):
        expected = fitted(data.weight * weights[:, k])[1].solution.scores
        assert solve(batch.chain(sample.links, k)).scores == pytest.approx(expected, rel=1e-5)


def test_a_student_has_one_weight_for_all_their_applications():
    # With two colleges, a's score is its rejected students' share of the weight: a Beta.
    side = Selectivity(decided(*["Ba"] * 30, *["Ab"] * 10))
    plan = planned(side, draws=4_000)
    seen = replace(plan, sampler=replace(plan.sampler, resampler=plan.sampler.resampler.seen))
    scores = np.exp(draw(seen, 0, plan.draws).log_scores[0])
    assert stats.kstest(scores, stats.beta(30, 10).cdf).statistic < 0.025


def test_a_draw_allows_for_rejecting_the_strongest_who_applied():
    side = Selectivity(decided("Ba", "BCa", "Ab", "Cb", "Bc", "A"))
    f = fit(side.evidence)
    # ν over the row sums of W makes an admission to a, b and c worth 3, 1 and 1.
    unseen = side.unseen(f.ranked, f.evidence, f.chain, f.solution.scores)
    assert unseen == pytest.approx([3 / (1 + 2), 3 / (3 + 1), 2 / 1])


def test_a_college_whose_admits_were_never_rejected_has_an_interval():
    plan = planned(Selectivity(decided(*["Ba"] * 5, *["Ab"] * 5, "Ac", "C")))
    found = summarize(plan, [draw(plan, 0, plan.draws)])
    assert np.all((found.score_low > 0) & (found.score_low < plan.scores))
    assert np.all(found.score_high > plan.scores)


@pytest.mark.parametrize("applicants", [False, True])
def test_a_large_sample_finds_the_markets_true_scores(applicants):
    sample, truth = simulated(100_000, np.random.default_rng(0), applicants=applicants, n=6)
    f = fit(sample().evidence)
    noise = support.effective_wins(f.evidence, f.chain, f.solution.scores) ** -0.5
    assert np.all(abs(np.log(f.solution.scores / truth)) < np.minimum(6 * noise, 0.1))


@pytest.mark.parametrize("applicants", [False, True])
def test_the_tuned_draws_are_the_plain_ones(monkeypatch, applicants):
    sample = simulated(300, np.random.default_rng(0), applicants=applicants, n=10)[0]
    side, logs = sample(), []
    for tiny in (0, np.inf):
        monkeypatch.setattr(applications, "TINY_JOB", tiny)
        plan = planned(side, draws=2_000)
        assert (plan.sampler.tuning is None) == bool(tiny)
        logs.append(draw(plan, 0, plan.draws).log_scores)
    tuned, plain = logs
    assert tuned.std(axis=1) == pytest.approx(plain.std(axis=1), rel=0.1)
    assert np.all(abs(tuned.mean(axis=1) - plain.mean(axis=1)) < 0.15 * plain.std(axis=1))


def test_big_data_gets_fewer_draws_and_absurd_data_none(monkeypatch):
    side = Selectivity(decided("Ba", "Ab"))
    monkeypatch.setattr(applications, "FULL_WORK", side.work / 10)
    assert [planned(side, d).draws for d in (500, 2_000, 20_000)] == [500, 1_000, 2_000]
    monkeypatch.setattr(applications, "MOST_WORK", side.work - 1)
    with pytest.raises(MethodError, match="holds the students"):
        planned(side)


def test_an_easy_college_may_be_harder_than_its_few_weak_rejections_say():
    # College c rejected only students of the weak b, but a student of the strong a applied to it.
    side = Selectivity(decided(*["Ba", "Cb"] * 400, *["Ab", "Bc"] * 20, "AC"))
    plan = planned(side, draws=2_000)
    seen = replace(plan, sampler=replace(plan.sampler, resampler=plan.sampler.resampler.seen))
    allowed, as_seen = (summarize(p, [draw(p, 0, p.draws)]) for p in (plan, seen))
    assert allowed.score_high[2] > 1.2 * as_seen.score_high[2]
    assert allowed.score_low[2] == pytest.approx(as_seen.score_low[2], rel=0.15)
