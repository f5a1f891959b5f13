"""A curve's points beside those of a reference: the ratio of their rates, and the gap between their SNRs."""

from threading import Lock

import numpy as np

from rateplot.core.arrays import FloatArray, to_db
from rateplot.curves.inverse import least_snr, scan_for
from rateplot.curves.points import SNR_RANGE_DB, RateFunction, Rates
from rateplot.curves.scan import Scan

COLUMNS = ("ratio", "gap_db")
_NO_GAP_DB = 1e-10


class Reference:
    """Several threads may ask it at once."""

    def __init__(self, rates: RateFunction) -> None:
        self.rates, self._lock = rates, Lock()
        self._scan: Scan | None = None

    def column(self, name: str, points: Rates) -> FloatArray:
        return self._ratio(points) if name == "ratio" else self._gap_db(points)

    def _ratio(self, points: Rates) -> FloatArray:
        snr_db, which = np.unique(points.snr_db, return_inverse=True)
        theirs = self.rates(snr_db, strict=False).rate_bits[which]
        return points.rate_bits / np.where(theirs > 0, theirs, np.nan)

    def _gap_db(self, points: Rates) -> FloatArray:
        highest = float(np.nan_to_num(points.rate_bits).max(initial=0.0))
        with self._lock:
            if self._scan is None or self._ends_too_soon(self._scan, highest):
                self._scan = scan_for(self.rates, "rate_bits", float(to_db(highest)))
        gap = points.snr_db - least_snr(self._scan, points.rate_bits)
        return np.where(np.abs(gap) < _NO_GAP_DB, 0.0, gap)

    @staticmethod
    def _ends_too_soon(scan: Scan, bits: float) -> bool:
        return scan.span != SNR_RANGE_DB and scan.points.rate_bits[-1] < bits
