"""The output given the input, for a gain with many amplitudes.

Given |U| = u, only the amplitudes within a few units of noise of y/u can explain an output y. A continuous
gain is integrated over just that window, so the cost hardly grows with the SNR.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import NotConvergedError
from rateplot.numerics.atoms import gauss_rule
from rateplot.numerics.quadrature import integrate, node_count
from rateplot.paper.integrals.continuum import Continuum
from rateplot.paper.integrals.energy import Output

_MOST_ATOMS = 300
_PANEL_NODES = (24, 12, 14, 18)
_PANEL_ENDS = np.array([0, 0.75, 0.9, 0.96, 1])
"""The latest ends of a window's panels, as fractions of it. The first may take all the gains that are lost in the
noise, which span many decades.
"""
_EDGE_FRACTIONS = (0.5, 0.7, 0.8, 0.9)
"""Fractions of the way along a branch, at whose amplitudes a panel of y ends."""
_ROUNDING = 3.5
"""Panel edges are rounded to this many units of noise, so that close ones merge."""


@dataclass(frozen=True)
class Components:
    """Shares and means |F| u, along a first axis, for the outputs `at` of a flat list of outputs."""

    conditional: FloatArray
    mean: FloatArray
    at: IntArray | slice

    def sum(self, values: FloatArray | float, size: int) -> FloatArray:
        """The fraction-weighted sum for every output of the list."""
        sums = np.einsum("kn,kn->n", *np.broadcast_arrays(self.conditional, values))
        return sums if isinstance(self.at, slice) else np.bincount(self.at, sums, size)


@dataclass(frozen=True)
class Neighbourhood:
    """A flat list of outputs, with the components that can explain each."""

    y: FloatArray
    state: IntArray
    groups: list[Components]
    rest: FloatArray | float
    """The fraction of the components that are too far away."""


class Windows:
    """Integrals over one coordinate of Y. Number i is for the receiver state `state[i]` and the input `u[i]`."""

    def __init__(
        self, output: Output, continuum: Continuum | None, state: IntArray, u: FloatArray, reach: FloatArray
    ) -> None:
        """`reach` is how far from its mean an output must be followed, in each state."""
        self.continuum, self.state, self.u, self.reach = continuum, state, u, reach
        # Three nested rules grow together, so half a step in each is a large step in accuracy.
        self.refinement = output.refinement * (0.5 if output.refinement > 0 else 0.8)
        self.conditional, self.amplitude = output.conditional, output.amplitude
        if continuum:
            # The silent branches are one atom at 0.
            self.conditional = continuum.silent[None]
            self.amplitude = np.zeros_like(self.conditional)
        elif len(self.conditional) > _MOST_ATOMS:
            self.conditional, self.amplitude = _thinned(output, node_count(6, self.refinement))

    def integrate(
        self,
        integrand: Callable[[Neighbourhood], FloatArray],
        rows: IntArray,
        floor: FloatArray,
        *,
        lowest: float,
        more_edges: FloatArray | None = None,
    ) -> FloatArray:
        """The integrals `rows`, from `lowest` up. `more_edges` has a row of further panel edges for each state."""

        def on_panels(y: FloatArray, which: IntArray) -> FloatArray:
            return integrand(self._around(y.ravel(), rows[which].repeat(y.shape[1]))).reshape(y.shape)

        edges = self._edges(rows, more_edges)
        nodes = len(self.conditional) + (node_count(sum(_PANEL_NODES), self.refinement) if self.continuum else 0)
        return integrate(on_panels, np.maximum(edges, lowest), self.refinement, floor=floor, cost=2 * nodes)

    def _edges(self, rows: IntArray, more_edges: FloatArray | None) -> FloatArray:
        """Panels of y end at and around each atom and each end of a branch, and along the branches."""
        state, scale = self.state[rows], self.u[rows, None] / _ROUNDING
        jumps, edges = self.amplitude, []
        if self.continuum:
            jumps = np.vstack([jumps, self.continuum.amplitudes(0, 1)])
            edges.append(2 * np.round(self.continuum.amplitudes(*_EDGE_FRACTIONS).T[state] * scale / 2))
        marks = jumps.T[state] * scale
        edges += [np.floor(marks) - 2, np.round(marks), np.ceil(marks) + 2]
        if more_edges is not None:
            edges.append(np.round(more_edges[state] / _ROUNDING))
        return np.sort(np.concatenate(edges, axis=1)) * _ROUNDING

    def _around(self, y: FloatArray, rows: IntArray) -> Neighbourhood:
        state, u = self.state[rows], self.u[rows]
        atoms = Components(self.conditional[:, state], self.amplitude[:, state] * u, slice(None))
        if self.continuum is None:
            return Neighbourhood(y, state, [atoms], 0.0)
        near, rest = self._window(self.continuum, y, state, u)
        return Neighbourhood(y, state, [atoms, near], rest)

    def _window(self, law: Continuum, y: FloatArray, state: IntArray, u: FloatArray) -> tuple[Components, FloatArray]:
        """The part of each branch that is within reach of each y, and the fraction of all the other parts."""
        profile, factor = law.profile[:, state], law.factor[:, state]
        low, high = law.density.value(law.start)[:, state], law.density.value(law.end)[:, state]

        # The inner panels cover the kernel's peak, and keep clear of 0, where the gains crowd.
        inner = [np.maximum(y - 2, 0.5), np.maximum(y, 1.7), np.maximum(y + 2, 3.2)]
        means = np.stack([y - self.reach[state], *inner, y + self.reach[state]])[:, None]
        edges = np.where(means > 0, np.clip(np.nan_to_num(profile.gain(means / u)), low, high), low)
        start, end = edges[0], edges[-1]
        branch, at = np.nonzero((end > start) & (factor > 0))

        g, w = self._rule(law, law.density.position(np.sort(edges[:, branch, at], axis=0)))
        near = Components(w * factor[branch, at], profile[branch, at].amplitude(g) * u[at], at)
        outside = law.mass[:, state]
        outside[branch, at] -= w.sum(axis=0)
        return near, np.where((start > low) | (end < high), outside * factor, 0.0).sum(axis=0)

    def _rule(self, law: Continuum, positions: FloatArray) -> tuple[FloatArray, FloatArray]:
        start, end = positions[0], positions[-1]
        edges = np.minimum(positions, start + _PANEL_ENDS[:, None] * (end - start))
        panels = [
            law.density.rule(
                left, right, node_count(count, self.refinement), graded=law.rises_like_a_root and index == 0
            )
            for index, ((left, right), count) in enumerate(zip(pairwise(edges), _PANEL_NODES, strict=True))
        ]
        return np.concatenate([g.T for g, _ in panels]), np.concatenate([w.T for _, w in panels])


def _thinned(output: Output, count: int) -> FloatArray:
    """Shares and amplitudes, with those that the noise cannot tell apart replaced by their Gauss rule."""
    rules = []
    for state, (conditional, amplitude) in enumerate(zip(output.conditional.T, output.amplitude.T, strict=True)):
        conditional, amplitude = conditional[conditional > 0], amplitude[conditional > 0]
        ends = np.flatnonzero(np.diff(np.ceil(2 * amplitude))) + 1
        if len(ends) > _MOST_ATOMS:
            row = int(np.nonzero(output.possible)[0][state])
            raise NotConvergedError("the receiver can tell too many of the law's gains apart", row)
        bins = zip(np.split(amplitude, ends), np.split(conditional, ends), strict=True)
        rules.append(np.hstack([gauss_rule(a, p, count)[::-1] for a, p in bins]))
    longest = max(rule.shape[1] for rule in rules)
    return np.stack([np.pad(rule, ((0, 0), (0, longest - rule.shape[1]))) for rule in rules], axis=-1)
