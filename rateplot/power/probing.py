"""What the schemes with output feedback share: a block's first symbol probes the channel, and the receiver knows H."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.channel.ranges import Range, RangeContext, fraction_axis, spaced
from rateplot.core.arrays import FloatArray
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.numerics.search import Axis
from rateplot.power.base import Power


class FirstPower(Range):
    """A fraction of the block's energy. The grid points are closest where the first symbol is like any other."""

    _AROUND_EVEN = (-50.0, -20.0, -8.0, -3.0, -1.0, 0.0, 1.0, 2.5)
    _AROUND_HALF = (-1.0, 1.0, 4.0, 12.0, 50.0)
    _WIDEST_STEP = 1.5

    def axis(self, part: Any, where: RangeContext) -> Axis:
        even = -math.log(where.block_length - 1)
        low = [even + offset for offset in self._AROUND_EVEN]
        high = [log_odds for log_odds in self._AROUND_HALF if log_odds > low[-1] + 0.5]
        # In a long block, a probe that just passes the threshold lies far from both.
        between = spaced(low[-1], high[0], self._WIDEST_STEP)[1:-1]
        return fraction_axis(where.block_length * where.power / where.mean_gain, low + between + high)


class Probing(Power):
    work = 4

    @property
    def powers_every_state(self) -> bool:
        return False

    def offers(self, channel: Channel) -> Offer:
        return Offer.PROBING | Offer.KNOWN_GAIN

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(Offer.OUTPUT_FEEDBACK, "`power: pilot` is a scheme for `csit: output`", "csit")
        if (Offer.SEEN_FADING | Offer.OWN_CSIR) not in offers:
            yield Need(NOTHING, "output feedback is built for a receiver that knows H: `csir: full`", "csir")
        yield Need(Offer.GAUSSIAN_INPUT, "a scheme with output feedback has its own input", "input")
        reason = "with output feedback, only the mutual information of a given scheme is built, and no capacity or GMI"
        yield Need(Offer.BEST_DECODER, reason, "rate")
        if not channel.block or channel.block.length < 2 or channel.block.delay not in (None, 1):
            yield Need(NOTHING, "output feedback needs a `block` of length 2 or more, and its delay is 1", "block")


def known(probability: FloatArray, amplitude: FloatArray) -> EffectiveGain:
    """The probabilities need not sum to 1: the rest of the time, nothing is sent."""
    return EffectiveGain(probability, np.ones((1, 1, 1)), amplitude[..., None])
