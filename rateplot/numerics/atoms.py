"""Sums over a discrete law: exact for a few values, and by Gauss rules for a million."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.numerics.quadrature import node_count

_MOST_EXACT = 256
_MOST_IN_PIECE = 16_384


class Atoms:
    """Distinct values of positive probability, in rising order.

    Many values are cut into pieces of small relative width. The Gauss rule of a piece has positive weights
    and sums every smooth function of log g as the piece does, with a handful of nodes.
    """

    def __init__(self, values: FloatArray, probabilities: FloatArray) -> None:
        possible = probabilities > 0
        self.values, which = np.unique(values[possible], return_inverse=True)
        self.probabilities = np.bincount(which, probabilities[possible])
        self.exact = len(self.values) <= _MOST_EXACT
        self._logs = np.log(np.maximum(self.values, 1e-300))
        # In the upper tail the pieces are narrow in sqrt(g) too, which the mutual information needs.
        marks = np.floor(2 * self._logs) + np.floor(64 * np.arcsinh(np.sqrt(self.values) / 4))
        steps = np.flatnonzero(np.diff(marks)) + 1
        self._breaks = np.union1d(steps, np.arange(0, len(self.values), _MOST_IN_PIECE))
        self._piece = lru_cache(maxsize=20_000)(self._gauss_rule)

    def __reduce__(self) -> tuple[type["Atoms"], tuple[FloatArray, FloatArray]]:
        """Its cache cannot be sent to another process."""
        return Atoms, (self.values, self.probabilities)

    def size(self, refinement: int) -> int:
        return len(self.values) if self.exact else len(self._breaks) * node_count(5, refinement)

    def rule(self, low: FloatArray, high: FloatArray, refinement: int, graded: bool) -> tuple[FloatArray, FloatArray]:
        """Nodes and weights for each interval [low, high), padded with zero weights."""
        first, last = np.searchsorted(self.values, low), np.searchsorted(self.values, high)
        if self.exact:
            index = first[..., None] + np.arange(max(1, (last - first).max()))
            inside = index < last[..., None]
            index = np.minimum(index, len(self.values) - 1)
            return self.values[index], np.where(inside, self.probabilities[index], 0.0)
        spans, which = np.unique(np.stack([first.ravel(), last.ravel()], axis=1), axis=0, return_inverse=True)
        rules = [self._span(start, end, node_count(5, refinement), graded) for start, end in spans.tolist()]
        table = np.zeros((2, len(rules), max(1, *(rule.shape[1] for rule in rules))))
        table[0] = 1.0
        for row, rule in enumerate(rules):
            table[:, row, : rule.shape[1]] = rule
        nodes, weights = table[:, which.reshape(first.shape)]
        return nodes, weights

    def _span(self, start: int, end: int, count: int, graded: bool) -> FloatArray:
        breaks = np.union1d(self._breaks, start + 2 ** np.arange(15)) if graded else self._breaks
        edges = [start, *breaks[(breaks > start) & (breaks < end)].tolist(), max(start, end)]
        return np.concatenate([self._piece(a, b, count) for a, b in pairwise(edges)], axis=1)

    def _gauss_rule(self, start: int, end: int, count: int) -> FloatArray:
        values, mass, logs = (x[start:end] for x in (self.values, self.probabilities, self._logs))
        if end - start <= count:
            return np.stack([values, mass])
        nodes, weights = gauss_rule(logs, mass, count)
        return np.stack([np.clip(np.exp(nodes), values[0], values[-1]), weights])


def gauss_rule(x: FloatArray, mass: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """At most `count` nodes and weights with the same first 2 count moments as the masses at rising x."""
    if len(x) <= count:
        return x, mass
    # Lanczos's recurrence gives the Jacobi matrix, whose eigenvalues are the nodes (Golub and Welsch).
    z = (x - x[0]) / (x[-1] - x[0] or 1.0)
    before, vector = np.zeros_like(z), np.sqrt(mass / mass.sum())
    diagonal: list[float] = []
    beside = [0.0]
    while len(diagonal) < count and (not diagonal or beside[-1] > 1e-8):
        following = z * vector - beside[-1] * before
        diagonal.append(following @ vector)
        following -= diagonal[-1] * vector
        beside.append(float(np.sqrt(following @ following)))
        before, vector = vector, following / max(beside[-1], 1e-8)
    roots, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside[1:-1], -1))
    return x[0] + roots * (x[-1] - x[0]), mass.sum() * vectors[0] ** 2
