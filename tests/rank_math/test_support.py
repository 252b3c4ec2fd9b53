from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from rank_math import support
from rank_math.connect import select
from rank_math.estimators import estimate
from rank_math.market import market
from rank_math.solve import solve
from rank_math.types import Evidence, Records
from tests.rank_math.chains import evidence_of


def fitted(evidence):
    evidence = select(evidence, np.ones(evidence.n, bool)).evidence
    chain = estimate(evidence, "ratio")
    return evidence, chain, solve(chain).scores


def recorded(n, stay_model, *records, copies=None):
    """Each record is a list of (loser, winner, amount)."""
    rows = np.array([(k, *entry) for k, record in enumerate(records) for entry in record])
    copies = np.ones(len(records)) if copies is None else np.array(copies, float)
    found = Records(*rows[:, :3].astype(np.int64).T, rows[:, 3].astype(float), copies)
    return Evidence(csr_array((n, n)), np.full(n, 20.0), np.full(n, 20.0), stay_model, None, found)


def students(n, *held):
    """Each student's offers, the one that they took first."""
    return recorded(n, "binomial", *([(i, took, 1) for i in rest] for took, *rest in held))


# Q has rows (0, 1/2, 1/2), (1, 0, 0) and (1/2, 1/2, 0), so ν is (4, 3, 2) / 9.
COUNTS = [[0, 2, 2], [30, 0, 0], [100, 100, 0]]


def test_effective_wins_by_hand():
    expected = [4**2 / (3**2 / 30 + 1 / 100), 3**2 / (2**2 / 2 + 1 / 100), 2]
    assert support.effective_wins(*fitted(evidence_of(COUNTS))) == pytest.approx(expected)


def test_the_few_choices_that_carry_a_score_come_first():
    found = support.carriers(*fitted(evidence_of(COUNTS)), most=1)
    assert (list(found.winner), list(found.loser)) == ([0, 1, 2], [1, 0, 0])
    assert list(found.count) == [30, 2, 2]
    assert found.share == pytest.approx([3 / 4, 2 / 3, 1])


def test_the_heaviest_counted_choice_by_hand():
    heaviest = support.heaviest_count(*fitted(evidence_of(COUNTS)))
    assert heaviest == pytest.approx([3 / 4 / 30, 2 / 3 / 2, 1 / 2])
    assert not support.heaviest_count(*fitted(students(2, (0, 1), (1, 0)))).any()


def test_an_assumed_loss_carries_a_score_with_a_count_of_zero():
    found = support.carriers(*fitted(evidence_of([[0, 9, 9], [9, 0, 0], [0, 0, 0]])), most=1)
    assert (found.loser[0], found.count[0], found.share[0]) == (2, 0, pytest.approx(0.5))


def test_offers_have_the_effective_wins_of_their_counts():
    rng = np.random.default_rng(0)
    survey = market(12, rng).survey(2_000, rng)
    offers, counts = (fitted(survey.evidence(by_student=flag)) for flag in (True, False))
    assert support.effective_wins(*offers) == pytest.approx(support.effective_wins(*counts))


@pytest.mark.parametrize("unit", [1, 1e-3])
def test_uneven_weights_lower_the_effective_wins_whatever_their_unit(unit):
    played = recorded(2, "games", [(0, 1, 3 * unit)], [(0, 1, unit)], [(1, 0, unit)])
    assert support.effective_wins(*fitted(played)) == pytest.approx([1, 4**2 / (3**2 + 1)])


def test_a_student_brings_all_the_offers_that_they_declined():
    offers = students(3, (0, 1, 2), (0, 1), (1, 0), (2, 0))
    # 1 and 2 send equal flows to 0; the first student is half of 1's and all of 2's.
    assert support.heaviest_record(*fitted(offers)) == pytest.approx([3 / 4, 1, 1])


def test_a_ballot_is_one_win_however_many_it_passes_over():
    cast = [[(i, j, 1) for i in range(3) if i != j] for j in range(3)]
    ballots = recorded(3, "ballots", *cast, copies=[4, 15, 30])
    assert support.effective_wins(*fitted(ballots)) == pytest.approx([4, 15, 30])


def test_data_that_is_no_sample_has_no_effective_wins():
    wins = support.effective_wins(*fitted(evidence_of(COUNTS, stay_model="exact")))
    assert np.isnan(wins).all()
    assert not support.fewer_than(wins, support.FRAGILE).any()


@pytest.mark.parametrize(
    ("stay_model", "expected"),
    [
        ("binomial", [False, True, True]),
        ("games", [False, False, False]),
        ("ballots", [False, False, False]),
        ("exact", [False, False, False]),
    ],
)
def test_thin_counts_what_was_observed(stay_model, expected):
    counts = [[0, 10, 9], [10, 0, 0], [30, 0, 0]]
    evidence = evidence_of(counts, [9, 50, 50], [10, 9, 50], stay_model=stay_model)
    assert list(support.thin(evidence)) == expected


def test_a_champion_is_not_thin_for_seldom_losing():
    played = recorded(3, "games", [(1, 0, 1)], [(0, 1, 1)], [(0, 2, 1)], copies=[60, 7, 2])
    assert list(support.observations(played)) == [69, 67, 2]
    assert list(support.thin(played)) == [False, False, True]


@pytest.mark.parametrize(
    ("weight", "games", "thin"), [(1, 10, False), (50, 9, True), (0.1, 50, True)]
)
def test_games_are_thin_when_few_or_faded(weight, games, thin):
    played = recorded(2, "games", [(0, 1, weight / 3), (1, 0, 2 * weight / 3)], copies=[games])
    assert list(support.thin(played)) == [thin, thin]


def test_nine_ballots_are_thin():
    evidence = evidence_of([[0, 4], [5, 0]], [5, 4], [4, 5], stay_model="ballots")
    assert support.thin(evidence).all()


def star(n, between=0):
    counts = np.zeros((n, n))
    counts[0, 1:], counts[1:, 0], counts[1, 2] = 30, 10, between
    return evidence_of(counts)


def test_a_hub_is_in_four_fifths_of_the_observations_of_four_or_more():
    assert support.hubs(star(4)) == {0: 1}
    assert support.hubs(star(4, between=30)) == {0: 0.8}
    assert support.hubs(star(4, between=31)) == {}
    assert support.hubs(star(3)) == {}
    assert support.hubs(evidence_of(np.pad(star(3).counts.toarray(), (0, 5)))) == {}
    assert support.hubs(replace(star(4), stay_model="ballots")) == {}


def test_one_colleges_admits_are_a_hub_though_they_also_choose_among_its_rivals():
    assert support.hubs(students(5, (1, 0, 2), (2, 0, 3), (3, 0, 4), (0, 1))) == {0: 1}


def test_students_who_hold_nearly_every_offer_make_no_hub():
    everything = [np.roll(range(4), k) for k in range(4)]
    assert support.hubs(students(4, *everything)) == {}
    assert support.hubs(students(4, *everything, (0, 1, 2), (1, 2, 3), (3, 0, 1), (0, 2, 3))) == {}


@pytest.mark.parametrize("seed", range(4))
def test_a_general_survey_of_twelve_colleges_has_no_hub(seed):
    rng = np.random.default_rng(seed)
    assert support.hubs(market(12, rng).survey(3_000, rng).evidence(by_student=True)) == {}
