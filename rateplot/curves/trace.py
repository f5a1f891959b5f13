"""Where to compute a curve so that straight lines draw it within a view."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.results import result_named
from rateplot.core.view import View
from rateplot.curves.points import Rates, column_of, is_computed, join

TOLERANCE = 1e-3
"""How far the drawn line may be from the curve, as a fraction of the axes' size."""
_FEWEST = 9
_FINE_STEPS = 50
_STEPS_OF_NOISE = 3
"""A column with the relative error e gets no steps below this many times e of the span, since it jumps at random."""
_MOST_POINTS = 1000
"""A best parameter that makes no difference jumps about, and would be traced for ever."""
_MOST_WHOLE_NUMBERS = 64
"""Up to this many, each one is computed."""

Table = Callable[[FloatArray, bool], Rates]
"""A curve's points at some values of its variable. Unless strict, one that is too near a zero crossing is NaN."""


@dataclass(frozen=True)
class Variable:
    """What runs along a curve: the SNR, a param or the gain."""

    column: str
    span: tuple[float, float]
    grid: tuple[float, ...] | None = None
    """Its values, unless it is traced."""
    log: bool = False
    whole: bool = False
    widest_step: float = math.inf
    least_fraction: float = 1e-5
    """No step is cut below this fraction of its span."""

    def first_values(self) -> FloatArray:
        if self.grid is not None:
            return np.array(self.grid)
        low, high = self.span
        if self.whole and high - low < _MOST_WHOLE_NUMBERS:
            return np.arange(low, high + 1)
        count = max(_FEWEST, 1 + math.ceil((high - low) / self.widest_step))
        values = (np.geomspace if self.log else np.linspace)(low, high, count)
        return np.unique(np.clip(self.plain(values, digits=6), low, high))

    def between(self, values: FloatArray, pieces: FloatArray) -> FloatArray:
        """New values that cut each step into so many pieces."""
        along = np.log(values) if self.log else values
        steps, least = np.diff(along), self.least_fraction * np.ptp(along)
        cuts = [along[i] + steps[i] * np.arange(1, n) / n for i, n in enumerate(pieces) if n > 1 and steps[i] >= least]
        more = np.concatenate([[], *cuts])
        return np.setdiff1d(self.plain(np.exp(more) if self.log else more, digits=9), values)

    def plain(self, values: FloatArray, digits: int) -> FloatArray:
        """Without the last digits, which would only clutter the CSV file."""
        if self.whole:
            return values.round()
        if self.log or self.span[1] - self.span[0] < 0.1:
            return np.array([float(f"{value:.{digits + 6}g}") for value in values])
        return values.round(digits)


def coordinates(view: View, points: Rates) -> tuple[FloatArray, FloatArray]:
    """The points as plotted, with NaN for those that cannot be."""
    x, y = column_of(points, view.x.quantity), column_of(points, view.y.quantity)
    drawn = np.isfinite(x) & np.isfinite(y) & is_computed(points)
    for scale, values in ((view.x, x), (view.y, y)):
        if scale.log:
            drawn &= values > 0
    # Against the SNR, a rate of 0 only says that a bound does not hold there.
    if view.x.quantity in ("snr_db", "ebn0_db") and not result_named(view.y.quantity).is_a_probability:
        drawn &= points.rate_bits != 0
    return np.where(drawn, x, np.nan), np.where(drawn, y, np.nan)


def first_points(table: Table, variable: Variable) -> Rates:
    return table(variable.first_values(), variable.grid is not None)


def in_order(points: Rates, variable: Variable) -> Rates:
    return points[np.argsort(column_of(points, variable.column))]


def trace(table: Table, variable: Variable, points: Rates, views: Sequence[View], tolerance: float = 0.0) -> Rates:
    """Adds points until the line through them is within `TOLERANCE` of the curve in every view.

    A column that is less accurate than that, at the rates' `tolerance`, is traced only to its own accuracy. Points
    that could not be computed are among the result.
    """
    noise = max(result_named(scale.quantity).relative_error(tolerance) for scale in (views[0].x, views[0].y))
    if noise > TOLERANCE:
        variable = replace(variable, least_fraction=max(variable.least_fraction, _STEPS_OF_NOISE * noise))
    while variable.grid is None and 1 < len(points) < _MOST_POINTS:
        corners = (view.fractions(*coordinates(view, points)) for view in views)
        pieces = np.max([_pieces(each, max(TOLERANCE, noise)) for each in corners], axis=0)
        if not len(more := variable.between(column_of(points, variable.column), pieces)):
            break
        points = in_order(join([points, table(more, False)]), variable)
    return points


def evenly_spread(variable: Variable, points: Rates, view: View, count: int) -> FloatArray:
    """So many values of the variable, in the middles of equal pieces of the curve's visible part.

    The pieces are equal along the x axis if that shows the variable, and else along the line.
    """
    values, corners = column_of(points, variable.column), view.fractions(*coordinates(view, points))
    if variable.grid is not None or len(points) < 2:
        shown = values[(np.abs(corners - 0.5) <= 0.5 + 1e-9).all(axis=1)]
        return shown[np.unique(np.linspace(0, len(shown) - 1, min(count, len(shown))).round().astype(int))]
    # The line is sampled finely, since a segment may be long and only partly visible.
    index = np.arange(len(values))
    fine = np.linspace(0, index[-1], _FINE_STEPS * index[-1] + 1)
    x, y = (np.interp(fine, index, coordinate) for coordinate in corners.T)
    is_visible = (np.abs(x - 0.5) <= 0.5 + 1e-9) & (np.abs(y - 0.5) <= 0.5 + 1e-9)
    steps = np.abs(np.diff(x)) if view.x.quantity == variable.column else np.hypot(np.diff(x), np.diff(y))
    length = np.append(0.0, np.where(is_visible[1:] & is_visible[:-1], steps, 0.0).cumsum())
    if not length[-1]:
        return values[:0]
    places = np.interp((np.arange(count) + 0.5) / count * length[-1], length, fine)
    chosen = np.interp(places, index, np.log(values) if variable.log else values)
    return np.unique(variable.plain(np.exp(chosen) if variable.log else chosen, digits=6))


def _pieces(corners: FloatArray, tolerance: float) -> FloatArray:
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
    count = np.ceil(np.sqrt(np.nan_to_num(height[:, 0]) / (0.8 * tolerance)))
    count = np.where(visible & (height[:, 0] > tolerance), np.clip(count, 2, 8), 1)
    # Towards a zero of the rate, follow the line until it leaves the window to the right or below.
    breaking = np.isnan(length) & (low[:, 0] <= 1) & (high[:, 1] > tolerance / 2)
    return np.where(breaking, 4, count).astype(int)
