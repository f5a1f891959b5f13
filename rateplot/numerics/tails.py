"""Probabilities of a law's two tails, each with its own relative accuracy, and the law's quantiles."""

from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.numerics.atoms import Atoms
from rateplot.numerics.density import Density
from rateplot.numerics.quadrature import gauss_legendre
from rateplot.numerics.search.boundary import boundary

_NODES = 12
"""In a panel of a density's grid. That is exact to 1e-14 even where the density falls by e^10 across it."""
_POSSIBLE = 1e-300
"""The probability of what can happen, but is too rare for floating-point numbers."""


class Tails:
    is_smooth: ClassVar[bool]
    tie: ClassVar[float]
    """Two probabilities that agree to this share were meant to be equal."""

    def split(self, g: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Pr[G < g] and Pr[G >= g]."""
        raise NotImplementedError

    def inverse_moment(self, g: FloatArray) -> FloatArray:
        """E[1/G; G >= g], for g above 0."""
        raise NotImplementedError

    def least_from(self, g: FloatArray) -> FloatArray:
        """The least value of the law that is at least g; above all of them if there is none."""
        return g

    def quantile(self, probability: FloatArray) -> FloatArray:
        """The largest g with Pr[G < g] at most the probability."""
        distinct, which = np.unique(probability, return_inverse=True)
        return self.least_from(_quantiles(self, tuple(distinct.tolist())))[which]

    def is_at_most(self, split: tuple[FloatArray, FloatArray], probability: FloatArray) -> np.ndarray:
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
    """Of the masses before each index, and of those from it on."""
    precise = masses.astype(np.longdouble)
    return np.append(0, precise.cumsum()).astype(float), np.append(precise[::-1].cumsum()[::-1], 0).astype(float)


class AtomTails(Tails):
    is_smooth = False
    tie = 1e-10
    """An atom's probability may be the sum of a million samples' shares."""

    def __init__(self, atoms: Atoms) -> None:
        self._values = atoms.values
        self._below, self._above = _running_sums(atoms.probabilities / atoms.probabilities.sum())
        self._inverse = _running_sums(atoms.probabilities / np.where(atoms.values > 0, atoms.values, np.inf))[1]

    def split(self, g: FloatArray) -> tuple[FloatArray, FloatArray]:
        index = self._values.searchsorted(g)
        return self._below[index], self._above[index]

    def inverse_moment(self, g: FloatArray) -> FloatArray:
        return self._inverse[self._values.searchsorted(g)]

    def least_from(self, g: FloatArray) -> FloatArray:
        return np.append(self._values, 2 * self._values[-1])[self._values.searchsorted(g)]


class DensityTails(Tails):
    """Whole panels of the density's grid are summed once. A question adds the part of one panel."""

    is_smooth = True
    tie = 1e-12

    def __init__(self, density: Density) -> None:
        self._density, self._edges = density, density.grid
        self._below, self._above = _running_sums(self._integral(self._edges[:-1], self._edges[1:]))

    def split(self, g: FloatArray) -> tuple[FloatArray, FloatArray]:
        s, panel = self._place(g)
        is_low = self._below[panel] < 0.5
        start, end = np.where(is_low, self._edges[panel], s), np.where(is_low, s, self._edges[panel + 1])
        tail = np.where(is_low, self._below[panel], self._above[panel + 1]) + self._integral(start, end)
        tail = np.where(is_low & (g > self._density.support[0]), np.maximum(tail, _POSSIBLE), tail)
        return np.where(is_low, tail, 1 - tail), np.where(is_low, 1 - tail, tail)

    def inverse_moment(self, g: FloatArray) -> FloatArray:
        s, panel = self._place(g)
        return self._inverse[panel + 1] + self._integral(s, self._edges[panel + 1], exponent=-1)

    @cached_property
    def _inverse(self) -> FloatArray:
        return _running_sums(self._integral(self._edges[:-1], self._edges[1:], exponent=-1))[1]

    def _place(self, g: FloatArray) -> tuple[FloatArray, IntArray]:
        s = np.clip(self._density.position(g), self._edges[0], self._edges[-1])
        return s, np.minimum(self._edges.searchsorted(s, "right"), len(self._edges) - 1) - 1

    def _integral(self, start: FloatArray, end: FloatArray, exponent: int = 0) -> FloatArray:
        """Of g^exponent p(g), between two positions."""
        nodes, weights = gauss_legendre(_NODES)
        with np.errstate(all="ignore"):
            heights = np.exp(self._density.log_height(start[..., None] + (end - start)[..., None] * nodes, exponent))
        return (end - start) * (np.nan_to_num(heights) @ weights)
