"""The mutual information when the gain is real and has many values.

It is E log(1 + F^2) + I(F;Y) - I(F;Y|U). Given U, only the part of Y along U matters, which is F |U| plus noise of
variance 1/2. For a weak gain that is seldom on, those three terms cancel. There we use D(Y|U) - D(Y) instead, where
each D is a divergence from noise alone.
"""

from functools import partial

import numpy as np
from scipy.special import erfc

from rateplot.core.arrays import BoolArray, FloatArray, IntArray
from rateplot.core.terms import Terms
from rateplot.numerics.special import divergence_density
from rateplot.paper.integrals.energy import Output
from rateplot.paper.integrals.given_input import GivenInput
from rateplot.paper.integrals.lattice import Densities
from rateplot.paper.integrals.windows import Neighbourhood

_SELDOM = 0.03
"""A gain counts as seldom on if (E F)^2 is below this fraction of E F^2."""
_WEAK = 16.0
"""Such a gain counts as weak if its power, when it is on, is below this."""
_SIZEABLE = 1e-3
"""A rate above this can afford the lattice's two terms, which cancel for a gain that is seldom on."""


def real_mixture_terms(output: Output) -> Terms:
    mean, power = (output.conditional * output.amplitude).sum(axis=0), (output.conditional * output.power).sum(axis=0)
    seldom = mean**2 < _SELDOM * power
    weak = seldom & ((output.conditional * output.power**2).sum(axis=0) < _WEAK * power)

    given = GivenInput(output)
    variance = (output.conditional * (output.amplitude - mean) ** 2).sum(axis=0)[given.state] * given.u**2
    if_gaussian, shortfall = np.zeros((2, len(given.u)))
    for block in given.on_lattice(_noise, signed=True, states=~weak & (~seldom | (output.floor > _SIZEABLE))):
        rows = block.rows
        if_gaussian[rows] = np.log1p(2 * variance[rows]) / 2
        shortfall[rows] = _divergence_from_gaussian(block, mean[given.state[rows]] * given.u[rows], variance[rows])
    in_windows = given.in_windows(partial(_given_input, weak), lowest=-np.inf)

    informed = np.where(weak, 0.0, (output.conditional * np.log1p(output.power)).sum(axis=0))
    return Terms.of(
        output.average(informed),
        output.integrate(partial(_without_input, output, weak)),
        -given.average(if_gaussian + in_windows),
        given.average(shortfall),
    )


def _noise(y: FloatArray, mean: FloatArray) -> FloatArray:
    return np.exp(-((y - mean) ** 2)) / np.sqrt(np.pi)


def _divergence_from_gaussian(block: Densities, mean: FloatArray, variance: FloatArray) -> FloatArray:
    """I(F;Y|U = u) is what a Gaussian F of the same variance would give, less this."""
    width = np.sqrt(1 + 2 * variance)
    log_gaussian = -(((block.y - mean[:, None]) / width[:, None]) ** 2) - np.log(np.sqrt(np.pi) * width)[:, None]
    density = divergence_density(block.density, np.exp(log_gaussian), np.log(block.density) - log_gaussian)
    low, high = block.span
    beyond_the_nodes = (erfc((mean - low) / width) + erfc((high - mean) / width)) / 2
    return density @ block.weights + beyond_the_nodes


def _without_input(output: Output, weak: BoolArray, r: FloatArray, rows: IntArray) -> FloatArray:
    """Integrates to I(F;Y), or for a weak gain to -D(Y)."""
    values, chosen = output.information_density(r, rows), weak[rows]
    values[chosen] = -divergence_density(*output.divergence_from(np.zeros(len(weak)), r[chosen], rows[chosen]))
    return values


def _given_input(weak: BoolArray, around: Neighbourhood) -> FloatArray:
    """Integrates to I(F;Y|U = u), or for a weak gain to -D(Y|U = u). The densities lack their factor 1 / sqrt(pi)."""
    y, groups = around.y, around.groups
    exponents = [-((y[group.at] - group.mean) ** 2) for group in groups]
    components = [np.exp(exponent) for exponent in exponents]
    density = np.full(len(y), 1e-300)
    for group, component in zip(groups, components, strict=True):
        density += group.sum(component, len(y))
    log_density = np.log(density)

    information = around.rest * density
    for group, component, exponent in zip(groups, components, exponents, strict=True):
        divergence = divergence_density(component, density[group.at], exponent - log_density[group.at])
        information += group.sum(divergence, len(y))
    if weak[around.state].any():
        information = np.where(weak[around.state], -_from_noise(around, density), information)
    return information / np.sqrt(np.pi)


def _from_noise(around: Neighbourhood, density: FloatArray) -> FloatArray:
    y = around.y
    excess = np.zeros(len(y)) - around.rest
    for group in around.groups:
        log_ratio = group.mean * (2 * y[group.at] - group.mean)
        excess += group.sum(np.expm1(np.minimum(log_ratio, 600)), len(y))
    log_ratio = np.where(np.abs(excess) < 0.5, np.log1p(excess), np.log(density) + y**2)
    return divergence_density(density, np.exp(-(y**2)), log_ratio)
