"""The window of a set of axes: two columns of a curve's table, and their ranges."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.curves.points import Rates, column_of


class Scale(NamedTuple):
    quantity: str
    span: tuple[float, float]
    log: bool = False

    def fraction(self, values: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", invalid="ignore"):
            values, (low, high) = (np.log(values), np.log(self.span)) if self.log else (values, np.array(self.span))
        return (values - low) / (high - low)

    def value(self, fraction: FloatArray) -> FloatArray:
        low, high = self.span
        return low * (high / low) ** fraction if self.log else low + fraction * (high - low)


@dataclass(frozen=True)
class View:
    x: Scale
    y: Scale

    def __getitem__(self, name: str) -> Scale:
        return self.x if name == "x" else self.y

    def coordinates(self, points: Rates) -> tuple[FloatArray, FloatArray]:
        """The points as plotted, with NaN for those that cannot be."""
        x, y = column_of(points, self.x.quantity), column_of(points, self.y.quantity)
        drawn = np.isfinite(x) & np.isfinite(y) & ~np.isnan(points.rate_bits)
        for scale, values in ((self.x, x), (self.y, y)):
            if scale.log:
                drawn &= values > 0
        # Against the SNR, a rate of 0 only says that a bound does not hold there.
        if self.x.quantity in ("snr_db", "ebn0_db") and self.y.quantity != "outage_probability":
            drawn &= points.rate_bits > 0
        return np.where(drawn, x, np.nan), np.where(drawn, y, np.nan)

    def fractions(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """Positions with the window as the unit square; one row for each point."""
        return np.stack([self.x.fraction(x), self.y.fraction(y)], axis=-1)

    def values(self, fractions: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The inverse of `fractions`."""
        return self.x.value(fractions[..., 0]), self.y.value(fractions[..., 1])

    def within(self, x: tuple[float, float], y: tuple[float, float]) -> "View":
        return View(self.x._replace(span=x), self.y._replace(span=y))
