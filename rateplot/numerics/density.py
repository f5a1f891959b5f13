"""Quadrature against any smooth density on the positive half-line."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from rateplot.core.arrays import NEGLIGIBLE, FloatArray
from rateplot.numerics.quadrature import gauss_legendre, log_integrals, tail_depth

_SMALLEST, _LARGEST = 1e-280, 1e100
_MOST_SCANS = 6
"""Each scan is centred on the mass that the one before has found. Two are enough unless the law is very narrow."""
USUAL_NODES = 64
_MORE_NODES = (64, 96, 144, 288, 384, 576)
_NEGLIGIBLE_END = -32.0


class Density:
    """A density p(g), and Gauss-Legendre rules for it in the variable s = asinh((log g - centre) / width).

    The logarithm resolves log(1 + gP) and 1/g at any scale; the asinh spends few nodes where the mass is
    small. An interval is cut where the mass left out is negligible *beside that interval's own*, so that a
    tail of probability 1e-100 keeps its relative accuracy.
    """

    def __init__(
        self,
        log_density: Callable[[FloatArray], FloatArray],
        support: tuple[float, float],
        kinks: Sequence[float] = (),
    ) -> None:
        self.log_density, self.support, self.kinks = log_density, support, kinks
        self.low, self.high = max(support[0], _SMALLEST), min(support[1], _LARGEST)
        self.centre, self.width = 0.0, 0.01
        for scan in range(_MOST_SCANS):
            s, log_mass = self._scan()
            mass, x = np.exp(log_mass - log_mass.max()), self.centre + self.width * np.sinh(s)
            spacing = float(np.gradient(x)[mass.argmax()])
            self.centre = float(np.average(x, weights=mass))
            self.width = max(2.4 * float(np.sqrt(np.average((x - self.centre) ** 2, weights=mass))), spacing)
            if scan and self.width > 4 * spacing:
                break
        self.grid, log_mass = self._scan()
        self._log_below = np.logaddexp.accumulate(log_mass)
        # Integrands grow up to g^2, which moves the upper cut.
        self._log_above = -np.logaddexp.accumulate(log_mass[::-1])[::-1]
        heavy = log_mass + 2 * np.log1p(self.value(self.grid))
        self._log_heavy_above = -np.logaddexp.accumulate(heavy[::-1])[::-1]

    def _scan(self) -> tuple[FloatArray, FloatArray]:
        start, end = self.position(np.array([self.low, self.high]))
        s = np.linspace(start, end, 6001)
        g = np.clip(self.value(s), self.low, self.high)
        with np.errstate(all="ignore"):
            log_mass = self.log_density(g) + np.log(g * self.width * np.cosh(s) * (s[1] - s[0]))
        return s, np.fmax(log_mass, min(np.fmax.reduce(log_mass), 0.0) - 1e4)

    def position(self, g: FloatArray) -> FloatArray:
        return np.arcsinh((np.log(np.clip(g, self.low, self.high)) - self.centre) / self.width)

    def value(self, s: FloatArray) -> FloatArray:
        return np.exp(self.centre + self.width * np.sinh(s))

    def log_integrand(self, s: FloatArray, exponent: int = 0) -> FloatArray:
        """The log of g^exponent times the density of the position s."""
        log_g = self.centre + self.width * np.sinh(s)
        return self.log_density(np.exp(log_g)) + (1 + exponent) * log_g + np.log(self.width * np.cosh(s))

    def span(
        self, low: FloatArray, high: FloatArray, depth: float, depth_below: FloatArray | float | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """The positions between which [low, high) has all but exp(-depth) of its mass."""
        start, end, s = self.position(low), self.position(high), self.grid
        margin = 2 * (s[1] - s[0])
        below = np.interp(end, s, self._log_below) - (depth if depth_below is None else depth_below)
        above = np.interp(start, s, self._log_heavy_above) + depth
        cut_start = np.where(below > self._log_below[0], np.interp(below, self._log_below, s) - margin, start)
        cut_end = np.interp(above, self._log_heavy_above, s) + margin
        start = np.maximum(start, np.minimum(cut_start, end))
        return start, np.clip(cut_end, start, np.maximum(start, end))

    def rule(self, start: FloatArray, end: FloatArray, count: int, graded: bool) -> tuple[FloatArray, FloatArray]:
        """Nodes and weights between two positions. `graded` suits a square-root singularity at the start."""
        if not self.kinks:
            return self._smooth_rule(start, end, count, graded)
        g, w = self._smooth_rule(*self.pieces(start, end), count, graded)
        return g.reshape(*g.shape[:-2], -1), w.reshape(*w.shape[:-2], -1)

    def pieces(self, start: FloatArray, end: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The starts and the ends of the pieces between the kinks, along a new last axis."""
        cuts = np.array([-np.inf, *self.position(np.array(self.kinks)), np.inf])
        edges = np.clip(cuts, np.minimum(start, end)[..., None], np.maximum(start, end)[..., None])
        return edges[..., :-1], edges[..., 1:]

    def _smooth_rule(
        self, start: FloatArray, end: FloatArray, count: int, graded: bool
    ) -> tuple[FloatArray, FloatArray]:
        nodes, weights = gauss_legendre(count)
        if graded:
            nodes, weights = nodes**2, 2 * nodes * weights
        length = (end - start)[..., None]
        s = start[..., None] + length * nodes
        g = self.value(s)
        mass = np.exp(self.log_density(g)) * g * np.cosh(s) * (self.width * length * weights)
        return g, np.where(mass > NEGLIGIBLE, mass, 0.0)

    def log_moment(self, exponent: int) -> float:
        """log E[G^exponent]; infinite if that is, or if it depends on gains beyond the range of floating point."""
        edges = np.union1d(self.grid[::20], self.position(np.array(self.kinks)))
        with np.errstate(all="ignore"):
            log_moment = log_integrals(lambda s, rows: self.log_integrand(s, exponent), edges[None]).item()
            at_the_ends = self.log_integrand(self.grid[[0, -1]], exponent)
        is_cut = np.array([self.low, self.high]) != self.support
        return math.inf if np.any(is_cut & (at_the_ends > log_moment + _NEGLIGIBLE_END)) else log_moment

    @cached_property
    def enough_nodes(self) -> int | None:
        """How many a rule needs to get the mass and the mean right; None if the density is too rough for any.

        Two coarser rules could agree with each other because both miss a narrow peak.
        """
        exact = np.exp([self.log_moment(0), self.log_moment(1)])
        for count in _MORE_NODES:
            with np.errstate(all="ignore"):
                g, w = self.rule(*self.span(np.zeros(1), np.full(1, np.inf), tail_depth(0)), count, graded=False)
            if np.allclose([w.sum(), (w * g).sum()], exact, rtol=1e-10, atol=0):
                return count
        return None

    def beyond(self, log_probability: FloatArray | float) -> FloatArray:
        """Roughly the value that is exceeded with a given probability."""
        return self.value(np.interp(-np.asarray(log_probability), self._log_above, self.grid))

    def below(self, log_probability: FloatArray | float) -> FloatArray:
        """Roughly the value that is not reached with a given probability."""
        return self.value(np.interp(np.asarray(log_probability), self._log_below, self.grid))
