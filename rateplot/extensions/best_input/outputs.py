"""A channel with finitely many outputs, for mass points with a uniform phase.

The output's phase is then uniform too, so that a quadrature rule over |Y| in each receiver state is enough.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import i0e

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.extensions.best_input.interior_point import NO_OUTPUT, Candidates
from rateplot.extensions.best_input.states import SharedState
from rateplot.numerics.quadrature import BATCH, gauss_legendre

NODES = 10
"""In each panel of |Y|."""
_DEPTH = 50.0
"""A density is followed until it has fallen by exp(-depth)."""


class Outputs:
    """For amplitudes up to `reach`. The outputs of all receiver states stand in one row."""

    def __init__(self, state: SharedState, reach: float, nodes: int = NODES) -> None:
        self.state = state
        rules = [_rule(los_mean, state.diffuse_variance, reach, nodes) for los_mean in state.los_mean.max(axis=1)]
        self._moduli, self._areas = np.concatenate(rules, axis=1)
        sizes = [rule.shape[1] for rule in rules]
        self._receiver_state, self._starts = np.arange(len(rules)).repeat(sizes), np.cumsum([0, *sizes])
        self._measure = self._areas * state.receiver_probability[self._receiver_state]

    def inputs(self, amplitudes: FloatArray, budget: float = 0.0) -> Candidates:
        rows, each = np.zeros((len(amplitudes), len(self._areas))), np.arange(len(amplitudes))[:, None]
        for branch, column in enumerate(self.state.amplitude_of_branch):
            for outputs, probabilities in self._laws(branch, amplitudes[:, column]):
                rows[each, outputs] += probabilities
        entropy = self.state.entropy(amplitudes) - rows @ np.log(self._measure)
        return Candidates(rows, entropy, self.state.power(amplitudes) - budget)

    def cross_entropies(self, amplitudes: FloatArray, output: FloatArray) -> FloatArray:
        """-E log q(Y | S_R) is a sum with a term for each of a mass point's amplitudes. Here are those terms.

        Batches keep a fine scan within the memory.
        """
        surprise = -np.log(np.maximum(output, NO_OUTPUT) / self._measure)

        def term(branch: int, batch: FloatArray) -> FloatArray:
            means = ((surprise[outputs] * law).sum(axis=1) for outputs, law in self._laws(branch, batch))
            return sum(means, np.zeros(len(batch)))

        batches = np.array_split(amplitudes, 1 + len(amplitudes) * self._starts[1] // BATCH)
        terms = [np.concatenate([term(branch, batch) for batch in batches]) for branch in range(2)]
        return self.state.by_amplitude(np.column_stack(terms))

    def gaussian(self, variances: FloatArray) -> FloatArray:
        """The law of an output that has one of the `variances` in each receiver state."""
        variance = variances[self._receiver_state]
        return self._measure * np.exp(-(self._moduli**2) / variance) / (np.pi * variance)

    def _laws(self, branch: int, amplitudes: FloatArray) -> Iterator[tuple[IntArray, FloatArray]]:
        """For each receiver state: the outputs near each amplitude's, and their joint probabilities with the branch."""
        state, weights = self.state, self.state.weights[:, branch]
        for number in np.flatnonzero(weights):
            start, end = self._starts[number : number + 2]
            los_mean = state.los_mean[number, branch]
            # One row serves for all amplitudes while the channel is off.
            sent = amplitudes[:, None] if state.gains[number, branch] else np.zeros((1, 1))
            centre, noise = los_mean * sent, 1 + state.diffuse_variance * sent**2
            first, last = np.searchsorted(self._moduli[start:end], centre + np.sqrt(_DEPTH * noise) * [-1, 1]).T
            count = (last - first).max()
            outputs = np.minimum(start + first, end - count)[:, None] + np.arange(count)
            modulus = self._moduli[outputs]
            law = np.exp(-((modulus - centre) ** 2) / noise) * i0e(2 * centre / noise * modulus) * self._areas[outputs]
            yield outputs, law * (weights[number] / law.sum(axis=1, keepdims=True))


def _rule(los_mean: float, diffuse_variance: float, reach: float, nodes: int) -> FloatArray:
    """Values of |Y|, and the areas of the plane that they stand for."""
    end = los_mean * reach + math.sqrt(_DEPTH * (1 + diffuse_variance * reach**2))
    diffuse_fraction = diffuse_variance / (los_mean**2 + diffuse_variance) if diffuse_variance else 0.0
    edges = [0.0]
    while (last := edges[-1]) < end:
        # Panels are narrow where a rare mass point takes over from the noise, and later as wide as its output.
        edges.append(last + min(0.6 + 0.15 * last, 2 * math.sqrt(1 + diffuse_fraction * last**2)))
    along, weights = gauss_legendre(nodes)
    moduli = (np.array(edges[:-1])[:, None] + np.outer(np.diff(edges), along)).ravel()
    return np.stack([moduli, 2 * np.pi * moduli * np.outer(np.diff(edges), weights).ravel()])
