"""Policies for full CSIT that are silent while G is below a threshold t (Kramer 2023, `eq:heuristic-PC-policies`)."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from rateplot.channel.cells import Cells
from rateplot.channel.gain import EffectiveGain
from rateplot.channel.joint import Joint
from rateplot.channel.link import Channel
from rateplot.channel.profile import Profile
from rateplot.channel.ranges import GainThreshold, Nesting, Range, RangeContext, spaced
from rateplot.core.arrays import FloatArray, IntArray, divide
from rateplot.core.fields import OPTIMAL, Design, Number, Threshold
from rateplot.core.needs import Need, Offer, Remark, offer_if
from rateplot.core.results import Label, Results
from rateplot.core.setting import P_HAT, Setting
from rateplot.numerics.search import Axis, SmoothAxis
from rateplot.power.base import Power
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Feedback

_ON = np.array([0.0, 1.0])
_BETAS = (1e-100, 1e50)
"""Beyond these, tmmse is tci or tmf to the last digit."""


class _Shape(NamedTuple):
    """The profile of |A| for P_hat = 1, and the mean power that it costs."""

    profile: Profile
    cost: FloatArray
    results: Results


class Truncated(Power):
    """P(g) = P_hat g^exponent for g >= t."""

    truncates = True
    exponent: ClassVar[int]
    threshold: Annotated[
        Threshold,
        GainThreshold(Nesting.TRANSMITTER_CELLS, silences=True),
        Label("Threshold $t$", rounds_down=True),
        Field(description="t: nothing is sent while G is below it."),
    ]

    def offers(self, channel: Channel) -> Offer:
        # With one gain it may still fall silent, so its powers are the best only if it never gets to act.
        acts = channel.early < 1
        return (
            (super().offers(channel) & ~offer_if(acts, Offer.BEST_POWERS))
            | Offer.THRESHOLD
            | offer_if(acts, Offer.P_HAT)
        )

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(Offer.FULL_CSIT, f"the policy {self.kind} follows the gain itself, so it needs full CSIT", "csit")

    @property
    def is_proportional(self) -> bool:
        return True

    @property
    def powers_every_state(self) -> bool:
        return self.threshold == OPTIMAL

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        cells = Cells.cut_at(setting.number(self, "threshold"))
        joint = channel.joint(setting, cells, shared=channel.csir.knows_silence(channel))
        profile, cost, results = self.shape(channel, joint, setting, power)
        p_hat = divide(power, cost)
        profile = replace(profile, scale=profile.scale * np.sqrt(p_hat)[:, None] * _ON)
        return joint.with_profile(profile), results | {P_HAT: p_hat}

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> _Shape:
        return _Shape(Profile(_ON, (1 + self.exponent) / 2), _mean_when_on(joint, joint.gain**self.exponent), {})

    def why_silent(self, results: Results) -> str:
        if P_HAT not in results or results[P_HAT].any():
            return ""
        if self.threshold == 0:
            return "inverting every fade would take infinite power; give the policy a `threshold` above 0"
        return "no gain reaches the policy's `threshold`; it refers to gains that are scaled to a mean of 1"

    def transmit(
        self, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
    ) -> FloatArray:
        threshold = context.number(self, "threshold")
        is_on = context.note("sent", feedback.gain >= threshold, uncertain=threshold > 0)
        power = np.zeros(len(is_on))
        if p_hat := context.design[P_HAT]:
            power[is_on] = p_hat * self.power_at(context, feedback.gain[is_on])
        return power

    def power_at(self, context: SimulationContext, g: FloatArray) -> FloatArray:
        """For the simulation, with P_hat = 1."""
        return g**self.exponent


def _mean_when_on(joint: Joint, values: FloatArray | float) -> FloatArray:
    return np.where(joint.state == 1, joint.weight * values, 0.0).sum(axis=(1, 2))


class Tcp(Truncated):
    """Truncated constant power: P(g) = P_hat for g >= t."""

    kind = "tcp"
    exponent = 0


class Tmf(Truncated):
    """Truncated matched filter: P(g) = P_hat g for g >= t."""

    kind = "tmf"
    exponent = 1


class Tci(Truncated):
    """Truncated channel inversion: P(g) = P_hat / g for g >= t."""

    kind = "tci"
    exponent = -1

    def offers(self, channel: Channel) -> Offer:
        if channel.early:
            return super().offers(channel)
        is_known = channel.csir.knows_silence(channel)
        return super().offers(channel) | Offer.ONE_GAIN_WHEN_ON | offer_if(is_known, Offer.KNOWN_GAIN)

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> _Shape:
        # Nodes would give a finite sum where E[1/G] diverges, so ask the law itself.
        cost = channel.fading.inverse_moment(setting.number(self, "threshold"), setting.refinement)
        return _Shape(Profile(_ON, 0.0), cost, {})


class _Knee(Range):
    """Beta matters beside the gains, which are about 1, and beside 1 / P."""

    def axis(self, part: Any, where: RangeContext) -> Axis:
        low, high = sorted((0.0, -math.log(where.power)))
        logs = [low - 20, low - 7, *spaced(low - 3, high + 3, 2.0), high + 7, high + 20]
        return SmoothAxis(math.log, math.exp, ends=_BETAS, limits=_BETAS, grid=map(math.exp, logs))


class Tmmse(Truncated):
    """Truncated MMSE precoding: P(g) = P_hat g / (beta + g)^2 for g >= t."""

    kind = "tmmse"
    beta: Annotated[
        Design,
        Number(0, design=True),
        _Knee(),
        Label(r"$\beta$"),
        Field(description="0 gives tci, and a large beta tmf."),
    ]

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        yield from super().remarks(channel, offers)
        if (gains := channel.fading.values) is not None and np.count_nonzero(gains) == 1:
            yield Remark.no_effect("beta", "the `fading` has only one gain above 0")

    def suited_to(self, channel: Channel, offers: Offer) -> Power:
        if self.beta == 0:
            return Tci(threshold=self.threshold)
        one_state = Offer.NO_CSIR in offers or channel.csir.knows_silence(channel)
        if self.beta == OPTIMAL and (Offer.AWGN_DECODER | Offer.GAUSSIAN_INPUT) in offers and one_state:
            return _MatchedTmmse(threshold=self.threshold, beta=1)
        return self

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> _Shape:
        return _mmse_shape(joint, setting.number(self, "beta"))

    def power_at(self, context: SimulationContext, g: FloatArray) -> FloatArray:
        beta = (
            context.design[self.result("beta")]
            if self.result("beta") in context.design
            else context.number(self, "beta")
        )
        return g / (np.clip(beta, *_BETAS) + g) ** 2


class _MatchedTmmse(Tmmse):
    """The beta that maximises the GMI needs no search; see `MmsePrecoding`."""

    @property
    def is_proportional(self) -> bool:
        return False

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> _Shape:
        probability_on = _mean_when_on(joint, 1.0) if channel.csir.knows_silence(channel) else 1.0
        beta = probability_on / power
        return _mmse_shape(joint, beta)._replace(results={self.result("beta"): beta})


def _mmse_shape(joint: Joint, beta: FloatArray) -> _Shape:
    beta = np.clip(beta, *_BETAS)[:, None]
    cost = _mean_when_on(joint, joint.gain / (beta[..., None] + joint.gain) ** 2)
    return _Shape(Profile(1 / beta, 1.0, knee=1 / beta), cost, {})
