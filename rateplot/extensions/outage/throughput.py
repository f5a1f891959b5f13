"""The throughput of a code of one rate."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.core.arrays import NATS_PER_BIT, NEGLIGIBLE, FloatArray, IntArray
from rateplot.core.fields import OPTIMAL, Design, Number, Varying
from rateplot.core.results import Result, Results, Unit, declare
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.extensions.laws.tails import Tails
from rateplot.extensions.outage.base import OUTAGE_ERROR, OUTAGE_PROBABILITY, THRESHOLD_MARGIN, Inversion, OutageRate
from rateplot.extensions.outage.best_product import best_product
from rateplot.extensions.outage.codewords import Codewords
from rateplot.extensions.outage.information import Information, information_of
from rateplot.extensions.outage.rate_law import RateLaw
from rateplot.extensions.outage.slow_channel import snr_law_of
from rateplot.numerics.roots import boundary
from rateplot.paper.channel import Channel
from rateplot.paper.inputs import Input, LowSnrSeries
from rateplot.paper.limits import high_snr_limit, low_snr_series
from rateplot.paper.power.base import Stage

CODE_BITS = declare(Result("code_bits", "Rate of the code", Unit.BITS, rounds_down=True))
"""The usual name for this column would be rate_bits, which is taken."""

_AFFORDABLE = 1 - 5e-14
"""A power that falls short by no more than its rounding is enough."""
_CODE_MARGIN = 1e-12
"""The best code is chosen this fraction below what its SNR carries, so that it still works when its rate is rounded."""


class Throughput(OutageRate):
    """The throughput `bits` Pr[I >= `bits`]. A codeword sees one fade, and I is the mutual information in that fade,
    such as log2(1 + |F|^2). With a `length`, the normal approximation for so many symbols takes the place of that
    event.
    """

    kind = "throughput"
    bits: Annotated[
        Design, Number(high=1000, positive=True, design=True), Field(description="The code's rate, in bits per use.")
    ]

    @property
    def has_a_fixed_code(self) -> bool:
        return self.bits != OPTIMAL

    @property
    def results(self) -> set[Result]:
        return {OUTAGE_PROBABILITY, *([CODE_BITS] if self.varying_keys else [])}

    def fixed_nats(self, setting: Setting) -> FloatArray | None:
        return setting.number(self, "bits") * NATS_PER_BIT if self.has_a_fixed_code else None

    def over(self, codewords: Codewords, setting: Setting) -> tuple[Terms, Results]:
        if (nats := self.fixed_nats(setting)) is None:
            nats = (1 - _CODE_MARGIN) * codewords.best_rate()
        terms, outage, outage_error = codewords.throughput(nats, is_given=self.has_a_fixed_code)
        results = ({CODE_BITS: nats / NATS_PER_BIT} if self.varying_keys else {}) | {OUTAGE_PROBABILITY: outage}
        return terms, results if outage_error is None else results | {OUTAGE_ERROR: outage_error}

    def typical_error(self, law: RateLaw) -> float:
        if not (nats := law.rough_best_rate()):
            return 0.0
        split = law.split(nats)
        return split.error / split.success if split.success else math.inf

    def inversion_threshold(
        self, tails: Tails, inversion: Inversion, information: Information, setting: Setting
    ) -> FloatArray:
        def factors(threshold: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
            return information(inversion(threshold, rows), rows), tails.split(threshold)[1]

        if (nats := self.fixed_nats(setting)) is None:
            best = tails.least_from(best_product(factors, len(setting), is_smooth=tails.is_smooth))
            return best if tails.is_smooth else (1 - THRESHOLD_MARGIN) * best
        needed = _AFFORDABLE * information.snr_for(nats)
        least = boundary(lambda threshold, rows: inversion(threshold, rows) < needed[rows], len(setting))[1]
        inverts_all = inversion(np.zeros(len(setting)), np.arange(len(setting))) >= needed
        best = tails.least_from(np.where(inverts_all, 0.0, least))
        # A higher threshold leaves power to spare, but must not pass a gain of a discrete law.
        return best * (1 + THRESHOLD_MARGIN if tails.is_smooth else 1 - THRESHOLD_MARGIN)

    def why_zero(self, channel: Channel) -> str:
        return "no fade carries so many `bits`; a constellation stays below its entropy at every SNR"


class OutageProbability(Throughput):
    """The outage probability Pr[I < `bits`]. A codeword sees one fade, and I is the mutual information in that fade,
    such as log2(1 + |F|^2). With a `length`, the normal approximation for so many symbols takes the place of that
    event. The column rate_bits is the throughput.
    """

    kind = "outage-probability"
    shown = OUTAGE_PROBABILITY
    bits: Annotated[
        Varying, Number(high=1000, positive=True, varies=True), Field(description="The code's rate, in bits per use.")
    ]


@low_snr_series.register
def _at_low_snr(rate: Throughput, stages: Sequence[Stage], input: Input, setting: Setting) -> LowSnrSeries:
    """A fixed code needs G >= x / P. With a finite mean gain, that is rarer than any multiple of P."""
    return LowSnrSeries(first=0.0) if rate.needs_one_snr else LowSnrSeries()


@high_snr_limit.register
def _at_high_snr(rate: Throughput, stages: Sequence[Stage], input: Input, setting: Setting) -> float:
    """In the end, only the codewords that arrive with no power at all fail."""
    if rate.length:
        return math.nan
    success = min(snr_law_of(stages).split(np.full(1, NEGLIGIBLE), np.zeros(1, dtype=int))[1].item(), 1.0)
    if (nats := rate.fixed_nats(setting)) is None:
        return input.entropy * success if success else 0.0
    return nats.item() * success if np.isfinite(information_of(input, setting).snr_for(nats)) else 0.0
