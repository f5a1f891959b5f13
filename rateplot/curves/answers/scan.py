"""A curve over the whole range of SNR, as far as it is defined there, with its turning points."""

from collections.abc import Callable

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray, to_db
from rateplot.core.errors import ComputationError
from rateplot.core.setting import RangeError
from rateplot.curves.points import WHY_TOO_RARE, RateFunction, Rates, is_too_rare, join

_HALVINGS = 12
_TURNING_ROUNDS = 10
_AROUND_A_TURN = np.array([0.11, 0.23, 0.35, 0.46, 0.57, 0.69, 0.85])
"""Each round narrows a turn by a factor of about 4. The uneven spacing keeps clear of the point in the middle."""
_NARROWEST_STEP_DB = 1e-6
_MOST_POINTS_FOR_STEPS = 3000
"""A measured law may have a million steps, of which each is too small to matter."""


def decibels(points: Rates, quantity: str) -> FloatArray:
    return points.ebn0_db if quantity == "ebn0_db" else to_db(points.rate_bits)


class Scan:
    """Points in rising SNR. Where an expression leaves its range, or accuracy fails, the scan ends.

    It ends sooner at the first point that `is_far_enough`. Its outermost points lie `margin` beyond the `span`.
    """

    def __init__(
        self,
        rates: RateFunction,
        span: tuple[float, float],
        is_far_enough: Callable[[Rates], bool] | None = None,
        margin: float = 0.0,
    ) -> None:
        self.rates, self.span = rates, (span[0] - margin, span[1] + margin)
        self.step = 5.0 if rates.is_slow else 2.5
        self.is_complete = True
        grid = np.array([self.span[0], *np.arange(span[0] + self.step, span[1], self.step), self.span[1]])
        self.errors: list[RangeError | ComputationError] = []
        pieces = self._until(is_far_enough, grid) if is_far_enough else self._where_possible(grid)
        if not pieces:
            raise self.errors[0]
        points = join(pieces)
        self.points = points[~np.isnan(points.rate_bits)]
        if is_too_rare(points).all():
            raise ComputationError(f"the rate is unknown: {WHY_TOO_RARE}; allow a larger outage `probability`")

    def at(self, snr_db: FloatArray) -> Rates:
        """Without adding them. A point that cannot be computed has the rate NaN and an infinite error."""
        distinct, which = np.unique(snr_db, return_inverse=True)
        bits, errors = np.full(len(distinct), np.nan), np.full(len(distinct), np.inf)
        for piece in self._where_possible(distinct):
            rows = distinct.searchsorted(piece.snr_db)
            bits[rows], errors[rows] = piece.rate_bits, piece.error_bits
        return Rates(snr_db, bits[which], errors[which])

    def _until(self, is_far_enough: Callable[[Rates], bool], snr_db: FloatArray) -> list[Rates]:
        pieces: list[Rates] = []
        for snr in snr_db.tolist():
            pieces += self._where_possible(np.array([snr]))
            if pieces and is_far_enough(pieces[-1]):
                self.span, self.is_complete = (self.span[0], snr), False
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

    def add_steps(self, ebn0_db: FloatArray | None = None) -> None:
        """Closes in on the jumps of the rate, wherever they could hide one of these Eb/N0, or by default the least.

        Between two points, Eb/N0 is at least the lower SNR over the higher rate, and at most the reverse.
        """
        while self.rates.can_jump and len(self.points) < _MOST_POINTS_FOR_STEPS:
            snr, rate_db = self.points.snr_db, to_db(self.points.rate_bits)
            before, after = rate_db[:-1], rate_db[1:]
            least, most = snr[:-1] - np.maximum(before, after), snr[1:] - np.minimum(before, after)
            if ebn0_db is None:
                matters = least < self.points.ebn0_db.min()
            else:
                matters = ((least <= ebn0_db[:, None]) & (ebn0_db[:, None] <= most)).any(axis=0)
            if not (split := matters & (before != after) & (np.diff(snr) > _NARROWEST_STEP_DB)).any():
                return
            self.add(self.rates((snr[:-1] + snr[1:])[split] / 2, strict=False))

    def add_turning_points(self, quantity: str) -> None:
        """Closes in on each local extreme of `ebn0_db` or `rate_bits`, so that the rest is monotone."""
        for _ in range(_TURNING_ROUNDS):
            turns = self.turns(quantity)
            if not len(turns):
                return
            snr = self.points.snr_db
            before, after = snr[turns - 1], snr[turns + 1]
            trials = before[:, None] + (after - before)[:, None] * _AROUND_A_TURN
            self.add(self.rates(trials.ravel(), strict=False))

    def turns(self, quantity: str) -> IntArray:
        """The points at which the quantity turns by more than its error."""
        values = np.clip(decibels(self.points, quantity), -1e4, 1e4)
        rise = np.diff(values)
        noise = 20 * self.points.error_bits / (self.points.rate_bits + 1e-300)
        turning = (rise[:-1] * rise[1:] < 0) & (np.maximum(np.abs(rise[:-1]), np.abs(rise[1:])) > noise[1:-1] + 1e-10)
        return np.flatnonzero(turning) + 1
