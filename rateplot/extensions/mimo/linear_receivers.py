"""The mean rate of a linear receiver for independent Rayleigh entries.

A stream reaches the SINR z if N + K < rx. Here N has a Poisson law of the mean z / snr, and stands for the noise. K is
independent of it, and counts the receive dimensions that the other streams take. Its law is the receiver's own. Then

    E log(1 + SINR) = integral of Pr[N + K < rx] / (1 + z) dz,

in which nothing cancels.
"""

import math

import numpy as np
from scipy.special import gammaincc, gammaln

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.extensions.mimo.receivers import Receiver
from rateplot.numerics.quadrature import integrate

_PANELS = 12
_DEPTH = 45.0
"""Beyond the last panel, the Poisson law has fallen by more than exp(-depth)."""


def stream_nats(receiver: Receiver, rx: int, tx: int, snr: FloatArray, refinement: int) -> FloatArray:
    """The mean rate of one stream, for each of its SNRs."""
    lost = np.arange(rx)
    lost = lost[receiver.log_lost_dimensions(lost, tx - 1, np.ones(1)) > -np.inf]
    # The rate is about linear in the SINR up to this one.
    unit = np.minimum(snr, 1 / tx)

    def integrand(u: FloatArray, rows: IntArray) -> FloatArray:
        sinr = unit[rows, None] * np.expm1(u)
        few_enough = _poisson_below(rx - lost, sinr / snr[rows, None])
        reached = np.vecdot(np.exp(receiver.log_lost_dimensions(lost, tx - 1, sinr[..., None])), few_enough)
        return reached * (sinr + unit[rows, None]) / (1 + sinr)

    end = np.log1p(snr * (rx + _DEPTH + math.sqrt(2 * _DEPTH * rx)) / unit)
    return integrate(integrand, end[:, None] * np.linspace(0, 1, _PANELS + 1), refinement, cost=len(lost))


def _poisson_below(limits: IntArray, mean: FloatArray) -> FloatArray:
    """Pr[N < limit] along a new last axis, for limits that fall in steps of 1."""
    rising = limits[::-1]
    masses = np.exp(rising[:-1] * np.log(mean[..., None]) - mean[..., None] - gammaln(rising[:-1] + 1))
    return np.concatenate([gammaincc(rising[0], mean[..., None]), masses], axis=-1).cumsum(axis=-1)[..., ::-1]
