"""The paper's GMI with two cells, for a channel that is either off or has one gain."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.ranges import Nesting, Range, Site, spaced
from rateplot.channel.states import Threshold
from rateplot.core.arrays import Terms
from rateplot.core.setting import Setting
from rateplot.numerics.search import Axis, SmoothAxis
from rateplot.numerics.special import exp_excess
from rateplot.rates.base import Rate


class _Energy(Range):
    """In units of the noise, which exceeds t with the probability exp(-t). No on state is rarer than exp(-600)."""

    nesting = Nesting.DECODER
    _HIGHEST = 1500.0

    def axis(self, part: Any, site: Site) -> Axis:
        ends = (0.0, self._HIGHEST)
        return SmoothAxis(math.asinh, math.sinh, ends=ends, reach=ends, landmarks=map(math.sinh, spaced(0, 6, 0.5)))


class TwoCellGmi(Rate):
    """The GMI of a receiver that ignores |Y|^2 below a threshold, and above it takes the channel to be on.

    Kramer (2023), Lemma 1 and Appendix B. With on-gain h, v = 1 + h^2 and threshold t, the on state gives
    exp(-t/v) B, where B = log v + t h^2 / v^2, and the off state exp(-t) (C - B), where
    C = -2 (sinh log v - log v) - t h^4 / v^2. If both are equally likely, B cancels at low SNR: so it is
    collected before it is computed.
    """

    kind = "gmi-k2"
    tight = False
    signed = True
    threshold: Annotated[Threshold, _Energy(), Field(description="t_R, on |Y|^2. It may use P_hat.")]

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        t = setting.number(self, "threshold")[:, None]
        on, off = ((gain.share * state).sum(axis=-1) for state in (gain.amplitude > 0, gain.amplitude == 0))
        power = gain.amplitude.max(axis=-1) ** 2
        log_v, fraction = np.log1p(power), power / (1 + power)
        b = log_v + t * fraction / (1 + power)
        c = exp_excess(-log_v) - exp_excess(log_v) - t * fraction**2
        surplus = -np.exp(-t / (1 + power)) * np.expm1(-t * fraction)
        return [gain.average(x) for x in (on * b * surplus, np.exp(-t) * (on - off) * b, np.exp(-t) * off * c)]
