"""Functions whose textbook forms cancel, overflow or have no tail."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import chndtr, exp1, factorial, gamma, gammaincc, gammaln, i0e, xlogy

from rateplot.core.arrays import FloatArray
from rateplot.numerics.rice import rice_rule

_LARGEST_FOR_SCIPY, _FARTHEST_FOR_SCIPY = 50.0, 11.0
"""SciPy's noncentral chi-square law loses digits for larger arguments, and underflows further out in a tail."""
_CERTAIN, _IMPOSSIBLE = 9.0, 35.0
"""At so many standard deviations from the mean, a probability rounds to 1, or is below 1e-250."""
_SERIES_TERMS, _SERIES_REACH, _LARGEST_PRODUCT = 24, 2.0, 16.0
"""So many terms of the series for Marcum's Q give all digits while a^2 / 2, and that times b^2 / 2, are below these."""
_STIRLING = 30.0
_UNDERFLOWING, _FRACTION_TERMS, _LOWEST_ORDER = 200.0, 150, 200
"""From this x on, the incomplete gamma function is a continued fraction of so many terms. Below -200, s gives NaN."""


def exp_excess(x: FloatArray) -> FloatArray:
    """e^x - 1 - x, with full relative accuracy near 0.

    >>> exp_excess(np.array([1e-10]))
    array([5.e-21])
    """
    series = x / 40320
    for divisor in (5040, 720, 120, 24, 6, 2):
        series += 1 / divisor
        series *= x
    return np.where(np.abs(x) < 0.03, series * x, np.expm1(x) - x)


def jensen_gap(weight: FloatArray, x: FloatArray) -> FloatArray:
    """log(1 + E x) - E log(1 + x) along the last axis, as a sum of terms that are never negative."""
    mean = np.vecdot(weight, x)[..., None]
    change = (x - mean) / (1 + mean)
    return np.vecdot(weight, exp_excess(np.where(change > -0.5, np.log1p(change), np.log1p(x) - np.log1p(mean))))


def divergence_density(p: FloatArray, q: FloatArray, log_ratio: FloatArray) -> FloatArray:
    """p log(p/q) - p + q, given log(p/q).

    It integrates to D(p||q) like p log(p/q), but is never negative, so nothing cancels when p is near q.
    """
    density = np.asarray(p * (np.maximum(log_ratio, -1e300) - 1) + q)
    near = np.broadcast_to(np.abs(log_ratio) < 0.3, density.shape)
    density[near] = np.broadcast_to(p, near.shape)[near] * exp_excess(-np.broadcast_to(log_ratio, near.shape)[near])
    return density


def softmax(logs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """exp(logs) scaled to sum to 1 along the first axis, and the log of the sum."""
    top = logs.max(axis=0)
    terms = np.exp(logs - top)
    total = terms.sum(axis=0)
    return terms / total, top + np.log(total)


def log_mean_exp(weight: FloatArray, logs: FloatArray) -> FloatArray:
    """log sum(weight exp(logs)) along the first axis, with full relative accuracy near 0.

    The fractions must sum to 1.
    """
    excess = (weight * np.expm1(np.minimum(logs, 700.0))).sum(axis=0)
    return np.where(np.abs(excess) < 0.5, np.log1p(excess), softmax(np.log(weight) + logs)[1])


def marcum_q(a: FloatArray, b: FloatArray) -> FloatArray:
    """Marcum's Q_1(a, b) = Pr[|a + W| >= b] for W ~ CN(0, 2), with its relative accuracy down to 1e-250.

    Where SciPy is accurate, it follows from Q(a, b) + Q(b, a) = 1 + exp(-(a^2 + b^2)/2) I_0(ab).
    """
    a, b = np.broadcast_arrays(a, b)
    if np.all(is_usual := (np.maximum(a, b) < _LARGEST_FOR_SCIPY) & (b - a < _FARTHEST_FOR_SCIPY)):
        return chndtr(a * a, 2, b * b) + np.exp(-((a - b) ** 2) / 2) * i0e(a * b)
    tail = np.where(a > b, 1.0, 0.0)
    tail[is_usual] = marcum_q(a[is_usual], b[is_usual])
    rest = ~is_usual & (a - b < _CERTAIN) & (b - a < _IMPOSSIBLE)
    tail[rest] = _rice_probability(a[rest], b[rest], np.inf)
    return tail


def marcum_q_by_row(a: FloatArray, b: FloatArray) -> FloatArray:
    """The same for a row of a and one b. For a small a, the Poisson mixture's series is several times faster.

    >>> a, b = np.array([[0.0, 1.0, 9.0]]), np.array([3.0])
    >>> np.allclose(marcum_q_by_row(a, b), marcum_q(a, b), rtol=1e-14, atol=0)
    True
    """
    u, v, k = a * a / 2, b * b / 2, np.arange(_SERIES_TERMS)[:, None]
    coefficients = (np.exp(xlogy(k, v) - v - gammaln(k + 1)).cumsum(axis=0) / factorial(k))[..., None]
    is_small = u <= _LARGEST_PRODUCT / np.maximum(v, _LARGEST_PRODUCT / _SERIES_REACH)[:, None]
    u, tail = np.minimum(u, _SERIES_REACH), np.zeros(a.shape)
    for coefficient in coefficients[::-1]:
        tail *= u
        tail += coefficient
    tail *= np.exp(-u)
    tail[~is_small] = marcum_q(a[~is_small], np.broadcast_to(b[:, None], a.shape)[~is_small])
    return tail


def marcum_p(a: FloatArray, b: FloatArray) -> FloatArray:
    """1 - Q_1(a, b), with its own relative accuracy."""
    a, b = np.broadcast_arrays(a, b)
    is_usual = (np.maximum(a, b) < _LARGEST_FOR_SCIPY) & (a - b < _FARTHEST_FOR_SCIPY)
    tail = np.where(b > a, 1.0, 0.0)
    tail[is_usual] = chndtr(b[is_usual] ** 2, 2, a[is_usual] ** 2)
    rest = ~is_usual & (b - a < _CERTAIN) & (a - b < _IMPOSSIBLE)
    tail[rest] = _rice_probability(a[rest], 0.0, b[rest])
    return tail


def _rice_probability(a: FloatArray, low: FloatArray | float, high: FloatArray | float) -> FloatArray:
    return rice_rule(a, np.full_like(a, math.sqrt(2)), low, high, refinement=0)[1].sum(axis=-1)


def log_gamma_density(g: FloatArray, m: float, mean: float = 1.0) -> FloatArray:
    """The log density of the gamma law with the shape m."""
    x = g / mean
    return _log_gamma_peak(m) - math.log(mean) + (m - 1) * np.log(x) - m * (x - 1)


@lru_cache(maxsize=256)
def _log_gamma_peak(m: float) -> float:
    return float(_log_poisson_peak(m)) + math.log(m)


def _log_poisson_peak(k: FloatArray | float) -> FloatArray:
    """log(k^k e^-k / k!). For a large k those terms cancel, and Stirling's series takes over."""
    small, large = np.minimum(k, _STIRLING), np.maximum(k, _STIRLING)
    square = 1 / large**2
    series = (((square / 1680 - 1 / 1260) * square + 1 / 360) * square - 1 / 12) / large
    return np.where(
        k < _STIRLING, xlogy(small, small) - small - gammaln(small + 1), series - np.log(2 * np.pi * large) / 2
    )


def log_poisson(k: FloatArray | float, mean: FloatArray | float) -> FloatArray:
    """log(mean^k e^-mean / k!) for real k from 0 up, in a form that does not cancel (Loader 2000).

    >>> np.exp(log_poisson(np.arange(3.0), 2.0) + 2).round(12)
    array([1., 2., 2.])
    """
    with np.errstate(all="ignore"):
        return np.where(k > 0, _log_poisson_peak(k) - k * exp_excess(np.log(np.divide(mean, k))), np.negative(mean))


def scaled_upper_gamma(s: FloatArray | float, x: FloatArray | float) -> FloatArray:
    """exp(x) times the upper incomplete gamma function, for any real s and x >= 0. With s = 0 it is exp(x) E1(x)."""
    s, x = np.broadcast_arrays(np.asarray(s, dtype=float), np.asarray(x, dtype=float))
    is_far = (x > _UNDERFLOWING + 2 * np.abs(s)) | ((s < 0) & (x >= 1))
    # Below 0, the order is raised by whole steps, and the recurrence leads back down.
    steps = np.where(is_far, 0, np.ceil(np.maximum(-s, 0))).clip(max=_LOWEST_ORDER)
    order = s + steps
    near = np.exp(x) * np.where(order == 0, exp1(x), gammaincc(order, x) * gamma(order))
    for step in range(int(np.nanmax(steps, initial=0))):
        near = np.where(step < steps, (near - x ** (order - 1 - step)) / (order - 1 - step), near)
    if not is_far.any():
        return near
    # Legendre's continued fraction, from its end.
    tail = np.zeros(x.shape)
    for k in range(_FRACTION_TERMS, 0, -1):
        tail = k * (k - s) / (x + 2 * k + 1 - s - tail)
    return np.where(is_far, np.where(np.isinf(x) & (s < 1), 0.0, x**s / (x + 1 - s - tail)), near)
