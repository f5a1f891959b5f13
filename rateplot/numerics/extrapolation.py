"""Limits of a function from a few of its values. A result counts only if it has settled, and comes with its error."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rateplot.core.arrays import FloatArray

_SHRINKING = 0.7
"""Steps that shrink more slowly than by this factor a decade may as well add up to infinity."""
_SAFETY = 4.0
"""An extrapolation's error is taken as this many times the change from the one before. That covers an error that falls
only as 1 / log^2.
"""
_MEASURABLE = 300.0
"""A deviation must be this many times its noise to give an exponent to about 0.005."""
_SMALL = 0.01
"""A deviation above this fraction of the limit is not yet ruled by its leading term."""
_STEADY = 0.01


class Approximation(NamedTuple):
    value: float
    error: float


def limit_of(values: FloatArray, errors: FloatArray) -> Approximation | None:
    """Aitken's limit of four values a decade apart, the outermost first; None unless their steps shrink."""
    steps, noise = -np.diff(values), errors[:-1] + errors[1:]
    if abs(steps[0]) <= noise[0]:
        return Approximation(float(values[0]), float(errors[0] + noise[0]))
    with np.errstate(all="ignore"):
        ratios = steps[:-1] / steps[1:]
    if not np.all((ratios > 0) & (ratios < _SHRINKING)):
        return None
    limits = values[:2] + steps[:2] * ratios / (1 - ratios)
    error = _SAFETY * abs(limits[0] - limits[1]) + noise[0] / (1 - ratios[0]) ** 2
    return Approximation(float(limits[0]), float(error))


def keeps_rising(values: FloatArray, errors: FloatArray) -> bool:
    """Whether four such values rise outwards by steps that hardly shrink."""
    steps = -np.diff(values)
    return bool(np.all(steps > 10 * (errors[:-1] + errors[1:])) and np.all(steps[:-1] >= _SHRINKING * steps[1:]))


def derivative_at_zero(x: FloatArray, deviation: FloatArray, noise: FloatArray) -> Approximation | None:
    """f'(0), from f(x) - f(0) at rising x that are some decibels apart.

    Each three neighbouring secants are extrapolated to 0 by a parabola. Near 0 noise spoils that, and further out the
    higher terms do. The best result must also agree with all that are nearer to 0.
    """
    if len(x) < 5:
        return None
    at, secants, secant_noise = (sliding_window_view(each, 3) for each in (x, deviation / x, noise / x))
    others = np.roll(at, 1, axis=1), np.roll(at, 2, axis=1)
    weights = others[0] / (others[0] - at) * others[1] / (others[1] - at)
    slopes, slope_noise = np.vecdot(weights, secants), np.vecdot(np.abs(weights), secant_noise)
    errors = slope_noise[:-2] + _SAFETY * np.maximum(
        np.abs(slopes[:-2] - slopes[1:-1]), np.abs(slopes[:-2] - slopes[2:])
    )
    consistent = [
        Approximation(float(slopes[k]), float(error))
        for k, error in enumerate(errors)
        if slopes[k] and np.all(np.abs(slopes[:k] - slopes[k]) <= slope_noise[:k] + error)
    ]
    return min(consistent, key=lambda found: found.error / abs(found.value), default=None)


def exponent_at_zero(x: FloatArray, deviation: FloatArray, noise: FloatArray) -> float:
    """The p of a relative deviation c x^p, where it can first be measured; NaN if p still drifts there."""
    size = np.abs(deviation)
    first = int(np.argmax(size > _MEASURABLE * noise))
    chosen = x.searchsorted(x[first] * np.array([1, 3, 9.9]))
    if chosen[-1] >= len(x) or not _MEASURABLE * noise[first] < size[first] < _SMALL:
        return math.nan
    with np.errstate(all="ignore"):
        near, far = np.diff(np.log(size[chosen])) / np.diff(np.log(x[chosen]))
    # Only whether p is below or above 1 matters, so far above 1 it need not be steady.
    return float(near) if abs(near - far) < _STEADY or min(near, far) > 1.4 else math.nan
