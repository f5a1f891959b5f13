"""The policy that is best for the curve's own rate, by the cheapest method that is exact."""

from collections.abc import Iterator

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.channel.profile import Profile
from rateplot.channel.ranges import LogRatio, Range
from rateplot.core.arrays import FloatArray, IntArray, divide
from rateplot.core.fields import OPTIMAL
from rateplot.core.needs import NOTHING, Need, Offer, Remark
from rateplot.core.results import Result, Results, Unit, declare
from rateplot.core.setting import Setting
from rateplot.power.base import EARLY_POWER, LEVEL, Allocation, Constant, Power, split
from rateplot.power.coupled import best_levels
from rateplot.power.mercury import Mercury
from rateplot.power.multiplier import BestCsir, Multiplier
from rateplot.power.outage_inversion import OutageInversion
from rateplot.power.output_levels import OutputLevels
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Feedback

SCALE = declare(Result("power_scale", "Power scale in state", Unit.POWER, is_numbered=True))

_MOST_LEVELS_IN_A_SEARCH = 16


class Optimal(Power):
    """The powers that maximise this curve's rate."""

    kind = "optimal"

    def suited_to(self, channel: Channel, offers: Offer) -> Power:
        """Returns itself if no method is built for the case."""
        if Offer.OUTPUT_FEEDBACK in offers:
            return OutputLevels()
        if channel.csit_is_useless:
            return Constant()
        if Offer.QUASI_STATIC in offers:
            return OutageInversion() if Offer.FULL_CSIT in offers else self
        if (Offer.GAUSSIAN_INPUT | Offer.TIGHT_RATE | Offer.KNOWN_GAIN) in offers:
            return BestCsir()
        if (Offer.CONSTELLATION | Offer.TIGHT_RATE | Offer.KNOWN_GAIN) in offers:
            return Mercury()
        is_gmi = (Offer.AWGN_DECODER | Offer.GAUSSIAN_INPUT) in offers
        is_continuum = channel.csit.is_continuum(channel)
        if is_gmi and Offer.FED_BACK in offers:
            return Multiplier()
        if is_gmi and (Offer.FULL_CSIT | Offer.CLEAN_CELLS) in offers:
            return MmsePrecoding()
        if is_gmi and Offer.NO_CSIR in offers and is_continuum:
            return MatchedLevels()
        if channel.transmitter_states == 2:
            return TwoLevels()
        return ManyLevels() if is_gmi and not is_continuum else self

    def offers(self, channel: Channel) -> Offer:
        return super().offers(channel) | Offer.BEST_POWERS

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        """The capacity without fading is a usual reference, which names this policy to undo one from `defaults`."""
        if not (Offer.CAPACITY in offers and channel.is_unfaded):
            yield from super().remarks(channel, offers)

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        if Offer.QUASI_STATIC in offers:
            reason = (
                "the best powers against outage are built for full CSIT only. The code has one rate, which cannot "
                "follow the feedback, so a policy that suits a mean rate may do worse than no feedback"
            )
            yield Need(NOTHING, reason)
        elif (Offer.CONSTELLATION | Offer.KNOWN_GAIN) in offers:
            reason = "this rate is not concave in the power, so its best powers are built for two CSIT states only"
            yield Need(NOTHING, reason)
        elif (Offer.AWGN_DECODER | Offer.GAUSSIAN_INPUT) in offers:
            yield Need(NOTHING, "the GMI's optimal policy is not built for a receiver that knows H but not this CSIT")
        elif Offer.CAPACITY not in offers:
            yield Need(NOTHING, "the optimal policy for this rate is built only where the CSIT has two states")


class _Searched(Power):
    """A policy without a multiplier of its own, so that the search also divides a block's energy."""

    def unknowns(self, channel: Channel) -> dict[str, Range]:
        return {"early_ratio": LogRatio()} if channel.early else {}

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        if not channel.early:
            return super().allocate(channel, setting, power)
        before, after = power * split(setting.searched(self, "early_ratio"), channel.early, 1 - channel.early)
        stages, results = self.around_the_delay(channel, setting, before, after)
        return Allocation(stages, {EARLY_POWER: before} | results)


class TwoLevels(_Searched):
    """Two transmitter states: one ratio to search for, whatever the rate."""

    def unknowns(self, channel: Channel) -> dict[str, Range]:
        return super().unknowns(channel) | {"ratio": LogRatio()}

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        joint = channel.joint(setting)
        levels = (power * split(setting.searched(self, "ratio"), *joint.state_probability.T)).T
        return joint.with_levels(levels), LEVEL.by_state(levels)


class ManyLevels(_Searched):
    """The GMI's best levels for a quantizer whose output the receiver does not know."""

    work = 5

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        if OPTIMAL in dict(channel.csit).values() and (channel.transmitter_states or 0) > _MOST_LEVELS_IN_A_SEARCH:
            yield Need(
                NOTHING, "the GMI's best step and levels together are built for at most 4 bits; fix the step", "csit"
            )

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        joint = channel.joint(setting)
        levels = best_levels(joint, power)
        return joint.with_levels(levels), LEVEL.by_state(levels)


class _Theorem2(_Searched):
    """In each receiver state, P(s_T) = scale |E[H|s_T]|^2 / (1 + E[G|s_T] Q)^2.

    With full CSIT this is Theorem 2 of Kramer (2023), whose equations for the constants refer to themselves. They can
    be solved: Q is the mean power in the receiver state, which then gives the rate -log E[1 / (1 + G Q)].
    """

    def transmit(
        self, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
    ) -> FloatArray:
        scale, level = (context.series(name)[receiver_state] for name in (SCALE, LEVEL))
        return scale * feedback.gain / (1 + (feedback.gain + feedback.variance) * level) ** 2


class MmsePrecoding(_Theorem2):
    """The GMI's best policy with full CSIT. Only the division of power between two receiver states is searched."""

    def unknowns(self, channel: Channel) -> dict[str, Range]:
        return super().unknowns(channel) | ({"ratio": LogRatio()} if channel.csir.states == 2 else {})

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
    """The GMI's best policy without CSIR, for any CSIT. The GMI is then a ratio of quadratic forms in sqrt(P(s_T))."""

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        joint = channel.joint(setting)
        probability = joint.state_probability
        mean, gain = (divide(joint.by_transmitter(joint.weight * x), probability) for x in (joint.mean, joint.gain))
        shape = (mean / (1 + gain * power[:, None])) ** 2
        scale = divide(power, np.vecdot(probability, shape))
        return joint.with_levels(scale[:, None] * shape), {LEVEL[0]: power, SCALE[0]: scale}
