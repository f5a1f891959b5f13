"""A curve over the whole range of SNR, as far as it is defined there, with its turning points."""

from collections.abc import Callable

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray, to_db
from rateplot.core.errors import ComputationError
from rateplot.core.setting import RangeError
from rateplot.curves.points import SNR_RANGE_DB, RateFunction, Rates, join

_HALVINGS = 12


def decibels(points: Rates, quantity: str) -> FloatArray:
    return points.ebn0_db if quantity == "ebn0_db" else to_db(points.rate_bits)


class Scan:
    """Points in rising SNR. Where an expression leaves its range, or accuracy fails, the scan ends.

    It ends sooner at the first point that `is_far_enough`.
    """

    def __init__(
        self,
        rates: RateFunction,
        span: tuple[float, float] = SNR_RANGE_DB,
        is_far_enough: Callable[[Rates], bool] | None = None,
    ) -> None:
        self.rates, self.span = rates, span
        self.step = 5.0 if rates.is_slow else 2.5
        grid = np.arange(span[0], span[1] + 1, self.step)
        self.errors: list[RangeError | ComputationError] = []
        pieces = self._until(is_far_enough, grid) if is_far_enough else self._where_possible(grid)
        if not pieces:
            raise self.errors[0]
        points = join(pieces)
        self.points = points[~np.isnan(points.rate_bits)]

    def _until(self, is_far_enough: Callable[[Rates], bool], snr_db: FloatArray) -> list[Rates]:
        pieces: list[Rates] = []
        for snr in snr_db.tolist():
            pieces += self._where_possible(np.array([snr]))
            if pieces and is_far_enough(pieces[-1]):
                self.span = self.span[0], snr
                break
        return pieces

    def _where_possible(self, snr_db: FloatArray) -> list[Rates]:
        try:
            return [self.rates(snr_db, strict=False)]
        except (RangeError, ComputationError) as error:
            if len(snr_db) > 1:
                return [
                    piece
                    for part in np.array_split(snr_db, min(len(snr_db), 8))
                    for piece in self._where_possible(part)
                ]
            self.errors.append(error)
            return []

    def reach_the_ends(self) -> None:
        """Adds the last points that exist, where the curve ends within the range of SNR."""
        for index, step in ((0, -self.step), (-1, self.step)):
            inside = self.points.snr_db[index]
            if inside in self.span:
                continue
            for _ in range(_HALVINGS):
                step /= 2
                if found := self._where_possible(np.array([inside + step])):
                    inside += step
                    self.add(found[0])

    def add(self, more: Rates) -> None:
        points = join([self.points, more[~np.isnan(more.rate_bits)]])
        self.points = points[np.unique(points.snr_db, return_index=True)[1]]

    def add_turning_points(self, quantity: str) -> None:
        """Closes in on each local extreme of `ebn0_db` or `rate_bits`, so that the rest is monotone."""
        for _ in range(7):
            turns = self.turns(quantity)
            if not len(turns):
                return
            snr = self.points.snr_db
            before, after = snr[turns - 1], snr[turns + 1]
            trials = before[:, None] + (after - before)[:, None] * np.array([0.11, 0.23, 0.35, 0.46, 0.57, 0.69, 0.85])
            self.add(self.rates(trials.ravel(), strict=False))

    def turns(self, quantity: str) -> IntArray:
        """The points at which the quantity turns by more than its error."""
        values = np.clip(decibels(self.points, quantity), -1e4, 1e4)
        rise = np.diff(values)
        noise = 20 * self.points.error_bits / (self.points.rate_bits + 1e-300)
        turning = (rise[:-1] * rise[1:] < 0) & (np.maximum(np.abs(rise[:-1]), np.abs(rise[1:])) > noise[1:-1] + 1e-10)
        return np.flatnonzero(turning) + 1
