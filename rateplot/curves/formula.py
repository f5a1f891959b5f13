"""A curve that is given by an expression."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray, from_db
from rateplot.core.errors import quoted
from rateplot.core.expression import Expression
from rateplot.core.records import Sourced
from rateplot.core.results import Result
from rateplot.core.setting import RangeError
from rateplot.core.text import Reading, file_version
from rateplot.core.tolerance import FINEST
from rateplot.curves.means import with_means
from rateplot.curves.points import EBN0, RATE, WIDEST_SNR_RANGE_DB, Rates
from rateplot.numerics.roots import boundary
from rateplot.paper.fading.base import Fading

EBN0_VARIABLE = "EbN0"
_ROUNDING = 1e-14
_EBN0_GRID_DB = np.arange(-220.0, 220.0, 0.25)


@dataclass(frozen=True)
class Formula:
    """One column as a function of P; or the rate as a function of Eb/N0. A rate counts as 0 where it is negative."""

    value: float | Expression
    quantity: Result = RATE
    fading: Fading | None = None
    """The law that its means are taken over."""
    tolerance = FINEST
    snr_range = WIDEST_SNR_RANGE_DB
    is_slow = is_concave = can_jump = False

    @property
    def files(self) -> tuple[Path, ...]:
        return self.fading.files if isinstance(self.fading, Sourced) else ()

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self.fading.readings if isinstance(self.fading, Sourced) else ()

    @property
    def version(self) -> Hashable:
        return tuple(map(file_version, self.files))

    @property
    def gives_a_rate(self) -> bool:
        return self.quantity in (RATE, EBN0)

    def __call__(self, snr_db: FloatArray, *, strict: bool = True) -> Rates:
        power, error = from_db(snr_db), np.zeros(len(snr_db))
        if not isinstance(self.value, Expression):
            values = np.full(len(snr_db), self.value)
        elif self.value.uses(EBN0_VARIABLE):
            values = _rates_by_ebn0(self.value, power)
        else:
            values, error = self._finite(self.value, snr_db)
        if not self.gives_a_rate:
            nothing = np.full(len(snr_db), np.nan)
            return Rates(snr_db, nothing, nothing, {self.quantity.column: values})
        if self.quantity == EBN0:
            bits = power / from_db(values)
            return Rates(snr_db, bits, bits * (_ROUNDING + (from_db(error) - 1)))
        bits = np.maximum(values, 0.0)
        return Rates(snr_db, bits, _ROUNDING * bits + np.where(values + error > 0, error, 0.0))

    def _finite(self, expression: Expression, snr_db: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The values, and the error that their means leave."""
        power = from_db(snr_db)
        values, error = (
            with_means(expression, self.fading, power)
            if self.fading
            else (expression({"P": power}), np.zeros(len(power)))
        )
        if not (is_finite := np.isfinite(np.maximum(values, 0.0) if self.quantity == RATE else values)).all():
            raise RangeError(
                f"formula = {quoted(expression.text)} has no finite value at SNR {snr_db[is_finite.argmin()]:.6g} dB; "
                "narrow snr_db, or bound the expression with min or max"
            )
        return values, error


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
