"""Probabilities of a law's two tails, each with its own relative accuracy, and the law's quantiles."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from rateplot.core.arrays import BoolArray, FloatArray, IntArray
from rateplot.core.errors import NotConvergedError
from rateplot.numerics.atoms import Atoms
from rateplot.numerics.density import Density
from rateplot.numerics.quadrature import BATCH, Integrand, gauss_legendre, log_integrals
from rateplot.numerics.roots import boundary
from rateplot.numerics.special import softmax
from rateplot.paper.fading.base import Fading
from rateplot.paper.fading.continuous import ContinuousFading
from rateplot.paper.fading.discrete import DiscreteFading

_NODES = 12
"""In a panel of a density's grid. That is exact to 1e-14 even where the density falls by e^10 across it."""
_STENCIL = np.arange(-3, 5)
"""The grid points through which a panel's polynomial passes, counted from its start."""
_SMOOTH = 3e-14
"""With a leading coefficient below this, a polynomial errs by about as little."""
_FIRST_PANELS = 16
_QUANTILE_ERROR = 1e-11
POSSIBLE = 1e-300
"""The probability of what can happen, but is too rare for floating-point numbers."""


class ScoreTable:
    """A positive variable as a function of a standard normal one with the same rank, interpolated to about 1e-5."""

    _SCORES = np.linspace(-6.25, 6.25, 2501)
    """They span the probabilities of 30 bits."""

    def __init__(self, quantile: Callable[[FloatArray], FloatArray]) -> None:
        self._logs = np.log(np.maximum(quantile(ndtr(self._SCORES)), np.finfo(float).tiny))

    def __call__(self, scores: FloatArray) -> FloatArray:
        first, second = self._SCORES[:2]
        position = np.clip((scores - first) / (second - first), 0, len(self._SCORES) - 1.001)
        index = position.astype(int)
        return np.exp(self._logs[index] + (position - index) * (self._logs[index + 1] - self._logs[index]))


class Tails:
    is_smooth: ClassVar[bool]
    tie: ClassVar[float]
    """Two probabilities that agree to this fraction were meant to be equal."""

    def split(self, g: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Pr[G < g] and Pr[G >= g]."""
        raise NotImplementedError

    def inverse_moment(self, g: FloatArray) -> FloatArray:
        """E[1/G; G >= g], for g above 0."""
        raise NotImplementedError

    def log_means(self, log_function: Integrand, edges: FloatArray) -> FloatArray:
        """log E[f(G); first edge <= G < last edge] for each row of rising gains. f is smooth between the edges."""
        raise NotImplementedError

    def least_from(self, g: FloatArray) -> FloatArray:
        """The least value of the law that is at least g; above all of them if there is none."""
        return g

    def quantile(self, probability: FloatArray) -> FloatArray:
        """The largest g with Pr[G < g] at most the probability."""
        distinct, which = np.unique(probability, return_inverse=True)
        return self.least_from(_quantiles(self, tuple(distinct.tolist())))[which]

    def at_scores(self, scores: FloatArray) -> FloatArray:
        """For sampling: the values that have the same rank as these of a standard normal variable."""
        return self._score_table(scores)

    @cached_property
    def _score_table(self) -> ScoreTable:
        return ScoreTable(self.quantile)

    def is_at_most(self, split: tuple[FloatArray, FloatArray], probability: FloatArray) -> BoolArray:
        """Whether the lower tail of a split has at most that probability, judged by the smaller of the two."""
        below, above = split
        return np.where(
            probability < 0.5, below <= probability * (1 + self.tie), above >= (1 - probability) * (1 - self.tie)
        )


@lru_cache(maxsize=64)
def _quantiles(tails: Tails, probabilities: tuple[float, ...]) -> FloatArray:
    wanted = np.array(probabilities)
    return boundary(lambda g, rows: tails.is_at_most(tails.split(g), wanted[rows]), len(wanted))[0]


def _running_sums(masses: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The sum of the masses before each index, and the sum of those from it on."""
    precise = masses.astype(np.longdouble)
    return np.append(0, precise.cumsum()).astype(float), np.append(precise[::-1].cumsum()[::-1], 0).astype(float)


class AtomTails(Tails):
    is_smooth = False
    tie = 1e-10
    """An atom's probability may be the rounded sum of a million samples' probabilities."""

    def __init__(self, atoms: Atoms) -> None:
        self._values, self._log_probabilities = atoms.values, np.log(atoms.probabilities / atoms.probabilities.sum())
        self._below, self._above = _running_sums(atoms.probabilities / atoms.probabilities.sum())
        self._inverse = _running_sums(atoms.probabilities / np.where(atoms.values > 0, atoms.values, np.inf))[1]

    def split(self, g: FloatArray) -> tuple[FloatArray, FloatArray]:
        index = self._values.searchsorted(g)
        return self._below[index], self._above[index]

    def inverse_moment(self, g: FloatArray) -> FloatArray:
        return self._inverse[self._values.searchsorted(g)]

    def log_means(self, log_function: Integrand, edges: FloatArray) -> FloatArray:
        first, last = self._values.searchsorted(edges[:, [0, -1]]).T
        means, width = np.full(len(edges), -np.inf), max(int((last - first).max(initial=0)), 1)
        occupied, step = np.flatnonzero(last > first), max(1, BATCH // width)
        for rows in (occupied[start : start + step] for start in range(0, len(occupied), step)):
            index = first[rows, None] + np.arange(width)
            atom = np.minimum(index, len(self._values) - 1)
            logs = np.fmax(log_function(self._values[atom], rows) + self._log_probabilities[atom], -1e300)
            means[rows] = softmax(np.where(index < last[rows, None], logs, -np.inf).T)[1]
        return means

    def least_from(self, g: FloatArray) -> FloatArray:
        return np.append(self._values, 2 * self._values[-1])[self._values.searchsorted(g)]

    def at_scores(self, scores: FloatArray) -> FloatArray:
        return self._values[self._below[1:-1].searchsorted(ndtr(scores))]


class DensityTails(Tails):
    is_smooth = True
    tie = 1e-12

    def __init__(self, density: Density) -> None:
        self._density, masses = density, _integrals(density, density.grid[:-1], density.grid[1:], exponent=0)
        below, above = _running_sums(masses)
        below += density.lowest_mass.mass
        self._median = density.grid[below.searchsorted(0.5)]
        self._below, self._above = _Tail(density, below, is_upper=False), _Tail(density, above, is_upper=True)

    def split(self, g: FloatArray) -> tuple[FloatArray, FloatArray]:
        s, tail = self._density.position(g), np.empty(g.shape)
        is_low = s < self._median
        tail[is_low], tail[~is_low] = self._below(s[is_low]), self._above(s[~is_low])
        if (is_lowest := g < self._density.low).any():
            mass, exponent, _ = self._density.lowest_mass
            tail[is_lowest] = mass * (np.maximum(g[is_lowest], 0.0) / self._density.low) ** exponent
        tail[is_low & (g > self._density.support[0]) & (tail < POSSIBLE)] = POSSIBLE
        return np.where(is_low, tail, 1 - tail), np.where(is_low, 1 - tail, tail)

    def is_at_most(self, split: tuple[FloatArray, FloatArray], probability: FloatArray) -> BoolArray:
        mass, exponent, error = self._density.lowest_mass
        if np.any((probability > mass) & (error > _QUANTILE_ERROR * exponent * probability)):
            raise NotConvergedError(f"so small an outage probability depends on gains below {self._density.low:g}")
        return super().is_at_most(split, probability)

    def inverse_moment(self, g: FloatArray) -> FloatArray:
        return self._inverse(self._density.position(g).ravel()).reshape(g.shape)

    def log_means(self, log_function: Integrand, edges: FloatArray) -> FloatArray:
        density = self._density

        def log_integrand(s: FloatArray, rows: IntArray) -> FloatArray:
            return density.log_integrand(s) + log_function(density.value(s), rows)

        given = density.position(edges)
        own = np.linspace(density.grid[0], density.grid[-1], _FIRST_PANELS * len(density.peaks))
        own = np.append(own, density.breaks)
        places = np.sort(np.hstack([given, np.clip(own, given[:, :1], given[:, -1:])]), axis=1)
        logs = log_integrals(log_integrand, places, least=math.log(POSSIBLE))
        if density.lowest_mass.mass > POSSIBLE and len(rows := np.flatnonzero((edges[:, 0] == 0) & (edges[:, -1] > 0))):
            lowest = log_function(np.full((len(rows), 1), density.low), rows)[:, 0] + math.log(density.lowest_mass.mass)
            logs[rows] = np.logaddexp(logs[rows], lowest)
        return logs

    @cached_property
    def _inverse(self) -> "_Tail":
        grid = self._density.grid
        sums = _running_sums(_integrals(self._density, grid[:-1], grid[1:], exponent=-1))[1]
        return _Tail(self._density, sums, is_upper=True, exponent=-1)


class _Tail:
    """The integral of g^exponent p(g) on one side of a position, from its `sums` at the points of the density's grid.

    Its logarithm is interpolated between them. Where that is not smooth, as at the end of a bounded law, the rest of
    the panel is integrated instead.
    """

    def __init__(self, density: Density, sums: FloatArray, *, is_upper: bool, exponent: int = 0) -> None:
        self._density, self._sums, self._is_upper, self._exponent = density, sums, is_upper, exponent
        around = sliding_window_view(np.pad(sums, -_STENCIL[0]), len(_STENCIL))
        with np.errstate(all="ignore"):
            self._polynomials = np.linalg.inv(np.vander(_STENCIL)) @ np.log(around / sums[:-1, None]).T
        self._polynomials[:, sums[:-1] + sums[1:] == 0] = 0.0
        self._is_rough = ~(np.abs(self._polynomials[0]) < _SMOOTH)
        self._polynomials[:, self._is_rough] = 0.0

    def __call__(self, s: FloatArray) -> FloatArray:
        grid = self._density.grid
        s, step = np.clip(s, grid[0], grid[-1]), (grid[-1] - grid[0]) / (len(grid) - 1)
        panel = np.minimum(((s - grid[0]) / step).astype(int), len(grid) - 2)
        along, log_ratio = (s - grid[panel]) / step, np.zeros(len(s))
        for coefficients in self._polynomials[:-1].take(panel, axis=1):
            log_ratio = (log_ratio + coefficients) * along
        tail = self._sums[panel] * np.exp(log_ratio)

        if (rough := self._is_rough[panel]).any():
            edge = panel[rough] + 1 if self._is_upper else panel[rough]
            tail[rough] = self._sums[edge] + _integrals(self._density, s[rough], grid[edge], self._exponent)
        return tail


def _integrals(density: Density, start: FloatArray, end: FloatArray, exponent: int) -> FloatArray:
    """The integral of g^exponent p(g) between two positions, in either order."""
    start, end = density.pieces(start, end)
    nodes, weights = gauss_legendre(_NODES)
    with np.errstate(all="ignore"):
        integrand = np.exp(density.log_integrand(start[..., None] + (end - start)[..., None] * nodes, exponent))
    return np.vecdot(end - start, np.where(integrand > 0, integrand, 0.0) @ weights)


def tails_of(fading: Fading) -> Tails:
    if isinstance(fading, DiscreteFading):
        return _of_atoms(fading.atoms)
    assert isinstance(fading, ContinuousFading)
    return _of_a_density(fading.density)


_of_atoms, _of_a_density = lru_cache(maxsize=16)(AtomTails), lru_cache(maxsize=64)(DensityTails)
