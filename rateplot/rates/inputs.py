"""Input laws."""

from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.fields import Design, Number
from rateplot.core.parts import Part
from rateplot.core.setting import Setting
from rateplot.rates.base import Rate, Terms
from rateplot.rates.output import Output
from rateplot.rates.pair import information_density


class Input(Part):
    slot = "input"

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        return rate.terms(gain, setting)


class Gaussian(Input):
    """Circularly symmetric complex Gaussian symbols."""

    kind = "gaussian"


class Flash(Input):
    """Gaussian symbols of power P / duty for a share `duty` of the time, and silence otherwise.

    With B the indicator of a flash, I(X;Y) = I(B;Y) + duty I(X;Y | B = 1).
    """

    kind = "flash"
    duty: Annotated[
        Design, Number(high=1, positive=True, design=True), Field(description="The share of symbols that are sent.")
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
