"""The dispersion of an alphabet: the variance V of the information density log p(y | u) / p(y), in nats squared."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.coded_modulation import CLOSEST, LOW_SNR, received
from rateplot.extensions.constellations.plane import DEPTH, density_variance
from rateplot.extensions.laws.piecewise import Piecewise

_SATURATED = 240.0
"""Points with this squared distance add less than `_LEAST` to the variance."""
_LEAST = 1e-26
_ERROR = 1e-12
"""Of the standard deviation, and also of its logarithm."""


@lru_cache(maxsize=512)
def dispersion_table(alphabet: Alphabet) -> Callable[[FloatArray], FloatArray]:
    """V as a function of the received SNR x. The table holds log(V / x), since V may fall by many decades."""
    if alphabet.axis:
        of_one_axis = dispersion_table(alphabet.axis)
        return lambda snr: 2 * of_one_axis(snr / 2)
    distance = max(alphabet.least_distance, CLOSEST)
    unit, saturated = LOW_SNR / alphabet.energies.max(), _SATURATED / distance**2

    def variance(snr: float) -> float:
        # A small variance comes from rare errors, so the rule must reach deeper.
        depth = DEPTH + 2 + snr * distance**2 / 8
        return density_variance(received(alphabet, snr, alphabet.mirrors), depth) + _LEAST

    def log_ratio(position: FloatArray) -> FloatArray:
        return np.log([variance(snr) / snr for snr in (unit * np.expm1(position)).tolist()])

    def allowed(position: FloatArray, logs: FloatArray) -> FloatArray:
        largest = (np.exp(logs) * unit * np.expm1(position)).max(axis=1)
        return _ERROR * np.where(position[:, 0] < 1, 1.0, 1 + largest**-0.5)

    end = math.log1p(saturated / unit)
    table = Piecewise.fit(log_ratio, np.linspace(0, end, math.ceil(end) + 1), allowed)
    return lambda snr: np.minimum(snr, saturated) * np.exp(table(np.log1p(snr / unit)))
