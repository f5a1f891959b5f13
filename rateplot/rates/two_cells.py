"""The paper's GMI with two cells, for a channel that is either off or has one gain."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.channel.ranges import Nesting, Range, RangeContext, spaced
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Threshold
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.numerics.search import Axis, SmoothAxis
from rateplot.numerics.special import exp_excess
from rateplot.rates.base import Rate
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel, awgn_metric


class _Energy(Range):
    """In units of the noise, which exceeds t with the probability exp(-t). No on state is rarer than exp(-600)."""

    nesting = Nesting.DECODER
    _HIGHEST = 1500.0

    def axis(self, part: Any, where: RangeContext) -> Axis:
        ends = (0.0, self._HIGHEST)
        return SmoothAxis(math.asinh, math.sinh, ends=ends, limits=ends, grid=map(math.sinh, spaced(0, 6, 0.5)))


class TwoCellGmi(Rate):
    """The GMI of a receiver that ignores |Y|^2 below a threshold, and above it takes the channel to be on.

    Kramer (2023), Lemma 1 and Appendix B. With on-gain h, v = 1 + h^2 and threshold t, the on state gives
    exp(-t/v) B, where B = log v + t h^2 / v^2, and the off state exp(-t) (C - B), where
    C = -2 (sinh log v - log v) - t h^4 / v^2. If both are equally likely, B cancels at low SNR: so it is
    collected before it is computed.
    """

    kind = "gmi-k2"
    offers = NOTHING
    threshold: Annotated[
        Threshold, _Energy(), Label("Decoder's threshold $t_R$"), Field(description="t_R, on |Y|^2. It may use P_hat.")
    ]

    @property
    def signed(self) -> bool:
        return True

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield from super().needs(channel, offers)
        reason = "gmi-k2 assumes one gain when the channel is on, and here there are many (see gmi-cells)"
        yield Need(Offer.KNOWN_GAIN | Offer.ONE_GAIN_WHEN_ON, reason)

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        t = setting.number(self, "threshold")[:, None]
        on = np.where(gain.amplitude > 0, gain.conditional, 0.0).sum(axis=-1)
        off = np.where(gain.amplitude == 0, gain.conditional, 0.0).sum(axis=-1)
        power = gain.amplitude.max(axis=-1) ** 2
        log_v, fraction = np.log1p(power), power / (1 + power)
        b = log_v + t * fraction / (1 + power)
        c = exp_excess(-log_v) - exp_excess(log_v) - t * fraction**2
        surplus = -np.exp(-t / (1 + power)) * np.expm1(-t * fraction)
        return Terms.of(
            *(gain.average(x) for x in (on * b * surplus, np.exp(-t) * (on - off) * b, np.exp(-t) * off * c))
        )

    def density(self, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        strongest = np.where(receiver.probability > 0, receiver.power, 0.0).argmax(axis=1)
        on_gain = np.take_along_axis(receiver.mean, strongest[:, None], axis=1)[:, 0]
        received = context.note("heard", np.abs(symbols.y) ** 2 >= context.number(self, "threshold"))
        return np.where(received, awgn_metric(symbols.y, symbols.u, on_gain, 1.0), 0.0)
