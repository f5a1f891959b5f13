"""The policy that is best for the curve's own rate, by the cheapest method that is exact."""

import numpy as np

from rateplot.channel.gain import EffectiveGain, Profile
from rateplot.channel.model import Channel
from rateplot.channel.ranges import LogRatio, Range
from rateplot.channel.states import Indicator, NoCsir
from rateplot.core.arrays import FloatArray, divide
from rateplot.core.setting import Setting
from rateplot.power.base import Constant, Power, report_levels, split
from rateplot.power.coupled import best_levels
from rateplot.power.multiplier import BestCsir, Multiplier
from rateplot.rates import ForwardGmi, Rate


class Optimal(Power):
    """The powers that maximise this curve's rate."""

    kind = "optimal"

    def suited_to(self, channel: Channel, rate: Rate, *, flash: bool) -> Power:
        """Returns itself if no method is built for the case."""
        forward = isinstance(rate, ForwardGmi)
        if channel.transmitter_states == 1:
            return Constant()
        if not flash and rate.tight and channel.receiver_knows_gain:
            return BestCsir()
        if forward and channel.feedback:
            return Multiplier()
        if forward and channel.full_csit and isinstance(channel.csir, NoCsir | Indicator):
            return MmsePrecoding()
        if channel.transmitter_states == 2:
            return TwoLevels()
        return ManyLevels() if forward and not channel.continuous_csit else self


class _Searched(Power):
    """A policy without a multiplier of its own, so that the search also divides a block's energy."""

    def unknowns(self, channel: Channel, early: float) -> dict[str, Range]:
        return {"early_ratio": LogRatio()} if 0 < early < 1 else {}


class TwoLevels(_Searched):
    """Two transmitter states: one ratio to search for, whatever the rate."""

    def unknowns(self, channel: Channel, early: float) -> dict[str, Range]:
        return super().unknowns(channel, early) | {"ratio": LogRatio()}

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> EffectiveGain:
        joint = channel.joint(setting)
        levels = (power * split(setting.chosen["power_ratio"], *joint.state_probability.T)).T
        report_levels(setting, levels)
        return joint.with_levels(levels)


class ManyLevels(_Searched):
    """The GMI's best levels for a quantizer whose output the receiver does not know."""

    work = 5

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> EffectiveGain:
        joint = channel.joint(setting)
        levels = best_levels(joint, power)
        report_levels(setting, levels)
        return joint.with_levels(levels)


class MmsePrecoding(_Searched):
    """The GMI's best policy with full CSIT: P(g) = scale g / (1 + g Q)^2 in each receiver state.

    This is Theorem 2 of Kramer (2023), whose equations for the constants refer to themselves. They can be
    solved: Q is the mean power in the receiver state, which then gives the rate -log E[1 / (1 + G Q)]. So
    only the division of the power between two receiver states is left to search for.
    """

    def unknowns(self, channel: Channel, early: float) -> dict[str, Range]:
        return super().unknowns(channel, early) | ({"ratio": LogRatio()} if isinstance(channel.csir, Indicator) else {})

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> EffectiveGain:
        joint = channel.joint(setting, channel.receiver_cells(setting), shared=True)
        probability, levels = joint.weight.sum(axis=-1), power[:, None]
        if joint.states == 2:
            levels = (power * split(setting.chosen["power_ratio"], *probability.T)).T
        cost = divide((joint.weight * joint.gain / (1 + joint.gain * levels[..., None]) ** 2).sum(axis=-1), probability)
        scale = np.sqrt(divide(levels, cost))
        report_levels(setting, levels)
        setting.report |= {f"power_scale_{state}": column**2 for state, column in enumerate(scale.T)}
        return joint.with_profile(Profile(scale, 1.0, knee=levels))
