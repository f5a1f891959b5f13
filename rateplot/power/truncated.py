"""Policies for full CSIT that are silent while G is below a threshold t (Kramer 2023, "Heuristic Policies")."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from rateplot.channel.gain import EffectiveGain, Profile
from rateplot.channel.joint import Joint
from rateplot.channel.model import Cells, Channel
from rateplot.channel.ranges import GainThreshold, Nesting, Range, Site, spaced
from rateplot.channel.states import NoCsir, Threshold
from rateplot.core.arrays import FloatArray, divide
from rateplot.core.fields import OPTIMAL, Design, Number
from rateplot.core.setting import Setting
from rateplot.numerics.search import Axis, SmoothAxis
from rateplot.power.base import Power
from rateplot.rates import ForwardGmi, Rate

_ON = np.array([0.0, 1.0])
_BETAS = (1e-100, 1e50)
"""Beyond these, tmmse is tci or tmf to the last digit."""


class Truncated(Power):
    """P(g) = P_hat g^exponent for g >= t."""

    exponent: ClassVar[int]
    threshold: Annotated[
        Threshold,
        GainThreshold(Nesting.TRANSMITTER_CELLS, silences=True),
        Field(description="t: nothing is sent while G is below it."),
    ]

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> EffectiveGain:
        cells = Cells.cut_at(setting.number(self, "threshold"))
        joint = channel.joint(setting, cells, shared=channel.indicator_follows_policy)
        profile, cost = self.shape(channel, joint, setting, power)
        p_hat = setting.report["power_p_hat"] = divide(power, cost)
        scale = profile.scale * np.sqrt(p_hat)[:, None] * _ON
        return joint.with_profile(Profile(scale, profile.exponent, knee=profile.knee))

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> tuple[Profile, FloatArray]:
        """The profile of |A| for P_hat = 1, and the mean power that it costs."""
        return Profile(_ON, (1 + self.exponent) / 2), _mean_when_on(joint, joint.gain**self.exponent)


def _mean_when_on(joint: Joint, values: FloatArray | float) -> FloatArray:
    return (joint.weight * joint.state * values).sum(axis=(1, 2))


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

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> tuple[Profile, FloatArray]:
        # Nodes would give a finite sum where E[1/G] diverges, so ask the law itself.
        return Profile(_ON, 0.0), channel.fading.inverse_moment(setting.number(self, "threshold"), setting.level)


class _Knee(Range):
    """Beta matters beside the gains, which are about 1, and beside 1 / P."""

    def axis(self, part: Any, site: Site) -> Axis:
        low, high = sorted((0.0, -math.log(site.power)))
        logs = [low - 20, low - 7, *spaced(low - 3, high + 3, 2.0), high + 7, high + 20]
        return SmoothAxis(math.log, math.exp, ends=_BETAS, reach=_BETAS, landmarks=map(math.exp, logs))


class Tmmse(Truncated):
    """Truncated MMSE precoding: P(g) = P_hat g / (beta + g)^2 for g >= t."""

    kind = "tmmse"
    beta: Annotated[Design, Number(0, design=True), _Knee(), Field(description="0 gives tci, and a large beta tmf.")]

    def suited_to(self, channel: Channel, rate: Rate, *, flash: bool) -> Power:
        if self.beta == 0:
            return Tci(threshold=self.threshold)
        one_state = isinstance(channel.csir, NoCsir) or channel.indicator_follows_policy
        if self.beta == OPTIMAL and isinstance(rate, ForwardGmi) and one_state:
            return _MatchedTmmse(threshold=self.threshold, beta=1)
        return self

    def knee(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> FloatArray:
        return setting.number(self, "beta")

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> tuple[Profile, FloatArray]:
        beta = np.clip(self.knee(channel, joint, setting, power), *_BETAS)[:, None]
        cost = _mean_when_on(joint, joint.gain / (beta[..., None] + joint.gain) ** 2)
        return Profile(1 / beta, 1.0, knee=1 / beta), cost


class _MatchedTmmse(Tmmse):
    """The beta that maximises the GMI needs no search; see `MmsePrecoding`."""

    def knee(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> FloatArray:
        listening = _mean_when_on(joint, 1.0) if channel.indicator_follows_policy else 1.0
        beta = setting.report["power_beta"] = listening / power
        return beta
