"""A curve that is given by an expression."""

from dataclasses import dataclass

import numpy as np

from rateplot.core.arrays import FloatArray, from_db
from rateplot.core.errors import quoted
from rateplot.core.expression import Expression
from rateplot.core.setting import RangeError
from rateplot.core.tolerance import FINEST
from rateplot.curves.points import WIDEST_SNR_RANGE_DB, Rates

_ROUNDING = 1e-14


@dataclass(frozen=True)
class Formula:
    """Rates in bits. Like a lower bound, it counts as 0 where it is negative."""

    bits: float | Expression
    tolerance = FINEST
    snr_range = WIDEST_SNR_RANGE_DB
    is_slow = is_concave = can_jump = False

    def __call__(self, snr_db: FloatArray, *, strict: bool = True) -> Rates:
        if not isinstance(self.bits, Expression):
            return Rates(snr_db, np.full(len(snr_db), max(self.bits, 0.0)), np.zeros(len(snr_db)))
        bits = np.maximum(self.bits({"P": from_db(snr_db)}), 0.0)
        if not (finite := np.isfinite(bits)).all():
            raise RangeError(
                f"formula = {quoted(self.bits.text)} has no finite value at SNR {snr_db[finite.argmin()]:.6g} dB; "
                "narrow snr_db, or bound the expression with min or max"
            )
        return Rates(snr_db, bits, _ROUNDING * bits)
