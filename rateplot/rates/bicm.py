"""Bit-interleaved coded modulation."""

import math
from collections.abc import Iterator

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray
from rateplot.core.needs import Need, Offer
from rateplot.core.terms import Terms
from rateplot.integrals.coded_modulation import bits_table, with_a_known_gain
from rateplot.numerics.alphabet import Alphabet
from rateplot.rates.base import Rate, Signal
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.demapper import bitwise_density
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel


class Bicm(Rate):
    """The rate of a decoder that takes the label's bits one by one: H(U) less the sum of H(B_i | Y, S_R)."""

    kind = "bicm"
    offers = Offer.BITWISE_DECODER

    @property
    def signed(self) -> bool:
        return True

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(Offer.CONSTELLATION, "bicm needs a constellation, such as `input: 16-qam`")
        yield Need(
            Offer.BIT_LABELS,
            "bicm needs 2^m points with the labels 0 to 2^m - 1; cross QAM has no Gray labels, so give it as `points`",
        )
        yield Need(Offer.KNOWN_GAIN, "bicm is built for a receiver that knows the gain")

    def alphabet_terms(self, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
        rate = with_a_known_gain(bits_table(alphabet), alphabet, gain)
        return Terms.of(rate, np.full_like(rate, -(alphabet.by_label or alphabet).dependence))

    def limit_of(self, gain: EffectiveGain, input: Signal) -> float:
        """Where nothing arrives, the bits of a shaped input cost their dependence, which is left to extrapolation.

        So are points with several labels.
        """
        limit = gain.limit_with_a_known_gain(input.entropy)
        return limit if math.isclose(limit, input.entropy, rel_tol=1e-9) and not input.has_shared_points else math.nan

    def alphabet_density(
        self, alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
    ) -> FloatArray:
        return bitwise_density(alphabet.by_label or alphabet, context, receiver, symbols)
