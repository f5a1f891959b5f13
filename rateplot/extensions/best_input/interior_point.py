"""The input probabilities with the most mutual information under a mean cost, and the dual bound that certifies them.

An input's `excess` is its cost less the budget. For any output law q and any Lagrange multiplier lambda >= 0, no
probabilities within the budget give more than max_x D(p(.|x) || q) - lambda excess(x). The best input's own q makes
that tight.

A channel may have states that both ends know. Each has its own inputs and its own q, and all share one budget and one
multiplier.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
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
NO_OUTPUT = 1e-300
_OUTPUTS_IN_A_BLOCK = 256


@dataclass(frozen=True)
class Candidates:
    """Some inputs of a channel with finitely many outputs."""

    rows: FloatArray
    """The law of the output, for each input."""
    entropy: FloatArray
    """H(Y | X = x)."""
    excess: FloatArray

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: IntArray | BoolArray) -> "Candidates":
        return Candidates(self.rows[index], self.entropy[index], self.excess[index])

    def divergence(self, output: FloatArray) -> FloatArray:
        return -self.entropy - self.rows @ np.log(np.maximum(output, NO_OUTPUT))

    def information(self, probabilities: FloatArray) -> float:
        return float(entr(probabilities @ self.rows).sum() - probabilities @ self.entropy)


class Bound(NamedTuple):
    nats: float
    multiplier: float


def dual_bound(
    divergences: Sequence[FloatArray],
    excesses: Sequence[FloatArray],
    state_probabilities: Sequence[float] = (1.0,),
    least_multiplier: float = 0.0,
) -> Bound:
    """The bound at the best multiplier. It falls with the multiplier for as long as the inputs that attain it are over
    the budget.
    """
    states = list(zip(divergences, excesses, strict=True))

    def is_too_low(trials: FloatArray, rows: IntArray) -> BoolArray:
        with np.errstate(over="ignore"):
            attained = [excess[(divergence - trials[..., None] * excess).argmax(-1)] for divergence, excess in states]
        return np.tensordot(state_probabilities, attained, 1) > 0

    multiplier = least_multiplier
    if is_too_low(np.array([multiplier]), np.zeros(1, dtype=int)):
        multiplier = float(boundary(is_too_low, 1, cost=max(map(len, excesses)) // 100 + 1)[1][0])
    maxima = [(divergence - multiplier * excess).max() for divergence, excess in states]
    return Bound(float(np.dot(state_probabilities, maxima)), multiplier)


def best_probabilities(
    states: Sequence[Candidates], gap: float, state_probabilities: Sequence[float] = (1.0,)
) -> tuple[list[FloatArray], float]:
    """For each state, probabilities whose information is within `gap` of the most; and the multiplier of the cost.

    In each state some input must be below the budget, unless none is above it.
    """
    barrier = _Barrier(states, state_probabilities)
    weight = 0.1
    while weight * len(barrier.x) > gap / 2:
        weight /= _SHRINK
        barrier.settle(weight)
    return [barrier.x[state.span] / barrier.x[state.span].sum() for state in barrier.states], barrier.multiplier


class _State:
    """Its inputs, and their `span` among the variables."""

    def __init__(self, inputs: Candidates, span: slice) -> None:
        self.inputs, self.span = (
            Candidates(inputs.rows[:, inputs.rows.any(axis=0)], inputs.entropy, inputs.excess),
            span,
        )
        self._blocks = list(_filled_blocks(self.inputs.rows))

    def output(self, x: FloatArray) -> FloatArray:
        return np.maximum(x[self.span] @ self.inputs.rows, NO_OUTPUT)

    def curvature(self, x: FloatArray, output: FloatArray) -> FloatArray:
        """Of minus the information, by relative changes of the probabilities."""
        own, curvature = x[self.span], np.zeros((len(self.inputs), len(self.inputs)))
        for rows, columns in self._blocks:
            scaled = own[rows, None] * self.inputs.rows[rows, columns] / np.sqrt(output[columns])
            curvature[rows, rows] += scaled @ scaled.T
        return curvature


class _Barrier:
    """A primal-dual interior-point method for I(x) + weight sum(log x).

    Its variables x are the joint probabilities of the states and inputs, and then what is left of the budget. The duals
    z belong to x >= 0. The constraints are the states' probabilities, and then the budget.
    """

    def __init__(self, states: Sequence[Candidates], state_probabilities: Sequence[float]) -> None:
        sizes, excess = [len(inputs) for inputs in states], np.concatenate([inputs.excess for inputs in states])
        spans = [slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]))]
        self.states = [_State(inputs, span) for inputs, span in zip(states, spans, strict=True)]
        self.x = np.concatenate(
            [p * _start(inputs.excess) for inputs, p in zip(states, state_probabilities, strict=True)]
        )
        self.constraints = np.eye(len(states)).repeat(sizes, axis=1)
        if excess.max() > 0:
            self.x = np.append(self.x, -self.x @ excess)
            self.constraints = np.block([[self.constraints, np.zeros((len(states), 1))], [excess, 1.0]])
        self.z, self.multipliers = 0.1 / self.x, np.zeros(len(self.constraints))

    @property
    def multiplier(self) -> float:
        return max(float(self.multipliers[len(self.states) :].sum()), 0.0)

    def settle(self, weight: float) -> None:
        """Until every variable is within half of where this weight would hold it."""
        for _ in range(_MOST_STEPS):
            outputs, gradient = [state.output(self.x) for state in self.states], -self.multipliers @ self.constraints
            for state, output in zip(self.states, outputs, strict=True):
                gradient[state.span] += state.inputs.divergence(output)
            pull = self.x * gradient + weight
            if np.abs(pull).max() < weight / 2:
                return
            self._advance(self._newton_step(outputs, pull), weight)

    def _newton_step(self, outputs: list[FloatArray], pull: FloatArray) -> FloatArray:
        """As a fraction of each variable, which makes the system well scaled. It updates the multipliers."""
        normals, diagonal = self.constraints * self.x, np.maximum(self.x * self.z, 1e-16 * self.x)
        sides = np.column_stack([pull, normals.T])
        solved = sides / diagonal[:, None]
        for state, output in zip(self.states, outputs, strict=True):
            curvature = state.curvature(self.x, output) + np.diag(diagonal[state.span])
            solved[state.span] = np.linalg.solve(curvature, sides[state.span])
        free, along = solved[:, 0], solved[:, 1:]
        change = np.linalg.solve(normals @ along, normals @ free)
        self.multipliers = self.multipliers + change
        return free - along @ change

    def _advance(self, step: FloatArray, weight: float) -> None:
        def objective(x: FloatArray) -> float:
            information = sum(state.inputs.information(x[state.span]) for state in self.states)
            return information + weight * float(np.log(x).sum())

        length, start = _INSIDE / max(-step.min(), _INSIDE), objective(self.x)
        while objective(self.x * (1 + length * step)) < start - 1e-14 * (1 + abs(start)) and length > 1e-8:
            length /= 2
        dual_step = weight / (self.x * self.z) - 1 - step
        self.z = self.z * (1 + dual_step * _INSIDE / max(-dual_step.min(), _INSIDE))
        self.x = self.x * (1 + length * step)


def _start(excess: FloatArray) -> FloatArray:
    """Probabilities within the budget. So much goes to the cheapest input that half of its saving is left."""
    x = np.full(len(excess), 1 / len(excess))
    if excess.max() > 0:
        saving = -excess.min()
        x *= saving / (4 * saving + 2 * np.maximum(excess + saving, 0.0))
        x[excess.argmin()] += 1 - x.sum()
    return x


def _filled_blocks(matrix: FloatArray) -> Iterator[tuple[slice, slice]]:
    """Rows and columns, outside of which all is 0. On a good channel, few inputs reach each output."""
    for start in range(0, matrix.shape[1], _OUTPUTS_IN_A_BLOCK):
        columns = slice(start, start + _OUTPUTS_IN_A_BLOCK)
        filled = np.flatnonzero(matrix[:, columns].any(axis=1))
        yield slice(filled[0], filled[-1] + 1), columns
