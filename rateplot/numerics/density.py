"""Quadrature against any smooth density on the positive half-line."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import NEGLIGIBLE, FloatArray
from rateplot.numerics.peaks import Peak, PeakScale, find_peaks
from rateplot.numerics.quadrature import FINEST_REFINEMENT, gauss_legendre, log_integrals, tail_depth

SMALLEST, LARGEST = 1e-280, 1e100
_GRID_POINTS = 6001
_MOST_SCANS = 6
"""Each scan is centred on the mass that the one before has found. Two are enough unless the law is very narrow."""
_PEAK_SCANS = 2
"""The first finds the peaks, and the second measures them on their own scale."""
USUAL_NODES = 64
_MORE_NODES = (64, 96, 144, 288, 384, 576)
NARROWEST_PEAK = 1e-4
"""In log g. A narrower one may be lost in the rounding of g."""
_NEGLIGIBLE_END = -32.0
_POWER_LAW_STEP = 30.0
_CEILING_STEP = 8.0
"""A heavy tail is followed to `LARGEST` at the finest refinement, and by this much less in log g at each one before.
So two refinements never agree on an integral that diverges.
"""


class PowerTail(NamedTuple):
    """Pr[G < g] = mass (g / low)^exponent. The error comes from a density that is not quite a power of g."""

    mass: float
    exponent: float
    error: float


class Density:
    """A density p(g), and Gauss-Legendre rules for it in the position s on the scale of its peaks.

    For one peak, s = asinh((log g - centre) / width). The logarithm resolves log(1 + gP) and 1/g at any scale; the
    asinh spends few nodes where the mass is small. An interval is cut where the mass left out is negligible *beside
    that interval's own*, so that a tail of probability 1e-100 keeps its relative accuracy.
    """

    def __init__(
        self,
        log_density: Callable[[FloatArray], FloatArray],
        support: tuple[float, float],
        kinks: Sequence[float] = (),
        places: FloatArray | None = None,
    ) -> None:
        """`places` are values of log g that resolve any narrow peaks; None if it is known to have just one peak."""
        self.log_density, self.support, self.kinks = log_density, support, kinks
        self.low, self.high = max(support[0], SMALLEST), min(support[1], LARGEST)
        self._places = (
            np.zeros(0) if places is None else places[(np.log(self.low) < places) & (places < np.log(self.high))]
        )
        self.whole = self._as_one_peak()
        self.peaks, self._valleys, self.scale = [self.whole], list[float](), PeakScale([self.whole])
        if places is not None:
            self._follow_the_peaks()
        self.grid, self._log_mass = self._scan(self.scale)
        self.breaks = np.union1d(self.position(np.array(kinks)), self._within_the_grid(self.scale.joint_positions))
        """The positions at which the integrand is not smooth."""
        self._log_below = np.logaddexp.accumulate(self._log_mass)
        self._log_above = -np.logaddexp.accumulate(self._log_mass[::-1])[::-1]
        # Integrands grow up to g^2, which moves the upper cut.
        heavy = self._log_mass + 2 * np.log1p(self.value(self.grid))
        self._log_heavy_above = -np.logaddexp.accumulate(heavy[::-1])[::-1]

    # Where the mass is

    def _scan(self, scale: PeakScale) -> tuple[FloatArray, FloatArray]:
        """Evenly spaced positions, and the log of the mass around each."""
        start, end = scale.position(np.log([self.low, self.high]))
        s = np.linspace(start, end, _GRID_POINTS)
        log_mass = self._log_density_of_log(scale.log_gain(s)) + np.log(scale.slope(s) * (s[1] - s[0]))
        return s, np.fmax(log_mass, min(np.fmax.reduce(log_mass), 0.0) - 1e4)

    def _log_density_of_log(self, t: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return self.log_density(np.clip(np.exp(t), self.low, self.high)) + t

    def _as_one_peak(self) -> Peak:
        peak = Peak(0.0, 0.01)
        for scan in range(_MOST_SCANS):
            s, log_mass = self._scan(scale := PeakScale([peak]))
            t, mass = scale.log_gain(s), np.exp(log_mass - log_mass.max())
            peak = Peak.of(t, mass)
            if scan and peak.width > 4 * np.gradient(t)[mass.argmax()]:
                break
        return peak

    def _follow_the_peaks(self) -> None:
        for _ in range(_PEAK_SCANS):
            t = np.union1d(self.scale.log_gain(self._scan(self.scale)[0]), self._places)
            peaks, valleys = find_peaks(t, self._log_density_of_log(t))
            if not valleys:
                return
            self.peaks, self._valleys, self.scale = peaks, valleys, PeakScale(peaks)

    def _within_the_grid(self, s: FloatArray) -> FloatArray:
        return s[(self.grid[0] < s) & (s < self.grid[-1])]

    def position(self, g: FloatArray) -> FloatArray:
        return self.scale.position(np.log(np.clip(g, self.low, self.high)))

    def value(self, s: FloatArray) -> FloatArray:
        return np.exp(self.scale.log_gain(s))

    def beyond(self, log_probability: FloatArray | float) -> FloatArray:
        """Roughly the value that is exceeded with a given probability."""
        return self.value(np.interp(-np.asarray(log_probability), self._log_above, self.grid))

    def below(self, log_probability: FloatArray | float) -> FloatArray:
        """Roughly the value that is not reached with a given probability."""
        return self.value(np.interp(np.asarray(log_probability), self._log_below, self.grid))

    def flanks(self, log_fractions: Sequence[float]) -> list[float]:
        """With several peaks: the values that cut these fractions off each one's mass, from either side."""
        if not self._valleys:
            return []
        found = []
        valleys = self.grid.searchsorted(self.scale.position(np.array(self._valleys)))
        for start, end in pairwise([0, *valleys, len(self.grid)]):
            for inwards in (np.s_[:], np.s_[::-1]):
                s, cut_off = self.grid[start : end + 1][inwards], self._log_mass[start : end + 1][inwards]
                cut_off = np.logaddexp.accumulate(cut_off)
                found += self.value(np.interp(log_fractions, cut_off - cut_off[-1], s)).tolist()
        return found

    # Rules

    def log_integrand(self, s: FloatArray, exponent: int = 0) -> FloatArray:
        """The log of g^exponent times the density of the position s."""
        t = self.scale.log_gain(s)
        return self.log_density(np.exp(t)) + (1 + exponent) * t + np.log(self.scale.slope(s))

    def span(
        self, low: FloatArray, high: FloatArray, refinement: int, deeper_below: FloatArray | float = 0.0
    ) -> tuple[FloatArray, FloatArray]:
        """The positions between which [low, high) has all but exp(-depth) of its mass, for this refinement's depth."""
        ceiling = LARGEST * math.exp(_CEILING_STEP * (refinement - FINEST_REFINEMENT))
        start, end, s = self.position(low), self.position(np.minimum(high, ceiling)), self.grid
        depth, margin = tail_depth(refinement), 2 * (s[1] - s[0])
        below = np.interp(end, s, self._log_below) - (depth + deeper_below)
        above = np.interp(start, s, self._log_heavy_above) + depth
        cut_start = np.where(below > self._log_below[0], np.interp(below, self._log_below, s) - margin, start)
        cut_end = np.interp(above, self._log_heavy_above, s) + margin
        start = np.maximum(start, np.minimum(cut_start, end))
        return start, np.clip(cut_end, start, np.maximum(start, end))

    def rule(self, start: FloatArray, end: FloatArray, count: int, graded: bool) -> tuple[FloatArray, FloatArray]:
        """Nodes and weights between two positions. `graded` suits a square-root singularity at the start."""
        if not len(self.breaks):
            return self._smooth_rule(start, end, count, graded)
        g, w = self._smooth_rule(*self.pieces(start, end), count, graded)
        # The length is spelt out, since there may be no spans at all.
        shape = (*g.shape[:-2], g.shape[-2] * g.shape[-1])
        return g.reshape(shape), w.reshape(shape)

    def pieces(self, start: FloatArray, end: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The starts and the ends of the pieces between the breaks, along a new last axis."""
        cuts = np.array([-np.inf, *self.breaks, np.inf])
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
        mass = np.exp(self.log_density(g)) * g * self.scale.slope(s) * (length * weights)
        return g, np.where(mass > NEGLIGIBLE, mass, 0.0)

    # Whether the rules can be trusted

    def log_moment(self, exponent: int) -> float:
        """log E[G^exponent]; infinite if that is, or if it depends on gains beyond the range of floating point."""
        edges = np.unique(np.concatenate([self.grid[::20], self.breaks, self.scale.position(self._places[::4])]))
        with np.errstate(all="ignore"):
            log_moment = log_integrals(lambda s, rows: self.log_integrand(s, exponent), edges[None]).item()
            at_the_ends = self.log_integrand(self.grid[[0, -1]], exponent)
        is_cut = np.array([self.low, self.high]) != self.support
        return math.inf if np.any(is_cut & (at_the_ends > log_moment + _NEGLIGIBLE_END)) else log_moment

    @cached_property
    def lowest_mass(self) -> PowerTail:
        """What lies below `low`, which no rule covers."""
        if self.support[0] > 0:
            return PowerTail(0.0, 1.0, 0.0)
        logs = self._log_density_of_log(math.log(self.low) + _POWER_LAW_STEP * np.arange(3))
        exponent, further_in = (np.diff(np.maximum(logs, -1e300)) / _POWER_LAW_STEP).tolist()
        if not exponent > 0:
            return PowerTail(0.0, 1.0, 0.0)
        mass = math.exp(logs[0]) / exponent
        return PowerTail(mass, exponent, error=mass * abs(further_in / exponent - 1))

    @cached_property
    def enough_nodes(self) -> int | None:
        """How many a piece's rule needs to get the mass and the mean right; None if the density is too rough for any.

        Two coarser rules could agree with each other because both miss a narrow peak.
        """
        exact = np.exp([self.log_moment(0), self.log_moment(1)])
        for count in _MORE_NODES:
            with np.errstate(all="ignore"):
                g, w = self.rule(*self.span(np.zeros(1), np.full(1, np.inf), refinement=0), count, graded=False)
            if np.allclose([w.sum(), (w * g).sum()], exact, rtol=1e-10, atol=0):
                return count
        return None

    def roughest(self) -> float:
        """The value at a peak that is too narrow; or else where the integrands differ most from a spline."""
        from scipy.interpolate import CubicSpline

        if (narrowest := min(self.peaks, key=lambda peak: peak.width)).width < NARROWEST_PEAK:
            return math.exp(narrowest.centre)

        def integrand(s: FloatArray) -> FloatArray:
            with np.errstate(all="ignore"):
                return np.nan_to_num(np.exp(np.logaddexp(self.log_integrand(s), self.log_integrand(s, 1))), posinf=0)

        knots, s = self.grid[::2], np.union1d(self.grid, self.scale.position(self._places))
        return float(self.value(s[np.abs(CubicSpline(knots, integrand(knots))(s) - integrand(s)).argmax()]))
