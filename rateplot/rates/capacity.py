"""The capacity when the receiver knows the effective gain."""

from collections.abc import Iterator

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray, Terms
from rateplot.core.needs import Need, Offer
from rateplot.core.setting import Setting
from rateplot.integrals.coded_modulation import information_table, with_a_known_gain
from rateplot.numerics.alphabet import Alphabet
from rateplot.rates.base import Rate
from rateplot.sampling.belief import Belief
from rateplot.sampling.draws import Symbols
from rateplot.sampling.lab import Lab


class Capacity(Rate):
    """E log(1 + |A|^2) with the best powers; only where the receiver knows A.

    Kramer (2023), Propositions 2 and 3.
    """

    kind = "capacity"
    offers = Offer.TIGHT_RATE | Offer.CAPACITY

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield self.gaussian_input()
        yield Need(
            Offer.KNOWN_GAIN, "the capacity is known only where the receiver knows the effective gain H sqrt(P(S_T))"
        )
        yield Need(Offer.BEST_POWERS, "a capacity needs the optimal powers, and this policy gives only a rate")

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return [gain.informed_rate]

    def density(self, lab: Lab, belief: Belief, symbols: Symbols) -> FloatArray:
        return belief.information_density(symbols)

    def alphabet_terms(self, alphabet: Alphabet, gain: EffectiveGain) -> Terms:
        """This class also stands for every tight rate of a receiver that knows the gain."""
        return [np.minimum(with_a_known_gain(information_table(alphabet), alphabet, gain), alphabet.entropy)]
