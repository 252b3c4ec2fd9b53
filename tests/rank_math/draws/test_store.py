import numpy as np
import pytest

from rank_math.draws import store
from rank_math.draws.store import AllDraws, Draws

WIDTH, PLANNED = 32, 1_000


@pytest.fixture
def logs(monkeypatch):
    """Rows of very different spread, the first with none, and a last batch that overruns."""
    monkeypatch.setattr(store, "EXACT_LIMIT", 0)
    spread = np.array([0, 1e-3, 0.1, 5])[:, None]
    return (-9 + spread * np.random.default_rng(0).normal(size=(4, 1_024))).astype(np.float32)


def kept(logs, start, stop):
    part = Draws.empty(len(logs), start, stop, width=WIDTH, planned=PLANNED)
    firsts = range(start // WIDTH * WIDTH, stop, WIDTH)
    assert sum(part.put(k, logs[:, k : k + WIDTH]) for k in firsts) == stop - start
    return part


def test_a_byte_keeps_a_score_to_a_small_share_of_its_spread(logs):
    part = kept(logs, 0, PLANNED)
    assert part.values.nbytes == 4 * PLANNED
    error = part.log_scores - logs[:, :PLANNED]
    assert not error[0].any()
    error = error[1:] / logs[1:].std(axis=1, keepdims=True)
    assert abs(error).max() < 1 / 70
    assert abs(error.mean(axis=1)).max() < 1e-3


def test_chunks_change_no_bit_of_the_bytes(logs):
    whole = kept(logs, 0, PLANNED).log_scores
    drawn = AllDraws([kept(logs, *edges) for edges in [(41, PLANNED), (0, 7), (7, 41)]], PLANNED)
    np.testing.assert_array_equal(drawn.read(), whole)
    np.testing.assert_array_equal(drawn.read(np.array([3, 1]), 5, 70), whole[[3, 1], 5:70])


def test_a_small_job_is_kept_exactly(logs, monkeypatch):
    monkeypatch.setattr(store, "EXACT_LIMIT", 4 * PLANNED)
    np.testing.assert_array_equal(kept(logs, 7, 41).log_scores, logs[:, 7:41])


@pytest.mark.parametrize("edges", [[(0, 999)], [(0, 500), (499, PLANNED)], [(1, PLANNED)]])
def test_missing_or_repeated_draws_are_refused(logs, edges):
    with pytest.raises(ValueError, match="exactly once"):
        AllDraws([kept(logs, *edge) for edge in edges], PLANNED)
