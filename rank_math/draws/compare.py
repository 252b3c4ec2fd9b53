"""Who outranks whom, and how often, across the draws."""

import numpy as np
from numpy.typing import NDArray

from rank_math.draws.store import AllDraws, Logs
from rank_math.threads import in_slices
from rank_math.types import Floats, Ints

# Log scores this close are equal, as far as single precision can tell.
TIE = 4e-6
# Every pair is compared up to this many alternatives; beyond it, each one's nearest on both sides.
ALL_PAIRS_LIMIT = 300
NEIGHBOURS = 10
# Whoever trails in over an eighth of the first 256 draws does not lead in 97.5% of them all:
# the chance of a mistake is below 1e-13.
SCREEN, SCREEN_LOSSES = 256, 0.125
# The same holds for 5.6% of the first 2,048, which spares most of the rest on a long list.
SECOND_SCREEN, SECOND_SCREEN_LOSSES = 2_048, 0.056
# Alternatives read at a time.
ROWS = 32


def has_ties(point: Ints) -> bool:
    """Only equal point scores can tie in a draw."""
    return len(np.unique(point)) < len(point)


def pairwise(drawn: AllDraws, point: Ints) -> tuple[Ints, Ints, Floats]:
    """Pairs in both directions, and the chance that the first outranks the second."""
    n, ties = len(point), has_ties(point)
    order = np.argsort(point, kind="stable")
    reach = n if n <= ALL_PAIRS_LIMIT else NEIGHBOURS
    rivals = [order[k + 1 : k + 1 + reach] for k in range(n)]
    a, b = np.repeat(order, [len(r) for r in rivals]), np.concatenate(rivals)
    upsets = [np.zeros(len(r)) for r in rivals]

    def work(places: slice) -> None:
        logs = drawn.read(order[places.start : places.stop + reach])
        highest = logs.max(axis=1)
        for k, out in enumerate(upsets[places]):
            near = np.flatnonzero(highest[k + 1 : k + 1 + reach] >= logs[k].min() - TIE)
            if len(near):
                out[: near[-1] + 1] = _chance(logs[k + 1 : k + 2 + near[-1]], logs[k], ties)

    in_slices(work, n, max(ROWS, reach // 2))
    behind = np.concatenate(upsets)
    return np.append(a, b), np.append(b, a), np.append(1 - behind, behind)


def tiers(drawn: AllDraws, point: Ints, level: float) -> Ints:
    """A new tier starts where a member of the current one leads in `level` of the draws."""
    order, ties = np.argsort(point, kind="stable"), has_ties(point)
    head = drawn.read(order, stop=SCREEN)
    out = np.ones(len(point), np.int64)

    def led(members: slice, k: int) -> bool:
        losses = _count(head[members] < head[k] - np.float32(TIE))
        ahead = order[members][losses <= SCREEN_LOSSES * head.shape[1]]
        if len(ahead) == 0:
            return False
        own = drawn.read(order[k : k + 1])[0]
        if drawn.draws > SECOND_SCREEN:
            early = drawn.read(ahead, stop=SECOND_SCREEN)
            losses = _count(early < own[:SECOND_SCREEN] - np.float32(TIE))
            ahead = ahead[losses <= SECOND_SCREEN_LOSSES * SECOND_SCREEN]
        return any(
            _chance(drawn.read(some), own, ties).max() >= level
            for some in (ahead[i : i + ROWS] for i in range(0, len(ahead), ROWS))
        )

    tier, first = 1, 0
    # Equal scores share a tier, so they are placed together.
    for places in np.split(np.arange(len(point)), np.flatnonzero(np.diff(point[order])) + 1):
        if any(led(slice(first, places[0]), k) for k in places):
            tier, first = tier + 1, int(places[0])
        out[order[places]] = tier
    return out


def _chance(rows: Logs, other: Logs, ties: bool) -> Floats:
    """How often each of the rows outranks the other one, a tie counting half."""
    if not ties:
        return np.asarray(_count(rows > other) / len(other))
    margin = np.float32(TIE)
    wins = _count(rows > other + margin) + _count(rows >= other - margin)
    return np.asarray(wins / (2 * len(other)))


def _count(mask: NDArray[np.bool_]) -> Ints:
    # Several times faster than summing booleans along an axis.
    return np.asarray(np.bitwise_count(np.packbits(mask, axis=1)).sum(axis=1, dtype=np.int64))
