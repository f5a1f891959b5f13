"""The input that a capacity without CSI has found, for the simulation."""

import numpy as np
from scipy.special import logsumexp

from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.inputs.base import Input
from rateplot.rates import Rate
from rateplot.rates.noncoherent import RING_AMPLITUDE, RING_PROBABILITY
from rateplot.sampling.context import Lab
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import Belief


class OnRings(Input):
    def sample(self, lab: Lab, count: int) -> ComplexArray:
        radii, probabilities = _rings(lab)
        ring = lab.random.choice(len(radii), count, p=probabilities)
        lab.note("beyond the first ring", ring > 0, uncertain=len(radii) > 1)
        return radii[ring] * np.exp(2j * np.pi * lab.random.random(count))

    def energy(self, u: ComplexArray) -> FloatArray:
        return np.abs(u) ** 2

    def density(self, rate: Rate, lab: Lab, belief: Belief, symbols: Symbols) -> FloatArray:
        logs = [np.log(p) + belief.log_output_on_ring(symbols.y, r) for r, p in zip(*_rings(lab), strict=True)]
        return belief.log_output_given(symbols.y, symbols.u) - logsumexp(logs, axis=0)


def _rings(lab: Lab) -> tuple[FloatArray, FloatArray]:
    """The radii of U, and their probabilities."""
    amplitudes, probabilities = lab.series(RING_AMPLITUDE), lab.series(RING_PROBABILITY)
    return amplitudes[probabilities > 0] / np.sqrt(lab.power / lab.mean_gain), probabilities[probabilities > 0]
