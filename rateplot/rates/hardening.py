"""The lower bound that is made for channel hardening."""

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import FloatArray
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.numerics.special import jensen_gap
from rateplot.rates.base import Rate
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel, awgn_metric


class HardeningBound(Rate):
    """E log(1 + |A|^2) - E log(1 + Var[A|S_R]), which is good when the gain hardly varies.

    I(U;Y|A) less an upper bound on I(A;Y|U); Kramer (2023), `remark:caire2`.
    """

    kind = "hardening-bound"
    needs_moments_only = True

    @property
    def signed(self) -> bool:
        return True

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        # The same number as the GMI less a Jensen gap, where the terms of order P do not cancel.
        mixture = gain.mixture(setting.refinement)
        return Terms.of(gain.forward_gmi, -gain.average(jensen_gap(mixture.conditional, mixture.amplitude**2)))

    def density(self, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        return awgn_metric(symbols.y, symbols.u, symbols.gain, 1.0) - np.log1p(receiver.moments()[1])
