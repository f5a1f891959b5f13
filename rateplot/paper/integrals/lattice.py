"""p(y | u) for a continuous gain, on a fixed lattice of outputs.

Given |U| = u, the output's density is E K(y, |F| u), where the kernel K is that of the noise. It varies on the scale
of the noise, so on each panel of m = |F| u it is a short Chebyshev series in m, with coefficients that never change.
What is left to compute is the law's Chebyshev moments on each panel, and one matrix product. The cost grows with the
largest m, so stronger signals are left to `windows.py`.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import chebyshev

from rateplot.core.arrays import BoolArray, FloatArray, IntArray
from rateplot.numerics.quadrature import BATCH, gauss_legendre, node_count
from rateplot.paper.integrals.continuum import Continuum

Kernel: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]
"""The density of an output's coordinate y, given the mean m."""

_WIDTH = 2.0
"""The width of a panel, in units of the noise."""
_MOST_PANELS = 512
"""Beyond this, windows are faster."""
_WEAK_STEP = 8.0
_WEAKEST = -5
"""A signal below the noise has one panel of its own size, in steps of `_WEAK_STEP` down to this power."""
_WEAK_BAND = 5
"""With one panel, a wide band costs little, and a tiny rate needs it."""
_LAW_PIECES = 6
"""Each branch is also cut into this many equal pieces, since one panel may hold all of it."""


@dataclass(frozen=True)
class _Resolution:
    terms: int
    """The length of a panel's Chebyshev series."""
    gains: int
    """Nodes in each piece of the law."""
    outputs: int
    """Nodes in each panel of y."""
    band: int
    """How many panels to either side the noise reaches."""

    @classmethod
    def at(cls, refinement: int) -> "_Resolution":
        return cls(
            min(17 + 2 * refinement, 24),
            node_count(8, refinement * 0.7),
            node_count(14, refinement * 0.7),
            3 if refinement < 0 else 4,
        )


@dataclass(frozen=True)
class Densities:
    """p(y | u) for some of the integrals, as rows. The nodes and their weights cover `span`."""

    rows: IntArray
    y: FloatArray
    weights: FloatArray
    density: FloatArray
    span: tuple[float, float]


class Lattice:
    """Integral number i is for the receiver state `state[i]` and the input `u[i]`."""

    def __init__(
        self, continuum: Continuum, state: IntArray, u: FloatArray, reach: FloatArray, refinement: int
    ) -> None:
        """`reach` is how far from its mean an output must be followed, in each state."""
        self.continuum, self.state, self.u, self.resolution = continuum, state, u, _Resolution.at(refinement)
        self.extent = continuum.amplitudes(1.0).max(axis=0, initial=0.0)[state] * u
        band = np.where(self.extent <= _WIDTH, _WEAK_BAND, self.resolution.band)
        self.suits: BoolArray = (self.extent <= _WIDTH * _MOST_PANELS) & (reach[state] <= _WIDTH * band)

    def densities(self, rows: IntArray, kernel: Kernel, *, signed: bool) -> Iterator[Densities]:
        """The rows in groups of about equal extent, the widest first. Unless `signed`, y starts at 0."""
        size = np.maximum(self.extent[rows] / _WIDTH, _WEAK_STEP**_WEAKEST)
        rounded = np.where(
            size > 1, 2 ** np.ceil(np.log2(size)), _WEAK_STEP ** np.ceil(np.log(size) / math.log(_WEAK_STEP))
        )
        for size in np.unique(rounded)[::-1].tolist():
            group, panels = rows[rounded == size], math.ceil(size)
            width, band = _WIDTH * size / panels, _WEAK_BAND if panels == 1 else self.resolution.band
            step = max(1, BATCH // ((panels + _LAW_PIECES) * self.resolution.gains * max(len(self.continuum.mass), 1)))
            for start in range(0, len(group), step):
                yield self._on_panels(group[start : start + step], kernel, width, band, signed)

    def _on_panels(self, rows: IntArray, kernel: Kernel, width: float, band: int, signed: bool) -> Densities:
        panels = max(1, math.ceil(self.extent[rows].max() / width))
        below = band if signed else 0
        blocks = _kernel_blocks(kernel, width, band, below, self.resolution)

        # Output panel k depends on the signal's panels k - band to k + band.
        moments = np.zeros((len(rows), below + panels + 3 * band, self.resolution.terms))
        moments[:, below + band : below + band + panels] = self._moments(rows, width, panels)
        flat = moments.reshape(len(rows), -1)
        within_band = sliding_window_view(flat, blocks.shape[1], axis=1)[:, :: self.resolution.terms].swapaxes(0, 1)
        density = (within_band @ blocks[: len(within_band)]).swapaxes(0, 1).reshape(len(rows), -1)

        nodes, weights = gauss_legendre(self.resolution.outputs)
        y = _WIDTH * (np.arange(-below, panels + band)[:, None] + nodes).ravel()
        density += self.continuum.silent[self.state[rows], None] * kernel(y, np.zeros(1))
        span = (-below * _WIDTH, (panels + band) * _WIDTH)
        return Densities(rows, y, np.tile(_WIDTH * weights, len(within_band)), np.maximum(density, 1e-300), span)

    def _moments(self, rows: IntArray, width: float, panels: int) -> FloatArray:
        """E[T_j(x); m in the panel], where x runs from -1 to 1 across it: (row, panel, j)."""
        law, state, u = self.continuum, self.state[rows], self.u[rows]
        (branch, row), start, end = self._pieces(state, u, width, panels)
        at = branch, state[row]
        g, w = law.density.rule(start, end, self.resolution.gains, graded=False)
        if law.rises_like_a_root:
            first = start == law.start[at]
            g[first], w[first] = law.density.rule(start[first], end[first], self.resolution.gains, graded=True)
        w *= law.factor[at][:, None]
        m = law.profile[at][:, None].amplitude(g) * (u[row, None] / width)
        panel = np.fmin(m[:, m.shape[1] // 2], panels - 1).astype(int)

        # Chebyshev's recurrence, carried out on the weighted values.
        twice_x = np.clip(4 * (m - panel[:, None]) - 2, -2, 2)
        weighted = np.empty((self.resolution.terms, *w.shape))
        weighted[0], weighted[1] = w, w * twice_x / 2
        for j in range(2, len(weighted)):
            np.multiply(twice_x, weighted[j - 1], out=weighted[j])
            weighted[j] -= weighted[j - 2]
        slot = (row * panels + panel) * len(weighted) + np.arange(len(weighted))[:, None]
        sums = np.bincount(slot.ravel(), (weighted @ np.ones(w.shape[1])).ravel(), len(rows) * panels * len(weighted))
        moments = sums.reshape(len(rows), panels, -1)

        # A rate of order P^2 would not survive the rule's error in the total mass.
        mass = np.maximum(moments[..., 0].sum(axis=1), 1e-300)
        return moments * ((law.factor * law.mass).sum(axis=0)[state] / mass)[:, None, None]

    def _pieces(
        self, state: IntArray, u: FloatArray, width: float, panels: int
    ) -> tuple[tuple[IntArray, ...], FloatArray, FloatArray]:
        """The branches, cut at the panels' edges: each piece's branch and row, and the positions of its ends."""
        law = self.continuum
        start, end = law.start[:, state, None], law.end[:, state, None]
        gains = law.profile[:, state][..., None].gain(width * np.arange(1, panels) / u[:, None])
        at_edges = np.clip(law.density.position(np.nan_to_num(gains)), start, end)
        evenly = start + (end - start) * _law_cuts()
        cuts = np.sort(np.concatenate([at_edges, evenly], axis=-1))
        pieces = np.nonzero((np.diff(cuts) > 0) & (law.factor[:, state, None] > 0))
        return pieces[:2], cuts[..., :-1][pieces], cuts[..., 1:][pieces]


def _law_cuts() -> FloatArray:
    """Closer towards the strong gains, where the kernel varies fastest."""
    return 1 - np.linspace(1, 0, _LAW_PIECES + 1) ** 1.3


@lru_cache(maxsize=64)
def _kernel_blocks(kernel: Kernel, width: float, band: int, below: int, resolution: _Resolution) -> FloatArray:
    """The kernel's Chebyshev coefficients in m: (panel of y, panel of m in its band and term, node of y)."""
    panels = _MOST_PANELS if band != _WEAK_BAND else 1
    x = chebyshev.chebpts1(resolution.terms)
    output_panel = np.arange(-below, panels + band)[:, None, None, None]
    signal_panel = np.maximum(output_panel + np.arange(-band, band + 1)[:, None, None], 0)
    y = _WIDTH * (output_panel + gauss_legendre(resolution.outputs)[0])
    values = kernel(y, width * (signal_panel + (x[:, None] + 1) / 2))
    # The discrete orthogonality of the polynomials at their nodes.
    transform = chebyshev.chebvander(x, len(x) - 1).T * (2 / len(x))
    transform[0] /= 2
    return (transform @ values).reshape(len(values), -1, resolution.outputs)
