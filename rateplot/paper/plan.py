"""A scenario, resolved once: who knows what, the policy that is used, the formula, the search and the method."""

from dataclasses import dataclass, replace
from functools import cached_property, singledispatch

import numpy as np

from rateplot.core.arrays import from_db
from rateplot.core.fields import OPTIMAL
from rateplot.core.kinds import load
from rateplot.core.records import Sourced
from rateplot.core.text import Reading
from rateplot.paper.channel import Channel
from rateplot.paper.csir import Indicator, NoCsir
from rateplot.paper.csit import OutputFeedback
from rateplot.paper.inputs import Gaussian, Input
from rateplot.paper.parts import Parts
from rateplot.paper.power.base import Constant, Levels, Power
from rateplot.paper.power.multiplier import BestCsir, Multiplier, Waterfilling
from rateplot.paper.power.optimal import ManyLevels, MatchedLevels, MmsePrecoding, Optimal, TwoLevels
from rateplot.paper.power.output_feedback import OutputLevels, Probing
from rateplot.paper.power.truncated import MatchedTmmse, Tci, Tmmse
from rateplot.paper.ranges import Parameter, Range
from rateplot.paper.rates import Capacity, ForwardGmi, Rate


@dataclass(frozen=True, eq=False)
class Plan:
    parts: Parts
    """As they were written."""
    channel: Channel
    input: Input
    policy: Power
    """The one that is really used, such as waterfilling for `power: optimal`."""
    method: str = "quadrature"
    """One of `METHODS` in `core/kinds.py`."""

    @property
    def rate(self) -> Rate:
        return self.parts.rate

    @property
    def formula(self) -> Rate:
        """The rate that is really evaluated. With a known gain, every tight one is E log(1 + |F|^2)."""
        return Capacity() if self.rate.is_tight and self.receiver_knows_gain else self.rate

    @property
    def readings(self) -> tuple[Reading, ...]:
        parts = self.channel.fading, self.parts.input
        return tuple(reading for part in parts if isinstance(part, Sourced) for reading in part.readings)

    # The effective gain, given the receiver's state

    @cached_property
    def receiver_knows_gain(self) -> bool:
        channel, policy = self.channel, self.policy
        if channel.receiver_knows_gain or isinstance(policy, Probing):
            return True
        if isinstance(policy, Tci):
            return not channel.early and channel.csir.knows_silence(channel)
        return self.power_is_constant and channel.receiver_knows_fading

    @property
    def gain_is_gaussian(self) -> bool:
        channel = self.channel
        if channel.csir.is_estimate:
            return self.power_is_constant or channel.csit_is_fed_back
        return self.power_is_constant and channel.gaussian_at_constant_power is not None

    @property
    def has_one_gain_when_on(self) -> bool:
        channel, policy, gains = self.channel, self.policy, self.channel.fading.values
        if isinstance(policy, Tci) and not channel.early:
            return True
        if gains is None or not channel.has_a_fixed_phase_throughout:
            return False
        has_one_level = self.power_is_constant or (isinstance(policy, Levels) and policy.has_one_level)
        is_one_fade = channel.receiver_knows_fading or np.count_nonzero(gains) == 1
        return is_one_fade and (has_one_level or not channel.csit.is_noisy())

    # The input and the powers

    @property
    def input_is_gaussian(self) -> bool:
        return isinstance(self.input, Gaussian)

    @property
    def finds_its_input(self) -> bool:
        return self.method == "best input"

    @property
    def power_is_constant(self) -> bool:
        return isinstance(self.policy, Constant)

    @property
    def waterfills(self) -> bool:
        return any(isinstance(policy, BestCsir | Waterfilling) for policy in (self.parts.policy, self.policy))

    @property
    def seeks_best_powers(self) -> bool:
        """Whether `power: optimal` has states of the fading to adapt to."""
        channel = self.channel
        is_asked = isinstance(self.parts.policy, Optimal)
        return is_asked and not channel.csit_is_useless and not isinstance(channel.csit, OutputFeedback)

    # What is searched

    @property
    def parameters(self) -> list[Parameter]:
        """Every number that could be `optimal`."""
        return [
            Parameter(part, key, note)
            for part in (self.parts.csir, self.parts.csit, self.policy, self.input, self.rate)
            for key, field in type(part).model_fields.items()
            for note in field.metadata
            if isinstance(note, Range) and getattr(part, key) is not None
        ]

    @property
    def open_parameters(self) -> list[Parameter]:
        """Those that are marked `optimal`, and have no closed form."""
        return [parameter for parameter in self.parameters if parameter.value == OPTIMAL]

    @property
    def searched(self) -> list[Parameter]:
        """The open parameters and the policy's own unknowns, from the outermost search to the innermost."""
        unknowns = [Parameter(self.policy, key, span) for key, span in self.policy.unknowns(self.channel).items()]
        return sorted(self.open_parameters + unknowns, key=lambda parameter: parameter.range.nesting)

    @property
    def gain_thresholds(self) -> list[Parameter]:
        """The parameters that cut the gains into cells."""
        return [parameter for parameter in self.parameters if len(parameter.cuts)]

    @property
    def has_a_given_policy(self) -> bool:
        """Whether no parameter of the policy, or of the side information, is `optimal`."""
        parts = self.parts
        return OPTIMAL not in [value for part in (parts.csir, parts.csit, parts.policy) for _, value in part]


def plan_for(parts: Parts) -> Plan:
    """It does not ask whether the parts go together; `refusals.py` does."""
    truncation = parts.policy if parts.policy.truncates else None
    channel = Channel(parts.fading, parts.csir, parts.csit, parts.block, truncation, float(from_db(parts.gain_db)))
    channel = replace(channel, csit=parts.csit.simplest(channel))
    plan = Plan(parts, channel, parts.input.simplest(), parts.policy)
    plan = extended(parts.csir, extended(parts.fading, plan))
    if parts.antennas:
        plan = load("extensions.mimo.link").with_antennas(parts.antennas, plan)
    plan = extended(plan.input, extended(parts.rate, plan))
    plan = replace(plan, policy=_policy(plan))
    if isinstance(plan.rate, Capacity) and plan.input_is_gaussian and not plan.receiver_knows_gain:
        return load("extensions.best_input.channels").with_the_best_input(plan)
    return plan


@singledispatch
def extended(part: object, plan: Plan) -> Plan:
    """A kind of an extension may bring its own channel, policy or method. It registers that here."""
    return plan


def _policy(plan: Plan) -> Power:
    """The cheapest policy that does exactly what was asked."""
    channel, asked = plan.channel, plan.policy
    is_gmi = isinstance(plan.rate, ForwardGmi) and plan.input_is_gaussian
    if isinstance(asked, Optimal) and isinstance(channel.csit, OutputFeedback):
        return OutputLevels()
    if isinstance(asked, Optimal | Multiplier) and channel.csit_is_useless:
        return Constant()
    if isinstance(asked, Optimal):
        return _best_policy(plan, is_gmi) or asked
    if isinstance(asked, Tmmse) and asked.beta == 0:
        return Tci(threshold=asked.threshold)
    has_one_state_when_on = channel.has_no_csir or channel.csir.knows_silence(channel)
    if isinstance(asked, Tmmse) and asked.beta == OPTIMAL and is_gmi and has_one_state_when_on:
        return MatchedTmmse(threshold=asked.threshold, beta=1)
    return asked


def _best_policy(plan: Plan, is_gmi: bool) -> Power | None:
    """None if there is none for the case."""
    channel = plan.channel
    if plan.input_is_gaussian and plan.rate.is_tight and channel.receiver_knows_gain:
        return BestCsir()
    if is_gmi and channel.csit_is_fed_back:
        return Multiplier()
    if is_gmi and channel.has_full_csit and isinstance(channel.csir, NoCsir | Indicator):
        return MmsePrecoding()
    if is_gmi and channel.has_no_csir and channel.csit_is_continuous:
        return MatchedLevels()
    if channel.transmitter_states == 2:
        return TwoLevels()
    return ManyLevels() if is_gmi and not channel.csit_is_continuous else None
