"""The noncentral gamma law: a gamma variable X of the shape mu + N, where N is a random count.

N has a Poisson law; or a negative binomial one, if that Poisson law's mean is itself a gamma variable. The density is
the sum over N. Its terms are positive, so it serves for any order at which Bessel's or Kummer's function overflows.
"""

import math
from functools import lru_cache

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.extensions.laws.convolution import LogLaw
from rateplot.numerics.peaks import STDS_IN_A_WIDTH, Peak
from rateplot.numerics.special import log_poisson, softmax

_REACH = 10.0
"""The terms are followed for so many standard deviations on each side of the largest."""
_STEPS = 6
"""Where the first term is negligible, the sum equals the integral, at so many steps to a standard deviation."""
_FEWEST_TERMS = 150


@lru_cache(maxsize=256)
def noncentral_gamma(mu: float, mean_count: float, m: float | None = None) -> LogLaw:
    """The law of X / E[X]. `m` is the shape of the Poisson mean's gamma law, if that is random."""
    mean = mu + mean_count
    variance = mu + 2 * mean_count + (mean_count**2 / m if m else 0.0)

    def log_density(t: FloatArray) -> FloatArray:
        x = mean * np.exp(t)[:, None]
        counts, step = _counts_that_matter(x, mu, mean_count, m)
        terms = _log_probability(counts, mean_count, m) + log_poisson(mu + counts, x) + np.log((mu + counts) * step)
        return softmax(terms.T)[1]

    width = STDS_IN_A_WIDTH * min(math.sqrt(variance) / mean, 1.0)
    return LogLaw.tabulated(log_density, (-math.inf, math.inf), [Peak(0.0, width)])


def _counts_that_matter(x: FloatArray, mu: float, mean: float, m: float | None) -> tuple[FloatArray, FloatArray]:
    """And their spacing. Two neighbouring terms have the ratio (z k + c) / (k (mu + k)), which is 1 at the largest."""
    z, c = (x * mean / (mean + m), x * mean * m / (mean + m)) if m else (0 * x, x * mean)
    peak = (z - mu + np.sqrt((z - mu) ** 2 + 4 * c)) / 2
    std = np.sqrt(peak + mu)
    is_far_from_zero = peak > _REACH * std
    step = np.where(is_far_from_zero, np.maximum(std / _STEPS, 1.0), 1.0)
    terms = np.arange(round(2 * _REACH * math.sqrt(mu + _FEWEST_TERMS)))
    return np.where(is_far_from_zero, np.floor(peak - _REACH * std), 0.0) + step * terms, step


def _log_probability(counts: FloatArray, mean: float, m: float | None) -> FloatArray:
    if not m:
        return log_poisson(counts, mean)
    total = counts + m
    failures, successes = log_poisson(counts, total * mean / (mean + m)), log_poisson(m, total * m / (mean + m))
    return failures + successes - log_poisson(total, total) + np.log(m / total)
