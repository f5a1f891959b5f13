"""A curve's points beside those of a reference: the ratio of their rates, and the gap between their SNRs."""

from functools import lru_cache
from threading import Lock

import numpy as np

from rateplot.core.arrays import FloatArray, to_db
from rateplot.core.results import Accuracy, Result, Unit, declare
from rateplot.curves.answers.inverse import least_snr, scan_for
from rateplot.curves.answers.scan import Scan
from rateplot.curves.points import RateFunction, Rates

RATIO_ERROR = declare(Result("ratio_error", "Numerical error of the ratio", accuracy=Accuracy.RATE))
GAP_ERROR = declare(Result("gap_error_db", "Numerical error of the gap", Unit.DB, Accuracy.RATE))
RATIO = declare(Result("ratio", "Rate relative to the reference", accuracy=Accuracy.RATE, error=RATIO_ERROR))
GAP_DB = declare(Result("gap_db", "SNR gap to the reference", Unit.DB, Accuracy.RATE, error=GAP_ERROR))
COMPARISONS = (RATIO, GAP_DB)

_NO_GAP_DB = 1e-8
"""A gap below both this and its error is written as 0."""


class Reference:
    """Several threads may ask it at once."""

    def __init__(self, rates: RateFunction) -> None:
        self.rates, self._lock = rates, Lock()
        self._scan: Scan | None = None
        # Curves on one grid all ask for the same points.
        self._at = lru_cache(maxsize=1)(lambda snr_db: rates(np.array(snr_db), strict=False))

    def column(self, result: Result, points: Rates) -> tuple[FloatArray, FloatArray]:
        """With its error, which is infinite where the value is unknown."""
        return self._ratio(points) if result == RATIO else self._gap_db(points)

    def _ratio(self, points: Rates) -> tuple[FloatArray, FloatArray]:
        (low, high), (snr_db, which) = self.rates.snr_range, np.unique(points.snr_db, return_inverse=True)
        bits, error_bits = np.full((2, len(snr_db)), np.nan)
        with self._lock:
            theirs = self._at(tuple(snr_db[in_range := (low <= snr_db) & (snr_db <= high)]))
        bits[in_range], error_bits[in_range] = (
            np.where(theirs.rate_bits > 0, theirs.rate_bits, np.nan),
            theirs.error_bits,
        )
        ratio = points.rate_bits / bits[which]
        return ratio, (points.error_bits + ratio * error_bits[which]) / bits[which]

    def _gap_db(self, points: Rates) -> tuple[FloatArray, FloatArray]:
        highest = np.nan_to_num(points.rate_bits + points.error_bits).max(initial=0.0)
        with self._lock:
            scan = self._scan
            if scan is None or (not scan.is_complete and scan.points.rate_bits[-1] < highest):
                scan = self._scan = scan_for(self.rates, "rate_bits", to_db([highest]))
        snr_db, error_db = least_snr(scan, points.rate_bits, points.error_bits)
        gap = points.snr_db - snr_db
        return np.where(np.abs(gap) < np.minimum(error_db, _NO_GAP_DB), 0.0, gap), error_db
