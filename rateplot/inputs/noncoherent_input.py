"""The input that achieves the capacity without CSI, for the simulation."""

import numpy as np
from scipy.special import logsumexp

from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.inputs.base import Input
from rateplot.rates import Rate
from rateplot.rates.noncoherent import RING_AMPLITUDE, RING_PROBABILITY
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel


class NoncoherentInput(Input):
    def sample(self, context: SimulationContext, count: int) -> ComplexArray:
        radii, probabilities = _mass_points(context)
        point = context.random.choice(len(radii), count, p=probabilities)
        context.note("beyond the first mass point", point > 0, uncertain=len(radii) > 1)
        return radii[point] * np.exp(2j * np.pi * context.random.random(count))

    def energy(self, u: ComplexArray) -> FloatArray:
        return np.abs(u) ** 2

    def density(self, rate: Rate, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        logs = [
            np.log(p) + receiver.log_output_given_amplitude(symbols.y, r)
            for r, p in zip(*_mass_points(context), strict=True)
        ]
        return receiver.log_output_given(symbols.y, symbols.u) - logsumexp(logs, axis=0)


def _mass_points(context: SimulationContext) -> tuple[FloatArray, FloatArray]:
    """The radii of U, and their probabilities."""
    amplitudes, probabilities = context.series(RING_AMPLITUDE), context.series(RING_PROBABILITY)
    return amplitudes[probabilities > 0] / np.sqrt(context.power / context.mean_gain), probabilities[probabilities > 0]
