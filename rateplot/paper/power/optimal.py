"""The policies that are best for the curve's own rate. `plan.py` takes the cheapest one that is exact."""

import numpy as np

from rateplot.core.arrays import FloatArray, divide
from rateplot.core.results import Result, Results, Unit, declare
from rateplot.core.setting import Setting
from rateplot.paper.channel import Channel
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.power.base import EARLY_POWER, LEVEL, Allocation, Power, split
from rateplot.paper.power.coupled import best_levels
from rateplot.paper.profile import Profile
from rateplot.paper.ranges import LOG_RATIO, Range

SCALE = declare(Result("power_scale", "Power scale in state", Unit.POWER, is_numbered=True))


class Optimal(Power):
    """The powers that maximise this curve's rate.

    The plan puts the policy that finds them in its place. They meet the constraint in Kramer (2023), (160).
    """

    kind = "optimal"


class _Searched(Power):
    """A policy without a multiplier of its own, so that the search also divides a block's energy."""

    def unknowns(self, channel: Channel) -> dict[str, Range]:
        return {"early_ratio": LOG_RATIO} if channel.early else {}

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        if not channel.early:
            return super().allocate(channel, setting, power)
        before, after = power * split(setting.searched(self, "early_ratio"), channel.early, 1 - channel.early)
        stages, results = self.around_the_delay(channel, setting, before, after)
        return Allocation(stages, {EARLY_POWER: before} | results)


class TwoLevels(_Searched):
    """One level for each of the transmitter's two states. Their best ratio is searched for."""

    def unknowns(self, channel: Channel) -> dict[str, Range]:
        return super().unknowns(channel) | {"ratio": LOG_RATIO}

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        joint = channel.joint(setting)
        levels = (power * split(setting.searched(self, "ratio"), *joint.state_probability.T)).T
        return joint.with_levels(levels), LEVEL.by_state(levels)


class ManyLevels(_Searched):
    """One level for each of the transmitter's states. They are found together, by Newton's method on the GMI."""

    work = 5

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        joint = channel.joint(setting)
        levels = best_levels(joint, power)
        return joint.with_levels(levels), LEVEL.by_state(levels)


class _Theorem2(_Searched):
    """In each receiver state, P(s_T) = scale |E[H|s_T]|^2 / (1 + E[G|s_T] Q)^2.

    With full CSIT this is Theorem 2 of Kramer (2023), (214), whose equations for the constants refer to themselves.
    They can be solved: Q is the mean power in the receiver state, which gives the rate -log E[1 / (1 + G Q)].
    """


class MmsePrecoding(_Theorem2):
    """MMSE precoding: Q = c G / (1 + G q)^2, where q is the mean of Q in the receiver's state, and c makes it so.

    Only the division of power between two receiver states is searched.

    Kramer (2023), Theorem 2 and (214).
    """

    def unknowns(self, channel: Channel) -> dict[str, Range]:
        return super().unknowns(channel) | ({"ratio": LOG_RATIO} if channel.csir.states == 2 else {})

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        joint = channel.joint(setting, channel.csir.cells(channel, setting), shared=True)
        probability, levels = joint.weight.sum(axis=-1), power[:, None]
        if joint.states == 2:
            levels = (power * split(setting.searched(self, "ratio"), *probability.T)).T
        shape = joint.gain / (1 + joint.gain * levels[..., None]) ** 2
        scale = divide(levels, divide((joint.weight * shape).sum(axis=-1), probability))
        gain = joint.with_profile(Profile(np.sqrt(scale), 1.0, knee=levels))
        return gain, LEVEL.by_state(levels) | SCALE.by_state(scale)


class MatchedLevels(_Theorem2):
    """Q = c |E[H|S_T]|^2 / (1 + E[G|S_T] P)^2 in the transmitter's state S_T, where c makes the mean power P.

    Without CSIR, the GMI is a ratio of quadratic forms in sqrt(Q).
    """

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        joint = channel.joint(setting)
        probability = joint.state_probability
        mean, gain = (divide(joint.by_transmitter(joint.weight * x), probability) for x in (joint.mean, joint.gain))
        shape = (mean / (1 + gain * power[:, None])) ** 2
        scale = divide(power, np.vecdot(probability, shape))
        return joint.with_levels(scale[:, None] * shape), {LEVEL[0]: power, SCALE[0]: scale}
