"""A smooth function of the SNR that starts at 0 and saturates, from pieces of a table that are built on demand."""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import Chebyshev

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import NotConvergedError
from rateplot.extensions.laws.piecewise import Piecewise

_DEGREE = 19
_WIDTH = math.log(4)
_TAIL = 1e-12
"""A panel is halved until its last Chebyshev coefficients are below this fraction of its values."""
_NARROWEST = _WIDTH / 20
_NO_SLOPE = 1e-9


class Tabulated:
    """Below `low_snr`, the function is s or s^2 times a polynomial, which keeps its relative accuracy down to 0.

    >>> Tabulated(math.tanh, low_snr=0.05, saturated=20.0)(np.array([1e-30, 0.5, 1e9])).tolist()
    [..., 0.4621171572..., ...]
    """

    def __init__(self, function: Callable[[float], float], low_snr: float, saturated: float) -> None:
        self._function, self.low_snr, self.saturated = cache(function), low_snr, saturated
        self._panels = cache(self._fit_panels)

    def __call__(self, snr: FloatArray, *, exactly: bool = False) -> FloatArray:
        """For a few values, `exactly` is cheaper than building their panels."""
        values, low, high = np.empty(snr.shape), snr < self.low_snr, snr >= self.saturated
        if low.any():
            order, start = self._start
            values[low] = snr[low] ** order * start(snr[low])
        if high.any():
            values[high] = self._function(self.saturated)
        between = snr[~low & ~high]
        values[~low & ~high] = self._each(between) if exactly else self._interpolated(between, derivative=0)
        return values

    def once(self, snr: FloatArray) -> FloatArray:
        """For a table that may serve no other values. They are computed directly if that takes fewer evaluations."""
        between = snr[(self.low_snr <= snr) & (snr < self.saturated)]
        panels = len(np.unique(np.log(between / self.low_snr) // _WIDTH))
        return self(snr, exactly=len(between) <= panels * (_DEGREE + 1))

    def slope(self, snr: FloatArray) -> FloatArray:
        """Below `saturated`."""
        values, low = np.empty(snr.shape), snr < self.low_snr
        order, start = self._start
        values[low] = snr[low] ** (order - 1) * (order * start(snr[low]) + snr[low] * start.deriv()(snr[low]))
        values[~low] = self._interpolated(snr[~low], derivative=1) / snr[~low]
        return values

    def _each(self, snr: FloatArray) -> FloatArray:
        return np.array([self._function(value) for value in snr.tolist()])

    @cached_property
    def _start(self) -> tuple[int, Chebyshev]:
        fit = Chebyshev.interpolate(lambda s: self._each(s) / s, _DEGREE, (0.0, self.low_snr))
        if abs(fit(0.0)) > _NO_SLOPE * abs(fit(self.low_snr)):
            return 1, fit
        return 2, Chebyshev.interpolate(lambda s: self._each(s) / s**2, _DEGREE // 2, (0.0, self.low_snr))

    def _interpolated(self, snr: FloatArray, derivative: int) -> FloatArray:
        position = np.log(snr / self.low_snr)
        values = np.full(len(snr), np.nan)
        for number in np.unique(position[np.isfinite(position)] // _WIDTH).astype(int).tolist():
            inside, table = position // _WIDTH == number, self._panels(number)
            values[inside] = (table.derivative() if derivative else table)(position[inside])
        return values

    def _fit_panels(self, number: int) -> Piecewise:
        def allowed(positions: FloatArray, values: FloatArray) -> FloatArray:
            if np.ptp(positions[0]) < _NARROWEST / 2:
                raise NotConvergedError("the constellation's rate is too small beside its rounding", 0)
            return _TAIL * np.abs(values.mean(axis=1))

        def function(positions: FloatArray) -> FloatArray:
            return self._each(self.low_snr * np.exp(positions))

        edges = _WIDTH * np.array([number, number + 1.0])
        return Piecewise.fit(function, edges, allowed, nodes=_DEGREE + 1, noise_factor=1.0)
