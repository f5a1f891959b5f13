"""What the rates of quasi-static fading share. A codeword sees one gain, and fails if I(|F|^2) is below its rate."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, ClassVar, TypeAlias

import numpy as np
from pydantic import Field

from rateplot.core.arrays import NEGLIGIBLE, FloatArray, IntArray
from rateplot.core.fields import Number, Truth
from rateplot.core.results import Accuracy, Result, Results, declare
from rateplot.core.setting import P_HAT, Setting
from rateplot.core.terms import Terms
from rateplot.curves.points import RATE
from rateplot.extensions.laws.tails import Tails, tails_of
from rateplot.extensions.mimo.channels import MimoChannel, QuasiStaticRate
from rateplot.extensions.outage.codewords import Codewords
from rateplot.extensions.outage.information import Information, information_of
from rateplot.extensions.outage.rate_law import RateLaw
from rateplot.extensions.outage.slow_channel import SlowChannel
from rateplot.paper.cells import Cells
from rateplot.paper.channel import Channel
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.inputs import Flash, Input
from rateplot.paper.limits import highest_rate
from rateplot.paper.plan import Plan, extended
from rateplot.paper.power.base import Power
from rateplot.paper.power.truncated import Tci
from rateplot.paper.profile import Profile
from rateplot.paper.refusals import Refusal, refusals
from rateplot.paper.remarks import Remark, remarks

OUTAGE_ERROR = Result("outage_error", "Error of the outage probability")
"""Only sampled matrices have one. It is infinite where the outage is too rare for them."""
OUTAGE_PROBABILITY = declare(
    Result(
        "outage_probability", "Outage probability", accuracy=Accuracy.RATE, is_a_probability=True, error=OUTAGE_ERROR
    )
)

Inversion: TypeAlias = Callable[[FloatArray, IntArray], FloatArray]
"""The SNR that all gains from a threshold up can be given, by the threshold and the row."""

_SHORT_WORK = 40
THRESHOLD_MARGIN = 1e-13
"""The best threshold is moved by this fraction to its safe side, so that it still works when it is rounded."""


class OutageRate(QuasiStaticRate):
    shown: ClassVar[Result] = RATE
    """What its figure shows by default."""
    length: Annotated[
        int | None,
        Number(1, 1e9, whole=True),
        Field(description="A codeword's symbols, for the normal approximation; by default infinitely many."),
    ] = None
    log_term: Annotated[bool, Truth(), Field(description="Whether log(n) / 2n is added, for the length n.")] = False

    @property
    def signed(self) -> bool:
        return self.length is not None

    @property
    def added_nats(self) -> float:
        return math.log(self.length) / (2 * self.length) if self.length and self.log_term else 0.0

    def work(self, channel: Channel) -> float:
        return _SHORT_WORK * (channel.transmitter_states or 1) ** channel.csit.is_noisy() if self.length else 1

    @property
    def has_a_fixed_code(self) -> bool:
        return False

    @property
    def needs_one_snr(self) -> bool:
        """Whether its code surely succeeds from some SNR on, and fails below. The best input then needs the least."""
        return self.has_a_fixed_code and not self.length

    def fixed_nats(self, setting: Setting) -> FloatArray | None:
        """The code's rate, if it is given."""
        return None

    @property
    def results(self) -> set[Result]:
        """Those that `over` returns."""
        return set(map(self.result, self.varying_keys))

    def over(self, codewords: Codewords, setting: Setting) -> tuple[Terms, Results]:
        """The rate and its own columns."""
        raise NotImplementedError

    def typical_error(self, law: RateLaw) -> float:
        """The relative error of its rate on a sampled law, which decides the size of the sample."""
        raise NotImplementedError

    def inversion_threshold(
        self, tails: Tails, inversion: Inversion, information: Information, setting: Setting
    ) -> FloatArray:
        """With full CSIT, the best threshold below which a gain gets no power."""
        raise NotImplementedError


class OutageInversion(Power):
    """Truncated channel inversion: Q = P_hat / G from a threshold up, and else 0. That is the best policy against
    outage, and the rate chooses the threshold.

    A gain needs no power if it fails anyway, and none beyond what the code needs.
    """

    input: Input
    rate: OutageRate

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        tails, cost_of_all = tails_of(channel.fading), channel.fading.inverse_moment(np.zeros(1), setting.refinement)

        def inversion(threshold: FloatArray, rows: IntArray) -> FloatArray:
            cost = np.where(threshold > 0, tails.inverse_moment(threshold), cost_of_all)
            return power[rows] / np.maximum(cost, NEGLIGIBLE)

        threshold = self.rate.inversion_threshold(tails, inversion, information_of(self.input, setting), setting)
        inverts_any = tails.split(threshold)[1] > NEGLIGIBLE
        p_hat = np.where(inverts_any, inversion(threshold, np.arange(len(setting))), 0.0)
        joint = channel.joint(setting, Cells.cut_at(threshold))
        gain = joint.with_profile(Profile(np.outer(np.sqrt(p_hat), [0.0, 1.0]), exponent=0.0))
        return gain, {Tci.result("threshold"): threshold, P_HAT: p_hat}


@refusals.register
def _of_the_best_powers(policy: OutageInversion, plan: Plan) -> Iterator[Refusal]:
    if not plan.channel.has_full_csit:
        yield Refusal(
            "the best powers against outage are built for full CSIT only. The code has one rate, which cannot "
            "follow the feedback, so a policy that suits a mean rate may do worse than no feedback"
        )
    if policy.rate.length:
        yield Refusal("the best powers are not built for a `length`; give a policy, as in {kind: tci, threshold: 0.1}")


@extended.register
def _with_outage(rate: OutageRate, plan: Plan) -> Plan:
    if plan.seeks_best_powers:
        plan = replace(plan, policy=OutageInversion(input=plan.input, rate=rate))
    if isinstance(plan.channel, MimoChannel):
        return replace(plan, method="outage of matrices")
    return replace(plan, channel=SlowChannel(**vars(plan.channel)), method="outage")


@refusals.register
def _of_outage(rate: OutageRate, plan: Plan) -> Iterator[Refusal]:
    channel, is_delayed = plan.channel, 0 < plan.channel.early < 1
    if isinstance(plan.input, Flash):
        yield Refusal("outage is built for Gaussian inputs and constellations")
    if not plan.receiver_knows_gain:
        yield Refusal("outage is built for a receiver that knows the effective gain H sqrt(P(S_T))")
    if is_delayed and not plan.power_is_constant:
        reason = "a codeword must see one gain, but its power changes when the CSIT arrives; leave `delay` out"
        yield Refusal(reason, "block")
    if not plan.has_a_given_policy:
        yield Refusal(
            "outage is built for a policy and side information with given parameters, so give each a number; with full "
            "CSIT, `power: optimal` is the best policy of all"
        )
    if rate.length and isinstance(channel, MimoChannel):
        yield Refusal("short codewords are built for one gain, not for a matrix; leave `length` out", "antennas")
    if rate.length and is_delayed and isinstance(channel, SlowChannel) and channel.beam_gain > 1:
        yield Refusal("a short codeword must see one SNR, but a beam changes it; leave `delay` out", "block")


@remarks.register
def of_the_length(rate: OutageRate, plan: Plan) -> Iterator[Remark]:
    if not rate.length:
        yield Remark.no_effect("log_term", "it is for short codewords; set `length`")


@highest_rate.register
def _highest(rate: OutageRate, plan: Plan) -> float:
    """The normal approximation may exceed the entropy. No rate exceeds that of a given code."""
    code = None if plan.parts.follows_the_power else rate.fixed_nats(Setting(np.ones(1)))
    return min(math.inf if rate.length else plan.input.entropy, math.inf if code is None else code.item())
