"""Flash signalling."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.ranges import Nesting, Range, RangeContext, fraction_axis, spaced
from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.core.fields import Design, Number
from rateplot.core.needs import NOTHING, Offer
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.inputs.base import Input
from rateplot.inputs.gaussian import Gaussian
from rateplot.integrals.energy import Output
from rateplot.integrals.two_gains import information_density
from rateplot.numerics.search import Axis
from rateplot.rates import Rate
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel


class _Duty(Range):
    """At low SNR the best flashes are about as rare as P is small. At high SNR the best pauses may be rare."""

    nesting = Nesting.SIGNAL
    _RAREST = 1e-20

    def axis(self, part: Any, where: RangeContext) -> Axis:
        rare = spaced(min(math.log(where.power), 0.0) - 6, -2.0, 2.0)
        return fraction_axis(1.0, [*rare, -0.7, 0.7, 2.0, 4.0, 8.0, 16.0, 50.0], least=self._RAREST)


class Flash(Input):
    """Gaussian symbols of power P / duty for a fraction `duty` of the time, and silence otherwise.

    With B the indicator of a flash, I(X;Y) = I(B;Y) + duty I(X;Y | B = 1). See `eq:flash-Gauss` in Kramer (2023).
    """

    kind = "flash"
    duty: Annotated[
        Design,
        Number(high=1, positive=True, design=True),
        _Duty(),
        Label("Duty cycle"),
        Field(description="The fraction of symbols that are sent."),
    ]

    @property
    def offers(self) -> Offer:
        return NOTHING

    def work(self, offers: Offer) -> float:
        return 200

    def simplest(self) -> Input:
        return Gaussian() if self.duty == 1 else self

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        duty = setting.number(self, "duty")
        gain = gain.scaled(duty**-0.5)
        output = Output(gain, setting.refinement)
        (on,) = output.listed(duty[:, None, None])
        output.floor, silence = output.floor * on, np.zeros_like(on)

        def integrand(r: FloatArray, rows: IntArray) -> FloatArray:
            return information_density(on[rows, None], *output.divergence_from(silence, r, rows))

        return Terms.of(output.integrate(integrand)) + rate.terms(gain, setting).times(duty)

    def sample(self, context: SimulationContext, count: int) -> ComplexArray:
        duty = context.number(self, "duty")
        return np.where(
            context.note("flash", context.random.random(count) < duty), context.normal(count) / np.sqrt(duty), 0.0
        )

    def density(self, rate: Rate, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        duty, y = context.number(self, "duty"), symbols.y
        log_output = np.logaddexp(np.log(duty) + receiver.log_output(y, 1 / duty)[0], np.log1p(-duty) - np.abs(y) ** 2)
        return receiver.log_output_given(y, symbols.u) - log_output
