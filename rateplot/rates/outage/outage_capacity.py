"""The outage capacity."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rateplot.channel.link import Channel
from rateplot.channel.outage_snr import SnrLaw
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number, Varying
from rateplot.core.needs import Offer, Remark
from rateplot.core.results import Label, Results
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.integrals.outage_information import Information
from rateplot.integrals.rate_law import RateLaw
from rateplot.numerics.tails import Tails
from rateplot.rates.base import Signal, Stage
from rateplot.rates.outage.base import THRESHOLD_MARGIN, Inversion, OutageRate, snr_law_of, snr_ratios
from rateplot.rates.outage.short_codewords import ShortCodewords
from rateplot.rates.solver import LowSnrSeries, Solution
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.outage_codewords import Codewords, Estimate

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
    """The largest rate R with Pr[I(|A|^2) < R] at most a given probability, when a codeword sees one gain."""

    kind = "outage-capacity"
    probability: Annotated[
        Varying,
        _OutageProbability(0, 1, varies=True),
        Label("Allowed outage probability"),
        Field(description="The outage probability that is allowed."),
    ]

    def over(self, snr_law: SnrLaw, information: Information, setting: Setting) -> tuple[Terms, Results]:
        snr = snr_law.quantile(setting.number(self, "probability"))
        return Terms.of(information(snr, np.arange(len(setting)))), setting.varying(self)

    def over_short(self, codewords: ShortCodewords, setting: Setting) -> tuple[Terms, Results]:
        return codewords.largest_rate(setting.number(self, "probability")), setting.varying(self)

    def over_matrices(self, law: RateLaw, setting: Setting) -> Solution:
        nats, error = law.quantile(setting.number(self, "probability").item())
        return Solution(np.array([nats]), np.array([error]), setting.varying(self))

    def typical_error(self, law: RateLaw) -> float:
        nats, error = law.quantile(self.probability if isinstance(self.probability, float) else _USUAL)
        return error / nats if nats else 0.0

    def inversion_threshold(
        self, tails: Tails, inversion: Inversion, information: Information, setting: Setting
    ) -> FloatArray:
        return (1 - THRESHOLD_MARGIN) * tails.quantile(setting.number(self, "probability"))

    def low_snr_series(self, stages: Sequence[Stage], input: Signal, setting: Setting) -> LowSnrSeries:
        if self.length:
            return LowSnrSeries()
        snr = snr_law_of(stages).quantile(setting.number(self, "probability")) * np.array(snr_ratios(stages))
        fractions, symbol = np.array([stage.fraction for stage in stages]), input.low_snr_series(setting)
        return LowSnrSeries(symbol.first * float(fractions @ snr), symbol.second * float(fractions @ snr**2))

    def high_snr_limit(self, stages: Sequence[Stage], input: Signal, setting: Setting) -> float:
        if self.length:
            return math.nan
        return input.entropy if snr_law_of(stages).quantile(setting.number(self, "probability")).item() else 0.0

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        yield from super().remarks(channel, offers)
        if not self.length and channel.is_unfaded and Offer.ONE_LEVEL in offers:
            yield Remark.no_effect("probability", "without `fading` there is no outage")

    def why_zero(self, channel: Channel) -> str:
        return "every rate above 0 fails more often than `probability` allows"

    def estimate(self, context: SimulationContext, codewords: Codewords, claim: float) -> Estimate:
        """The information at the drawn SNRs' quantile. A confidence interval for its rank gives the error."""
        allowed, count = context.number(self, "probability"), len(codewords.snr)
        rank, reach = count * allowed, codewords.limit * math.sqrt(count * allowed * (1 - allowed))
        ranks = np.clip([rank - reach, rank, rank + reach], 0, count - 1).astype(int)
        low, middle, high = np.partition(codewords.snr, ranks)[ranks].tolist()

        if low < high and np.isin([low, high], codewords.atoms).all():
            # The probability falls between two atoms of the SNR, and the draws cannot tell which one it is.
            candidates = codewords.atoms[(low <= codewords.atoms) & (codewords.atoms <= high)].tolist()
            return min(map(codewords.information, candidates), key=lambda found: abs(found.nats - claim))
        least, found, most = map(codewords.information, (low, middle, high))
        std = max(found.nats - least.nats, most.nats - found.nats) / codewords.limit
        if not reach < rank < count - reach and not np.isin(middle, codewords.atoms):
            # The quantile may lie beyond all draws.
            std = max(std, found.nats)
        return Estimate(found.nats, math.hypot(found.stderr, std))
