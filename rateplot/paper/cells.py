"""Observations of the cell that a gain lies in, and quadrature nodes for each cell."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import NotConvergedError
from rateplot.numerics.condensed import chebyshev_nodes
from rateplot.numerics.quadrature import Singularity, node_count
from rateplot.paper.fading.base import GainLaw

_INNER_EFFORTS = ((1, 4, 1 / 5), (4, 16, 1 / 10), (16, 64, 1 / 22), (64, 256, 1 / 30))
"""Ranges of a uniform quantizer's cells, with the fraction of a whole rule's nodes that each cell needs. Later cells
are narrow in log G.
"""
_CONDENSED_NODES = 28
_MOST_WEIGHTS = 8_000_000
"""For one power. The arrays that follow from each take about 120 bytes."""


class Nodes(NamedTuple):
    """Gains and weights along a last axis, and the cell of each."""

    gain: FloatArray
    weight: FloatArray
    cell: IntArray


@dataclass(frozen=True)
class Cells:
    """An observation of the cell that G lies in, whose bits may flip. Every finite state is one."""

    edges: FloatArray
    """From 0 to infinity; a row for each power."""
    error: FloatArray | None = None

    @classmethod
    def cut_at(cls, cuts: FloatArray, error: FloatArray | None = None) -> "Cells":
        ends = np.ones((len(cuts), 1))
        return cls(np.concatenate([0 * ends, cuts.reshape(len(cuts), -1), np.inf * ends], axis=1), error)

    @classmethod
    def whole(cls, rows: int) -> "Cells":
        return cls(np.tile([0.0, np.inf], (rows, 1)))

    @property
    def count(self) -> int:
        return self.edges.shape[1] - 1

    @cached_property
    def likelihood(self) -> FloatArray:
        """Pr[state | cell], with the axes (power, state, cell)."""
        bits = (self.count - 1).bit_length()
        error = np.zeros((len(self.edges), 1)) if self.error is None else self.error[:, None]
        flips = np.arange(bits + 1)
        return (error**flips * (1 - error) ** (bits - flips)).take(_flips_between(self.count), axis=1)

    def edges_within(self, others: "Cells") -> FloatArray:
        """These edges, confined to each of the other cells in turn: (power, other cell, edge)."""
        return np.clip(self.edges[:, None], others.edges[:, :-1, None], others.edges[:, 1:, None])

    def by_state(self, nodes: Nodes) -> tuple[FloatArray, FloatArray]:
        """The gains, and their joint weights with each observed state: (power, state, node)."""
        return nodes.gain, self.likelihood_at(nodes.cell) * nodes.weight[:, None]

    def likelihood_at(self, cell: IntArray) -> FloatArray:
        """For nodes in these cells: (power, state, node)."""
        if self.count * len(cell) > _MOST_WEIGHTS:
            raise NotConvergedError("so many noisy bits on this law need over 1 GB at this `tolerance`")
        return self.likelihood.take(cell, axis=2)

    def condensed(self, nodes: Nodes, refinement: int) -> tuple[FloatArray, FloatArray]:
        """Like `by_state`, for a uniform quantizer, with the inner cells interpolated from a few gains.

        When bits flip, every state needs the nodes of every cell, which are far too many. Some of the new weights are
        negative, so they serve only for the means of smooth functions.
        """
        g, w, cell = nodes
        inner, count = (cell > 0) & (cell < self.count - 1), node_count(_CONDENSED_NODES, min(refinement, 2))
        step, span = np.maximum(self.edges[:, 1:2], 1e-300), np.log(self.count - 1)
        x = 2 * np.log(np.clip(g[:, inner] / step, 1, self.count - 1)) / span - 1

        # Each cell's Chebyshev moments give the weights of an interpolant through the polynomials' nodes.
        weighted = np.moveaxis(chebyshev.chebvander(x, count - 1), -1, 1) * w[:, None, inner]
        moments = np.add.reduceat(weighted, np.flatnonzero(np.diff(cell[inner], prepend=0)), axis=2)
        chebyshev_x, to_weights = chebyshev_nodes(count)
        by_cell = moments.mT @ to_weights

        outer_gain, outer_weight = self.by_state(Nodes(g[:, ~inner], w[:, ~inner], cell[~inner]))
        gain = np.hstack([outer_gain, step * np.exp(span * (chebyshev_x + 1) / 2)])
        return gain, np.concatenate([outer_weight, self.likelihood[..., 1:-1] @ by_cell], axis=2)


def nodes_between(law: GainLaw, edges: FloatArray, refinement: int, *, singularity: Singularity = None) -> Nodes:
    """The nodes of all cells between the edges along the last axis."""
    gains, weights, cells = [], [], []
    for run, effort in _efforts(edges.shape[-1] - 1):
        g, w = law.rule(
            edges[..., :-1][..., run], edges[..., 1:][..., run], refinement, effort=effort, singularity=singularity
        )
        gains.append(g.reshape(*g.shape[:-2], -1))
        weights.append(w.reshape(*w.shape[:-2], -1))
        cells.append(np.arange(run.start, run.stop).repeat(g.shape[-1]))
    return Nodes(np.concatenate(gains, axis=-1), np.concatenate(weights, axis=-1), np.concatenate(cells))


def rules_for(cells: int) -> float:
    """The number of nodes that so many cells take, over that of one whole rule."""
    return sum(effort * (run.stop - run.start) for run, effort in _efforts(cells))


@cache
def _efforts(cells: int) -> list[tuple[slice, float]]:
    if cells <= 2:
        return [(slice(0, cells), 1.0)]
    last = cells - 1
    inner = [(slice(start, min(end, last)), effort) for start, end, effort in _INNER_EFFORTS if start < last]
    return [(slice(0, 1), 1.0), *inner, (slice(last, cells), 1.0)]


@cache
def _flips_between(cells: int) -> IntArray:
    index = np.arange(cells)
    return np.bitwise_count(index[:, None] ^ index).astype(np.intp)
