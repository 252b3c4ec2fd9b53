"""From one file's published shares and intervals to counts, under the convention that fits it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from rank_math.choices import Convention
from rank_math.types import Floats, Ints, Mask
from rank_math.wilson import Z, total_from_bound, total_from_length

# A figure this close to a round one is that round one, even after a trip through single precision.
_NOISE = 6e-8
_FINEST_DIGITS = 7
# Totals tried per row, first and (if none fits) second. A wider range is sampled, which
# happens only from thousands of choices on, where a total is known to a few percent at best.
_TRIES = (256, 4096)
_BLOCK = 1 << 16
_PROBE_ROWS = 200


@dataclass(frozen=True)
class Inversion:
    """Counts per row, NaN where it does not fit. `n_min` to `n_max` is what the rounding allows."""

    convention: Literal["wilson", "parchment"]
    chose_a: Floats
    chose_b: Floats
    fits: Mask
    n_min: Floats
    n_max: Floats
    tied: bool = False


def invert(
    share: ArrayLike, lower: ArrayLike, upper: ArrayLike, convention: Convention, z: ArrayLike = Z
) -> Inversion:
    """All figures are fractions; one bound of a row may be NaN."""
    columns = np.broadcast_arrays(*(np.atleast_1d(c) for c in (share, lower, upper, z)))
    rows = np.array(columns, dtype=np.float64)
    slack = np.array([[precision(column) / 2 + 1e-12] for column in rows[:3]])
    with np.errstate(divide="ignore", invalid="ignore"):
        if convention == "parchment":
            return _parchment(rows, slack)
        textbook = _wilson(rows, slack)
        if convention == "wilson":
            return textbook
        # Parchment's is the slow one, and a few rows usually show that it cannot draw level.
        probe = _parchment(rows[:, :_PROBE_ROWS], slack)
        if (~probe.fits).sum() > (~textbook.fits).sum():
            return textbook
        other = _parchment(rows, slack)
    if other.fits.sum() > textbook.fits.sum():
        return other
    return replace(textbook, tied=bool(0 < other.fits.sum() == textbook.fits.sum()))


def precision(column: Floats) -> float:
    """The coarsest power of ten that divides every value, a whole percent at most."""
    values = column[np.isfinite(column)]
    for digits in range(2, _FINEST_DIGITS):
        if np.all(np.abs(values - np.round(values, digits)) <= _NOISE):
            return 10.0**-digits
    return 10.0**-_FINEST_DIGITS


def _has_width(rows: Floats) -> Mask:
    share, lower, upper = rows[:3]
    in_range = ~((rows[:3] < -_NOISE) | (rows[:3] > 1 + _NOISE)).any(axis=0) & ~np.isnan(share)
    width = np.where(np.isnan(upper), share, upper) - np.where(np.isnan(lower), share, lower)
    return np.asarray(in_range & (width > 0))


def _implied_share(lower: Floats, upper: Floats) -> Floats:
    """A Wilson interval is symmetric about its share on the logit scale."""
    return np.asarray(expit((logit(lower) + logit(upper)) / 2))


def _wilson(rows: Floats, slack: Floats) -> Inversion:
    share, lower, upper, z = rows
    low, high = np.clip(rows[:3] - slack, 0, 1), np.clip(rows[:3] + slack, 0, 1)
    both = ~np.isnan(lower + upper)
    agrees = (_implied_share(low[1], low[2]) <= high[0]) & (
        _implied_share(high[1], high[2]) >= low[0]
    )
    # A share shown as 0% beside a lower bound above 0 was rounded: somebody did choose a.
    rounded_away = both & (lower > _NOISE) & (upper < 1 - _NOISE) & np.isin(share, (0, 1))
    share = np.where(rounded_away, _implied_share(lower, upper), share)

    bound = np.where(np.isnan(lower), upper, lower)
    half, half_slack = (upper - lower) / 2, (slack[1] + slack[2]) / 2
    total = np.where(both, total_from_length(share, half, z), total_from_bound(share, bound, z))
    gap = np.abs(share - bound)
    gap_slack = slack[0] + np.where(np.isnan(lower), slack[2], slack[1])
    fewest, most = (
        np.where(
            both,
            total_from_length(share, half + sign * half_slack, z),
            total * (gap / np.maximum(gap + sign * gap_slack, 0)) ** 2,
        )
        for sign in (1, -1)
    )
    fits = _has_width(rows) & (agrees | ~both) & (total > 1e-9)
    found = [share * total, (1 - share) * total, np.maximum(fewest, 0), np.fmin(most, np.inf)]
    chose_a, chose_b, n_min, n_max = np.where(fits, found, np.nan)
    return Inversion("wilson", chose_a, chose_b, fits, n_min, n_max)


def _parchment(rows: Floats, slack: Floats) -> Inversion:
    low, high, z = rows[:3] - slack, rows[:3] + slack, rows[3]
    first, last = _possible_totals(rows, low, high)
    found = np.full((4, rows.shape[1]), np.nan)
    todo = np.flatnonzero(_has_width(rows) & (first <= last))
    for tries in _TRIES:
        number = np.minimum(last[todo] - first[todo] + 1, tries).astype(np.int64)
        cuts = np.flatnonzero(np.diff(np.cumsum(number) // _BLOCK)) + 1
        for block, tried in zip(np.split(todo, cuts), np.split(number, cuts), strict=True):
            found[:, block] = _middle_fit(
                low[:, block], high[:, block], z[block], first[block], last[block], tried
            )
        todo = todo[np.isnan(found[0, todo]) & (last[todo] - first[todo] >= tries)]
    chose, total, n_min, n_max = found
    return Inversion("parchment", chose, total - chose, ~np.isnan(total), n_min, n_max)


def _possible_totals(rows: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Whole totals outside this range cannot give a row's figures under Parchment's convention."""
    share, lower, upper, z = rows
    centre_low = np.fmax(low[0], (low[1] + low[2]) / 2)
    centre_high = np.fmin(high[0], (high[1] + high[2]) / 2)
    # An interval one unit wide could be any narrower one, so its total needs some ceiling.
    shown = np.where(np.isnan(lower + upper), np.fmax(share - lower, upper - share), upper - lower)
    narrow = np.fmax.reduce(
        [(low[2] - high[1]) / 2, centre_low - high[1], low[2] - centre_high, shown / 8]
    )
    wide = np.fmin.reduce([(high[2] - low[1]) / 2, centre_high - low[1], high[2] - centre_low])
    near = np.abs(np.clip(0.5, centre_low, centre_high) - 0.5)
    far = np.maximum(0.5 - centre_low, centre_high - 0.5)

    def total(d: Floats, h: Floats) -> Floats:
        # With d = centre - 1/2, h² = 1 / 4(M + z²) - d² / M, and M falls as d or h grows.
        b = 1 - 4 * d**2 - 4 * (h * z) ** 2
        return np.asarray((b + np.sqrt(np.maximum(b**2 - (8 * h * d * z) ** 2, 0))) / (8 * h**2))

    first = np.maximum(np.floor(total(far, wide)), 1)
    possible = (centre_low <= centre_high) & (wide > 0)
    return first, np.where(possible, np.ceil(total(near, narrow)), 0)


def _middle_fit(
    low: Floats, high: Floats, z: Floats, first: Floats, last: Floats, tries: Ints
) -> Floats:
    """Per row: the middle (k, M) that fits, and the least and greatest M that do."""
    row = np.repeat(np.arange(len(tries)), tries)
    step = np.arange(len(row)) - (np.cumsum(tries) - tries)[row]
    total = first[row] + step
    if (sampled := (last - first >= tries)[row]).any():
        # Evenly in the width, which is what was rounded; evenly in M would favour large totals.
        wide, narrow = first[row] ** -0.5, last[row] ** -0.5
        spaced = (wide + (narrow - wide) * step / np.maximum(tries - 1, 1)[row]) ** -2
        total = np.where(sampled, np.round(spaced), total)
    z2 = z[row] ** 2

    def chose(figures: Floats) -> list[Floats]:
        """The real k at which the share, the lower and the upper bound take these values."""
        g = z2 / 2 - figures[:, row] * (total + z2)
        a, b = 1 + 1 / total, 0.5 - g[1:]
        root = np.sqrt(np.maximum(b**2 - a * (g[1:] ** 2 - z2 / 4), 0))
        return [-g[0], (b[0] + root[0]) / a, (b[1] - root[1]) / a]

    # All three figures rise with k, so the k that fit a total are a range.
    least = np.ceil(np.fmax.reduce([*chose(low), np.zeros(len(row))]))
    most = np.floor(np.fmin.reduce([*chose(high), total]))
    fit = np.flatnonzero(least <= most)
    rows, start, number = np.unique(row[fit], return_index=True, return_counts=True)
    middle = fit[start + number // 2]
    found = np.full((4, len(tries)), np.nan)
    found[:, rows] = [
        np.round((least[middle] + most[middle]) / 2),
        total[middle],
        total[fit[start]],
        total[fit[start + number - 1]],
    ]
    return found
