"""The input probabilities with the most mutual information under a mean cost, and the dual bound that certifies them.

An input's `excess` is its cost less the budget. For any output law q and any Lagrange multiplier lambda >= 0, no
probabilities within the budget give more than max_x D(p(.|x) || q) - lambda excess(x). The best input's own q makes
that tight.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import entr

from rateplot.core.arrays import BoolArray, FloatArray, IntArray
from rateplot.numerics.roots import boundary

_SHRINK = 10
"""The barrier's weight falls by this factor at a time."""
_MOST_STEPS = 40
"""For each weight. Only rounding keeps Newton's method from settling sooner."""
_INSIDE = 0.97
"""A step covers at most this fraction of the way to where a variable would be 0."""
_NO_OUTPUT = 1e-300
_OUTPUTS_IN_A_BLOCK = 256


@dataclass(frozen=True)
class Inputs:
    """Some inputs of a channel with finitely many outputs."""

    rows: FloatArray
    """The law of the output, for each input."""
    entropy: FloatArray
    """H(Y | X = x)."""
    excess: FloatArray

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: IntArray | BoolArray) -> "Inputs":
        return Inputs(self.rows[index], self.entropy[index], self.excess[index])

    def divergence(self, output: FloatArray) -> FloatArray:
        return -self.entropy - self.rows @ np.log(np.maximum(output, _NO_OUTPUT))

    def information(self, weights: FloatArray) -> float:
        return float(entr(weights @ self.rows).sum() - weights @ self.entropy)


class Bound(NamedTuple):
    nats: float
    multiplier: float


def dual_bound(divergence: FloatArray, excess: FloatArray, least_multiplier: float = 0.0) -> Bound:
    """The bound at the best multiplier. It falls with the multiplier for as long as the input that attains it is over
    the budget.
    """

    def is_too_low(trials: FloatArray, rows: IntArray) -> BoolArray:
        with np.errstate(over="ignore"):
            return excess[(divergence - trials[..., None] * excess).argmax(axis=-1)] > 0

    multiplier = least_multiplier
    if is_too_low(np.array([multiplier]), np.zeros(1, dtype=int)):
        multiplier = float(boundary(is_too_low, 1, cost=len(excess) // 100 + 1)[1][0])
    return Bound(float((divergence - multiplier * excess).max()), multiplier)


def best_probabilities(inputs: Inputs, gap: float) -> tuple[FloatArray, float]:
    """Probabilities whose information is within `gap` of the most, and the multiplier of the cost.

    Some input must be below the budget, unless none is above it.
    """
    barrier = _Barrier(inputs)
    weight = 0.1
    while weight * len(barrier.x) > gap / 2:
        weight /= _SHRINK
        barrier.settle(weight)
    return barrier.x[: len(inputs)] / barrier.x[: len(inputs)].sum(), barrier.multiplier


class _Barrier:
    """A primal-dual interior-point method for I(x) + weight sum(log x).

    Its variables x are the probabilities, and then what is left of the budget. The duals z belong to x >= 0.
    """

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = Inputs(inputs.rows[:, inputs.rows.any(axis=0)], inputs.entropy, inputs.excess)
        self._blocks = list(_filled_blocks(self.inputs.rows))
        self.x, self.constraints = np.full(len(inputs), 1 / len(inputs)), np.ones((1, len(inputs)))
        if inputs.excess.max() > 0:
            # So much goes to the cheapest input that half of its saving is left.
            saving = -inputs.excess.min()
            self.x *= saving / (4 * saving + 2 * np.maximum(inputs.excess + saving, 0.0))
            self.x[inputs.excess.argmin()] += 1 - self.x.sum()
            self.x = np.append(self.x, -self.x @ inputs.excess)
            self.constraints = np.array([[*np.ones(len(inputs)), 0.0], [*inputs.excess, 1.0]])
        self.z, self.multipliers = 0.1 / self.x, np.zeros(len(self.constraints))

    @property
    def multiplier(self) -> float:
        return max(float(self.multipliers[1:].sum()), 0.0)

    def settle(self, weight: float) -> None:
        """Until every variable is within half of where this weight would hold it."""
        for _ in range(_MOST_STEPS):
            output = np.maximum(self.x[: len(self.inputs)] @ self.inputs.rows, _NO_OUTPUT)
            gradient = -self.multipliers @ self.constraints
            gradient[: len(self.inputs)] += self.inputs.divergence(output)
            pull = self.x * gradient + weight
            if np.abs(pull).max() < weight / 2:
                return
            self._advance(self._newton_step(output, pull), weight)

    def _newton_step(self, output: FloatArray, pull: FloatArray) -> FloatArray:
        """As a fraction of each variable, which makes the system well scaled. It updates the multipliers."""
        normals = self.constraints * self.x
        curvature = np.diag(np.maximum(self.x * self.z, 1e-16 * self.x))
        for rows, columns in self._blocks:
            scaled = self.x[rows, None] * self.inputs.rows[rows, columns] / np.sqrt(output[columns])
            curvature[rows, rows] += scaled @ scaled.T
        solved = np.linalg.solve(curvature, np.column_stack([pull, normals.T]))
        free, along = solved[:, 0], solved[:, 1:]
        change = np.linalg.solve(normals @ along, normals @ free)
        self.multipliers = self.multipliers + change
        return free - along @ change

    def _advance(self, step: FloatArray, weight: float) -> None:
        def objective(x: FloatArray) -> float:
            return self.inputs.information(x[: len(self.inputs)]) + weight * float(np.log(x).sum())

        length, start = _INSIDE / max(-step.min(), _INSIDE), objective(self.x)
        while objective(self.x * (1 + length * step)) < start - 1e-14 * (1 + abs(start)) and length > 1e-8:
            length /= 2
        dual_step = weight / (self.x * self.z) - 1 - step
        self.z = self.z * (1 + dual_step * _INSIDE / max(-dual_step.min(), _INSIDE))
        self.x = self.x * (1 + length * step)


def _filled_blocks(matrix: FloatArray) -> Iterator[tuple[slice, slice]]:
    """Rows and columns, outside of which all is 0. On a good channel, few inputs reach each output."""
    for start in range(0, matrix.shape[1], _OUTPUTS_IN_A_BLOCK):
        columns = slice(start, start + _OUTPUTS_IN_A_BLOCK)
        filled = np.flatnonzero(matrix[:, columns].any(axis=1))
        yield slice(filled[0], filled[-1] + 1), columns
