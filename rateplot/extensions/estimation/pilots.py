"""An estimate that is paid for with pilots.

A block of L symbols starts with T pilots, each `boost` times as strong as a data symbol. So data has the power
P_d = L P / (T boost + L - T), and each transmit antenna's pilots have the energy E = T boost P_d / tx. The LMMSE
estimate leaves the fraction 1 / (1 + E Var H) of the diffuse part unknown.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal, cast

import numpy as np
from pydantic import Field

from rateplot.core.arrays import FloatArray
from rateplot.core.fields import OPTIMAL, Design, Number
from rateplot.core.results import Label, Result, Unit, declare
from rateplot.core.setting import Setting
from rateplot.curves.method import Method
from rateplot.curves.model import Model
from rateplot.curves.quadrature_method import Quadrature
from rateplot.extensions.mimo.channels import transmit_antennas
from rateplot.numerics.search import Axis, SmoothAxis, SteppedAxis
from rateplot.paper.channel import Budget, Channel
from rateplot.paper.csir import EstimatedCsir, moments
from rateplot.paper.plan import Plan, extended
from rateplot.paper.ranges import Nesting, Range, RangeContext, spaced
from rateplot.paper.rates import ForwardGmi
from rateplot.paper.refusals import Refusal, of_an_estimate, refusals

DATA_POWER = declare(Result("power_data", "Power of a data symbol", Unit.POWER))


def _count_axis(part: Any, where: RangeContext) -> Axis:
    """At least one pilot for each antenna, and at least one data symbol."""
    counts = np.arange(transmit_antennas(where.channel), where.channel.block_length, dtype=float)
    grid = np.geomspace(1, len(counts), 8).round().astype(int) - 1
    return SteppedAxis(counts, np.log(counts), grid.tolist())


_BOOST_LIMITS = (1e-20, 1e20)


def _boost_axis(part: Any, where: RangeContext) -> Axis:
    """At low SNR the pilots should take half of the energy, which needs a boost of up to L."""
    log_length = math.log(where.channel.block_length)
    grid = [0.0, *map(math.exp, spaced(-log_length / 2 - 2, log_length + 1, 1.5))]
    return SmoothAxis(math.log, math.exp, ends=(0.0, _BOOST_LIMITS[1]), limits=_BOOST_LIMITS, grid=grid)


class Pilots(EstimatedCsir):
    """Has an LMMSE estimate of H from the first `symbols` of each block. These pilots cost time and power, and each has
    `boost` times a data symbol's power.
    """

    kind = "pilots"
    needs_a_block = True
    symbols: Annotated[
        int | Literal["optimal"],
        Number(1, 1e6, whole=True, design=True),
        Range(_count_axis, Nesting.ESTIMATE),
        Label("Pilot symbols"),
        Field(description="How many of a block's symbols are pilots."),
    ]
    boost: Annotated[
        Design,
        Number(0, design=True),
        Range(_boost_axis, Nesting.ESTIMATE),
        Label("Pilot boost"),
        Field(description="A pilot's power over that of a data symbol."),
    ] = 1.0

    def _data_power(self, channel: Channel, setting: Setting) -> FloatArray:
        length, symbols, boost = channel.block_length, setting.number(self, "symbols"), setting.number(self, "boost")
        return length * channel.mean_gain * setting.power / (symbols * boost + length - symbols)

    def variance_fractions(self, channel: Channel, setting: Setting) -> tuple[FloatArray, FloatArray]:
        energy = setting.number(self, "symbols") * setting.number(self, "boost") * self._data_power(channel, setting)
        snr = energy * moments(channel)[1] / transmit_antennas(channel)
        return snr / (1 + snr), 1 / (1 + snr)

    def left_for_data(self, channel: Channel, setting: Setting) -> Budget:
        """Of one antenna's link."""
        power = self._data_power(channel, setting)
        results = {self.result("error"): self.variance_fractions(channel, setting)[1], DATA_POWER: power}
        return Budget(1 - setting.number(self, "symbols") / channel.block_length, power, results)


@refusals.register
def _of_pilots(csir: Pilots, plan: Plan) -> Iterator[Refusal]:
    yield from of_an_estimate(csir, plan)
    channel = plan.channel
    tx = transmit_antennas(channel)
    fewest = tx if csir.symbols == OPTIMAL else csir.symbols
    if fewest < tx:
        yield Refusal(f"{tx} transmit antennas need at least {tx} `symbols`, for orthogonal pilots")
    if channel.block_length <= fewest:
        reason = f"pilots need a `block` with room for data, so with a `length` of at least {fewest + 1}"
        yield Refusal(reason, "block" if channel.block else "csir")
    if channel.early:
        yield Refusal("with pilots the CSIT arrives with the first data symbol, so leave `delay` out", "block")
    if not isinstance(plan.rate, ForwardGmi):
        yield Refusal("a receiver that keeps to its pilots' estimate has the rate gmi", "rate")


@extended.register
def _with_pilots(csir: Pilots, plan: Plan) -> Plan:
    return replace(plan, method="pilots")


class _PilotsModel(Model):
    has_a_fixed_channel = False

    def budget(self, setting: Setting) -> Budget:
        uses, power, _ = super().budget(setting)
        fraction, data_power, results = cast(Pilots, self.channel.csir).left_for_data(self.channel, setting)
        return Budget(uses * fraction, data_power * (power / (self.channel.mean_gain * setting.power)), results)


def method_for(plan: Plan) -> Method:
    return Quadrature(_PilotsModel(plan, plan.searched))
