"""A curve that is given by an expression."""

from dataclasses import dataclass

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray, from_db
from rateplot.core.errors import quoted
from rateplot.core.expression import Expression
from rateplot.core.results import Result
from rateplot.core.setting import RangeError
from rateplot.core.tolerance import FINEST
from rateplot.curves.points import EBN0, RATE, WIDEST_SNR_RANGE_DB, Rates
from rateplot.numerics.roots import boundary

EBN0_VARIABLE = "EbN0"
_ROUNDING = 1e-14
_EBN0_GRID_DB = np.arange(-220.0, 220.0, 0.25)


@dataclass(frozen=True)
class Formula:
    """One column as a function of P; or the rate as a function of Eb/N0. A rate counts as 0 where it is negative."""

    value: float | Expression
    quantity: Result = RATE
    tolerance = FINEST
    snr_range = WIDEST_SNR_RANGE_DB
    is_slow = is_concave = can_jump = False

    @property
    def gives_a_rate(self) -> bool:
        return self.quantity in (RATE, EBN0)

    def __call__(self, snr_db: FloatArray, *, strict: bool = True) -> Rates:
        power = from_db(snr_db)
        if not isinstance(self.value, Expression):
            values = np.full(len(snr_db), self.value)
        elif self.value.uses(EBN0_VARIABLE):
            values = _rates_by_ebn0(self.value, power)
        else:
            values = self._finite(self.value, snr_db)
        if not self.gives_a_rate:
            nothing = np.full(len(snr_db), np.nan)
            return Rates(snr_db, nothing, nothing, {self.quantity.column: values})
        bits = power / from_db(values) if self.quantity == EBN0 else np.maximum(values, 0.0)
        return Rates(snr_db, bits, _ROUNDING * bits)

    def _finite(self, expression: Expression, snr_db: FloatArray) -> FloatArray:
        values = expression({"P": from_db(snr_db)})
        if not (is_finite := np.isfinite(np.maximum(values, 0.0) if self.quantity == RATE else values)).all():
            raise RangeError(
                f"formula = {quoted(expression.text)} has no finite value at SNR {snr_db[is_finite.argmin()]:.6g} dB; "
                "narrow snr_db, or bound the expression with min or max"
            )
        return values


def _rates_by_ebn0(rate: Expression, power: FloatArray) -> FloatArray:
    """The least rate R with R = rate(P / R), at each power; 0 if there is none.

    A tangent with a negative slope has two, of which the smaller is the one near the wideband limit.
    """

    def power_at(ebn0: FloatArray) -> FloatArray:
        return ebn0 * np.nan_to_num(rate({EBN0_VARIABLE: ebn0}), nan=0.0, posinf=1e100, neginf=0.0)

    grid = from_db(_EBN0_GRID_DB)
    # Measured from the largest Eb/N0, the running extreme passes each power first at the wanted solution.
    falling = power_at(grid)[::-1]
    starts_above = falling[0] >= power
    steps = np.where(
        starts_above,
        np.searchsorted(-np.minimum.accumulate(falling), -power, side="right"),
        np.searchsorted(np.maximum.accumulate(falling), power),
    )
    exists = steps < len(grid)
    low, high = (grid[::-1][np.minimum(index, len(grid) - 1)] for index in (steps, steps - 1))

    def is_below_the_root(ebn0: FloatArray, rows: IntArray) -> BoolArray:
        is_like_low = (power_at(np.clip(ebn0, low[rows], high[rows])) >= power[rows]) != starts_above[rows]
        return (ebn0 <= low[rows]) | (is_like_low & (ebn0 < high[rows]))

    return np.where(exists, power / boundary(is_below_the_root, len(power))[1], 0.0)
