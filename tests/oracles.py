"""The paper's closed forms and textbook integrals in mpmath. They share nothing with the package.

Each takes the power P and returns nats. The working precision is high enough to let them cancel.
"""

import math
from itertools import pairwise

import mpmath as mp
import numpy as np
from scipy.integrate import quad
from scipy.special import entr

mp.mp.dps = 50
HALF = mp.mpf(1) / 2


def power(snr_db):
    return mp.mpf(10) ** (mp.mpf(snr_db) / 10)


def root(function, low, high):
    """By bisection of the logarithm, for a function that falls through zero."""
    low, high = mp.log(low), mp.log(high)
    for _ in range(110):
        middle = (low + high) / 2
        low, high = (middle, high) if function(mp.exp(middle)) > 0 else (low, middle)
    return mp.exp(low)


def maximum(function, low, high):
    """By golden section on the logarithm, for a function with one peak."""
    low, high, share = mp.log(low), mp.log(high), (3 - mp.sqrt(5)) / 2
    for _ in range(55):
        left, right = low + share * (high - low), high - share * (high - low)
        low, high = (left, high) if function(mp.exp(left)) < function(mp.exp(right)) else (low, right)
    return function(mp.exp(low))


def tail_rate(q, t=0):
    """E[log(1 + G q); G >= t] for Rayleigh fading."""
    return mp.exp(1 / q) * mp.e1(1 / q + t) + mp.exp(-t) * mp.log1p(q * t) if q > 0 else 0


def waterfilling(p):
    return mp.e1(root(lambda cut: mp.exp(-cut) / cut - mp.e1(cut) - p, 1e-12, 100))


def noisy_bit(p, step, error):
    """The capacity of Rayleigh fading with the best CSIR and one noisy bit."""
    step, error = mp.mpf(step), mp.mpf(error)
    high = error + (1 - 2 * error) * mp.exp(-step)

    def rate(ratio):
        q1 = p / (high + (1 - high) * ratio)
        return sum(
            e * (tail_rate(q) - tail_rate(q, step)) + (1 - e) * tail_rate(q, step)
            for q, e in ((q1, error), (ratio * q1, 1 - error))
        )

    return max(rate(0), maximum(rate, 1e-12, 1e3))


def truncated(p, exponent, t, indicator):
    """The GMIs of the truncated policies in Kramer (2023), Sec. VIII-D, such as (293) for TCI."""
    t = mp.mpf(t)
    p_hat = p / mp.gammainc(1 + exponent, t)
    share = mp.exp(-t) if indicator else 1
    mean, square = mp.gammainc((3 + exponent) * HALF, t) / share, mp.gammainc(2 + exponent, t) / share
    return share * mp.log1p(p_hat * mean**2 / (1 + p_hat * (square - mean**2)))


def tmmse(p, beta):
    e = mp.exp(beta) * mp.e1(beta)
    alpha2 = p / ((beta + 1) * e - 1)
    signal, received = alpha2 * (1 - beta * e) ** 2, alpha2 * (1 + beta - beta * (beta + 2) * e)
    return mp.log1p(signal / (1 + received - signal))


def estimated(p, error):
    """The GMI at constant power."""
    return tail_rate((1 - error) * p / (1 + error * p))


def quadratic_waterfilling(p, error):
    def level(g, cut):
        a, b = error * (g + error), g + 2 * error
        return (mp.sqrt(b * b + 4 * a * (g / cut - 1)) - b) / (2 * a)

    def mean(function, cut):
        edges = [cut * 30**k for k in range(20) if cut * 30**k < 1] or [cut]
        return mp.quad(
            lambda g: function(g) * mp.exp(-g / (1 - error)) / (1 - error), [*edges, cut + 1, cut + 10, cut + 90]
        )

    with mp.workdps(30):
        guess = 1 / (1 + p + error * p * p) if p > 1 else -mp.log(p) / 2
        cut = mp.exp(
            mp.findroot(lambda x: mp.log(mean(lambda g: level(g, mp.exp(x)), mp.exp(x)) / p), mp.log(guess), tol=1e-36)
        )
        return mean(lambda g: mp.log1p(g * level(g, cut) / (1 + error * level(g, cut))), cut)


def two_cells(on, gain2, t):
    """Appendix B: the channel is on with probability `on`, and then has the power gain2."""
    v = 1 + gain2
    off_term = mp.exp(-t) * (mp.log(v) + (t + 1) / v - (t + v))
    on_term = mp.exp(-t / v) * (mp.log(v) + (t + v) / v - 1 - t / v**2)
    return (1 - on) * off_term + on * on_term


def _outwards(function, end):
    edges = [0, 1, 3, 8, 16, 24, 34, 48, 64, 90, 130, 200]
    return mp.quad(
        function,
        edges + [mp.mpf(600) * 4**k for k in range(80) if 150 * 4**k < end],
        method="gauss-legendre",
        maxdegree=5,
    )


def _entropy(shares, variances):
    """h(Y) - log(pi) of a mixture of circular Gaussians."""

    def integrand(r):
        density = sum(share * mp.exp(-r / v) / v for share, v in zip(shares, variances, strict=True))
        return -density * mp.log(density)

    return _outwards(integrand, 150 * max(variances))


def _entropy_given_input(on, gain2):
    """h(Y|U) - log(pi), for a gain that is 0 or sqrt(gain2), through the density of the likelihood ratio."""
    gamma = mp.sqrt(HALF**2 + 1 / gain2)

    def side(x, sign):
        llr = sign * x / gamma
        one, zero = (mp.exp(s * llr / 2 - x) / (2 * gamma**2 * gain2) for s in (1, -1))
        return -on * one * mp.log(on + (1 - on) * mp.exp(-llr)) - (1 - on) * zero * mp.log(1 - on + on * mp.exp(llr))

    return 1 + _outwards(lambda x: side(x, 1) + side(x, -1), 150 * (1 + gain2))


def mutual_information(on, gain2, duty=1):
    """h(Y) - h(Y|X), as it stands."""
    duty, strong = mp.mpf(duty), gain2 / duty
    return _entropy([1 - on * duty, on * duty], [1, 1 + strong]) - duty * _entropy_given_input(on, strong) - (1 - duty)


def from_posterior(on, gain2, kind):
    """Appendix C's moments of U given Y, in the reverse GMI or the forward one with infinitely many cells."""
    v = 1 + gain2

    def integrand(r):
        lit = on * mp.exp(-r / v) / v
        density = lit + (dark := (1 - on) * mp.exp(-r))
        q = lit / density
        mean2, variance = (q**2 * gain2 * r / v**2, dark / density + q * (1 / v + gain2 * r / v**2 * dark / density))
        if kind == "rgmi":
            return -density * mp.log(variance)
        ratio = mean2 / (mean2 + variance)
        return density * (mp.log1p(ratio / variance) - (ratio - mean2) / (variance + ratio))

    return _outwards(integrand, 150 * v)


def rayleigh_without_csi(p):
    def density(r):
        return mp.quad(
            lambda g: mp.exp(-g - r / (1 + g * p)) / (1 + g * p), [0, 0.01, 0.1, 1, 4, 16, 70], method="gauss-legendre"
        )

    with mp.workdps(22):
        edges = [0, *(2.0 * 3**k for k in range(30) if 3**k < 2000 * (1 + p))]
        entropy = mp.quad(lambda r: -(d := density(r)) * mp.log(d), edges, method="gauss-legendre", maxdegree=4)
        return entropy - 1 - tail_rate(p)


def fading_capacity(p, density, edges):
    return mp.quad(lambda g: density(g) * mp.log1p(g * p), edges)


def square_qam_bits(order, snr_db):
    """Twice h(Y) - h(Z) of one axis."""
    side = math.isqrt(order)
    x = (2 * np.arange(side) - side + 1) * math.sqrt(1.5 * 10 ** (snr_db / 10) / (order - 1))

    def density(y):
        return np.exp(-((y - x) ** 2)).mean() / math.sqrt(math.pi)

    edges = pairwise(np.linspace(x[0] - 9, x[-1] + 9, 4 * side + 20))
    entropy = sum(quad(lambda y: entr(density(y)), a, b, epsabs=1e-15, epsrel=1e-13)[0] for a, b in edges)
    return (2 * entropy - math.log(math.pi * math.e)) / math.log(2)
