"""Who outranks whom, and how often, across the draws."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rank_math.threads import in_slices
from rank_math.types import Floats, Ints

# A row for each alternative and a column for each draw.
Ranks: TypeAlias = NDArray[np.signedinteger]

# Every pair is compared up to this many alternatives; beyond it, each one's nearest on both sides.
ALL_PAIRS_LIMIT = 300
NEIGHBOURS = 10
# Whoever trails in over a fifth of the first 256 draws does not lead in 97.5% of them all:
# the chance of a mistake is below 1e-20.
SCREEN, SCREEN_LOSSES = 256, 0.2


def pairwise(ranks: Ranks, point: Ints) -> tuple[Ints, Ints, Floats]:
    """Pairs in both directions, and the chance that the first outranks the second."""
    n = len(point)
    order = np.argsort(point, kind="stable")
    reach = n if n <= ALL_PAIRS_LIMIT else NEIGHBOURS
    rivals = [order[k + 1 : k + 1 + reach] for k in range(n)]
    a, b = np.repeat(order, [len(r) for r in rivals]), np.concatenate(rivals)
    ties = len(np.unique(point)) < n
    best, worst = ranks.min(axis=1), ranks.max(axis=1)
    upsets = [np.zeros(len(r)) for r in rivals]

    def work(places: slice) -> None:
        for i, others, out in zip(order[places], rivals[places], upsets[places], strict=True):
            near = best[others] <= worst[i]
            out[near] = _chance(ranks[others[near]], ranks[i], ties)

    in_slices(work, n, 16)
    behind = np.concatenate(upsets)
    return np.append(a, b), np.append(b, a), np.append(1 - behind, behind)


def tiers(ranks: Ranks, point: Ints, level: float) -> Ints:
    """A new tier starts where a member of the current one leads in `level` of the draws."""
    order = np.argsort(point, kind="stable")
    ties = len(np.unique(point)) < len(point)
    head = ranks[order, :SCREEN]
    out = np.ones(len(point), np.int64)
    tier, first = 1, 0
    # Equal scores share a tier, so they are placed together.
    for places in np.split(np.arange(len(point)), np.flatnonzero(np.diff(point[order])) + 1):
        for k in places:
            losses = _count(head[first : places[0]] > head[k])
            ahead = order[first : places[0]][losses <= SCREEN_LOSSES * head.shape[1]]
            if len(ahead) and _chance(ranks[ahead], ranks[order[k]], ties).max() >= level:
                tier, first = tier + 1, int(places[0])
                break
        out[order[places]] = tier
    return out


def _chance(rows: Ranks, other: Ranks, ties: bool) -> Floats:
    """How often each of the rows outranks the other one."""
    wins = _count(rows < other) + (_count(rows == other) / 2 if ties else 0.0)
    return np.asarray(wins / len(other))


def _count(mask: NDArray[np.bool_]) -> Ints:
    # Several times faster than summing booleans along an axis.
    return np.asarray(np.bitwise_count(np.packbits(mask, axis=1)).sum(axis=1, dtype=np.int64))
