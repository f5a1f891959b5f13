"""An estimate that is paid for with pilots.

A block of L symbols starts with T pilots, each `boost` times as strong as a data symbol. So data has the power
P_d = L P / (T boost + L - T), and each transmit antenna's pilots have the energy E = T boost P_d / tx. The LMMSE
estimate leaves the share 1 / (1 + E Var H) of the scatter unknown.
"""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from rateplot.channel.csir.lmmse import EstimatedCsir, moments
from rateplot.channel.link import Budget, Channel
from rateplot.channel.ranges import Nesting, Range, Site, spaced
from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.core.fields import OPTIMAL, Design, Number
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.core.results import Label, Result, Unit, declare
from rateplot.core.setting import Setting
from rateplot.numerics.search import Axis, SmoothAxis, SteppedAxis
from rateplot.sampling.context import Lab

DATA_POWER = declare(Result("power_data", "Power of a data symbol", Unit.POWER))


class _Count(Range):
    """At least one pilot for each antenna, and at least one data symbol."""

    nesting = Nesting.TRAINING

    def axis(self, part: Any, site: Site) -> Axis:
        counts = np.arange(site.transmit_antennas, site.block_length, dtype=float)
        landmarks = np.geomspace(1, len(counts), 8).round().astype(int) - 1
        return SteppedAxis(counts, np.log(counts), landmarks.tolist())


class _Boost(Range):
    """At low SNR the pilots should take half of the energy, which needs a boost of up to L."""

    nesting = Nesting.TRAINING
    _REACH = (1e-20, 1e20)

    def axis(self, part: Any, site: Site) -> Axis:
        log_length = math.log(site.block_length)
        landmarks = [0.0, *map(math.exp, spaced(-log_length / 2 - 2, log_length + 1, 1.5))]
        return SmoothAxis(math.log, math.exp, ends=(0.0, self._REACH[1]), reach=self._REACH, landmarks=landmarks)


class Pilots(EstimatedCsir):
    """An LMMSE estimate from the first symbols of each block, which cost time and power."""

    kind = "pilots"
    offers = Offer.OWN_CSIR | Offer.ESTIMATED_FADING | Offer.TRAINING
    symbols: Annotated[
        int | Literal["optimal"],
        Number(1, 1e6, whole=True, design=True),
        _Count(),
        Label("Pilot symbols"),
        Field(description="How many of a block's symbols are pilots."),
    ]
    boost: Annotated[
        Design,
        Number(0, design=True),
        _Boost(),
        Label("Pilot boost"),
        Field(description="A pilot's power over that of a data symbol."),
    ] = 1.0

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield from super().needs(channel, offers)
        tx = channel.antennas.tx
        fewest = tx if self.symbols == OPTIMAL else self.symbols
        if fewest < tx:
            yield Need(NOTHING, f"{tx} transmit antennas need at least {tx} `symbols`, for orthogonal pilots")
        if not channel.block or channel.block.length <= fewest:
            reason = f"pilots need a `block` with room for data, so with a `length` of at least {fewest + 1}"
            yield Need(NOTHING, reason, "block" if channel.block else "csir")
        if channel.early:
            yield Need(
                NOTHING, "with pilots the CSIT arrives with the first data symbol, so leave `delay` out", "block"
            )
        yield Need(Offer.AWGN_DECODER, "a receiver that keeps to its pilots' estimate has the rate gmi", "rate")

    def _data_power(self, channel: Channel, setting: Setting) -> FloatArray:
        length, symbols, boost = channel.block_length, setting.number(self, "symbols"), setting.number(self, "boost")
        return length * channel.mean_gain * setting.power / (symbols * boost + length - symbols)

    def shares(self, channel: Channel, setting: Setting) -> tuple[FloatArray, FloatArray]:
        energy = setting.number(self, "symbols") * setting.number(self, "boost") * self._data_power(channel, setting)
        snr = energy * moments(channel)[1] / channel.antennas.tx
        return snr / (1 + snr), 1 / (1 + snr)

    def budget(self, channel: Channel, setting: Setting) -> Budget:
        power = self._data_power(channel, setting)
        results = {self.result("error"): self.shares(channel, setting)[1], DATA_POWER: power}
        return Budget(1 - setting.number(self, "symbols") / channel.block_length, power, results)

    def data_power(self, lab: Lab) -> float:
        return lab.design[DATA_POWER]

    def overhead(self, channel: Channel, lab: Lab) -> tuple[float, float]:
        return lab.number(self, "symbols") / channel.block_length, lab.number(self, "boost") * self.data_power(lab)

    def estimate(self, channel: Channel, lab: Lab, h: ComplexArray) -> tuple[ComplexArray, float]:
        """The pilots are sent. Their matched filter hears each entry of H once, in unit noise."""
        sight, scatter = moments(channel)
        amplitude = math.sqrt(lab.number(self, "symbols") * self.overhead(channel, lab)[1] / channel.antennas.tx)
        surprise = amplitude * (h - math.sqrt(sight)) + lab.normal(*h.shape)
        weight = amplitude * scatter / (1 + amplitude**2 * scatter)
        return math.sqrt(sight) + weight * surprise, scatter * (1 - weight * amplitude)
