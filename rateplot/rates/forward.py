"""The GMI of the best single AWGN model in each receiver state."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray, divide
from rateplot.core.needs import Need, Offer
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.integrals.nearest_neighbour import nearest_neighbour_gmi
from rateplot.numerics.alphabet import Alphabet
from rateplot.rates.base import Rate, Signal, Stage
from rateplot.rates.solver import LowSnrSeries
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.demapper import nearest_density
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel, awgn_metric

_NO_VARIANCE = 1e-26
"""A variance below this fraction of the squared mean is only the rounding of equal amplitudes."""


class ForwardGmi(Rate):
    """The GMI of a receiver that assumes one AWGN channel in each of its states (K = 1)."""

    kind = "gmi"
    offers = Offer.TIGHT_RATE | Offer.AWGN_DECODER
    needs_moments_only = True

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        """This decoder learns nothing within a block, so blocks change nothing."""
        yield self.gaussian_input()._replace(any_of=Offer.GAUSSIAN_INPUT | Offer.CONSTELLATION)
        yield from self.simple_gain(offers)

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(gain.forward_gmi)

    def low_snr_series(self, stages: Sequence[Stage], input: Signal, setting: Setting) -> LowSnrSeries:
        return super().low_snr_series(stages, input, setting) if input.entropy == math.inf else LowSnrSeries()

    def series_of(self, gain: EffectiveGain, symbol: LowSnrSeries) -> LowSnrSeries:
        """The series of log(1 + m P / (1 + v P)), with m = |E[A|S_R]|^2 and v = Var[A|S_R]."""
        m, v = gain.mean**2, gain.variance
        return LowSnrSeries(gain.average(m).item(), gain.average(m * (m + 2 * v)).item())

    def limit_of(self, gain: EffectiveGain, input: Signal) -> float:
        """E log(1 + m / v), for a Gaussian input."""
        if input.entropy < math.inf:
            return math.nan
        m, v = gain.mean**2, gain.variance
        if np.any((gain.probability > 0) & (v < _NO_VARIANCE * m)):
            return math.inf
        return gain.average(np.log1p(divide(m, v))).item()

    def density(self, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        mean, variance = receiver.moments()
        return awgn_metric(symbols.y, symbols.u, mean, 1 + variance)

    def alphabet_terms(self, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
        gain = gain if gain.diffuse_variance is not None else gain.mixture(refinement=0)
        return Terms.of(nearest_neighbour_gmi(alphabet, gain, refinement))

    def alphabet_density(
        self, alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
    ) -> FloatArray:
        return nearest_density(alphabet, context, receiver, symbols)
