"""The magnitude of a complex Gaussian variable, sight + spread W with W ~ CN(0, 1). All arguments broadcast."""

import numpy as np
from scipy.special import i0e, i1e

from rateplot.core.arrays import NEGLIGIBLE, FloatArray
from rateplot.numerics.quadrature import gauss_legendre, order, tail_depth

_NARROW = 1e3
"""With the sight this many spreads from 0, lengths are taken between offsets from it, where less is rounded."""


def rice_size(level: int, effort: float = 1.0) -> int:
    return 2 * max(1, round(min(1.0, 2 * effort) * order(32, level)))


def rice_rule(
    sight: FloatArray,
    spread: FloatArray,
    low: FloatArray | float,
    high: FloatArray | float,
    level: int,
    *,
    effort: float = 1.0,
    graded: bool = False,
) -> tuple[FloatArray, FloatArray]:
    """Magnitudes and weights along a new last axis, for the magnitudes in [low, high).

    An interval is cut where the rest is negligible beside its own mass. `graded` suits a root that starts at low.

    >>> radius, weight = rice_rule(np.array(2.0), np.array(1.0), 0, np.inf, level=0)
    >>> float((weight @ radius**2).round(10))
    5.0
    """
    spread = np.maximum(spread, 1e-30 * sight + 1e-140)
    start, offset, length = _interval(sight, spread, low, high, tail_depth(level))
    nodes, weights = gauss_legendre(rice_size(level, effort) // 2)

    # Towards 0 an integrand varies with the logarithm of the magnitude, and so the first of two panels is laid out.
    first = np.minimum(length / 2, np.maximum(start, 1.0))
    middle = np.maximum(start + first, 1e-150)
    stretch = np.arcsinh(np.minimum(-np.log1p(-np.minimum(first / middle, 1 - 1e-16)), tail_depth(level) / 2))
    along, pace = (nodes**2, 2 * nodes * weights) if graded else (nodes, weights)
    descent = np.sinh(stretch * (1 - along))
    inner = middle * np.exp(-descent)
    inner_width = inner * stretch * np.cosh(stretch * (1 - along)) * pace

    radius = np.concatenate([inner, middle + (length - first) * nodes], axis=-1)
    beyond_middle = np.concatenate([middle * np.expm1(-descent), (length - first) * nodes], axis=-1)
    width = np.concatenate([inner_width, (length - first) * weights], axis=-1)
    bessel = i0e(2 * radius * (sight / spread)[..., None])
    weight = 2 * radius * bessel * np.exp(-((offset + first + beyond_middle) ** 2)) * width
    return radius * spread[..., None], np.where(weight > NEGLIGIBLE, weight, 0.0)


def _interval(
    sight: FloatArray, spread: FloatArray, low: FloatArray | float, high: FloatArray | float, depth: float
) -> tuple[FloatArray, ...]:
    """Where its mass starts, that start's offset from the sight, and its length; in spreads, and with a new axis."""
    farthest = np.sqrt(-np.log(NEGLIGIBLE)) + 2
    below, above = (np.clip((end - sight) / spread, -farthest, farthest) for end in (low, high))
    offset = np.maximum(below, -np.sqrt(np.minimum(above, 0) ** 2 + depth))
    last = np.minimum(above, np.sqrt(np.maximum(below, 0) ** 2 + depth))
    centre = sight / spread
    start = np.where(offset == (low - sight) / spread, low / spread, np.maximum(centre + offset, 0.0))
    end = np.where(last == (high - sight) / spread, high / spread, centre + last)
    length = np.maximum(np.where(centre > _NARROW, last - offset, end - start), 0.0)
    return start[..., None], offset[..., None], length[..., None]


def rice_coherence(sight: FloatArray, spread: FloatArray, radius: FloatArray) -> FloatArray:
    """The mean cosine of the phase, given the magnitude."""
    argument = np.minimum(2 * sight * radius / np.maximum(spread**2, 1e-280), 1e300)
    return i1e(argument) / i0e(argument)
