"""The computing baseline: the 82 curves point by point, with quad, brentq and minimize.

It is written as a careful user would write it: on-off fading in closed form, integrals split at their kinks,
one-dimensional integrals wherever the paper or the two-amplitude identity allows, and tolerances that just
give 1e-9. Rates are in nats.
"""

from itertools import pairwise
from math import exp, expm1, inf, log, log1p, sqrt

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, minimize, minimize_scalar
from scipy.special import chndtr, i0e

from rateplot.core.expression import Expression


def integral(function, *edges):
    return sum(quad(function, a, b, epsabs=0, epsrel=1e-9, limit=200)[0] for a, b in pairwise(edges) if b > a)


def rayleigh(function, low=0.0, high=inf):
    return integral(lambda g: exp(-g) * function(g), low, min(low + 1, high), high)


def best(function, low, high, grid=8):
    """The maximum over a logarithm, from a coarse grid."""
    logs = np.linspace(log(low), log(high), grid)
    values = [function(exp(x)) for x in logs]
    top = int(np.argmax(values))
    bounds = logs[max(top - 1, 0)], logs[min(top + 1, grid - 1)]
    return max(values[top], -minimize_scalar(lambda x: -function(exp(x)), bounds=bounds, options={"xatol": 1e-5}).fun)


def simplex(function, starts):
    start = max(starts, key=lambda x: function(*x))
    scale, options = function(*start), {"xatol": 1e-4, "fatol": 1e-10}
    return (
        -scale
        * minimize(lambda x: -function(*np.exp(x)) / scale, np.log(start), method="Nelder-Mead", options=options).fun
    )


def multiplier(spent, power, high):
    return exp(brentq(lambda x: spent(exp(x)) - power, log(1e-3 / (1 + power) ** 2), log(high), xtol=1e-11))


def pair(kind, p, a0, a1, t=None):
    """The rate of a gain that is a1 with probability p, and else a0."""
    (v0, v1), q = (1 + a0 * a0, 1 + a1 * a1), 1 - p
    if a0 == a1 and kind != "gmi-k2":
        return log(v0)
    if kind == "gmi":
        return log1p((q * a0 + p * a1) ** 2 / (1 + p * q * (a1 - a0) ** 2))
    if kind == "gmi-k2":
        x = a1 * a1
        return q * exp(-t) * (log1p(x) - x - (t + 1) * x / v1) + p * exp(-t / v1) * (log1p(x) + t * x / v1**2)

    def at_output(r):
        n0, n1 = q * exp(-r / v0) / v0, p * exp(-r / v1) / v1
        if not (n := n0 + n1):
            return 0.0
        if kind == "state":
            return sum(k * log(k / n / share) for k, share in ((n0, q), (n1, p)) if k)
        w0, w1 = n0 / n, n1 / n
        mean2 = r * (w0 * a0 / v0 + w1 * a1 / v1) ** 2
        variance = w0 / v0 + w1 / v1 + r * w0 * w1 * (a0 / v0 - a1 / v1) ** 2
        if kind == "rgmi":
            return -n * log(variance)
        ratio = mean2 / (mean2 + variance)
        return n * (log1p(ratio / variance) - (ratio - mean2) / (variance + ratio))

    if kind != "mi":
        return integral(at_output, 0, 30 * v0, 30 * v0 + 60 * v1)
    square = (a1 - a0) ** 2
    gamma = sqrt(0.25 + 1 / square)

    def given_input(llr):
        def part(share, x):
            return -share * exp(x / 2 - gamma * abs(x)) * log1p((1 - share) * expm1(min(-x, 700)))

        return (part(p, llr) + part(p, -llr) + part(q, llr) + part(q, -llr)) / (2 * gamma * square)

    knee = 30 / gamma
    return (
        q * log(v0) + p * log(v1) + pair("state", p, a0, a1) - integral(given_input, 0, knee, knee + 40 / (gamma - 0.5))
    )


def number(value, power, **more):
    return float(value({"P": power, **more})) if isinstance(value, Expression) else value


def on_off(s, power):
    kind, policy = s.rate.kind, s.policy.kind
    t = number(getattr(s.rate, "threshold", None), power)
    if s.flash:
        duty, a = s.input.duty, sqrt(2 * power / s.input.duty)
        return pair("state", duty / 2, 0, a) + duty * (pair("mi", 0.5, 0, a) - pair("state", 0.5, 0, a))
    error = getattr(s.csit, "error", getattr(s.csir, "error", 0.5 * (s.csit.kind == "none")))
    if s.csir.kind == "none":
        return pair(kind, 0.5, 0, sqrt(4 * (1 - error) * power), t)

    def rate(low):
        a0, a1 = sqrt(2 * low), sqrt(2 * (2 * power - low))
        if kind == "capacity":
            return (error * log1p(a0 * a0) + (1 - error) * log1p(a1 * a1)) / 2
        return (
            pair(kind, 1 - error, a0, a1) / 2
            if s.csir.kind == "full"
            else (pair(kind, error, 0, a0, t) + pair(kind, 1 - error, 0, a1, t)) / 2
        )

    if kind == "capacity" or policy == "best-csir":
        return rate(max(2 * error * power - 0.5 + error, 0))
    if policy == "waterfilling":
        return rate(max(power - (1 / error**2 - 1 / (1 - error) ** 2) / 4, 0))
    return rate(s.policy.ratios[0] * power) if policy == "levels" else max(rate(0), best(rate, 1e-8 * power, power))


def waterfilling(power, error=0.0, noise=0.0):
    def level(g, cut):
        excess, linear = g / cut - 1, g + 2 * noise
        return 2 * excess / (linear + sqrt(linear**2 + 4 * noise * (g + noise) * excess))

    def mean(function, cut):
        return rayleigh(lambda s: function((1 - error) * s), cut / (1 - error))

    cut = multiplier(lambda cut: mean(lambda g: level(g, cut), cut), power, 30)
    return mean(lambda g: log1p(g * level(g, cut) / (1 + error * level(g, cut))), cut)


def one_bit(s, power):
    step, error, early = s.csit.step, s.csit.error, s.early
    high = error + (1 - 2 * error) * exp(-step)

    def over(function, below, above):
        return sum(
            share * rayleigh(function, *cell) for share, cell in ((below, (0, step)), (above, (step, inf))) if share
        )

    if s.rate.kind == "gmi":

        def rate(ratio):
            x1 = sqrt(power / (high + (1 - high) * ratio))
            x0, cells = x1 * sqrt(ratio), ((error, (0, step)), (1 - error, (step, inf)))
            return sum(rayleigh(lambda g, p=p: pair("gmi", p, x0 * sqrt(g), x1 * sqrt(g)), *cell) for p, cell in cells)

        return best(rate, 1e-3, 1, grid=4)
    states = [(1 - early, 1 - high, 1 - error, error), (1 - early, high, error, 1 - error)] + [(early, 1, 1, 1)] * bool(
        early
    )

    def levels(cut):
        for _, chance, below, above in states:

            def surplus(q, chance=chance, cells=(below, above)):
                return over(lambda g: g / (1 + g * q), *cells) / chance - cut

            yield brentq(surplus, 0, 1 / cut, xtol=1e-300, rtol=1e-9) if surplus(0) > 0 else 0.0

    def spent(chosen):
        return sum(state[0] * state[1] * q for state, q in zip(states, chosen, strict=True))

    chosen = list(levels(multiplier(lambda cut: spent(levels(cut)), power, 1 + step)))
    scale = power / spent(chosen)
    return sum(
        state[0] * over(lambda g, q=q: log1p(g * q * scale), *state[2:])
        for state, q in zip(states, chosen, strict=True)
        if q
    )


def truncated(s, power):
    policy = s.policy

    def rate(t, beta=None):
        def shape(g):
            return g**policy.exponent if beta is None else g / (beta + g) ** 2

        p_hat = power / rayleigh(shape, t)
        if s.rate.kind != "gmi":
            return pair(
                s.rate.kind, exp(-t), 0, sqrt(p_hat), number(getattr(s.rate, "threshold", None), power, P_hat=p_hat)
            )
        share = exp(-t) if s.csir.kind == "indicator" else 1
        mean, square = (rayleigh(lambda g: sqrt(g * shape(g)), t) / share, rayleigh(lambda g: g * shape(g), t) / share)
        return share * log1p(p_hat * mean**2 / (1 + p_hat * (square - mean**2)))

    if policy.kind == "tmmse":
        if policy.threshold == 0:
            return best(lambda beta: rate(0, beta), 0.01 / power, 100 / power, grid=4)
        return simplex(rate, [(t, exp(-t) / power) for t in (1e-3, 0.03, 0.3, 1, 3, 7)])
    return best(rate, 1e-10, 20) if policy.threshold == "optimal" else rate(number(policy.threshold, power))


def pilot(s, power):
    length = s.block.length

    def phase_only(x):
        if x < 1e-4:
            return log1p(x)
        a = sqrt(x)

        def integrand(r):
            logs = log(i0e(2 * a * r)) - (r - a) ** 2
            return -2 * r * exp(logs) * (logs + 1)

        return quad(integrand, max(a - 7, 0), a + 7, epsabs=1e-13, epsrel=1e-9)[0]

    def rate(odds, threshold):
        first = length * power * odds / (length + odds)
        burst = (length * power - first) / (length - 1) * exp(min(threshold**2 / (1 + first), 500))

        def at_gain(g):
            passing = chndtr(2 * g * first, 2, 2 * threshold**2) + exp(-((sqrt(g * first) - threshold) ** 2)) * i0e(
                2 * threshold * sqrt(g * first)
            )
            return phase_only(g * first) + (length - 1) * passing * log1p(g * burst)

        return rayleigh(at_gain) / length

    return simplex(rate, [(odds, threshold) for odds in (1, 10, 50) for threshold in (0.3, 1, 2)])


def rate(s, power):
    if s.fading.kind != "rayleigh":
        return log1p(power) if s.fading.kind == "none" else on_off(s, power)
    if s.csit.kind == "none":
        return rayleigh(lambda g: log1p(g * power))
    if s.csit.kind == "csir":
        return waterfilling(power, s.csir.error, s.csir.error * (s.policy.kind == "optimal"))
    if s.csit.kind == "full":
        return waterfilling(power) if s.rate.kind == "capacity" else truncated(s, power)
    return one_bit(s, power) if s.csit.kind == "quantized" else pilot(s, power)
