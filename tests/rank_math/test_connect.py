import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rank_math.connect import Unrankable, select
from rank_math.types import Records
from tests.rank_math.chains import evidence_of, scores_of


def losses(n, **cells):
    """`ab=3` is three losses of a to b."""
    counts = np.zeros((n, n))
    for (loser, winner), count in cells.items():
        counts["abcdef".index(loser), "abcdef".index(winner)] = count
    return evidence_of(counts)


def everyone(evidence, **options):
    return select(evidence, np.ones(evidence.n, dtype=bool), **options)


def test_unbeaten_college_is_ranked_and_flagged():
    chosen = everyone(losses(3, ba=1, bc=1, cb=1))
    assert list(chosen.unbeaten) == [True, False, False]
    assert scores_of(chosen.evidence) == pytest.approx([0.25, 0.5, 0.25])


def test_an_unbeaten_group_shares_half_an_observation_along_its_wins():
    chosen = everyone(losses(5, ab=9, ba=9, cd=1, dc=1, ac=3, bd=1, de=7))
    expected = losses(5, ca=0.375, db=0.125, ed=0.5).counts.toarray()
    assert chosen.evidence.backflow.toarray() == pytest.approx(expected)
    assert chosen.evidence.observed().sum() == 31


def test_those_left_out_are_told_apart():
    chosen = everyone(losses(6, ab=2, ba=2, ca=1, cd=1, ef=1, fe=1))
    assert list(chosen.ranked) == [0, 1]
    assert list(chosen.never_chosen) == [2, 3]
    assert list(chosen.disconnected) == [4, 5]


def test_an_unrelated_college_changes_no_score():
    cells = {"ab": 2, "ba": 5, "bc": 4, "ca": 1}
    alone = replace(losses(3, **cells), size=np.array([1.0, 2, 3]))
    more = replace(losses(5, **cells, de=50, ed=50), size=np.array([1.0, 2, 3, 900, 900]))
    assert np.array_equal(*(scores_of(everyone(e).evidence, "length") for e in (alone, more)))


def test_equal_groups_that_never_meet_are_refused_by_index():
    with pytest.raises(Unrankable) as caught:
        select(losses(5, bc=1, cb=2, de=2, ed=1), np.arange(5) > 0)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.cause, [list(group) for group in error.groups]) == ("tie", [[1, 2], [3, 4]])


@pytest.mark.parametrize(("eligible", "cause"), [(0, "empty"), (1, "single"), (3, "single")])
def test_wins_that_go_one_way_cannot_be_ranked(eligible, cause):
    with pytest.raises(Unrankable) as caught:
        select(losses(3, ab=1, bc=1), np.arange(3) < eligible)
    assert caught.value.cause == cause


def test_records_are_restricted_and_their_other_losses_leak():
    ints = [np.array(c) for c in ([0, 1, 1, 2], [1, 0, 1, 2], [0, 2, 2, 1])]
    evidence = replace(losses(3, ca=1), records=Records(*ints, np.ones(4), np.array([5.0, 3, 2])))
    chosen = select(evidence, np.array([False, True, True]), leak=True)
    assert chosen.evidence.observed().toarray().tolist() == [[0, 3], [2, 0]]
    assert list(chosen.evidence.leaked) == [5, 1]
    assert select(evidence, np.array([False, True, True])).evidence.leaked is None


@given(st.integers(0, 10**6))
def test_nobody_vanishes_and_everyone_ranked_gets_a_score(seed):
    counts = (np.random.default_rng(seed).random((12, 12)) < 0.1) * (1 - np.eye(12))
    counts[0, 1] = counts[1, 0] = 50
    chosen = everyone(evidence_of(counts * (1 + np.arange(12) / 100)))
    listed = np.concatenate([chosen.ranked, chosen.never_chosen, chosen.disconnected])
    assert sorted(listed) == list(range(12))
    assert scores_of(chosen.evidence).min() > 0


@pytest.mark.parametrize("stay_model", ["games", "ballots"])
def test_whoever_lost_is_not_unbeaten(stay_model):
    # a and b are the main group; c beat b, d beat c, and e beat b but lost to f, who is left out.
    evidence = replace(losses(6, ab=1, ba=1, bc=1, cd=1, be=1, ef=1), stay_model=stay_model)
    chosen = select(evidence, np.arange(6) < 5)
    assert list(np.flatnonzero(chosen.unbeaten)) == [3]
    assert list(np.flatnonzero(chosen.assumed_loss)) == [2, 4]


def test_colleges_that_lose_only_to_each_other_are_an_unbeaten_group():
    chosen = everyone(losses(4, ab=9, ba=9, cd=1, dc=1, ac=3))
    assert list(chosen.unbeaten) == [False, False, True, True]
    assert not chosen.assumed_loss.any()
