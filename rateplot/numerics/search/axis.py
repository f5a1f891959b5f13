"""Where a parameter can lie, and where to look first."""

import math
from bisect import bisect
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray

_NARROWEST = 1e-13
"""Positions are of order 1, so an interval this narrow is lost in their rounding."""


class AxisPoint(NamedTuple):
    """A value of the parameter, and its position on a scale where the objective's features are about 1 wide."""

    position: float
    value: float


class Axis:
    """All values of one parameter. Its ends are true boundaries, or so far out that nothing changes beyond them."""

    low: AxisPoint
    high: AxisPoint
    grid: list[AxisPoint]
    """The initial grid, in rising order."""
    ripple_spacing = math.inf
    """If the objective has ripples, the spacing that resolves the finest of them."""

    @property
    def is_smooth(self) -> bool:
        """Whether it is a continuum without ripples."""
        return False

    def point_of(self, value: float) -> AxisPoint:
        raise NotImplementedError

    def point_between(self, wanted: float, left: float, right: float) -> AxisPoint | None:
        """The point nearest to a position, among those strictly between two others."""
        raise NotImplementedError

    def is_inside(self, position: float) -> bool:
        return self.low.position < position < self.high.position

    def point_at(self, position: float) -> AxisPoint:
        if point := self.is_inside(position) and self.point_between(position, self.low.position, self.high.position):
            return point
        return self.low if position - self.low.position < self.high.position - position else self.high

    def has_room(self, left: float, right: float) -> bool:
        return self.point_between((left + right) / 2, left, right) is not None

    def around(self, position: float) -> list[AxisPoint]:
        """The points that must all be tried beside the best one, since no smoothness tells of them."""
        return []


class SmoothAxis(Axis):
    """A continuum of values.

    An end such as 0 or infinity has no place on a logarithmic scale. It takes the position of the entry of `limits` on
    its side: a value beyond which the objective no longer changes.

    >>> axis = SmoothAxis(math.log, math.exp, ends=(0, 1), limits=(1e-20, 1), grid=[0, 0.1, 1])
    >>> [round(point.position, 1) for point in axis.grid]
    [-46.1, -2.3, 0.0]
    """

    def __init__(
        self,
        position: Callable[[float], float],
        value: Callable[[float], float],
        *,
        ends: tuple[float, float],
        limits: tuple[float, float],
        grid: Iterable[float],
        spacing: float = 0.0,
        ripple_spacing: float = math.inf,
    ) -> None:
        """A grid point is left out if it is within `spacing` of one that is listed before it."""
        self._position, self._value, self._limits, self.ripple_spacing = position, value, limits, ripple_spacing
        self.low, self.high = AxisPoint(position(limits[0]), ends[0]), AxisPoint(position(limits[1]), ends[1])
        self.grid = []
        for point in map(self.point_of, grid):
            index = bisect(self.grid, point)
            if all(
                abs(point.position - other.position) > spacing for other in self.grid[max(index - 1, 0) : index + 1]
            ):
                self.grid.insert(index, point)

    @property
    def is_smooth(self) -> bool:
        return self.ripple_spacing == math.inf

    def point_of(self, value: float) -> AxisPoint:
        if value <= self._limits[0]:
            return self.low
        return self.high if value >= self._limits[1] else AxisPoint(self._position(value), value)

    def point_between(self, wanted: float, left: float, right: float) -> AxisPoint | None:
        return AxisPoint(wanted, self._value(wanted)) if left + _NARROWEST < wanted < right - _NARROWEST else None


class SteppedAxis(Axis):
    """Finitely many values, such as the thresholds between the gains of a discrete law."""

    def __init__(
        self,
        values: FloatArray,
        positions: FloatArray | None = None,
        grid: Iterable[int] | None = None,
        *,
        ragged: int = 0,
    ) -> None:
        """`grid` are indices. By default every value is one, so that all are tried.

        The top of a peak may be `ragged` over so many steps to each side.
        """
        self._ragged = ragged
        self._values = values
        self._positions = np.arange(len(values)) if positions is None else positions
        self.low, self.high = self._point(0), self._point(-1)
        self.grid = [self._point(i) for i in (range(len(values)) if grid is None else sorted(set(grid)))]

    def around(self, position: float) -> list[AxisPoint]:
        index = int(self._positions.searchsorted(position))
        nearby = range(max(index - self._ragged, 0), min(index + self._ragged + 1, len(self._values)))
        return [self._point(each) for each in nearby]

    def _point(self, index: int) -> AxisPoint:
        return AxisPoint(float(self._positions[index]), float(self._values[index]))

    def point_of(self, value: float) -> AxisPoint:
        return self._point(min(int(self._values.searchsorted(value)), len(self._values) - 1))

    def point_between(self, wanted: float, left: float, right: float) -> AxisPoint | None:
        first, last = int(self._positions.searchsorted(left, "right")), int(self._positions.searchsorted(right)) - 1
        if first > last:
            return None
        above = min(max(int(self._positions.searchsorted(wanted)), first), last)
        return min(
            self._point(max(above - 1, first)), self._point(above), key=lambda point: abs(point.position - wanted)
        )
