from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import footvote
from benchmarks.common import fit, survey
from rank_math.draws import Plan, joint, places, store, summarize
from rank_math.draws.store import Draws
from tests.rank_math.draws.cases import cells, games


def gaussian(n, gap, sd, draws=4_000):
    """Log scores `gap` apart in a shuffled order: their summary, plan and draws."""
    rng = np.random.default_rng(0)
    centre = -7 - gap * rng.permutation(n)
    logs = (centre[:, None] + sd * rng.normal(size=(n, draws))).astype(np.float32)
    plan = Plan("bootstrap", draws, 0, np.exp(centre), np.full((n, 2), np.inf), None, 1)
    return summarize(plan, [Draws(0, logs)]), plan, logs


def ranks_of(logs):
    return stats.rankdata(-logs, axis=0, method="ordinal")


def test_figures_are_those_of_the_draws():
    found, _, logs = gaussian(25, 0.05, 0.1)
    scores, ranks = np.exp(logs.astype(float)), ranks_of(logs)
    points = [found.score_low, found.score_median, found.score_high]
    expected = np.quantile(scores, [0.025, 0.5, 0.975], axis=1, method="weibull")
    np.testing.assert_allclose(points, expected, rtol=1e-5)
    np.testing.assert_allclose(found.score_mean, scores.mean(axis=1), rtol=1e-5)
    np.testing.assert_array_equal(found.rank_low, np.sort(ranks)[:, 99])
    np.testing.assert_array_equal(found.rank_high, np.sort(ranks)[:, -100])
    np.testing.assert_allclose(found.p_first, (ranks == 1).mean(axis=1))
    np.testing.assert_allclose(found.p_top10, (ranks <= 10).mean(axis=1))
    chance = (ranks[found.pair_a] < ranks[found.pair_b]).mean(axis=1)
    np.testing.assert_allclose(found.pair_probability, chance, atol=1e-12)
    assert len(set(zip(found.pair_a, found.pair_b, strict=True))) == 25 * 24
    assert found.warnings == ()


def test_ranks_found_in_rounds_are_those_found_at_once(monkeypatch):
    at_once = gaussian(25, 0.05, 0.1, draws=1_010)[0]
    monkeypatch.setattr(places, "ROUND", 25 * 100)
    np.testing.assert_equal(vars(gaussian(25, 0.05, 0.1, draws=1_010)[0]), vars(at_once))


def test_draws_kept_in_bytes_give_the_same_figures(monkeypatch):
    exact, plan, logs = gaussian(400, 0.01, 0.1)
    monkeypatch.setattr(store, "EXACT_LIMIT", 0)
    part = store.Draws.empty(400, 0, plan.draws, width=32, planned=plan.draws)
    for first in range(0, plan.draws, 32):
        part.put(first, logs[:, first : first + 32])
    found = summarize(plan, [part])
    for name in ("score_low", "score_median", "score_mean", "score_high"):
        np.testing.assert_allclose(getattr(found, name), getattr(exact, name), rtol=1e-3)
    for name in ("rank_low", "rank_high", "joint_rank_low", "joint_rank_high"):
        np.testing.assert_allclose(getattr(found, name), getattr(exact, name), atol=1)
    np.testing.assert_allclose(found.pair_probability, exact.pair_probability, atol=0.004)


@pytest.mark.parametrize("n", [40, 400])
def test_joint_ranges_hold_any_order_that_the_scores_might_truly_have(n):
    found, plan, _ = gaussian(n, 0.01, 0.1)
    noise = np.random.default_rng(1).normal(0, 0.1, (n, 2000))
    fresh = ranks_of(np.log(plan.scores)[:, None] + noise)

    def held(low, high):
        return ((low[:, None] <= fresh) & (fresh <= high[:, None])).all(axis=0).mean()

    assert held(found.joint_rank_low, found.joint_rank_high) > 0.95
    assert held(found.rank_low, found.rank_high) < 0.5


@pytest.mark.parametrize("limit", [300, 0], ids=["by pairs", "long list"])
def test_joint_ranges_reach_as_far_as_the_range_of_normal_errors(monkeypatch, limit):
    monkeypatch.setattr(joint, "ALL_PAIRS_LIMIT", limit)
    _, plan, logs = gaussian(200, 0.01, 0.1)
    # An error that all the scores share moves no rank.
    shared = np.random.default_rng(2).normal(size=plan.draws).astype(np.float32)
    found = summarize(plan, [Draws(0, logs + shared)])
    middle = np.argsort(plan.scores)[100]
    reach = (found.joint_rank_high - found.joint_rank_low)[middle] / 2
    tukey = stats.studentized_range(200, np.inf).ppf(0.95) * 0.1 / 0.01
    assert 0.97 * tukey < reach < (1.03 if limit else 1.15) * tukey


@pytest.mark.parametrize("n", [200, 400])
def test_a_score_on_few_wins_may_truly_rank_far_higher_than_its_draws_say(n):
    found, plan, logs = gaussian(n, 0.01, 0.05, draws=1_000)
    last = plan.scores.argmin()
    plan.support[last, 1] = 1
    widened = summarize(plan, [Draws(0, logs)])
    assert widened.joint_rank_low[last] < found.joint_rank_low[last] - 30


def test_a_long_list_compares_near_neighbours_in_both_directions():
    found, plan, _ = gaussian(400, 0.01, 0.1, draws=1_000)
    place = stats.rankdata(-plan.scores)
    assert set(place[found.pair_a] - place[found.pair_b]) == set(range(-10, 11)) - {0}
    chance = dict(
        zip(zip(found.pair_a, found.pair_b, strict=True), found.pair_probability, strict=True)
    )
    assert all(p + chance[b, a] == pytest.approx(1) for (a, b), p in chance.items())


def test_tiers_do_not_chain_and_hold_no_pair_that_can_be_told_apart():
    found, plan, logs = gaussian(200, 0.02, 0.1)
    order = np.argsort(-plan.scores)
    tier, logs = found.tier[order], logs[order]
    leads = np.array([(row > logs).mean(axis=1) for row in logs])
    assert tier[0] == 1
    assert set(np.diff(tier)) == {0, 1}
    assert 12 <= tier.max() <= 17
    assert leads[tier[:, None] == tier].max() < 0.975
    for first in np.flatnonzero(np.diff(tier)) + 1:
        assert leads[tier == tier[first] - 1, first].max() >= 0.975


@pytest.mark.parametrize("tuned", [False, True])
def test_those_who_always_tie_share_their_ranks(tuned):
    # With nobody staying, two alternatives pass all their authority to each other.
    found = fit(cells([[0, 30], [10, 0]], stayed=0.0)).intervals(draws=1_000, tuned=tuned)
    assert list(found.pair_probability) == [0.5, 0.5]
    assert list(found.rank_high) == list(found.tier) == list(found.p_first) == [1, 1]


def test_few_wins_raise_the_top_and_few_losses_lower_the_bottom():
    found = fit(games(*[(0, 1)] * 400, *[(1, 0)] * 5, n=2)).intervals()
    low, high = stats.beta(5, 400).ppf([0.025, stats.norm.cdf(stats.t(5 + 3).ppf(0.975))])
    assert found.score_low[0] == pytest.approx(low, rel=0.05)
    assert found.score_high[0] == pytest.approx(high, rel=0.03)
    assert found.score_low[1] == pytest.approx(1 - found.score_high[0])


def test_each_reason_for_doubt_gets_a_warning():
    plenty = fit(survey(20, 20_000).evidence(by_student=False))
    assert plenty.intervals(draws=1_000).warnings == ()
    assert "depend on the seed" in plenty.intervals(draws=1).warnings[0]
    assert "too narrow" in plenty.intervals("beta", draws=1_000).warnings[0]
    _, plan, logs = gaussian(5, 0.1, 0.1)
    assert "3 of the 4,000" in summarize(plan, [replace(Draws(0, logs), doubtful=3)]).warnings[0]


def test_real_universities_agree_with_an_independent_bootstrap(real):
    expected = pd.read_csv(real / "expected/colleges.csv", index_col="name")
    table = footvote.rank(*(real / "data/colleges").iterdir(), design_effect=1).table
    table = table.set_index("name").loc[expected.index]
    scores, ranks = ["score_low", "score_high"], ["rank_low", "rank_high"]
    np.testing.assert_allclose(table[scores].astype(float), expected[scores], rtol=0.05)
    np.testing.assert_allclose(table[ranks].astype(float), expected[ranks], atol=1)


def test_fading_every_game_alike_changes_no_interval():
    played = games(*[(0, 1)] * 40, *[(1, 0)] * 9, n=2)
    faded = replace(played, records=replace(played.records, amount=played.records.amount / 64))
    full, light = (fit(evidence).intervals(draws=1_000) for evidence in (played, faded))
    np.testing.assert_allclose(light.score_low, full.score_low, rtol=1e-5)
    np.testing.assert_allclose(light.score_high, full.score_high, rtol=1e-5)
