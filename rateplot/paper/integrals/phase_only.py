"""The information in a symbol of constant modulus and uniform phase, as a function of its SNR alone."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import i0e

from rateplot.core.arrays import FloatArray
from rateplot.numerics.quadrature import gauss_legendre, node_count
from rateplot.numerics.special import divergence_density

_LOG_LOW, _LOG_HIGH, _PANEL = -13.0, 37.0, 0.25


def phase_only_information(snr: FloatArray, refinement: int) -> FloatArray:
    """I(X; X + Z) in nats for |X|^2 = snr, from an interpolant that is built on first use.

    Below the table it equals log(1 + snr) to within snr^4, and above it rises as log(snr) / 2.
    """
    table, log_snr = _table(refinement), np.log(snr)
    position = (np.clip(log_snr, _LOG_LOW, _LOG_HIGH - 1e-12) - _LOG_LOW) / _PANEL
    panel = position.astype(np.intp)
    x, ratio = 2 * (position - panel) - 1, table[-1][panel]
    for coefficient in table[-2::-1]:
        ratio = ratio * x + coefficient[panel]
    return ratio * np.log1p(np.minimum(snr, np.exp(_LOG_HIGH))) + np.maximum(log_snr - _LOG_HIGH, 0) / 2


@cache
def _table(refinement: int) -> FloatArray:
    """For each panel of log snr, the polynomial through the information over log(1 + snr)."""
    x = chebyshev.chebpts1(min(max(8 + 2 * refinement, 6), 12))
    log_snr = np.arange(_LOG_LOW, _LOG_HIGH, _PANEL) + _PANEL * (x[:, None] + 1) / 2
    snr = np.exp(log_snr)[..., None]
    nodes, weights = gauss_legendre(node_count(40, min(refinement, 2)))
    amplitude = np.sqrt(snr)
    start, end = -np.minimum(amplitude, 6.5), np.where(snr > 1, 6.5, 8.5)
    offset = start + (end - start) * nodes
    radius = amplitude + offset
    log_density = np.log(i0e(2 * radius * amplitude)) - offset**2
    # h(Y) - h(Z) cancels for a weak signal; there we subtract Y's divergence from a Gaussian instead.
    log_gaussian = -(radius**2) / (1 + snr) - np.log1p(snr)
    weak = divergence_density(np.exp(log_density), np.exp(log_gaussian), log_density - log_gaussian)
    integrand = np.where(snr > 1, np.exp(log_density) * (log_density + 1), weak)
    ratio = (snr <= 1) - (2 * radius * (end - start) * integrand @ weights)[..., None] / np.log1p(snr)
    return np.linalg.solve(np.vander(x, increasing=True), ratio[..., 0])
