"""A function of one variable as Chebyshev polynomials on panels, which are halved until they are accurate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import NotConvergedError
from rateplot.numerics.condensed import chebyshev_nodes

_NODES = 16
_MOST_PANELS = 2000
_NOISE_FACTOR = 100.0

AllowedError: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]
"""For each panel, from its nodes and its values. A panel that may have any error becomes a constant."""


@dataclass(frozen=True, eq=False)
class Piecewise:
    """
    >>> fit = Piecewise.fit(np.sin, np.array([0.0, 20.0]), lambda x, y: np.full(len(x), 1e-13))
    >>> fit(np.array([np.pi / 6])).round(12)
    array([0.5])
    """

    edges: FloatArray
    coefficients: FloatArray
    """A column for each panel."""

    @classmethod
    def fit(
        cls,
        function: Callable[[FloatArray], FloatArray],
        edges: FloatArray,
        allowed: AllowedError,
        *,
        nodes: int = _NODES,
        noise_factor: float = _NOISE_FACTOR,
    ) -> Self:
        """An error within `noise_factor` times the allowed one, which halving did not reduce, is taken as rounding."""
        falling, to_weights = chebyshev_nodes(nodes)
        places, to_coefficients = falling[::-1], to_weights.T[::-1]
        start, end, error_before = edges[:-1], edges[1:], np.full(len(edges) - 1, np.inf)
        starts, coefficients = [], []
        while len(start):
            x = start[:, None] + np.outer(end - start, (1 + places) / 2)
            values = function(x.ravel()).reshape(x.shape)
            # A large constant would leave its rounding in all coefficients.
            fitted = (values - values[:, :1]) @ to_coefficients
            fitted[:, 0] += values[:, 0]
            error, limit = np.abs(fitted[:, -2:]).sum(axis=1), allowed(x, values)
            fitted[np.isinf(limit), 1:] = 0.0
            is_done = (error <= limit) | ((error <= noise_factor * limit) & (error > error_before / 4))
            starts.append(start[is_done])
            coefficients.append(fitted[is_done])
            start, end, error_before = start[~is_done], end[~is_done], np.tile(error[~is_done], 2)
            middle = (start + end) / 2
            start, end = np.append(start, middle), np.append(middle, end)
            if len(start) + sum(map(len, starts)) > _MOST_PANELS:
                raise NotConvergedError("a density or a variance is too rough to be tabulated")
        order = np.concatenate(starts).argsort()
        return cls(np.append(np.concatenate(starts)[order], edges[-1]), np.concatenate(coefficients)[order].T.copy())

    def __call__(self, x: FloatArray) -> FloatArray:
        """By Clenshaw's recurrence. Beyond the panels it is constant."""
        x = np.clip(x, self.edges[0], self.edges[-1])
        panel = self.edges[1:-1].searchsorted(x)
        start = self.edges.take(panel)
        doubled = 4 * (x - start) / (self.edges.take(panel + 1) - start) - 2
        later, current = 0.0, self.coefficients[-1].take(panel)
        for row in self.coefficients[-2:0:-1]:
            following = doubled * current
            following += row.take(panel)
            following -= later
            later, current = current, following
        return self.coefficients[0].take(panel) + (doubled / 2 * current - later)

    def derivative(self) -> "Piecewise":
        return Piecewise(self.edges, chebyshev.chebder(self.coefficients) * 2 / np.diff(self.edges))

    def plus(self, constant: float) -> "Piecewise":
        return Piecewise(self.edges, np.vstack([self.coefficients[0] + constant, self.coefficients[1:]]))

    def between(self, first: int, last: int) -> "Piecewise":
        """The panels from one to another."""
        return Piecewise(self.edges[first : last + 2], self.coefficients[:, first : last + 1].copy())
