"""What theory says of each rate at very low and very high SNR (Kramer 2023, Sec. II-H).

The stages are those at P = 1, in a setting of one row, of powers that are proportional to P.
"""

import math
from collections.abc import Sequence
from functools import singledispatch

import numpy as np

from rateplot.core.arrays import divide
from rateplot.core.setting import Setting
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.inputs import Gaussian, Input, LowSnrSeries
from rateplot.paper.plan import Plan
from rateplot.paper.power.base import Stage
from rateplot.paper.rates import Capacity, ForwardGmi, MutualInformation, Rate, ReverseGmi

_NO_VARIANCE = 1e-26
"""A variance below this fraction of the squared mean is only the rounding of equal amplitudes."""


@singledispatch
def low_snr_series(rate: Rate, stages: Sequence[Stage], input: Input, setting: Setting) -> LowSnrSeries:
    symbol = input.low_snr_series(setting)
    of_stages = np.array([series_of(rate, stage.gain, symbol) for stage in stages])
    return LowSnrSeries(*np.array([stage.fraction for stage in stages]) @ of_stages)


@low_snr_series.register
def _gmi_series(rate: ForwardGmi, stages: Sequence[Stage], input: Input, setting: Setting) -> LowSnrSeries:
    """The closed form holds for Gaussian symbols alone."""
    return (
        low_snr_series.dispatch(Rate)(rate, stages, input, setting) if isinstance(input, Gaussian) else LowSnrSeries()
    )


@singledispatch
def series_of(rate: Rate, gain: EffectiveGain, symbol: LowSnrSeries) -> LowSnrSeries:
    """`symbol` is the series of the input's information without fading."""
    return LowSnrSeries()


@series_of.register
def _series_with_a_known_gain(rate: Capacity, gain: EffectiveGain, symbol: LowSnrSeries) -> LowSnrSeries:
    return LowSnrSeries(symbol.first * _moment(gain, 2), symbol.second * _moment(gain, 4))


@series_of.register
def _series_of_the_gmi(rate: ForwardGmi, gain: EffectiveGain, symbol: LowSnrSeries) -> LowSnrSeries:
    """The series of log(1 + m P / (1 + v P)), with m = |E[F|S_R]|^2 and v = Var[F|S_R]."""
    m, v = gain.mean**2, gain.variance
    return LowSnrSeries(gain.average(m).item(), gain.average(m * (m + 2 * v)).item())


@series_of.register
def _series_of_a_tight_rate(
    rate: MutualInformation | ReverseGmi, gain: EffectiveGain, symbol: LowSnrSeries
) -> LowSnrSeries:
    """At low SNR only the gain's mean carries information (Verdu 2002), and these rates get all of it."""
    return LowSnrSeries(symbol.first * gain.average(gain.mean**2).item())


@singledispatch
def high_snr_limit(rate: Rate, stages: Sequence[Stage], input: Input, setting: Setting) -> float:
    """In nats; infinite if the rate grows without bound, and NaN if theory does not tell."""
    return sum(stage.fraction * stage_limit(rate, stage.gain, input) for stage in stages)


@singledispatch
def stage_limit(rate: Rate, gain: EffectiveGain, input: Input) -> float:
    return math.nan


@stage_limit.register
def _limit_of_the_capacity(rate: Capacity, gain: EffectiveGain, input: Input) -> float:
    return limit_with_a_known_gain(gain, input.entropy)


@stage_limit.register
def _limit_of_the_gmi(rate: ForwardGmi, gain: EffectiveGain, input: Input) -> float:
    """E log(1 + m / v), for a Gaussian input."""
    if input.entropy < math.inf:
        return math.nan
    m, v = gain.mean**2, gain.variance
    if np.any((gain.probability > 0) & (v < _NO_VARIANCE * m)):
        return math.inf
    return gain.average(np.log1p(divide(m, v))).item()


def limit_with_a_known_gain(gain: EffectiveGain, entropy: float) -> float:
    """The rate's limit at high SNR: Pr[F is not 0] times the input's entropy."""
    is_nonzero = (
        gain.amplitude > 0 if gain.diffuse_variance is None else (gain.amplitude > 0) | (gain.diffuse_variance > 0)
    )
    probability = gain.average((gain.conditional * is_nonzero).sum(axis=-1)).item()
    return entropy * min(probability, 1.0) if probability else 0.0


def _moment(gain: EffectiveGain, exponent: int) -> float:
    """E|F|^exponent of a mixture, at a single power."""
    return gain.average((gain.conditional * gain.amplitude**exponent).sum(axis=-1)).item()


@singledispatch
def highest_rate(rate: Rate, plan: Plan) -> float:
    """In nats, at any SNR."""
    return plan.input.entropy
