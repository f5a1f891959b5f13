"""The laws of the transmitted symbols U."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.fields import Design, Number
from rateplot.core.records import Part
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.numerics.search import Axis
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.integrals.energy import Output
from rateplot.paper.integrals.phase_only import phase_only_information
from rateplot.paper.integrals.two_gains import information_density
from rateplot.paper.ranges import Nesting, Range, RangeContext, fraction_axis, spaced
from rateplot.paper.rates import Rate


class LowSnrSeries(NamedTuple):
    """A rate in nats is first P - second P^2 / 2 + o(P^2). A coefficient that theory does not give is NaN."""

    first: float = math.nan
    second: float = math.nan


class Input(Part):
    """The defaults are those of Gaussian symbols, for which every rate is written."""

    slot = "input"

    def work(self, gain_is_known: bool) -> float:
        """Roughly how many array elements it adds for each node of the fading law."""
        return 0

    def accuracy(self, gain_is_known: bool) -> float:
        """The relative error of its own integrals, if they are not refined with the others."""
        return 0.0

    def simplest(self) -> "Input":
        """The plainest kind that sends the same."""
        return self

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        return rate.terms(gain, setting)

    @property
    def entropy(self) -> float:
        """In nats. If it varies with the power, this is the most that it can be."""
        return math.inf

    def low_snr_series(self, setting: Setting) -> LowSnrSeries:
        """The series of its information without fading. Every proper input has that of log(1 + P)."""
        return LowSnrSeries(1.0, 1.0)


class Gaussian(Input):
    """Complex Gaussian symbols: U ~ CN(0, 1)."""

    kind = "gaussian"


_DUTY_RAREST = 1e-20


def _duty_axis(part: Any, where: RangeContext) -> Axis:
    """At low SNR the best flashes are about as rare as P is small. At high SNR the best pauses may be rare."""
    rare = spaced(min(math.log(where.power), 0.0) - 6, -2.0, 2.0)
    return fraction_axis(1.0, [*rare, -0.7, 0.7, 2.0, 4.0, 8.0, 16.0, 50.0], least=_DUTY_RAREST)


class Flash(Input):
    """Flash signalling: Gaussian symbols of the power P / duty for the fraction `duty` of the time, and else silence.

    With B the indicator of a flash, I(X;Y) = I(B;Y) + duty I(X;Y | B = 1).

    Kramer (2023), Remark 7 and (39).
    """

    kind = "flash"
    duty: Annotated[
        Design,
        Number(high=1, positive=True, design=True),
        Range(_duty_axis, Nesting.SIGNAL),
        Label("Duty cycle"),
        Field(description="The fraction of symbols that are sent."),
    ]

    def work(self, gain_is_known: bool) -> float:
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


class ConstantModulus(Input):
    """Its rate is the mutual information, for a receiver that knows the gain."""

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(
            np.vecdot(gain.probability, phase_only_information(gain.amplitude[..., 0] ** 2, setting.refinement))
        )
