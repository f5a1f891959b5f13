"""What a rate is."""

from typing import ClassVar

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.model import Channel
from rateplot.core.arrays import FloatArray, Terms
from rateplot.core.parts import Part
from rateplot.core.setting import Setting


class Rate(Part):
    slot = "rate"

    tight: ClassVar[bool] = True
    """Whether the rate is E log(1 + |A|^2) when the receiver knows A."""
    signed: ClassVar[bool] = False
    """Whether it is a bound that can be negative."""
    integrates: ClassVar[bool] = False
    """Whether it takes an integral over the output."""

    def work(self, channel: Channel) -> float:
        """Roughly how many array elements it takes for each node of the fading law."""
        return 50 if self.integrates else 1

    def kinks(self, gain: EffectiveGain, setting: Setting) -> FloatArray | None:
        """The gains at which the rate is not smooth in the receiver's state, so that panels can end there."""
        return None

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        raise NotImplementedError
