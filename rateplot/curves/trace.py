"""Choosing the SNRs at which to compute a curve, so that straight lines between them draw it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.curves.evaluate import Evaluator
from rateplot.curves.points import Rates, join

TOLERANCE = 1e-3
"""How far the drawn line may be from the curve, as a share of the axes' size."""
_FIRST_STEP_DB = 4.0
_LEAST_STEP_DB = 1e-5


@dataclass(frozen=True)
class View:
    """The window of a set of axes."""

    quantity: str
    x: tuple[float, float]
    y: tuple[float, float]
    log: bool = False

    def coordinates(self, points: Rates) -> tuple[FloatArray, FloatArray]:
        """The points as plotted. A rate of 0 is not drawn."""
        drawn = points.rate_bits > 0
        return np.where(drawn, getattr(points, self.quantity), np.nan), np.where(drawn, points.rate_bits, np.nan)

    def fractions(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """Positions with the window as the unit square; one row for each point."""
        with np.errstate(divide="ignore", invalid="ignore"):
            y, (bottom, top) = (np.log(y), np.log(self.y)) if self.log else (y, np.array(self.y))
        return np.stack([(x - self.x[0]) / (self.x[1] - self.x[0]), (y - bottom) / (top - bottom)], axis=-1)

    def values(self, fractions: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The inverse of `fractions`."""
        (left, right), (bottom, top), (across, up) = self.x, self.y, fractions.T
        return left + across * (right - left), bottom * (top / bottom) ** up if self.log else bottom + up * (
            top - bottom
        )


def first_points(rates: Evaluator, low: float, high: float) -> Rates:
    grid = np.linspace(low, high, max(9, 1 + math.ceil((high - low) / _FIRST_STEP_DB)))
    return rates(np.clip(grid.round(6), low, high), strict=False)


def trace(rates: Evaluator, points: Rates, views: Sequence[View]) -> Rates:
    """Adds points until the line through them is within `TOLERANCE` of the curve in every view."""
    while True:
        steps = np.diff(points.snr_db)
        pieces = np.max([_pieces(view.fractions(*view.coordinates(points))) for view in views], axis=0)
        pieces[steps < _LEAST_STEP_DB] = 1
        more = [points.snr_db[i] + steps[i] * np.arange(1, pieces[i]) / pieces[i] for i in np.flatnonzero(pieces > 1)]
        if not more:
            return points[~np.isnan(points.rate_bits)]
        points = join([points, rates(np.concatenate(more).round(9), strict=False)])
        points = points[np.argsort(points.snr_db)]


def _pieces(corners: FloatArray) -> FloatArray:
    """Into how many pieces to cut each segment.

    An arc that bends one way lies in the triangle of its chord and the neighbouring chords' extensions. That
    triangle's height is a bound at kinks too, where a test of the midpoint can miss.
    """
    chords = np.diff(corners, axis=0)
    length, heading = np.hypot(*chords.T), np.arctan2(chords[:, 1], chords[:, 0])
    turn = np.abs((np.diff(heading) + np.pi) % (2 * np.pi) - np.pi)
    before, after = np.append(np.nan, turn), np.append(turn, np.nan)
    # At an end of the line, only one neighbour tells how it bends.
    bend = np.nan_to_num(np.where(np.isnan(before + after), 3 * np.fmax(before, after), before + after), nan=1.0)
    reach = length + np.where(bend > 2, np.fmax(np.append(0, length[:-1]), np.append(length[1:], 0)), 0)
    height = (reach * bend / 4)[:, None]
    low, high = np.fmin(corners[:-1], corners[1:]), np.fmax(corners[:-1], corners[1:])
    visible = ((low - height <= 1) & (high + height >= 0)).all(axis=1)
    count = np.ceil(np.sqrt(np.nan_to_num(height[:, 0]) / (0.8 * TOLERANCE)))
    count = np.where(visible & (height[:, 0] > TOLERANCE), np.clip(count, 2, 8), 1)
    # Towards a zero of the rate, follow the line until it leaves the window to the right or below.
    breaking = np.isnan(length) & (low[:, 0] <= 1) & (high[:, 1] > TOLERANCE / 2)
    return np.where(breaking, 4, count).astype(int)
