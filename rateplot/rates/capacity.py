"""The capacity. This file has it for a known gain, and `noncoherent.py` for no CSI at all."""

from collections.abc import Iterator

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray
from rateplot.core.needs import Need, Offer, offer_if
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.integrals.coarse_information import is_suitable
from rateplot.integrals.coded_modulation import information_table, with_a_known_gain, with_discrete_gains
from rateplot.numerics.alphabet import Alphabet
from rateplot.rates.base import Rate, Signal
from rateplot.rates.noncoherent import NoncoherentCapacity
from rateplot.rates.solver import LowSnrSeries, Solver
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel


class Capacity(Rate):
    """The best rate of any input and powers; where the receiver knows A, or neither end has any CSI.

    With a known A it is E log(1 + |A|^2), by Kramer (2023), Propositions 2 and 3, and `eq:no-CSIT`.
    """

    kind = "capacity"
    offers = Offer.TIGHT_RATE | Offer.CAPACITY

    def offers_with(self, offers: Offer) -> Offer:
        has_no_csi = (Offer.NO_CSIR | Offer.NO_CSIT | Offer.SINGLE_SYMBOLS) in offers
        return offer_if(has_no_csi and offers & (Offer.GAUSSIAN_FADING | Offer.ON_OFF_FADING), Offer.NONCOHERENT)

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(
            Offer.GAUSSIAN_INPUT,
            "a capacity chooses its own input, and the rate of a given one is its mutual information",
        )
        reason = (
            "the capacity is known only where the receiver knows the effective gain H sqrt(P(S_T)), or for Rayleigh, "
            "Rice and on-off fading with no CSIR, CSIT or block"
        )
        yield Need(Offer.KNOWN_GAIN | Offer.NONCOHERENT, reason)
        yield Need(Offer.BEST_POWERS, "a capacity needs the optimal powers, and this policy gives only a rate")

    def solver(self, channel: Channel, offers: Offer) -> Solver | None:
        return NoncoherentCapacity(channel) if Offer.NONCOHERENT in offers else super().solver(channel, offers)

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(gain.informed_rate)

    def series_of(self, gain: EffectiveGain, symbol: LowSnrSeries) -> LowSnrSeries:
        return LowSnrSeries(symbol.first * gain.moment(2), symbol.second * gain.moment(4))

    def limit_of(self, gain: EffectiveGain, input: Signal) -> float:
        return gain.limit_with_a_known_gain(input.entropy)

    def density(self, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        return receiver.information_density(symbols)

    def alphabet_terms(self, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
        """This class also stands for every tight rate of a receiver that knows the gain."""
        # On the coarsest rules a table, which has all digits, never pays.
        if (alphabet.is_transient or refinement < -1) and is_suitable(alphabet, 1, refinement):
            return Terms.of(with_discrete_gains(alphabet, gain.as_known(), refinement))
        return Terms.of(np.minimum(with_a_known_gain(information_table(alphabet), alphabet, gain), alphabet.entropy))
