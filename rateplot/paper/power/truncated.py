"""Policies for full CSIT that are silent while G is below a threshold t; Kramer (2023), (205)."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from rateplot.core.arrays import FloatArray, divide
from rateplot.core.fields import OPTIMAL, Design, Number, Threshold
from rateplot.core.results import Label, Results
from rateplot.core.setting import P_HAT, Setting
from rateplot.numerics.search import Axis, SmoothAxis
from rateplot.paper.cells import Cells
from rateplot.paper.channel import Channel
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.joint import Joint
from rateplot.paper.power.base import Power
from rateplot.paper.profile import Profile
from rateplot.paper.ranges import Nesting, Range, RangeContext, gain_threshold, spaced

_ON = np.array([0.0, 1.0])
BETAS = (1e-100, 1e50)
"""Beyond these, tmmse is tci or tmf to the last digit."""


class _Shape(NamedTuple):
    """The profile of |F| for P_hat = 1, and the mean power that it costs."""

    profile: Profile
    cost: FloatArray
    results: Results


class Truncated(Power):
    """P(g) = P_hat g^exponent for g >= t, where P_hat = P / E[G^exponent; G >= t] by (206)."""

    truncates = True
    exponent: ClassVar[int]
    threshold: Annotated[
        Threshold,
        gain_threshold(Nesting.TRANSMITTER_CELLS, silences=True),
        Label("Threshold $t$", rounds_down=True),
        Field(description="t: nothing is sent while G is below it."),
    ]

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


def _mean_when_on(joint: Joint, values: FloatArray | float) -> FloatArray:
    return np.where(joint.state == 1, joint.weight * values, 0.0).sum(axis=(1, 2))


class Tcp(Truncated):
    """Truncated constant power (TCP): Q = P_hat if G reaches the `threshold`, and else 0. P_hat makes the mean power P.

    Kramer (2023), (205) and (206).
    """

    kind = "tcp"
    exponent = 0


class Tmf(Truncated):
    """Truncated matched filtering (TMF): Q = P_hat G if G reaches the `threshold`, and else 0. P_hat makes the mean
    power P.

    Kramer (2023), (205) and (206).
    """

    kind = "tmf"
    exponent = 1


class Tci(Truncated):
    """Truncated channel inversion (TCI): Q = P_hat / G if G reaches the `threshold`, and else 0. P_hat makes the mean
    power P.

    Kramer (2023), (205) and (206).
    """

    kind = "tci"
    exponent = -1

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> _Shape:
        # Nodes would give a finite sum where E[1/G] diverges, so ask the law itself.
        cost = channel.fading.inverse_moment(setting.number(self, "threshold"), setting.refinement)
        return _Shape(Profile(_ON, 0.0), cost, {})


def _knee_axis(part: Any, where: RangeContext) -> Axis:
    """Beta matters beside the gains, which are about 1, and beside 1 / P."""
    low, high = sorted((0.0, -math.log(where.power)))
    logs = [low - 20, low - 7, *spaced(low - 3, high + 3, 2.0), high + 7, high + 20]
    return SmoothAxis(math.log, math.exp, ends=BETAS, limits=BETAS, grid=map(math.exp, logs))


class Tmmse(Truncated):
    """Truncated MMSE precoding (TMMSE): Q = P_hat G / (beta + G)^2 if G reaches the `threshold`, and else 0. P_hat
    makes the mean power P.

    Our beta is the ratio lambda / beta in Kramer (2023), (214) and Remark 64.
    """

    kind = "tmmse"
    beta: Annotated[
        Design,
        Number(0, design=True),
        Range(_knee_axis),
        Label(r"$\beta$"),
        Field(description="0 gives tci, and a large beta tmf."),
    ]

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> _Shape:
        return _mmse_shape(joint, setting.number(self, "beta"))


class MatchedTmmse(Tmmse):
    """The beta that maximises the GMI needs no search; see `MmsePrecoding`."""

    @property
    def is_proportional(self) -> bool:
        return False

    def shape(self, channel: Channel, joint: Joint, setting: Setting, power: FloatArray) -> _Shape:
        probability_on = _mean_when_on(joint, 1.0) if channel.csir.knows_silence(channel) else 1.0
        beta = probability_on / power
        return _mmse_shape(joint, beta)._replace(results={self.result("beta"): beta})


def _mmse_shape(joint: Joint, beta: FloatArray) -> _Shape:
    beta = np.clip(beta, *BETAS)[:, None]
    cost = _mean_when_on(joint, joint.gain / (beta[..., None] + joint.gain) ** 2)
    return _Shape(Profile(1 / beta, 1.0, knee=1 / beta), cost, {})
