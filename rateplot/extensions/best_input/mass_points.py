"""An input in one shared state, and how to thin it out."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.extensions.best_input.outputs import NODES, Outputs
from rateplot.extensions.best_input.states import SharedState

_NEARLY_ZERO = 0.3
"""An amplitude below this position is tried at 0 too."""


class MassPoints(NamedTuple):
    amplitudes: FloatArray
    """A row for each, by rising last column."""
    probabilities: FloatArray

    def power(self, state: SharedState) -> float:
        return float(self.probabilities @ state.power(self.amplitudes))

    def information(self, outputs: Outputs) -> float:
        return outputs.inputs(self.amplitudes).information(self.probabilities)

    def scaled(self, power_ratio: float) -> "MassPoints":
        return self._replace(amplitudes=self.amplitudes * math.sqrt(power_ratio))


def distinct(amplitudes: FloatArray) -> tuple[FloatArray, IntArray]:
    """The different rows by rising last column, and the place of each row among them."""
    rows, which = np.unique(amplitudes[:, ::-1], axis=0, return_inverse=True)
    return rows[:, ::-1], which.ravel()


def mean_information(states: Sequence[SharedState], inputs: Sequence[MassPoints], nodes: int = NODES) -> float:
    return sum(
        state.probability * each.information(Outputs(state, each.amplitudes.max(), nodes))
        for state, each in zip(states, inputs, strict=True)
    )


def at_power(states: Sequence[SharedState], inputs: Sequence[MassPoints], power: float) -> list[MassPoints]:
    spent = sum(state.probability * each.power(state) for state, each in zip(states, inputs, strict=True))
    return [each.scaled(power / spent) for each in inputs]


def pruned(mass_points: MassPoints, outputs: Outputs, spare: float) -> MassPoints:
    """Far fewer mass points, at a loss of at most twice `spare`. The solver gives every amplitude some weight."""
    state, enough = outputs.state, mass_points.information(outputs) - spare
    fewer = list(_merged(mass_points, state))
    best = fewer[max(bisect_left(fewer, True, key=lambda each: each.information(outputs) < enough) - 1, 0)]
    amplitudes, which = distinct(np.where(state.position(best.amplitudes) < _NEARLY_ZERO, 0.0, best.amplitudes))
    rounded = MassPoints(amplitudes, np.bincount(which, best.probabilities))
    if left := rounded.power(state):
        rounded = rounded.scaled(best.power(state) / left)
    return rounded if rounded.information(Outputs(state, rounded.amplitudes.max())) >= enough - spare else best


def _merged(mass_points: MassPoints, state: SharedState) -> Iterator[MassPoints]:
    """Inputs with one mass point less at a time. The two neighbours that are closest by Ward's measure become one of
    their mean energy.
    """
    yield mass_points
    energies, weights = mass_points.amplitudes**2, mass_points.probabilities
    while len(weights) > 1:
        sums = weights[:-1] + weights[1:]
        squared_distances = (np.diff(state.position(np.sqrt(energies)), axis=0) ** 2).sum(axis=1)
        pair = int((weights[:-1] * weights[1:] / sums * squared_distances).argmin())
        mean = weights[pair : pair + 2] @ energies[pair : pair + 2] / sums[pair]
        weights, energies = np.delete(weights, pair), np.delete(energies, pair, axis=0)
        weights[pair], energies[pair] = sums[pair], mean
        yield MassPoints(np.sqrt(energies), weights)
