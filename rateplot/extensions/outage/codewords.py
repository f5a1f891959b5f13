"""What the outage rates ask of a channel's codewords, and the answers for long ones on one gain."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from rateplot.core.arrays import NEGLIGIBLE, FloatArray, IntArray
from rateplot.core.terms import Terms
from rateplot.extensions.outage.information import Information
from rateplot.extensions.outage.snr_law import SnrLaw


class Codewords(Protocol):
    """The law of the rate that a codeword can carry, with a row for each power."""

    def largest_rate(self, allowed: FloatArray) -> Terms:
        """The largest rate that fails with at most the allowed probability."""

    def best_rate(self) -> FloatArray:
        """The rate with the largest throughput."""

    def throughput(self, nats: FloatArray, *, is_given: bool) -> "Success":
        """For a code of this rate, which is either given or the best."""


class Success(NamedTuple):
    throughput: Terms
    outage: FloatArray
    outage_error: FloatArray | None = None
    """If it is not just the tolerance."""


@dataclass(frozen=True)
class LongCodewords:
    """A codeword fails just if the information at its SNR is below its rate."""

    snr_law: SnrLaw
    information: Information
    rows: IntArray

    def largest_rate(self, allowed: FloatArray) -> Terms:
        return Terms.of(self.information(self.snr_law.quantile(allowed), self.rows))

    def best_rate(self) -> FloatArray:
        return self.information(self.snr_law.best_snr(self.information, len(self.rows)), self.rows)

    def throughput(self, nats: FloatArray, *, is_given: bool) -> Success:
        least, snr = self.information.snr_bounds_for(nats)
        tails = self.snr_law.split(snr, self.rows)
        outage, success = (np.where(tail > NEGLIGIBLE, np.minimum(tail, 1.0), 0.0) for tail in tails)
        error = nats * _success_error(self.snr_law, least, snr) if is_given and least is not snr else 0.0
        return Success(Terms.of(nats * success, error=error), outage)


def _success_error(snr_law: SnrLaw, least: FloatArray, most: FloatArray) -> FloatArray:
    """The error of the probability of no outage, if the SNR that the code needs is known only between two bounds."""
    rows = np.arange(len(least))
    (outage, success), (least_outage, most_success) = snr_law.split(most, rows), snr_law.split(least, rows)
    error = np.where(outage < success, outage - least_outage, most_success - success)
    # An inversion that is designed for the upper bound hides the lower one, but its threshold depends on the bound.
    is_designed = snr_law.tails.is_smooth & (snr_law.split(most * (1 + 1e-10), rows)[1] < success / 2)
    return np.where(is_designed, np.minimum(outage, success) * (1 - least / most), np.abs(error))
