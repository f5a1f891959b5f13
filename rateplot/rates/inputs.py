"""Input laws."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.ranges import Nesting, Range, Site, share_axis, spaced
from rateplot.core.arrays import FloatArray, IntArray, Terms
from rateplot.core.fields import Design, Number
from rateplot.core.parts import Part
from rateplot.core.setting import Setting
from rateplot.integrals.energy import Output
from rateplot.integrals.pair import information_density
from rateplot.numerics.search import Axis
from rateplot.rates.base import Rate


class Input(Part):
    slot = "input"
    work: ClassVar[float] = 0
    """Roughly how many array elements it adds for each node of the fading law."""

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        return rate.terms(gain, setting)


class Gaussian(Input):
    """Circularly symmetric complex Gaussian symbols."""

    kind = "gaussian"


class _Duty(Range):
    """At low SNR the best flashes are about as rare as P is small. At high SNR the best pauses may be rare."""

    nesting = Nesting.SIGNAL
    _RAREST = 1e-20

    def axis(self, part: Any, site: Site) -> Axis:
        rare = spaced(min(math.log(site.power), 0.0) - 6, -2.0, 2.0)
        return share_axis(1.0, [*rare, -0.7, 0.7, 2.0, 4.0, 8.0, 16.0, 50.0], least=self._RAREST)


class Flash(Input):
    """Gaussian symbols of power P / duty for a share `duty` of the time, and silence otherwise.

    With B the indicator of a flash, I(X;Y) = I(B;Y) + duty I(X;Y | B = 1).
    """

    kind = "flash"
    work = 200
    duty: Annotated[
        Design,
        Number(high=1, positive=True, design=True),
        _Duty(),
        Field(description="The share of symbols that are sent."),
    ]

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        duty = setting.number(self, "duty")
        gain = gain.scaled(duty**-0.5)
        output = Output(gain, setting.level)
        (on,) = output.listed(duty[:, None, None])
        output.floor, silence = output.floor * on, np.zeros_like(on)

        def integrand(r: FloatArray, rows: IntArray) -> FloatArray:
            return information_density(on[rows, None], *output.divergence_from(silence, r, rows))

        return [output.integrate(integrand), *(duty * term for term in rate.terms(gain, setting))]
