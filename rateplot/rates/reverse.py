"""The GMI of the best Gaussian model of the input given the output."""

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import FloatArray
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.integrals.energy import Estimate, Output
from rateplot.numerics.special import exp_excess
from rateplot.rates.base import OutputIntegral
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel


def reverse_gmi_density(estimate: Estimate) -> FloatArray:
    """E|U|^2 - 1 - log(error), as a sum of two terms that are never negative.

    E|U|^2 - 1 has mean 0 over all outputs, and adding it keeps the integrand from cancelling at low SNR.
    """
    change = estimate.surplus - estimate.explained
    log_error = np.where(np.abs(change) < 0.5, np.log1p(change), np.log(estimate.error))
    return estimate.explained + exp_excess(log_error)


class ReverseGmi(OutputIntegral):
    """The reverse-model GMI, -E log Var[U | Y, S_R]: the best that any Gaussian model can do.

    Kramer (2023), `eq:AGMI-r3`.
    """

    kind = "rgmi"

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(Output(gain, setting.refinement).average_over_outputs(reverse_gmi_density))

    def density(self, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        return receiver.moments_at(symbols.y).reverse_density(symbols)
