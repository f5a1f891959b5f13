"""Sums and products of independent positive variables, from tables of their log densities.

A variable G is held as the log density l(t) of t = log G, which keeps the relative accuracy of both tails. Then

    l(t) = log integral exp(l_1(a(t, u)) + l_2(b(t, u))) du,

where (a, b) runs along all pairs that give t. Both operations below have the Jacobian 1.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Protocol, Self

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import NotConvergedError
from rateplot.extensions.laws.piecewise import Piecewise
from rateplot.numerics.density import Density
from rateplot.numerics.peaks import Peak, PeakScale, find_peaks
from rateplot.numerics.quadrature import gauss_legendre, log_integrals

_LOWEST, _HIGHEST = -660.0, 232.0
"""A little beyond the range of a `Density`."""
_DEEPEST, _DEEP = -750.0, -600.0
"""A table ends where l falls below the first, and needs ever fewer digits below the second."""
_FLOOR = -1e4
_ERROR, _ROUNDING = 1e-13, 1e-15
_MOST_LOST = 1e-9
"""A table whose mass is further from 1 than this has missed a peak."""
_FIRST_STEP = 0.7
"""Of the first panels, on the scale of the peaks."""
_NARROWEST = 4e-9
"""Towards the end of a bounded law l falls to -inf. The panels stop at this fraction of its width."""
_BEYOND = np.array([400.0, 100.0, 30.0])
"""How far an integral follows a table's straight continuation."""
_PLACES_IN_A_PANEL = 8
_MOST_KINKS = 12
"""A sum with more kinks than this is smooth enough at each."""
_AROUND_EQUAL_TERMS = np.array([-30.0, -10.0, -3.0, 0.0, 3.0, 10.0, 30.0])


@dataclass(frozen=True, eq=False)
class LogLaw:
    """The law of t = log G, with the mass 1. Beyond its table, the density of G is a power of g."""

    table: Piecewise
    corners: tuple[float, ...]
    """The ends of its support, which may be infinite, and the kinks between them."""
    peaks: tuple[Peak, ...]

    @classmethod
    def tabulated(
        cls, log_density: Callable[[FloatArray], FloatArray], corners: Sequence[float], peaks: Sequence[Peak]
    ) -> Self:
        """From l(t). The `peaks` need only be rough."""
        low, high, scale = max(corners[0], _LOWEST), min(corners[-1], _HIGHEST), PeakScale(peaks)
        steps = scale.log_gain(np.arange(scale.position(low), scale.position(high), _FIRST_STEP)[1:])
        edges = np.unique(np.clip([low, *steps, *corners, high], low, high))
        allowed = partial(_allowed_error, min(peak.width for peak in peaks))
        with np.errstate(all="ignore"):
            table = Piecewise.fit(lambda t: np.fmax(log_density(t), _FLOOR), edges, allowed)
        nodes, weights = gauss_legendre(64)
        t = table.edges[:-1, None] + np.outer(np.diff(table.edges), nodes)
        logs = table(t)
        mass = float((np.exp(logs) * np.outer(np.diff(table.edges), weights)).sum())
        if not abs(mass - 1) < _MOST_LOST:
            raise NotConvergedError("the peaks of a sum or a product of gains are too narrow to be tabulated")
        kept = np.flatnonzero(logs.max(axis=1) > _DEEPEST)
        found = find_peaks(t.ravel(), logs.ravel())[0]
        return cls(table.between(kept[0], kept[-1]).plus(-math.log(mass)), tuple(corners), tuple(found))

    @classmethod
    def of(cls, density: Density) -> Self:
        with np.errstate(divide="ignore"):
            corners = np.log([density.support[0], *density.kinks, density.support[1]]).tolist()
        return cls.tabulated(lambda t: density.log_density(np.exp(t)) + t, corners, density.peaks)

    def __call__(self, t: FloatArray) -> FloatArray:
        (low, high), (rise, fall) = self.table.edges[[0, -1]], self._end_slopes
        logs = self.table(t) + rise * np.minimum(t - low, 0.0) + fall * np.maximum(t - high, 0.0)
        if self.corners[0] > -math.inf or self.corners[-1] < math.inf:
            logs[(t < self.corners[0]) | (t > self.corners[-1])] = -np.inf
        return logs

    def log_density(self, g: FloatArray) -> FloatArray:
        """That of G."""
        t = np.log(g)
        return self(t) - t

    def divided_by(self, divisor: float) -> "LogLaw":
        shift = math.log(divisor)
        table = Piecewise(self.table.edges - shift, self.table.coefficients)
        peaks = tuple(Peak(centre - shift, width) for centre, width in self.peaks)
        return LogLaw(table, tuple(corner - shift for corner in self.corners), peaks)

    @property
    def places(self) -> FloatArray:
        """Values of t that resolve it."""
        edges = self.table.edges
        return np.linspace(edges[:-1], edges[1:], _PLACES_IN_A_PANEL, endpoint=False).T.ravel()

    @cached_property
    def _end_slopes(self) -> tuple[float, float]:
        ends = self.table.edges[[[0, 1], [-2, -1]]]
        rise, fall = (np.diff(self.table(ends)) / np.diff(ends)).ravel().tolist()
        return abs(rise), -abs(fall)

    @cached_property
    def knots(self) -> FloatArray:
        """Between two of them, l is one polynomial."""
        edges = self.table.edges
        return np.unique(
            np.clip([*edges[0] - _BEYOND, *edges, *edges[-1] + _BEYOND], self.corners[0], self.corners[-1])
        )


def _allowed_error(width: float, t: FloatArray, logs: FloatArray) -> FloatArray:
    """A steep l inherits the rounding of t."""
    top, length = logs.max(axis=1), np.ptp(t, axis=1)
    rounding = _ROUNDING * (np.abs(top) + np.ptp(logs, axis=1) / length * (1 + np.abs(t[:, 0])))
    allowed = (_ERROR + rounding) * np.exp(np.maximum(_DEEP - top, 0.0) / 5)
    return np.where((top < _DEEPEST) | (length < _NARROWEST * width), np.inf, allowed)


class Operation(Hashable, Protocol):
    """All values are logarithms."""

    def result(self, a: FloatArray, b: FloatArray) -> FloatArray: ...

    def operands(self, t: FloatArray, u: FloatArray) -> tuple[FloatArray, FloatArray]: ...

    def places(self, t: FloatArray, a: FloatArray, b: FloatArray) -> FloatArray:
        """For a column of t, the values of u at which the first operand is one of `a`, or the second one of `b`."""


@dataclass(frozen=True)
class Multiplication:
    """G = G_1 G_2, with u = a."""

    def result(self, a: FloatArray, b: FloatArray) -> FloatArray:
        return a + b

    def operands(self, t: FloatArray, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        return u, t - u

    def places(self, t: FloatArray, a: FloatArray, b: FloatArray) -> FloatArray:
        return np.hstack([np.tile(a, (len(t), 1)), t - b])


@dataclass(frozen=True)
class Addition:
    """G^p = G_1^p + G_2^p, with u = a - b. Amplitudes add with the `exponent` p = 1/2."""

    exponent: float = 1.0

    def result(self, a: FloatArray, b: FloatArray) -> FloatArray:
        return np.logaddexp(self.exponent * a, self.exponent * b) / self.exponent

    def operands(self, t: FloatArray, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        larger = t - np.log1p(np.exp(-self.exponent * np.abs(u))) / self.exponent
        return larger + np.minimum(u, 0.0), larger - np.maximum(u, 0.0)

    def places(self, t: FloatArray, a: FloatArray, b: FloatArray) -> FloatArray:
        def lead_of_the_other(own: FloatArray) -> FloatArray:
            return t - own + np.log(-np.expm1(self.exponent * (own - t))) / self.exponent

        bends = np.tile(_AROUND_EQUAL_TERMS / self.exponent, (len(t), 1))
        return np.hstack([-lead_of_the_other(a), bends, lead_of_the_other(b)])


def corners_of(first: Sequence[float], second: Sequence[float], operation: Operation) -> tuple[float, ...]:
    """The ends of the result's support, and its kinks."""
    with np.errstate(invalid="ignore"):
        results = operation.result(np.array(first)[:, None], np.array(second))
    corners = np.unique(results[~np.isnan(results)])
    corners = corners[np.append(True, corners[1:] > corners[:-1] + 1e-12)]
    return tuple((corners if len(corners) <= _MOST_KINKS + 2 else corners[[0, -1]]).tolist())


def convolved(first: LogLaw, second: LogLaw, operation: Operation) -> LogLaw:
    def log_density(t: FloatArray) -> FloatArray:
        def log_integrand(u: FloatArray, rows: IntArray) -> FloatArray:
            a, b = operation.operands(t[rows, None], u)
            return first(a) + second(b)

        places = operation.places(t[:, None], first.knots, second.knots)
        # A knot that no pair reaches becomes an empty panel at the end.
        places[~np.isfinite(places)] = np.nan
        return log_integrals(log_integrand, np.fmax.accumulate(np.sort(places, axis=1), axis=1), least=_DEEPEST)

    peaks = [
        Peak(float(operation.result(np.array(a.centre), np.array(b.centre))), min(a.width, b.width))
        for a in first.peaks
        for b in second.peaks
    ]
    return LogLaw.tabulated(log_density, corners_of(first.corners, second.corners, operation), peaks)


@lru_cache(maxsize=2048)
def repeated(law: LogLaw, count: int, operation: Operation) -> LogLaw:
    """Of so many independent copies, by at most 2 log2(count) convolutions."""
    if count == 1:
        return law
    part = 1 if count % 2 else count // 2
    return convolved(repeated(law, count - part, operation), repeated(law, part, operation), operation)
