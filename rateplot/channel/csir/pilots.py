"""An estimate that is paid for with pilots.

A block of L symbols starts with T pilots, each `boost` times as strong as a data symbol. So data has the power
P_d = L P / (T boost + L - T), and each transmit antenna's pilots have the energy E = T boost P_d / tx. The LMMSE
estimate leaves the fraction 1 / (1 + E Var H) of the diffuse part unknown.
"""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from rateplot.channel.csir.lmmse import EstimatedCsir, moments
from rateplot.channel.link import Budget, Channel
from rateplot.channel.ranges import Nesting, Range, RangeContext, spaced
from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.core.fields import OPTIMAL, Design, Number
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.core.results import Label, Result, Unit, declare
from rateplot.core.setting import Setting
from rateplot.numerics.search import Axis, SmoothAxis, SteppedAxis
from rateplot.sampling.context import SimulationContext

DATA_POWER = declare(Result("power_data", "Power of a data symbol", Unit.POWER))


class _Count(Range):
    """At least one pilot for each antenna, and at least one data symbol."""

    nesting = Nesting.TRAINING

    def axis(self, part: Any, where: RangeContext) -> Axis:
        counts = np.arange(where.transmit_antennas, where.block_length, dtype=float)
        grid = np.geomspace(1, len(counts), 8).round().astype(int) - 1
        return SteppedAxis(counts, np.log(counts), grid.tolist())


class _Boost(Range):
    """At low SNR the pilots should take half of the energy, which needs a boost of up to L."""

    nesting = Nesting.TRAINING
    _LIMITS = (1e-20, 1e20)

    def axis(self, part: Any, where: RangeContext) -> Axis:
        log_length = math.log(where.block_length)
        grid = [0.0, *map(math.exp, spaced(-log_length / 2 - 2, log_length + 1, 1.5))]
        return SmoothAxis(math.log, math.exp, ends=(0.0, self._LIMITS[1]), limits=self._LIMITS, grid=grid)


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

    def variance_fractions(self, channel: Channel, setting: Setting) -> tuple[FloatArray, FloatArray]:
        energy = setting.number(self, "symbols") * setting.number(self, "boost") * self._data_power(channel, setting)
        snr = energy * moments(channel)[1] / channel.antennas.tx
        return snr / (1 + snr), 1 / (1 + snr)

    def budget(self, channel: Channel, setting: Setting) -> Budget:
        power = self._data_power(channel, setting)
        results = {self.result("error"): self.variance_fractions(channel, setting)[1], DATA_POWER: power}
        return Budget(1 - setting.number(self, "symbols") / channel.block_length, power, results)

    def data_power(self, context: SimulationContext) -> float:
        return context.design[DATA_POWER]

    def overhead(self, channel: Channel, context: SimulationContext) -> tuple[float, float]:
        return context.number(self, "symbols") / channel.block_length, context.number(self, "boost") * self.data_power(
            context
        )

    def estimate(self, channel: Channel, context: SimulationContext, h: ComplexArray) -> tuple[ComplexArray, float]:
        """The pilots are sent. Their matched filter observes each entry of H once, in unit noise."""
        los_power, diffuse_variance = moments(channel)
        amplitude = math.sqrt(
            context.number(self, "symbols") * self.overhead(channel, context)[1] / channel.antennas.tx
        )
        innovation = amplitude * (h - math.sqrt(los_power)) + context.normal(*h.shape)
        weight = amplitude * diffuse_variance / (1 + amplitude**2 * diffuse_variance)
        return math.sqrt(los_power) + weight * innovation, diffuse_variance * (1 - weight * amplitude)
