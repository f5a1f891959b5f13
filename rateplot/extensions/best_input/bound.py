"""The upper bound by duality, over every amplitude.

For any output law q in each state and any multiplier lambda >= 0, no input within the power P has more information than
the mean over the states of max D(p(y | a) || q) - lambda (power(a) - P), where a is any mass point. That difference is
called the Lagrangian here. It is scanned up to an amplitude beyond which it is surely below its value at 0.
"""

import math
from collections.abc import Sequence

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import NotConvergedError
from rateplot.extensions.best_input.interior_point import Candidates, dual_bound
from rateplot.extensions.best_input.outputs import Outputs
from rateplot.extensions.best_input.peaks import EvenFunction, PairFunction, peaks_of_one
from rateplot.extensions.best_input.states import NOISE_ENTROPY, SharedState

_TAIL_WIDTH = 8.0
"""The Gaussian tail is the output of a Gaussian input with this power, divided by the multiplier."""
_LEAST_SCAN_POINTS, _WIDEST_SCAN_STEP = 100, 0.2
"""In positions. The divergence is an average over the output, so it has no feature much narrower than 1."""
_MOST_POSITIONS = {1: 1500, 2: 600}
"""By the number of amplitudes in a mass point. The work grows with the cube, and the scan of pairs with the square."""
_SCAN_MARGIN = 0.1
"""In nats. No peak is so much higher than the nearest point of the scan."""
_MOST_PAIRS = 200
"""Of the highest peaks, so many are computed exactly. A nearly exact bit gives thousands of about the same height."""
_MOST_MULTIPLIERS = 8
_ALLOWANCE = 1e-8
"""This fraction is added to each divergence, for the quadrature's error and for a peak that was not quite reached."""


class AmplitudeScan:
    """All amplitudes that could be of use in one state, at any multiplier from the `least_multiplier` on.

    The bound's output law has a Gaussian tail, of a tiny weight and a large variance. So the cross entropy of an
    amplitude's output grows more slowly than the price of its power.
    """

    def __init__(
        self, state: SharedState, least_multiplier: float, tail_weight: float, least_reach: float = 0.0
    ) -> None:
        self.state, self.least_multiplier, self._tail_weight = state, least_multiplier, tail_weight
        self._tail_variances = 1 + _TAIL_WIDTH / least_multiplier * state.gains.max(axis=1)
        self.reach = max(self._reach(), least_reach)
        if (last := float(state.position(self.reach))) > _MOST_POSITIONS[len(state.duties)]:
            raise NotConvergedError("the best input has too many rings to be found", 0)
        self.positions = np.linspace(0, last, max(_LEAST_SCAN_POINTS, math.ceil(last / _WIDEST_SCAN_STEP)) + 1)
        self.amplitudes, self.outputs = state.amplitudes(self.positions), Outputs(state, self.reach)
        # The entropy of a pair depends only on the distance between its amplitudes.
        self.entropy = state.entropy(np.outer(self.amplitudes, np.eye(len(state.duties))[-1]))

    def with_tail(self, output: FloatArray) -> FloatArray:
        return (1 - self._tail_weight) * output + self._tail_weight * self.outputs.gaussian(self._tail_variances)

    def _reach(self) -> float:
        """Against 0, an amplitude r adds at most offset + slope r^2 to the cross entropy. It can lower the entropy
        by at most that of the branch.
        """
        state, variance = self.state, self._tail_variances[:, None]
        weights = np.where(state.gains > 0, state.weights, 0.0)
        surprise = np.log(math.pi * variance / self._tail_weight) + 1 / variance - NOISE_ENTROPY
        offset, slope = (state.by_amplitude((weights * x).sum(axis=0)) for x in (surprise, state.gains / variance))
        price = self.least_multiplier * np.array(state.duties)
        return math.sqrt(1 + ((offset + state.branch_entropy) / (price - slope)).max())


class Lagrangian:
    """In one state, against the output of the `inputs` with these `probabilities`."""

    def __init__(self, scan: AmplitudeScan, inputs: Candidates, probabilities: FloatArray, budget: float) -> None:
        self.scan, self._budget = scan, budget
        self._output = scan.with_tail(probabilities @ inputs.rows)
        self._cross_entropies = scan.outputs.cross_entropies(scan.amplitudes, self._output)
        # Every mass point that is evaluated joins these two.
        self.divergence, self.excess = inputs.divergence(self._output), inputs.excess
        self._mean_divergence, self._mean_excess = probabilities @ self.divergence, probabilities @ self.excess

    def mean(self, multiplier: float) -> float:
        """Over the input. A mass point with a larger Lagrangian would improve it."""
        return self._mean_divergence - multiplier * self._mean_excess

    def at(self, amplitudes: FloatArray, multiplier: float) -> FloatArray:
        inputs = self.scan.outputs.inputs(amplitudes, self._budget)
        divergence = inputs.divergence(self._output)
        self.divergence, self.excess = np.append(self.divergence, divergence), np.append(self.excess, inputs.excess)
        return divergence - multiplier * inputs.excess

    def maximum(self, multiplier: float) -> float:
        self.at(self.peaks(multiplier), multiplier)
        return float(((1 + _ALLOWANCE) * self.divergence - multiplier * self.excess).max())

    def peaks(self, multiplier: float, along: Sequence[float] = ()) -> FloatArray:
        """The mass points where it is locally largest. For pairs, also the best ones whose last amplitudes have the
        positions `along`.
        """
        scan, step = self.scan, self.scan.positions[1]
        terms = self._cross_entropies - multiplier * np.outer(scan.amplitudes**2, scan.state.duties)
        if len(scan.state.duties) == 1:
            return scan.state.amplitudes(step * peaks_of_one(EvenFunction(terms[:, 0] - scan.entropy)))
        pairs = PairFunction(EvenFunction(terms[:, 0]), EvenFunction(terms[:, 1]), EvenFunction(scan.entropy))
        peaks = pairs.peaks(self.mean(multiplier) - multiplier * self._budget - _SCAN_MARGIN, _MOST_PAIRS)
        return scan.state.amplitudes(step * np.vstack([peaks, pairs.best_pairs(np.array(along) / step)]))


def upper_bound(lagrangians: Sequence[Lagrangian], multiplier: float, precision: float) -> float:
    """Each multiplier has its own peaks, and gives a bound. The peaks in turn suggest a better multiplier."""
    weights, least = [each.scan.state.probability for each in lagrangians], math.inf
    for _ in range(_MOST_MULTIPLIERS):
        least = min(least, float(np.dot(weights, [each.maximum(multiplier) for each in lagrangians])))
        divergences = [(1 + _ALLOWANCE) * each.divergence for each in lagrangians]
        excesses = [each.excess for each in lagrangians]
        estimate, multiplier = dual_bound(divergences, excesses, weights, lagrangians[0].scan.least_multiplier)
        if least - estimate < precision:
            break
    return least
