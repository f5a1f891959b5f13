"""What cannot be combined, and why. `docs/combinations.md` says the same to users.

An extension registers the refusals of its own kinds beside them.
"""

import math
from collections.abc import Iterator
from functools import singledispatch
from typing import NamedTuple

from rateplot.core.expression import Expression
from rateplot.core.fields import OPTIMAL
from rateplot.paper.cell_rates import CellGmi, TwoCellGmi
from rateplot.paper.csir import EstimatedCsir, Flipped, FullCsir, Indicator
from rateplot.paper.csit import FullCsit, OutputFeedback, Quantized, SameAsCsir
from rateplot.paper.fading.discrete import OnOff
from rateplot.paper.inputs import Flash
from rateplot.paper.parts import Parts
from rateplot.paper.plan import Plan
from rateplot.paper.power.base import Levels
from rateplot.paper.power.multiplier import BestCsir, Waterfilling
from rateplot.paper.power.optimal import ManyLevels, Optimal
from rateplot.paper.power.output_feedback import Probing
from rateplot.paper.power.truncated import Truncated
from rateplot.paper.rates import Capacity, ForwardGmi, HardeningBound, MutualInformation, OutputIntegral, Rate

MOST_SEARCHED = 3
KNOWN_CAPACITY = "the capacity is known only where the receiver knows the effective gain H sqrt(P(S_T))"
NOT_THE_BEST_POWERS = "a capacity needs the optimal powers, and this policy gives only a rate"
_MOST_STEPS = 4096
"""For a discrete law, a quantizer's steps are tried one by one."""
_MOST_LEVELS_IN_A_SEARCH = 16


class Refusal(NamedTuple):
    reason: str
    key: str = ""
    """The key to blame, if it is not that of the refusing part."""


def first_refusal(plan: Plan) -> Refusal | None:
    parts = plan.parts
    for key, part in [
        ("csir", parts.csir),
        ("csit", parts.csit),
        ("antennas", plan.channel),
        ("power", plan.policy),
        ("rate", plan.rate),
        ("input", plan.input),
        ("fading", plan.channel.fading),
        ("", parts),
    ]:
        for refusal in refusals(part, plan):
            return Refusal(refusal.reason, refusal.key or key)
    return None


@singledispatch
def refusals(part: object, plan: Plan) -> Iterator[Refusal]:
    """The reasons against using this part in this plan. Each may take for granted that those before it do not hold."""
    yield from ()


# CSIR


@refusals.register
def _flipped(csir: Flipped, plan: Plan) -> Iterator[Refusal]:
    if not isinstance(plan.channel.fading, OnOff):
        yield Refusal("a flipped CSIR swaps the two states of on-off fading, and means nothing for other laws")


@refusals.register
def _indicator(csir: Indicator, plan: Plan) -> Iterator[Refusal]:
    if csir.threshold is None and not plan.policy.truncates:
        yield Refusal("the indicator needs a `threshold`, since the power policy has none to share")


@refusals.register
def of_an_estimate(csir: EstimatedCsir, plan: Plan) -> Iterator[Refusal]:
    if not plan.channel.fading.gaussian:
        yield Refusal("an estimate is built for Rayleigh and Rice fading, where its error is Gaussian")


# CSIT


@refusals.register
def _full_csit(csit: FullCsit, plan: Plan) -> Iterator[Refusal]:
    if plan.channel.csir.is_estimate:
        yield Refusal("a transmitter that knows more than the receiver's estimate is not built")


@refusals.register
def _same_as_csir(csit: SameAsCsir, plan: Plan) -> Iterator[Refusal]:
    if plan.channel.csir.sees_power:
        yield Refusal("the effective CSIR depends on the CSIT, so it cannot also be the CSIT")


@refusals.register
def _quantized(csit: Quantized, plan: Plan) -> Iterator[Refusal]:
    gains = plan.channel.fading.values
    if csit.step == OPTIMAL and csit.bits > 1 and gains is not None and len(gains) << csit.bits > _MOST_STEPS:
        yield Refusal(f"the best step for a discrete law is built while gains times cells is at most {_MOST_STEPS}")


@refusals.register
def _output_feedback(csit: OutputFeedback, plan: Plan) -> Iterator[Refusal]:
    if not isinstance(plan.policy, Probing):
        yield Refusal("`csit: output` needs a policy that probes the channel: `pilot` or `optimal`", "power")


# Policies


@refusals.register
def _levels(policy: Levels, plan: Plan) -> Iterator[Refusal]:
    if len(policy.ratios) != (states := plan.channel.transmitter_states):
        count = "a continuum of states" if states is None else "1 state" if states == 1 else f"{states} states"
        yield Refusal(f"there are {len(policy.ratios)} ratios, but the transmitter has {count}")


@refusals.register
def _truncated(policy: Truncated, plan: Plan) -> Iterator[Refusal]:
    if not plan.channel.has_full_csit:
        yield Refusal(f"the policy {policy.kind} follows the gain itself, so it needs full CSIT", "csit")


@refusals.register
def _best_csir(policy: BestCsir, plan: Plan) -> Iterator[Refusal]:
    channel = plan.channel
    if channel.csir.is_estimate and channel.csit_is_continuous and not channel.receiver_knows_fading:
        yield Refusal("the best-CSIR levels are not built for a transmitter that sees the whole estimate")


@refusals.register
def _waterfilling(policy: Waterfilling, plan: Plan) -> Iterator[Refusal]:
    if plan.channel.phase == "uniform":
        yield Refusal("nobody knows the phase, so the estimated gain is 0 and waterfilling on it means nothing")


@refusals.register
def _no_best_policy(policy: Optimal, plan: Plan) -> Iterator[Refusal]:
    """The plan has found no policy to put in its place. A capacity has its own reason."""
    if plan.input.entropy < math.inf and plan.receiver_knows_gain:
        yield Refusal("this rate is not concave in the power, so its best powers are built for two CSIT states only")
    elif isinstance(plan.rate, ForwardGmi) and plan.input_is_gaussian:
        yield Refusal("the GMI's optimal policy is not built for a receiver that knows H but not this CSIT")
    elif not isinstance(plan.rate, Capacity):
        yield Refusal("the optimal policy for this rate is built only where the CSIT has two states")


@refusals.register
def _many_levels(policy: ManyLevels, plan: Plan) -> Iterator[Refusal]:
    channel = plan.channel
    if OPTIMAL in dict(channel.csit).values() and (channel.transmitter_states or 0) > _MOST_LEVELS_IN_A_SEARCH:
        yield Refusal("the GMI's best step and levels together are built for at most 4 bits; fix the step", "csit")


@refusals.register
def _probing(policy: Probing, plan: Plan) -> Iterator[Refusal]:
    channel, block = plan.channel, plan.channel.block
    if not isinstance(channel.csit, OutputFeedback):
        yield Refusal("`power: pilot` is a scheme for `csit: output`", "csit")
    if not isinstance(channel.csir, FullCsir):
        yield Refusal("output feedback is built for a receiver that knows H: `csir: full`", "csir")
    if not plan.input_is_gaussian:
        yield Refusal("a scheme with output feedback has its own input", "input")
    if not isinstance(plan.rate, MutualInformation):
        reason = "with output feedback, only the mutual information of a given scheme is built, and no capacity or GMI"
        yield Refusal(reason, "rate")
    if not block or block.length < 2 or block.delay not in (None, 1):
        yield Refusal("output feedback needs a `block` of length 2 or more, and its delay is 1", "block")


# Rates


@refusals.register
def _capacity(rate: Capacity, plan: Plan) -> Iterator[Refusal]:
    if plan.finds_its_input:
        # That input has its own refusals.
        return
    if not plan.input_is_gaussian:
        yield Refusal("a capacity chooses its own input, and the rate of a given one is its mutual information")
    if not plan.receiver_knows_gain:
        yield Refusal(f"{KNOWN_CAPACITY}, or for some channels with one antenna")
    if not _has_the_best_powers(plan):
        yield Refusal(NOT_THE_BEST_POWERS)


def _has_the_best_powers(plan: Plan) -> bool:
    """For a receiver that knows the gain."""
    channel, asked = plan.channel, plan.parts.policy
    if isinstance(asked, Truncated):
        # With one gain it may still fall silent, so its powers are the best only if it never gets to act.
        return channel.early == 1
    if isinstance(asked, Waterfilling) and channel.has_full_csit and not channel.early:
        return True
    return isinstance(asked, Optimal | BestCsir) or channel.csit_is_useless


@refusals.register
def _gmi(rate: ForwardGmi, plan: Plan) -> Iterator[Refusal]:
    """This decoder learns nothing within a block, so blocks change nothing."""
    if isinstance(plan.input, Flash):
        yield from _other_inputs(rate, plan)


@refusals.register
def _mutual_information(rate: MutualInformation, plan: Plan) -> Iterator[Refusal]:
    yield from _learning(rate, plan)
    if plan.channel.phase == "partial" and not (plan.receiver_knows_gain or plan.gain_is_gaussian):
        yield Refusal("mi needs a phase that is known or uniform, or else a gain that is Gaussian for the receiver")
    yield from _many_branches(rate, plan)


@refusals.register
def _bound(rate: HardeningBound | CellGmi | TwoCellGmi | OutputIntegral, plan: Plan) -> Iterator[Refusal]:
    yield from _other_inputs(rate, plan)
    yield from _learning(rate, plan)
    if isinstance(rate, OutputIntegral):
        yield from _many_branches(rate, plan)
    if isinstance(rate, TwoCellGmi) and not (plan.receiver_knows_gain or plan.has_one_gain_when_on):
        yield Refusal("gmi-k2 assumes one gain when the channel is on, and here there are many (see gmi-cells)")


def _other_inputs(rate: Rate, plan: Plan) -> Iterator[Refusal]:
    if not plan.input_is_gaussian:
        yield Refusal(f"the formula for {rate.kind} holds only for a Gaussian input")


def _learning(rate: Rate, plan: Plan) -> Iterator[Refusal]:
    """Within a block the receiver could estimate the gain from the data, unless it has nothing left to learn."""
    has_nothing_to_learn = rate.is_tight and plan.receiver_knows_gain and not isinstance(plan.input, Flash)
    if plan.channel.block_length > 1 and not has_nothing_to_learn:
        yield Refusal(f"a receiver can learn the gain within a block, and {rate.kind} is not built for that")


def _many_branches(rate: OutputIntegral, plan: Plan) -> Iterator[Refusal]:
    channel, bits = plan.channel, rate.most_branches.bit_length() - 1
    knows_the_power = plan.receiver_knows_gain or plan.power_is_constant or channel.csit_is_fed_back
    if channel.csit.branches(channel) > rate.most_branches and not knows_the_power:
        yield Refusal(
            f"{rate.kind} is built for at most {bits} exact or {bits // 2} noisy bits of CSIT that the receiver "
            "does not know"
        )


# The whole


@refusals.register
def _whole(parts: Parts, plan: Plan) -> Iterator[Refusal]:
    has_p_hat = plan.policy.truncates and plan.channel.early < 1
    for part, key, value in parts.numbers():
        values = value if isinstance(value, tuple) else (value,)
        uses_p_hat = any(isinstance(item, Expression) and item.uses("P_hat") for item in values)
        if uses_p_hat and not (has_p_hat and part is parts.rate):
            reason = f"{key} uses P_hat, which exists only in a rate's threshold under a truncated policy"
            yield Refusal(reason, part.slot)
    if len(plan.searched) > MOST_SEARCHED:
        names = ", ".join(parameter.name for parameter in plan.searched)
        yield Refusal(
            f"at most {MOST_SEARCHED} parameters can be searched at once, not {names}; give one a number", "csit"
        )
