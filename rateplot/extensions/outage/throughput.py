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
from rateplot.curves.method import Solution
from rateplot.extensions.laws.tails import Tails
from rateplot.extensions.outage.base import OUTAGE_ERROR, OUTAGE_PROBABILITY, THRESHOLD_MARGIN, Inversion, OutageRate
from rateplot.extensions.outage.information import Information, information_of
from rateplot.extensions.outage.rate_law import RateLaw, Split
from rateplot.extensions.outage.short_codewords import ShortCodewords
from rateplot.extensions.outage.slow_channel import snr_law_of
from rateplot.extensions.outage.snr_law import SnrLaw
from rateplot.numerics.search.boundary import best_product, boundary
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
    """R Pr[I(|A|^2) >= R] for a code of the rate R, when a codeword sees one gain."""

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

    def over(self, snr_law: SnrLaw, information: Information, setting: Setting) -> tuple[Terms, Results]:
        rows = np.arange(len(setting))
        nats = self.fixed_nats(setting)
        if nats is None:
            nats = (1 - _CODE_MARGIN) * information(snr_law.best_snr(information, len(rows)), rows)
        least, snr = information.snr_bounds_for(nats)
        outage, success = (np.where(tail > NEGLIGIBLE, np.minimum(tail, 1.0), 0.0) for tail in snr_law.split(snr, rows))
        error = 0.0 if least is snr or not self.has_a_fixed_code else nats * _success_error(snr_law, least, snr)
        return Terms.of(nats * success, error=error), self._results(nats, outage)

    def over_short(self, codewords: ShortCodewords, setting: Setting) -> tuple[Terms, Results]:
        if (nats := self.fixed_nats(setting)) is None:
            nats = (1 - _CODE_MARGIN) * codewords.best_rate(len(setting))
        terms, outage = codewords.throughput(nats)
        return terms, self._results(nats, outage)

    def over_matrices(self, law: RateLaw, setting: Setting) -> Solution:
        if (nats := self.fixed_nats(setting)) is None:
            nats = np.array([(1 - _CODE_MARGIN) * law.best_rate()])
        outage, success, error, is_resolved = law.split(nats.item()) if nats.item() else Split(0.0, 1.0, 0.0)
        is_known = is_resolved or outage > success
        if not is_resolved and success < outage:
            # A few successes would be drawn as a staircase.
            outage, success, error = 1.0, 0.0, success + error
        results = self._results(nats, np.array([outage if is_known else math.nan]))
        left_by_the_search = 0.0 if self.has_a_fixed_code else law.resolution * success
        return Solution(
            nats * success,
            nats * (error + left_by_the_search),
            results | {OUTAGE_ERROR: np.array([error if is_known else math.inf])},
        )

    def typical_error(self, law: RateLaw) -> float:
        if not (nats := law.rough_best_rate()):
            return 0.0
        split = law.split(nats)
        return split.error / split.success if split.success else math.inf

    def _results(self, nats: FloatArray, outage: FloatArray) -> Results:
        return ({CODE_BITS: nats / NATS_PER_BIT} if self.varying_keys else {}) | {OUTAGE_PROBABILITY: outage}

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
    """Pr[I(|A|^2) < R] for a code of the rate R, when a codeword sees one gain. Its rate is the throughput."""

    kind = "outage-probability"
    shown = OUTAGE_PROBABILITY
    bits: Annotated[
        Varying, Number(high=1000, positive=True, varies=True), Field(description="The code's rate, in bits per use.")
    ]


def _success_error(snr_law: SnrLaw, least: FloatArray, most: FloatArray) -> FloatArray:
    """The error of the probability of no outage, if the SNR that the code needs is known only between two bounds."""
    rows = np.arange(len(least))
    (outage, success), (least_outage, most_success) = snr_law.split(most, rows), snr_law.split(least, rows)
    error = np.where(outage < success, outage - least_outage, most_success - success)
    # An inversion that is designed for the upper bound hides the lower one, but its threshold depends on the bound.
    is_designed = snr_law.tails.is_smooth & (snr_law.split(most * (1 + 1e-10), rows)[1] < success / 2)
    return np.where(is_designed, np.minimum(outage, success) * (1 - least / most), np.abs(error))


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
