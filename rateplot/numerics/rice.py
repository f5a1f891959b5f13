"""The magnitude of a complex Gaussian variable, los_mean + std W with W ~ CN(0, 1). All arguments broadcast."""

import numpy as np
from scipy.special import i0e, i1e

from rateplot.core.arrays import NEGLIGIBLE, FloatArray
from rateplot.numerics.quadrature import gauss_legendre, node_count, tail_depth

_NARROW = 1e3
"""If the mean is more than this many standard deviations from 0, lengths are computed from offsets to it, which have
smaller rounding errors.
"""


def rice_size(refinement: int, effort: float = 1.0) -> int:
    return 2 * max(1, round(min(1.0, 2 * effort) * node_count(32, refinement)))


def rice_rule(
    los_mean: FloatArray,
    std: FloatArray,
    low: FloatArray | float,
    high: FloatArray | float,
    refinement: int,
    *,
    effort: float = 1.0,
    graded: bool = False,
) -> tuple[FloatArray, FloatArray]:
    """Magnitudes and weights along a new last axis, for the magnitudes in [low, high).

    An interval is cut where the rest is negligible beside its own mass. `graded` suits a root that starts at low.

    >>> radius, weight = rice_rule(np.array(2.0), np.array(1.0), 0, np.inf, refinement=0)
    >>> float((weight @ radius**2).round(10))
    5.0
    """
    std = np.maximum(std, 1e-30 * los_mean + 1e-140)
    start, offset, length = _interval(los_mean, std, low, high, tail_depth(refinement))
    nodes, weights = gauss_legendre(rice_size(refinement, effort) // 2)

    # Towards 0 an integrand varies with the logarithm of the magnitude, and so the first of two panels is laid out.
    first = np.minimum(length / 2, np.maximum(start, 1.0))
    middle = np.maximum(start + first, 1e-150)
    stretch = np.arcsinh(np.minimum(-np.log1p(-np.minimum(first / middle, 1 - 1e-16)), tail_depth(refinement) / 2))
    along, pace = (nodes**2, 2 * nodes * weights) if graded else (nodes, weights)
    descent = np.sinh(stretch * (1 - along))
    inner = middle * np.exp(-descent)
    inner_width = inner * stretch * np.cosh(stretch * (1 - along)) * pace

    radius = np.concatenate([inner, middle + (length - first) * nodes], axis=-1)
    beyond_middle = np.concatenate([middle * np.expm1(-descent), (length - first) * nodes], axis=-1)
    width = np.concatenate([inner_width, (length - first) * weights], axis=-1)
    bessel = i0e(2 * radius * (los_mean / std)[..., None])
    weight = 2 * radius * bessel * np.exp(-((offset + first + beyond_middle) ** 2)) * width
    return radius * std[..., None], np.where(weight > NEGLIGIBLE, weight, 0.0)


def _interval(
    los_mean: FloatArray, std: FloatArray, low: FloatArray | float, high: FloatArray | float, depth: float
) -> tuple[FloatArray, ...]:
    """The start of the interval's mass, that start less the mean, and its length. All are in standard deviations."""
    farthest = np.sqrt(-np.log(NEGLIGIBLE)) + 2
    below, above = (np.clip((end - los_mean) / std, -farthest, farthest) for end in (low, high))
    offset = np.maximum(below, -np.sqrt(np.minimum(above, 0) ** 2 + depth))
    last = np.minimum(above, np.sqrt(np.maximum(below, 0) ** 2 + depth))
    centre = los_mean / std
    start = np.where(offset == (low - los_mean) / std, low / std, np.maximum(centre + offset, 0.0))
    end = np.where(last == (high - los_mean) / std, high / std, centre + last)
    length = np.maximum(np.where(centre > _NARROW, last - offset, end - start), 0.0)
    return start[..., None], offset[..., None], length[..., None]


def rice_coherence(los_mean: FloatArray, std: FloatArray, radius: FloatArray) -> FloatArray:
    """The mean cosine of the phase, given the magnitude."""
    argument = np.minimum(2 * los_mean * radius / np.maximum(std**2, 1e-280), 1e300)
    return i1e(argument) / i0e(argument)
