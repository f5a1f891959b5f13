"""What a power policy is."""

from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import expit

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.model import Channel
from rateplot.channel.ranges import Range
from rateplot.core.arrays import FloatArray
from rateplot.core.parts import Part
from rateplot.core.setting import Setting
from rateplot.rates import Rate


class Stage(NamedTuple):
    """The symbols of a block before the CSIT arrives, or those after."""

    fraction: float
    gain: EffectiveGain


class Power(Part):
    slot = "power"
    adapts: ClassVar[bool] = True
    """Whether it fits its powers to the transmitter's states, whatever those stand for."""
    work: ClassVar[float] = 0
    """Roughly how many array elements it adds for each node of the fading law."""

    def suited_to(self, channel: Channel, rate: Rate, *, flash: bool) -> "Power":
        """The policy that does this one's work for a given channel and rate."""
        return self

    def unknowns(self, channel: Channel, early: float) -> dict[str, Range]:
        """What the search must choose besides the parameters that are marked `optimal`."""
        return {}

    def stages(self, channel: Channel, early: float, setting: Setting, power: FloatArray) -> list[Stage]:
        """Spends `power` on average, when a fraction `early` of each block has no CSIT."""
        before = after = power
        if "power_early_ratio" in setting.chosen:
            before, after = (power * share for share in split(setting.chosen["power_early_ratio"], early, 1 - early))
            setting.report["power_early"] = before
        stages = [Stage(early, channel.without_csit().at_constant_power(setting, before))] if early else []
        if early < 1:
            stages.append(Stage(1 - early, self.informed(channel, setting, after)))
        return stages

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> EffectiveGain:
        """The effective gain once the transmitter has its state."""
        raise NotImplementedError


class Constant(Power):
    """The same power in every state."""

    kind = "constant"

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> EffectiveGain:
        return channel.at_constant_power(setting, power)


def split(log_ratio: FloatArray, first: FloatArray | float, second: FloatArray | float) -> FloatArray:
    """Two levels of mean 1 under the weights `first` and `second`, with log(second / first level) given."""
    levels = np.stack([expit(-log_ratio), expit(log_ratio)])
    mean = first * levels[0] + second * levels[1]
    return np.where(mean > 1e-200, levels / mean, 1.0)


def report_levels(setting: Setting, levels: FloatArray) -> None:
    setting.report |= {f"power_level_{state}": column for state, column in enumerate(levels.T)}
