"""From draws to the published figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from rank_math.draws.analytic import Gaussian
from rank_math.draws.compare import Ranks, pairwise, tiers
from rank_math.draws.plan import Draws, Plan
from rank_math.draws.widen import LEVEL, TAIL, reach
from rank_math.ranks import ranks as rank_scores
from rank_math.threads import in_slices
from rank_math.types import Floats, Ints

# Fewer draws than this leave the ends of an interval to chance.
ENOUGH_DRAWS = 1_000
# Below about this many observations a score, measured coverage falls under 92%.
ENOUGH_OBSERVATIONS = 30
# Log scores this close are equal, as far as single precision can tell.
TIE = 4e-6
# Numbers handled at a time: the temporaries then stay in the processor's cache.
BLOCK = 1 << 18


@dataclass(frozen=True)
class Uncertainty:
    """95% ranges and chances for each alternative. Every range contains its point estimate.

    A score's range is widened where few observations carry it (see `widen`).
    `rank_low` to `rank_high` holds for one alternative at a time; the joint ranges hold for all
    at once.

    Tiers are cut going down the ranking: a new one starts at the first alternative that some
    member of the current tier outranks in 97.5% of the draws. So no two members of a tier can be
    told apart, however long the list. Neighbours on either side of a cut may be close too.

    `pair_probability` is the chance that `pair_a` outranks `pair_b`, a tie counting half.
    """

    score_low: Floats
    score_high: Floats
    score_mean: Floats
    score_median: Floats
    rank_low: Ints
    rank_high: Ints
    joint_rank_low: Ints
    joint_rank_high: Ints
    tier: Ints
    p_first: Floats
    p_top10: Floats
    pair_a: Ints
    pair_b: Ints
    pair_probability: Floats
    warnings: tuple[str, ...] = ()


def summarize(plan: Plan, parts: Sequence[Draws]) -> Uncertainty:
    """`parts` must hold each planned draw once, and may come in any order."""
    parts = sorted((p for p in parts if p.stop > p.start), key=lambda p: p.start)
    if [0, *(p.stop for p in parts)] != [*(p.start for p in parts), plan.draws]:
        raise ValueError(f"The parts do not hold each of the {plan.draws:,} draws exactly once.")
    point = np.asarray(rank_scores(plan.scores), dtype=np.int64)
    low, median, high, mean = score_points(plan, parts)
    ranks = _ranks(parts, plan.draws, ties=len(np.unique(point)) < len(point))
    points, p_first, p_top10 = _rank_points(ranks)
    joint_low, joint_high = _joint(ranks, points[0], points[2], points[4])
    best, worst = _far_ranks(plan, low, high)
    rank_low, rank_high = np.minimum(points[1], point), np.maximum(points[3], point)
    pair_a, pair_b, pair_probability = pairwise(ranks, point)
    return Uncertainty(
        score_low=np.minimum(low, plan.scores),
        score_high=np.maximum(np.minimum(high, 1.0), plan.scores),
        score_mean=mean,
        score_median=median,
        rank_low=rank_low,
        rank_high=rank_high,
        joint_rank_low=np.min([joint_low, best, rank_low], axis=0),
        joint_rank_high=np.max([joint_high, worst, rank_high], axis=0),
        tier=tiers(ranks, point, 1 - TAIL),
        p_first=p_first,
        p_top10=p_top10,
        pair_a=pair_a,
        pair_b=pair_b,
        pair_probability=pair_probability,
        warnings=_warnings(plan, parts),
    )


def _warnings(plan: Plan, parts: Sequence[Draws]) -> tuple[str, ...]:
    found = []
    if plan.method == "beta":
        found.append(
            "intervals=beta holds each pair's number of choices fixed, as the paper does, so its "
            "ranges are too narrow. Use intervals=bootstrap for figures that you publish."
        )
    if plan.draws < ENOUGH_DRAWS:
        found.append(
            f"With draws={plan.draws} the ranges depend on the seed. "
            f"Use at least {ENOUGH_DRAWS:,} draws for figures that you publish."
        )
    if (typical := np.median(plan.support.min(axis=1))) < ENOUGH_OBSERVATIONS:
        found.append(
            f"The data is thin: a typical score rests on the equal of {typical:.3g} independent "
            "observations. Ranges then miss the truth more often than 1 time in 20, those of "
            "ranks above all. More data is the only cure."
        )
    if doubtful := min(plan.draws, sum(p.doubtful for p in parts)):
        found.append(
            f"{doubtful:,} of the {plan.draws:,} draws could not be solved to full accuracy, "
            "because parts of the data are weakly linked. The ranges may be too narrow."
        )
    return tuple(found)


def _in_blocks(work: Callable[[slice], None], length: int, across: int) -> None:
    in_slices(work, length, max(1, BLOCK // across))


def score_points(plan: Plan, parts: Sequence[Draws]) -> Floats:
    """Rows: the low end, the median, the high end and the mean."""
    down, up = reach(plan.support).T
    if isinstance(plan.model, Gaussian):
        sd = plan.model.deviation
        logs = np.log(plan.scores) + np.array([-down * sd, 0 * sd, up * sd, sd**2 / 2])
        return np.asarray(np.exp(np.minimum(logs, 0)))
    out = np.empty((4, len(plan.scores)))
    # On average a share k / (draws + 1) of the distribution lies below the k-th smallest draw.
    place = ndtr(np.column_stack([-down, 0 * up, up])) * (plan.draws + 1) - 1
    place = place.clip(0, plan.draws - 1)
    below, above, share = np.floor(place).astype(int), np.ceil(place).astype(int), place % 1

    def work(rows: slice) -> None:
        logs = np.concatenate([p.log_scores[rows] for p in parts], axis=1)
        logs.sort(axis=1)
        low, high = (np.take_along_axis(logs, k[rows], axis=1) for k in (below, above))
        out[:3, rows] = np.exp(low + (high - low) * share[rows]).T
        top = logs[:, -1].astype(float)
        logs -= logs[:, -1:].copy()
        out[3, rows] = np.exp(logs, out=logs).mean(axis=1, dtype=float) * np.exp(top)

    _in_blocks(work, len(plan.scores), plan.draws)
    return out


def _ranks(parts: Sequence[Draws], draws: int, *, ties: bool) -> Ranks:
    """Each alternative's rank in each draw. Only equal point scores can tie in a draw."""
    n = len(parts[0].log_scores)
    out = np.empty((n, draws), np.int16 if n < 2**15 else np.int32)
    places = np.arange(1, n + 1, dtype=out.dtype)

    def work(columns: slice) -> None:
        low, high = columns.start, columns.stop
        keys = np.empty((high - low, n))
        for p in parts:
            if (first := max(low, p.start)) < (last := min(high, p.stop)):
                piece = p.log_scores[:, first - p.start : last - p.start].copy()
                np.subtract(0.0, piece.T, out=keys[first - low : last - low])
        # A double has 29 bits to spare below a single. With the index there, a sort is an argsort
        # at several times the speed.
        order = keys.view(np.int64)
        order |= np.arange(n)
        keys.sort(axis=1)
        sorted_ranks = places[None, :]
        if ties:
            apart = np.diff(keys, axis=1, prepend=-np.inf) > TIE
            sorted_ranks = np.maximum.accumulate(apart * places, axis=1)
        order &= (1 << 29) - 1
        order += np.arange(0, keys.size, n)[:, None]
        block = np.empty(keys.shape, out.dtype)
        block.ravel()[order] = sorted_ranks
        out[:, columns] = block.T

    _in_blocks(work, draws, min(n, BLOCK // 32))
    return out


def _rank_points(ranks: Ranks) -> tuple[Ints, Floats, Floats]:
    """Five points of each rank's distribution; the chances of being first and in the top ten."""
    n, draws = ranks.shape
    tails = np.ceil(np.array([TAIL / 5, TAIL]) * draws - 1e-9).astype(int) - 1
    place = [tails[0], tails[1], draws // 2, draws - 1 - tails[1], draws - 1 - tails[0]]
    points, chances = np.empty((5, n), np.int64), np.empty((2, n))

    def work(rows: slice) -> None:
        for i in range(rows.start, rows.stop):
            within = np.cumsum(np.bincount(ranks[i], minlength=11))
            points[:, i] = within.searchsorted(place, side="right")
            chances[:, i] = within[1], within[10]

    _in_blocks(work, n, draws)
    return points, chances[0] / draws, chances[1] / draws


def _joint(ranks: Ranks, low: Ints, middle: Ints, high: Ints) -> tuple[Ints, Ints]:
    """Stretch everyone's range by one factor, until 95% of the draws lie wholly within them."""
    n, draws = ranks.shape
    down, up = (middle - low + 0.5).astype(np.float32), (high - middle + 0.5).astype(np.float32)
    worst: list[np.ndarray] = []

    def work(rows: slice) -> None:
        stretch = np.zeros(draws, np.float32)
        for i in range(rows.start, rows.stop):
            away = ranks[i] - np.float32(middle[i])
            np.maximum(stretch, away / up[i], out=stretch)
            np.maximum(stretch, away / -down[i], out=stretch)
        worst.append(stretch)

    _in_blocks(work, n, max(1, BLOCK * 16 // n))
    factor = float(np.quantile(np.max(worst, axis=0), LEVEL, method="higher")) * (1 + 1e-6)
    return (
        np.maximum(middle - (factor * down).astype(np.int64), 1),
        np.minimum(middle + (factor * up).astype(np.int64), n),
    )


def _far_ranks(plan: Plan, low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """The ranks that each score would take if it made the largest error to expect among them all.

    With few observations such errors are far larger than the draws suggest.
    """
    logs = np.log(plan.scores)
    tiny = np.finfo(float).tiny
    sd = (np.log(high + tiny) - np.log(low + tiny)) / reach(plan.support).sum(axis=1)
    down, up = reach(plan.support, TAIL / len(logs)).T * sd
    falling = np.sort(-logs)
    return 1 + falling.searchsorted(-logs - up), falling.searchsorted(down - logs, side="right")
