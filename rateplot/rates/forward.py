"""The GMI of the best single AWGN model in each receiver state."""

from collections.abc import Iterator

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray, Terms
from rateplot.core.needs import Need, Offer
from rateplot.core.setting import Setting
from rateplot.integrals.nearest_neighbour import nearest_neighbour_gmi
from rateplot.numerics.alphabet import Alphabet
from rateplot.rates.base import Rate
from rateplot.sampling.belief import Belief
from rateplot.sampling.demapper import nearest_density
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
        yield self.gaussian_input()._replace(any_of=Offer.GAUSSIAN_INPUT | Offer.CONSTELLATION)
        yield from self.simple_gain(offers)

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return [gain.forward_gmi]

    def density(self, lab: Lab, belief: Belief, symbols: Symbols) -> FloatArray:
        mean, variance = belief.moments()
        return awgn_metric(symbols.y, symbols.u, mean, 1 + variance)

    def alphabet_terms(self, alphabet: Alphabet, gain: EffectiveGain) -> Terms:
        return [nearest_neighbour_gmi(alphabet, gain if gain.scatter is not None else gain.mixture(level=0))]

    def alphabet_density(self, alphabet: Alphabet, lab: Lab, belief: Belief, symbols: Symbols) -> FloatArray:
        return nearest_density(alphabet, lab, belief, symbols)
