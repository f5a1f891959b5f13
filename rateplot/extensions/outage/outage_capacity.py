"""The outage capacity."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number, Varying
from rateplot.core.results import Label, Results
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.extensions.laws.tails import Tails
from rateplot.extensions.outage.base import THRESHOLD_MARGIN, Inversion, OutageRate, of_the_length
from rateplot.extensions.outage.codewords import Codewords
from rateplot.extensions.outage.information import Information
from rateplot.extensions.outage.rate_law import RateLaw
from rateplot.extensions.outage.slow_channel import snr_law_of, snr_ratios
from rateplot.paper.channel import Channel
from rateplot.paper.inputs import Input, LowSnrSeries
from rateplot.paper.limits import high_snr_limit, low_snr_series
from rateplot.paper.plan import Plan
from rateplot.paper.power.base import Stage
from rateplot.paper.remarks import Remark, remarks

_LEAST = 1e-100
_USUAL = 0.01


@dataclass(frozen=True)
class _OutageProbability(Number):
    def allows(self, value: Any) -> Any:
        return (value == 0) | ((value >= _LEAST) & (value < 1))

    @property
    def limits(self) -> str:
        return f"0, or from {_LEAST:g} to below 1 (1% is 0.01)"


class OutageCapacity(OutageRate):
    """The outage capacity: the largest rate R with Pr[I < R] at most the `probability`. A codeword sees one fade, and I
    is the mutual information in that fade, such as log2(1 + |F|^2). With a `length`, the normal approximation for so
    many symbols takes the place of I < R.
    """

    kind = "outage-capacity"
    probability: Annotated[
        Varying,
        _OutageProbability(0, 1, varies=True),
        Label("Allowed outage probability"),
        Field(description="The outage probability that is allowed."),
    ]

    def over(self, codewords: Codewords, setting: Setting) -> tuple[Terms, Results]:
        return codewords.largest_rate(setting.number(self, "probability")), setting.varying(self)

    def typical_error(self, law: RateLaw) -> float:
        nats, error = law.quantile(self.probability if isinstance(self.probability, float) else _USUAL)
        return error / nats if nats else 0.0

    def inversion_threshold(
        self, tails: Tails, inversion: Inversion, information: Information, setting: Setting
    ) -> FloatArray:
        return (1 - THRESHOLD_MARGIN) * tails.quantile(setting.number(self, "probability"))

    def why_zero(self, channel: Channel) -> str:
        return "every rate above 0 fails more often than `probability` allows"


@low_snr_series.register
def _at_low_snr(rate: OutageCapacity, stages: Sequence[Stage], input: Input, setting: Setting) -> LowSnrSeries:
    if rate.length:
        return LowSnrSeries()
    snr = snr_law_of(stages).quantile(setting.number(rate, "probability")) * np.array(snr_ratios(stages))
    fractions, symbol = np.array([stage.fraction for stage in stages]), input.low_snr_series(setting)
    return LowSnrSeries(symbol.first * float(fractions @ snr), symbol.second * float(fractions @ snr**2))


@high_snr_limit.register
def _at_high_snr(rate: OutageCapacity, stages: Sequence[Stage], input: Input, setting: Setting) -> float:
    if rate.length:
        return math.nan
    return input.entropy if snr_law_of(stages).quantile(setting.number(rate, "probability")).item() else 0.0


@remarks.register
def _of_the_probability(rate: OutageCapacity, plan: Plan) -> Iterator[Remark]:
    yield from of_the_length(rate, plan)
    if not rate.length and plan.channel.is_unfaded and plan.power_is_constant:
        yield Remark.no_effect("probability", "without `fading` there is no outage")
