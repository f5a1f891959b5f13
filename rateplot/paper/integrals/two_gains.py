"""The mutual information when the gain has two real values: two single integrals.

Let the rarer amplitude a_1 have probability p, and lie d from the other, a_0. Given U, the log-likelihood
ratio l of the two is N(d^2 g, 2 d^2 g) under a_1, with g = |U|^2 ~ Exp(1). Over g that is an asymmetric
Laplace law, exp(l/2 - gamma |l|) / (2 gamma d^2) with gamma^2 = 1/4 + 1/d^2.

For a large d, I = E log(1 + F^2) + I(F;Y) - I(F;Y|U). For a small d those terms are of order p while their
sum is of order p^2. So we then measure both entropies from the likelier component instead:
I = log v_0 + p d (2 a_0 - d a_0^2) / v_0 + D(Y|U) - D(Y), with v_0 = 1 + a_0^2, where each D is the
divergence of the mixture from that component.
"""

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray
from rateplot.core.terms import Terms
from rateplot.numerics.quadrature import integrate_outwards
from rateplot.numerics.special import divergence_density
from rateplot.paper.integrals.energy import Output

_FAR = 4.0


def _log_mixture(p: FloatArray, log_ratio: FloatArray, rest: FloatArray) -> FloatArray:
    """log(rest + p exp(log_ratio)), where rest = 1 - p, with full relative accuracy near 0."""
    excess = p * np.expm1(np.minimum(log_ratio, 700.0))
    extreme = (excess < -0.5) | (log_ratio > 700)
    logs = np.log1p(excess)
    return np.where(extreme, np.logaddexp(np.log(rest), np.log(p) + log_ratio), logs) if extreme.any() else logs


def information_density(p: FloatArray, one: FloatArray, zero: FloatArray, log_ratio: FloatArray) -> FloatArray:
    """Integrates to the information on a bit that has Pr[1] = p, given its two densities and log(one/zero)."""
    mixture = p * one + (1 - p) * zero
    on_one = divergence_density(one, mixture, -_log_mixture(1 - p, -log_ratio, p))
    on_zero = divergence_density(zero, mixture, -_log_mixture(p, log_ratio, 1 - p))
    return np.where(p > 0, p * on_one, 0.0) + np.where(p < 1, (1 - p) * on_zero, 0.0)


def _density(near: BoolArray, p: FloatArray, one: FloatArray, zero: FloatArray, log_ratio: FloatArray) -> FloatArray:
    """The integrand of -D in the rows that are `near`, and of the information on the amplitude elsewhere."""
    values = np.empty_like(one)
    values[~near] = information_density(p[~near], one[~near], zero[~near], log_ratio[~near])
    p, zero = p[near], zero[near]
    values[near] = -divergence_density(p * one[near] + (1 - p) * zero, zero, _log_mixture(p, log_ratio[near], 1 - p))
    return values


def pair_terms(output: Output) -> Terms:
    ranked = np.argsort(output.conditional, axis=0)
    p, a0 = output.conditional.min(axis=0), np.take_along_axis(output.amplitude, ranked, 0)[1]
    a1: FloatArray = np.where(p > 0, np.take_along_axis(output.amplitude, ranked, 0)[0], a0)
    d, v0, v1 = a1 - a0, 1 + a0**2, 1 + a1**2
    near, excess = np.abs(d) < _FAR, d * (a1 + a0)
    log_variance_ratio = np.where(v1 > v0 / 2, np.log1p(excess / v0), np.log(v1 / v0))

    def without_input(r: FloatArray, rows: IntArray) -> FloatArray:
        one, zero = (np.exp(-r / v[rows, None]) / v[rows, None] for v in (v1, v0))
        log_ratio = r * (excess / v0 / v1)[rows, None] - log_variance_ratio[rows, None]
        return _density(near[rows], p[rows, None], one, zero, log_ratio)

    square = np.maximum(d**2, 1e-280)
    gamma = np.sqrt(0.25 + 1 / square)
    decay = 1 / square / (gamma + 0.5)

    def given_input(x: FloatArray, rows: IntArray) -> FloatArray:
        size = x / gamma[rows, None]
        likely = np.exp(-decay[rows, None] * size) / (2 + square[rows, None] / 2)
        unlikely, which = likely * np.exp(-size), (near[rows], p[rows, None])
        return _density(*which, likely, unlikely, size) + _density(*which, unlikely, likely, -size)

    given = integrate_outwards(given_input, output.reach * gamma / decay, output.refinement, floor=output.floor, cost=4)
    first = np.where(near, np.log1p(a0**2), (1 - p) * np.log1p(a0**2) + p * np.log1p(a1**2))
    second = np.where(near, p * d * a0 * (2 - d * a0) / v0, 0.0)
    return Terms.of(
        output.average(first), output.average(second), output.integrate(without_input), -output.average(given)
    )
