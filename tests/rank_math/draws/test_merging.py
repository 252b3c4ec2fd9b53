"""Draws from merged cells have the spread of those from every cell, or are not used."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.common import fit, survey
from rank_math.draws import draw, merging
from rank_math.draws.plain import PlainGenerator
from rank_math.estimators import ESTIMATORS
from rank_math.resampling.merge import merge
from tests.rank_math.draws.cases import cells, each_kind, log_draws, with_weights

SURVEY = survey(150, 30_000)
COUNTS = replace(SURVEY.evidence(by_student=False), design_effect=4.0)
OFFERS = with_weights(SURVEY)
KINDS = {
    "counts": lambda: fit(COUNTS),
    "counts and offers": lambda: fit(replace(OFFERS, counts=COUNTS.counts / 2, design_effect=3.0)),
    "an unbeaten": lambda: fit(unbeaten(OFFERS)),
    "by respondents": lambda: fit(OFFERS, "respondents"),
    "offers alone": lambda: fit(with_weights(SURVEY, admissions=False)),
    "pooled": lambda: fit(COUNTS, estimator="pooled"),
    "pooled and thin": lambda: fit(
        survey(150, 3_000).evidence(by_student=True), estimator="pooled"
    ),
}


def unbeaten(evidence):
    r = evidence.records
    return replace(evidence, records=replace(r, amount=r.amount * (r.source != 100)))


class NoNoise(PlainGenerator):
    def gamma(self, shapes):
        return np.broadcast_to(shapes.T, (self.width, len(shapes))).T.copy()

    def normal(self, rows):
        return np.zeros((rows, self.width))


def is_merged(plan):
    return plan.sampler.links.cells < len(plan.sampler.links.source)


def assert_is_the_estimate(fitted, sample):
    chain = fitted.chain
    bind = ESTIMATORS[chain.estimator].resampler(fitted.evidence, chain, "bootstrap")
    resampler = bind(sample)
    if chain.estimator == "pooled":
        resampler = replace(resampler, shrinkage=0 * resampler.shrinkage)
    drawn = resampler(NoNoise(0, 1)).chain(sample.links, 0)
    np.testing.assert_allclose(drawn.flow.toarray(), chain.flow.toarray(), rtol=1e-5)
    np.testing.assert_allclose(drawn.leave / chain.leave, drawn.leave[0] / chain.leave[0], 1e-5)
    if chain.kept is not None:
        np.testing.assert_allclose(drawn.kept, chain.kept)


def sample_of(fitted):
    return ESTIMATORS[fitted.chain.estimator].sample(fitted.evidence, fitted.chain, "bootstrap")


@pytest.mark.parametrize(("name", "kind"), each_kind().items(), ids=each_kind())
def test_a_draw_without_noise_is_the_estimate(name, kind):
    fitted = kind()
    assert_is_the_estimate(fitted, sample_of(fitted))


@pytest.mark.parametrize("light", [0, 0.1])
@pytest.mark.parametrize("kind", KINDS)
def test_merging_keeps_the_estimate(kind, light):
    fitted = KINDS[kind]()
    sample, chain = sample_of(fitted), fitted.chain
    flow = (fitted.solution.scores * chain.leave)[sample.source] * sample.values(chain.flow)
    everyone = np.arange(sample.n, dtype=np.int32)
    merged = merge(sample, flow, everyone % 3, light, everyone == 7)
    assert merged.merged.cells.any() == (light > 0)
    assert 7 not in merged.links.only(merged.merged.cells).source
    assert_is_the_estimate(fitted, merged)


@pytest.mark.parametrize("kind", KINDS)
def test_merged_draws_have_the_spread_of_all_cells(kind, monkeypatch):
    fitted = KINDS[kind]()
    monkeypatch.setattr(merging, "FEWEST_NUMBERS", np.inf)
    whole = fitted.plan(draws=4_000, seed=1)
    # So short a list is not always worth merging.
    for name, value in {
        "FEWEST_NUMBERS": 0,
        "MOST_LEFT": 9,
        "MOST_LOST": 1,
        "MEAN_LOST": 1,
    }.items():
        monkeypatch.setattr(merging, name, value)
    monkeypatch.setattr(merging, "MOST_LIGHT", 1 / 32)
    merged = fitted.plan(draws=4_000)
    assert is_merged(merged)
    assert not is_merged(whole)
    ratio = log_draws(merged).std(axis=1) / log_draws(whole).std(axis=1)
    assert ratio.mean() == pytest.approx(1, abs=0.012)
    np.testing.assert_allclose(ratio, 1, atol=0.07)


def islands(count, size, links):
    """Well-knit groups, each of which loses `links` single choices to the next."""
    rng = np.random.default_rng(0)
    counts = np.kron(np.eye(count), 1 - np.eye(size)) * (1 + rng.poisson(2, (count * size,) * 2))
    loser = np.repeat(np.arange(count) * size, links) + rng.integers(size, size=count * links)
    counts[loser, (loser + size) % len(counts)] = 1
    return fit(cells(counts))


def test_light_links_that_hold_groups_together_keep_their_noise(monkeypatch):
    monkeypatch.setattr(merging, "GROUPS", 2)
    fitted = islands(4, 70, 30)
    spread = log_draws(fitted.plan(draws=1_000)).std(axis=1)
    np.testing.assert_allclose(spread, fitted.plan("analytic").deviation, rtol=0.1)

    monkeypatch.setattr(merging, "lost_variance", lambda sample, *_: np.zeros(sample.n))
    unchecked = log_draws(fitted.plan(draws=1_000)).std(axis=1)
    assert np.mean(unchecked / spread) < 0.85


def test_a_long_list_is_merged_and_threads_do_not_change_a_bit():
    plan = fit(survey(300, 30_000).evidence(by_student=False)).plan()
    assert is_merged(plan)
    parts = [draw(plan, *edge, threads=2).log_scores for edge in ((0, 50), (50, 130))]
    np.testing.assert_array_equal(np.hstack(parts), draw(plan, 0, 130, threads=1).log_scores)
