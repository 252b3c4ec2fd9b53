"""Rank ranges that hold for everyone at once (Mogstad, Romano, Shaikh and Wilhelm 2024).

If no difference between two log scores is off by more than its margin, then whoever leads by more
than that is truly ahead, and counting those ahead and behind bounds every rank. The margins are
set so that this holds in 95% of the draws. The draws understate the errors of scores that few
observations carry, so those margins grow by as much as Student's t lies beyond the normal.
"""

import numpy as np
from scipy.special import ndtri

from rank_math.draws.compare import ALL_PAIRS_LIMIT, TIE
from rank_math.draws.store import AllDraws, Logs
from rank_math.draws.widen import LEVEL, TAIL, reach
from rank_math.types import Floats, Ints

# The margins come from this many draws, which fixes them to about 1%.
DRAWS = 2_000
# Alternatives read at a time.
ROWS = 128


def joint_ranks(drawn: AllDraws, scores: Floats, support: Floats) -> tuple[Ints, Ints]:
    """Each alternative's best and worst rank. `support` is as in `widen`."""
    logs, tail = np.log(scores), TAIL / drawn.n
    down, up = (reach(support, tail) + ndtri(tail)).T
    if drawn.n <= ALL_PAIRS_LIMIT:
        critical, deviation = _by_pairs(_errors(drawn, logs, slice(None)))
        margin = (critical + np.maximum(down[:, None], up)) * deviation + TIE
        ahead = logs[:, None] - logs > margin
        return 1 + ahead.sum(axis=0), drawn.n - ahead.sum(axis=1)
    critical, deviation = _by_scores(drawn, logs)
    low, high = logs - (critical + down) * deviation, logs + (critical + up) * deviation + TIE
    ahead_of_it = drawn.n - np.sort(low).searchsorted(high, side="right")
    return 1 + ahead_of_it, drawn.n - np.sort(high).searchsorted(low)


def _errors(drawn: AllDraws, logs: Floats, rows: slice) -> Logs:
    return drawn.read(rows, stop=DRAWS) - logs[rows, None].astype(np.float32)


def _by_pairs(errors: Logs) -> tuple[float, Floats]:
    """How many deviations make a margin, and the deviation of each difference."""
    n, draws = errors.shape
    deviation, worst = np.zeros((n, n)), np.zeros(draws, np.float32)
    for i in range(n - 1):
        differences = errors[i + 1 :] - errors[i]
        deviation[i, i + 1 :] = _studentize(differences, worst)
    return _critical(worst), deviation + deviation.T


def _by_scores(drawn: AllDraws, logs: Floats) -> tuple[float, Floats]:
    """The same for each score, and a pair's margin is the sum of two: a long list has too many.

    With independent errors that is hardly wider. What all the scores of a draw share moves no
    rank, so it is taken out first.
    """
    blocks = [slice(k, k + ROWS) for k in range(0, drawn.n, ROWS)]
    draws = min(DRAWS, drawn.draws)
    shared, precision = np.zeros(draws), 0.0
    for rows in blocks:
        errors = _errors(drawn, logs, rows)
        weights = 1 / _deviation(errors)[:, None] ** 2
        shared += (weights * errors).sum(axis=0)
        precision += float(weights.sum())
    shift, worst = (shared / precision).astype(np.float32), np.zeros(draws, np.float32)
    deviation = [_studentize(_errors(drawn, logs, rows) - shift, worst) for rows in blocks]
    return _critical(worst), np.concatenate(deviation).astype(float)


def _deviation(errors: Logs) -> Logs:
    squares = np.einsum("ij,ij->i", errors, errors)
    return np.asarray(np.maximum(np.sqrt(squares / errors.shape[1]), np.float32(TIE)))


def _studentize(errors: Logs, worst: Logs) -> Logs:
    """Each row's deviation. `worst` is raised to each draw's largest error in those units."""
    deviation = _deviation(errors)
    errors /= deviation[:, None]
    np.maximum(worst, np.abs(errors, out=errors).max(axis=0), out=worst)
    return deviation


def _critical(worst: Logs) -> float:
    return float(np.quantile(worst, LEVEL, method="higher"))
