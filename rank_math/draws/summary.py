"""From draws to the published figures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from rank_math.draws.compare import has_ties, pairwise, tiers
from rank_math.draws.joint import joint_ranks
from rank_math.draws.places import places
from rank_math.draws.plan import Plan
from rank_math.draws.store import AllDraws, Draws, Logs
from rank_math.draws.widen import TAIL, reach
from rank_math.ranks import ranks as rank_scores
from rank_math.threads import in_slices
from rank_math.types import Floats, Ints

# Fewer draws than this leave the ends of an interval to chance.
ENOUGH_DRAWS = 1_000
# Numbers handled at a time: the temporaries then stay in the processor's cache.
BLOCK = 1 << 16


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
    drawn = AllDraws(parts, plan.draws)
    point = np.asarray(rank_scores(plan.scores), dtype=np.int64)
    low, median, high, mean = score_points(plan, drawn)
    ranks = places(drawn, TAIL, ties=has_ties(point))
    rank_low, rank_high = np.minimum(ranks.low, point), np.maximum(ranks.high, point)
    joint_low, joint_high = joint_ranks(drawn, plan.scores, plan.support)
    pair_a, pair_b, pair_probability = pairwise(drawn, point)
    return Uncertainty(
        score_low=np.minimum(low, plan.scores),
        score_high=np.maximum(np.minimum(high, 1.0), plan.scores),
        score_mean=mean,
        score_median=median,
        rank_low=rank_low,
        rank_high=rank_high,
        joint_rank_low=np.minimum(joint_low, rank_low),
        joint_rank_high=np.maximum(joint_high, rank_high),
        tier=tiers(drawn, point, 1 - TAIL),
        p_first=ranks.p_first,
        p_top10=ranks.p_top10,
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
    if doubtful := min(plan.draws, sum(p.doubtful for p in parts)):
        found.append(
            f"{doubtful:,} of the {plan.draws:,} draws could not be solved to full accuracy, "
            "because parts of the data are weakly linked. The ranges may be too narrow."
        )
    return tuple(found)


def score_points(plan: Plan, drawn: AllDraws) -> Floats:
    """Rows: the low end, the median, the high end and the mean."""
    down, up = reach(plan.support).T
    if (sd := plan.deviation) is not None:
        logs = np.log(plan.scores) + np.array([-down * sd, 0 * sd, up * sd, sd**2 / 2])
        return np.asarray(np.exp(np.minimum(logs, 0)))
    out = np.empty((4, len(plan.scores)))
    # On average a share k / (draws + 1) of the distribution lies below the k-th smallest draw.
    place = ndtr(np.column_stack([-down, 0 * up, up])) * (plan.draws + 1) - 1
    place = place.clip(0, plan.draws - 1)
    below, above, share = np.floor(place).astype(int), np.ceil(place).astype(int), place % 1

    ends = 1 + int(max(above[:, 0].max(), plan.draws - 1 - below[:, 2].min()))

    def work(rows: slice) -> None:
        logs = drawn.read(rows).copy()
        top = logs.max(axis=1)
        out[3, rows] = np.exp(logs - top[:, None]).mean(axis=1) * np.exp(top.astype(float))
        _sort_ends_and_middle(logs, ends)
        low, high = (np.take_along_axis(logs, k[rows], axis=1) for k in (below, above))
        out[:3, rows] = np.exp(low + (high - low) * share[rows]).T

    in_slices(work, drawn.n, max(1, BLOCK // plan.draws))
    return out


def _sort_ends_and_middle(logs: Logs, ends: int) -> None:
    """Give each row's middle, and `ends` places at either end, the values that a sort would."""
    middle = logs.shape[1] // 2
    if 4 * ends > middle:
        logs.sort(axis=1)
        return
    logs.partition(middle, axis=1)
    logs[:, :middle].partition(ends, axis=1)
    logs[:, middle + 1 :].partition(-ends, axis=1)
    logs[:, middle - 1] = logs[:, :middle].max(axis=1)
    logs[:, :ends].sort(axis=1)
    logs[:, -ends:].sort(axis=1)
