"""The Wilson interval of a share, and the way back from an interval to a number of choices."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from rank_math.types import Floats

Z = 1.96


def _floats(*values: ArrayLike) -> list[Floats]:
    return [np.asarray(value, dtype=np.float64) for value in values]


def z_for(confidence: ArrayLike) -> Floats:
    """The two-sided normal quantile. 95% gives `Z`, so that stating the default changes nothing."""
    (level,) = _floats(confidence)
    return np.where(np.abs(level - 0.95) < 1e-9, Z, ndtri((1 + level) / 2))


def centre(share: ArrayLike, total: ArrayLike, z: ArrayLike = Z) -> Floats:
    s, m, z = _floats(share, total, z)
    return (s * m + z**2 / 2) / (m + z**2)


def half_width(share: ArrayLike, total: ArrayLike, z: ArrayLike = Z) -> Floats:
    s, m, z = _floats(share, total, z)
    return z * np.sqrt(s * (1 - s) * m + z**2 / 4) / (m + z**2)


def interval(share: ArrayLike, total: ArrayLike, z: ArrayLike = Z) -> tuple[Floats, Floats]:
    """The textbook bounds for a share of `total` choices."""
    middle, half = centre(share, total, z), half_width(share, total, z)
    return np.maximum(middle - half, 0.0), np.minimum(middle + half, 1.0)


def total_from_bound(share: ArrayLike, bound: ArrayLike, z: ArrayLike = Z) -> Floats:
    """Hu's Lemma 1, simplified; it holds for either bound. NaN where the bound is the share."""
    s, eta, z = _floats(share, bound, z)
    return z**2 * eta * (1 - eta) / np.where(s == eta, np.nan, (s - eta) ** 2)


def total_from_length(share: ArrayLike, half: ArrayLike, z: ArrayLike = Z) -> Floats:
    """The number of choices that gives this half-width. NaN unless the width is positive."""
    s, h, z = _floats(share, half, z)
    spread, squared = s * (1 - s), np.where(h > 0, h**2, np.nan)
    root = np.sqrt(spread**2 + squared * (1 - 2 * s) ** 2)
    return np.asarray(z**2 * ((spread + root) / (2 * squared) - 1))


def parchment_interval(
    chose: ArrayLike, total: ArrayLike, z: ArrayLike = Z
) -> tuple[Floats, Floats, Floats]:
    """The share and bounds that Parchment shows: Wilson's centre, and his half-width over z."""
    k, m, z = _floats(chose, total, z)
    middle, half = centre(k / m, m, z), half_width(k / m, m, z) / z
    return middle, middle - half, middle + half
