"""Which parts go together. A combination that has no meaning, or is not built, is refused with the reason."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from rateplot.channel.discrete import DiscreteFading, OnOff
from rateplot.channel.fading import Rayleigh
from rateplot.channel.model import Channel
from rateplot.channel.states import (
    EffectiveCsir,
    Estimate,
    Flipped,
    FullCsir,
    Indicator,
    NoCsir,
    NoCsit,
    OutputFeedback,
    Quantized,
    SameAsCsir,
)
from rateplot.core.expression import Expression
from rateplot.core.fields import OPTIMAL
from rateplot.curves.design import SearchSpace
from rateplot.curves.parts import Parts
from rateplot.power import BestCsir, Constant, Levels, Optimal, Pilot, Tci, Truncated, Waterfilling
from rateplot.power.optimal import ManyLevels
from rateplot.rates import Capacity, ForwardGmi, MutualInformation, TwoCellGmi

MOST_SEARCHED = 3
EXHAUSTIVE = 4096
"""The most steps of a quantizer that are tried one by one."""


class Objection(NamedTuple):
    slot: str
    reason: str


def objection(parts: Parts) -> Objection | None:
    """The first reason against a combination."""
    channel = parts.channel
    groups = (_states, _output_feedback, _antennas, _policies, _rates, _searches)
    return next((Objection(*found) for group in groups for found in group(parts, channel)), None)


def nearest_choice(parts: Parts, slot: str) -> str:
    """A change of one part, or else of two, that makes the combination work."""
    slots = [slot, *(other for other in _ALTERNATIVES if other != slot)]
    singles = [
        (key, value) for key in slots for value in _ALTERNATIVES.get(key, [None]) if getattr(parts, key) or value
    ]
    pairs = ([a, b] for index, a in enumerate(singles) for b in singles[index:] if a[0] != b[0])
    current = {key: value for key in Parts.model_fields if (value := getattr(parts, key)) is not None}
    for changes in (*([change] for change in singles), *pairs):
        trial = {key: value for key, value in (current | dict(changes)).items() if value is not None}
        if objection(Parts(**trial)) is None:
            return " and ".join(f"`{key}: {value}`" if value else f"no `{key}`" for key, value in changes)
    return "`csir: effective` and `rate: capacity`"


_ALTERNATIVES: dict[str, list[Any]] = {
    "rate": ["mi", "gmi", "rgmi"],
    "csir": ["effective", "full", "none"],
    "csit": ["full", "csir", "none"],
    "power": ["optimal", "best-csir", "constant"],
    "input": ["gaussian"],
    "fading": ["rayleigh", "on-off"],
}

Found = Iterator[tuple[str, str]]


def _states(parts: Parts, channel: Channel) -> Found:
    csir, csit = parts.csir, parts.csit
    if isinstance(csir, Flipped) and not isinstance(parts.fading, OnOff):
        yield "csir", "a flipped CSIR swaps the two states of on-off fading, and means nothing for other laws"
    if isinstance(csir, Estimate) and not isinstance(parts.fading, Rayleigh):
        yield "csir", "an estimated CSIR is built for Rayleigh fading, where its error is Gaussian"
    if isinstance(csir, Estimate) and not isinstance(csit, NoCsit | SameAsCsir):
        yield "csit", "with an estimated CSIR, only a transmitter that knows that estimate, or nothing, is built"
    if isinstance(csir, Indicator) and csir.threshold is None and not isinstance(parts.policy, Truncated):
        yield "csir", "the indicator needs a `threshold`, since the power policy has none to share"
    if isinstance(csir, EffectiveCsir) and isinstance(csit, SameAsCsir):
        yield "csit", "the effective CSIR depends on the CSIT, so it cannot also be the CSIT"


def _output_feedback(parts: Parts, channel: Channel) -> Found:
    if isinstance(parts.csit, OutputFeedback) != isinstance(parts.policy, Pilot):
        yield "power", "`csit: output` and `power: pilot` are one scheme, and go only together"
    if not isinstance(parts.policy, Pilot):
        return
    if not isinstance(parts.csir, FullCsir):
        yield "csir", "the pilot scheme is built for a receiver that knows H"
    if not isinstance(parts.rate, MutualInformation) or parts.flash:
        yield "rate", "the pilot scheme has its own input, and its rate is a mutual information, not a capacity or GMI"
    if not parts.block or parts.block.length < 2 or parts.block.delay not in (None, 1):
        yield "block", "the pilot scheme needs a `block` of length 2 or more, and its delay is 1"


def _antennas(parts: Parts, channel: Channel) -> Found:
    if not parts.several_antennas:
        return
    if not isinstance(parts.fading, Rayleigh):
        yield "fading", "several antennas are built for i.i.d. Rayleigh fading"
    if parts.block or parts.flash:
        yield ("block" if parts.block else "input", "several antennas are built for Gaussian inputs without blocks")
    if isinstance(parts.csir, Estimate):
        if not isinstance(parts.rate, ForwardGmi) or not isinstance(parts.csit, NoCsit):
            yield "rate", "with several antennas and an estimated CSIR, only the GMI without CSIT is built"
    elif not channel.receiver_sees_fading:
        yield "csir", "several antennas are built for a full or an estimated CSIR"
    elif not parts.rate.tight:
        yield "rate", "partitions of the output are built for one antenna"
    elif not isinstance(parts.csit, NoCsit):
        if not channel.full_csit:
            yield "csit", "several antennas are built for full CSIT or none"
        if not isinstance(parts.policy, Optimal | Waterfilling | BestCsir):
            yield "power", "with several antennas and full CSIT, only waterfilling is built"


def _policies(parts: Parts, channel: Channel) -> Found:
    policy, states = parts.policy, channel.transmitter_states
    if isinstance(policy, Truncated) and not channel.full_csit:
        yield "csit", f"the policy {policy.kind} follows the gain itself, so it needs full CSIT"
    if isinstance(policy, Levels) and len(policy.ratios) != states:
        count = f"{states} state{'s' * (states != 1)}" if states else "a continuum of states"
        yield "power", f"there are {len(policy.ratios)} ratios, but the transmitter has {count}"
    if isinstance(policy, Waterfilling) and channel.phase == "uniform" and states != 1:
        yield "power", "nobody knows the phase, so the estimated gain is 0 and waterfilling on it means nothing"
    if isinstance(policy, BestCsir) and isinstance(parts.csir, Estimate) and channel.feedback:
        yield "power", "the best-CSIR levels are not built for a transmitter that sees only an estimate"
    if isinstance(parts.working_policy, Optimal) and not isinstance(parts.rate, Capacity):
        yield "power", f"the optimal policy for {parts.rate.kind} is built only where the CSIT has two states"
    for part, key, value in parts.numbers():
        values = value if isinstance(value, tuple) else (value,)
        uses_p_hat = any(isinstance(item, Expression) and item.uses("P_hat") for item in values)
        if uses_p_hat and (part is not parts.rate or not isinstance(policy, Truncated) or parts.early == 1):
            yield part.slot, f"{key} uses P_hat, which exists only in a rate's threshold under a truncated policy"


def _rates(parts: Parts, channel: Channel) -> Found:
    rate, policy = parts.rate, parts.working_policy
    if isinstance(policy, Pilot):
        return
    if parts.flash and not isinstance(rate, MutualInformation):
        yield "rate", f"the formula for {rate.kind} holds for a Gaussian input, and not for flash signalling"
    knows_gain = receiver_knows_gain(parts)
    if isinstance(rate, Capacity):
        if not (channel.receiver_knows_gain or (parts.early == 1 and channel.receiver_knows_fading)):
            yield "rate", "the capacity is known only where the receiver knows the effective gain H sqrt(P(S_T))"
        best = isinstance(parts.policy, Optimal | BestCsir) or channel.transmitter_states == 1 or parts.early == 1
        if not best and not (isinstance(policy, Waterfilling) and channel.full_csit and not parts.early):
            yield "rate", f"a capacity needs the optimal powers, and the policy {parts.policy.kind} gives only a rate"
        if isinstance(policy, Truncated) and channel.transmitter_states == 1:
            yield "rate", "a truncated policy may fall silent, so it gives only a rate"
    in_blocks = parts.block and parts.block.length > 1 and not isinstance(rate, Capacity | ForwardGmi)
    if in_blocks and (not knows_gain or not rate.tight or parts.flash):
        yield "rate", f"a receiver can learn the gain within a block, and {rate.kind} is not built for that"
    if isinstance(rate, TwoCellGmi) and not _has_one_gain_when_on(parts, channel):
        yield "rate", "gmi-k2 assumes one gain when the channel is on, and here there are many (see gmi-cells)"
    if isinstance(rate, MutualInformation) and not knows_gain:
        blind = isinstance(parts.csir, NoCsir) and isinstance(policy, Constant)
        if channel.phase == "partial" and not blind:
            yield "rate", "with a partly known phase, mi is built only for no CSIR and a constant power"
    if rate.integrates and isinstance(parts.csit, Quantized) and not knows_gain and not isinstance(policy, Constant):
        most = 2 if isinstance(rate, MutualInformation) else 4 if channel.noisy_csit else 8
        if parts.csit.bits > most:
            yield "rate", f"{rate.kind} is built for at most {most} bits of CSIT that the receiver does not know"


def receiver_knows_gain(parts: Parts) -> bool:
    """Whether S_R gives the effective gain, under this power policy."""
    channel, policy = parts.channel, parts.working_policy
    if isinstance(policy, Tci) and channel.indicator_follows_policy and not parts.early:
        return True
    return channel.receiver_knows_gain or (channel.receiver_knows_fading and isinstance(policy, Constant))


def _has_one_gain_when_on(parts: Parts, channel: Channel) -> bool:
    policy, fading = parts.working_policy, parts.fading
    if receiver_knows_gain(parts) or (isinstance(policy, Tci) and not parts.early):
        return True
    if not isinstance(fading, DiscreteFading) or channel.phase != "fixed":
        return False
    one_level = isinstance(policy, Constant) or not channel.noisy_csit
    one_level |= isinstance(policy, Levels) and sum(ratio != 0 for ratio in policy.ratios) == 1
    return one_level and (channel.receiver_knows_fading or int((fading.atoms.values > 0).sum()) == 1)


def _searches(parts: Parts, channel: Channel) -> Found:
    policy, csit, fading = parts.working_policy, parts.csit, parts.fading
    if len(SearchSpace(parts)) > MOST_SEARCHED:
        yield "power", f"at most {MOST_SEARCHED} parameters can be searched at once; give one of them a number"
    if isinstance(csit, Quantized) and csit.step == OPTIMAL and csit.bits > 1:
        if isinstance(fading, DiscreteFading) and len(fading.atoms.values) << csit.bits > EXHAUSTIVE:
            yield "csit", f"the best step for a discrete law is built while gains times cells is at most {EXHAUSTIVE}"
        if isinstance(policy, ManyLevels) and csit.bits > 4:
            yield "csit", "the GMI's best step and levels together are built for at most 4 bits; fix the step"
