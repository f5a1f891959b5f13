"""The GMI of the best single AWGN model in each receiver state."""

from collections.abc import Iterator

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray, Terms
from rateplot.core.needs import Need, Offer
from rateplot.core.setting import Setting
from rateplot.rates.base import Rate
from rateplot.sampling.belief import Belief
from rateplot.sampling.draws import Symbols
from rateplot.sampling.lab import Lab
from rateplot.sampling.metrics import awgn_metric


class ForwardGmi(Rate):
    """The GMI of a receiver that assumes one AWGN channel in each of its states (K = 1)."""

    kind = "gmi"
    offers = Offer.TIGHT_RATE | Offer.AWGN_DECODER
    needs_moments_only = True

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        """This decoder learns nothing within a block, so blocks change nothing."""
        yield self.gaussian_input()

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return [gain.forward_gmi]

    def density(self, lab: Lab, belief: Belief, symbols: Symbols) -> FloatArray:
        mean, variance = belief.moments()
        return awgn_metric(symbols.y, symbols.u, mean, 1 + variance)
