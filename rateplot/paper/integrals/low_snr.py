"""p(y | u) under a uniform phase, for a signal that stays within the noise.

The rate is then of order P^2, so what counts is how the density differs from that of the noise. With r = |Y|^2, their
ratio is the mean of exp(-m^2) I_0(2 m sqrt(r)) over m = |F| u, which is the sum of (-m^2)^k L_k(r) / k! over the
Laguerre polynomials. Its terms after the first need only the gain's moments, and keep their relative accuracy.
"""

import numpy as np
from numpy.polynomial.laguerre import lagvander
from scipy.special import factorial

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.numerics.quadrature import gauss_legendre, node_count
from rateplot.numerics.special import divergence_density
from rateplot.paper.integrals.energy import Output

LARGEST_MEAN = 2.0
_TERMS = 32
"""4^32 / 32! is below the rounding."""
_LARGEST_OUTPUT = 11.0


def divergence_from_gaussian(output: Output, state: IntArray, u: FloatArray) -> FloatArray:
    """D(p(y|u) || q) for each pair of a receiver state and an input, where q is Gaussian with the output's power."""
    nodes, weights = gauss_legendre(node_count(48, min(output.refinement, 2)))
    y, k = _LARGEST_OUTPUT * nodes, np.arange(1, _TERMS + 1)
    strongest = np.maximum(output.power.max(axis=0), 1e-300)
    moments = np.einsum("cs,csk->sk", output.conditional, (output.power / strongest)[..., None] ** k)
    coefficients = moments[state] * (-strongest[state] * u**2)[:, None] ** k / factorial(k)
    # Far out, the series' rounding can exceed the density.
    log_given = np.log1p(np.maximum(coefficients @ lagvander(y**2, _TERMS)[:, 1:].T, -1 + 1e-15))

    power = (strongest * moments[:, 0])[state, None]
    log_gaussian = y**2 * (power / (1 + power)) - np.log1p(power)
    density = divergence_density(np.exp(log_given - y**2), np.exp(log_gaussian - y**2), log_given - log_gaussian)
    beyond_the_nodes = np.exp(-(_LARGEST_OUTPUT**2) / (1 + power[:, 0]))
    return density @ (2 * y * _LARGEST_OUTPUT * weights) + beyond_the_nodes
