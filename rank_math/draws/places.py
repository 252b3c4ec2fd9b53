"""Each alternative's rank across the draws, without ever holding all the ranks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rank_math.draws.compare import TIE
from rank_math.draws.store import AllDraws, Logs
from rank_math.threads import in_slices
from rank_math.types import Floats, Ints

# Ranks found between one pruning and the next.
ROUND = 1 << 24
# Numbers handled at a time: the temporaries then stay in the processor's cache.
BLOCK = 1 << 16


@dataclass(frozen=True)
class Places:
    """The ends of each rank's range, and the chances of being first and in the top ten."""

    low: Ints
    high: Ints
    p_first: Floats
    p_top10: Floats


def places(drawn: AllDraws, tail: float, *, ties: bool) -> Places:
    """A range leaves `tail` of the draws beyond each end, so only that many extremes are kept."""
    n, draws = drawn.n, drawn.draws
    keep = int(np.ceil(tail * draws - 1e-9))
    length = min(draws, max(ROUND // n, 2 * keep))
    dtype = np.int16 if n < 2**15 else np.int32
    # Each row holds the best and the worst ranks so far, and then those of this round.
    ranks = np.empty((n, 2 * keep + length), dtype)
    near_top = np.zeros((2, n), np.int64)
    for start in range(0, draws, length):
        end = 2 * keep + min(length, draws - start)
        _rank(drawn, start, ranks[:, 2 * keep : end], ties)
        _prune(ranks[:, :end], keep, near_top, first=start == 0)
    low, high = ranks[:, keep - 1 : keep + 1].T.astype(np.int64)
    return Places(low, high, *(near_top / draws))


def _rank(drawn: AllDraws, start: int, out: NDArray[np.signedinteger], ties: bool) -> None:
    """Fill `out` with the ranks in the draws from `start` on."""
    step = max(1, BLOCK // drawn.n)

    def work(columns: slice) -> None:
        logs = np.ascontiguousarray(
            drawn.read(start=start + columns.start, stop=start + columns.stop)
        )
        ranks = np.empty(logs.shape[::-1], out.dtype)
        for k in range(0, len(ranks), step):
            _rank_rows(logs[:, k : k + step].T, ranks[k : k + step], ties)
        out[:, columns] = ranks.T

    in_slices(work, out.shape[1], max(32, step))


def _rank_rows(logs: Logs, out: NDArray[np.signedinteger], ties: bool) -> None:
    n = logs.shape[1]
    keys = np.subtract(0.0, logs, dtype=float, order="C")
    # A double has 29 bits to spare below a single. With the index there, a sort is an argsort at
    # several times the speed.
    order = keys.view(np.int64)
    order |= np.arange(n)
    keys.sort(axis=1)
    ranks = np.broadcast_to(np.arange(1, n + 1, dtype=out.dtype), keys.shape)
    if ties:
        ranks = np.maximum.accumulate(
            (np.diff(keys, axis=1, prepend=-np.inf) > TIE) * ranks, axis=1
        )
    order &= (1 << 29) - 1
    order += np.arange(0, keys.size, n)[:, None]
    out.ravel()[order.ravel()] = ranks.ravel()


def _prune(ranks: NDArray[np.signedinteger], keep: int, near_top: Ints, first: bool) -> None:
    """Count this round's top places, and move each row's extremes to its front, in order."""

    def work(rows: slice) -> None:
        new = ranks[rows, 2 * keep :]
        if new.min() <= 10:
            near_top[:, rows] += [(new <= place).sum(axis=1) for place in (1, 10)]
        # NumPy has vector instructions for 32 bits on many more processors than for 16.
        block = (new if first else ranks[rows]).astype(np.int32)
        block.partition(keep - 1, axis=1)
        ranks[rows, :keep] = block[:, :keep]
        block.partition(-keep, axis=1)
        ranks[rows, keep : 2 * keep] = block[:, -keep:]

    in_slices(work, len(ranks), max(1, 4 * BLOCK // ranks.shape[1]))
