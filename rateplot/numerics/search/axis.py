"""Where a parameter can lie, and where to look first."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray

_NARROWEST = 1e-13
"""Positions are of order 1, so an interval this narrow is lost in their rounding."""


class Stop(NamedTuple):
    """A value of the parameter, and its position on a scale where the objective's features are about 1 wide."""

    position: float
    value: float


class Axis:
    """All values of one parameter. Its ends are true boundaries, or so far out that nothing changes beyond them."""

    low: Stop
    high: Stop
    landmarks: list[Stop]
    """The stops of a first survey, in rising order."""
    grain = math.inf
    """If the objective ripples, the spacing that resolves its finest ripple."""

    def stop_of(self, value: float) -> Stop:
        raise NotImplementedError

    def stop_between(self, wanted: float, left: float, right: float) -> Stop | None:
        """The stop nearest to a position, among those strictly between two others."""
        raise NotImplementedError

    def stop_at(self, position: float) -> Stop:
        end = self.low if position - self.low.position < self.high.position - position else self.high
        inside = self.low.position < position < self.high.position
        return (inside and self.stop_between(position, self.low.position, self.high.position)) or end

    def has_room(self, left: float, right: float) -> bool:
        return self.stop_between((left + right) / 2, left, right) is not None


class SmoothAxis(Axis):
    """A continuum of values.

    An end such as 0 or infinity has no place on a logarithmic scale. It takes the position of the `reach` on its
    side: a value beyond which the objective no longer changes.

    >>> axis = SmoothAxis(math.log, math.exp, ends=(0, 1), reach=(1e-20, 1), landmarks=[0, 0.1, 1])
    >>> [round(stop.position, 1) for stop in axis.landmarks]
    [-46.1, -2.3, 0.0]
    """

    def __init__(
        self,
        position: Callable[[float], float],
        value: Callable[[float], float],
        *,
        ends: tuple[float, float],
        reach: tuple[float, float],
        landmarks: Iterable[float],
        spacing: float = 0.0,
        grain: float = math.inf,
    ) -> None:
        """A landmark is left out if it is within `spacing` of one that is listed before it."""
        self._position, self._value, self._reach, self.grain = position, value, reach, grain
        self.low, self.high = Stop(position(reach[0]), ends[0]), Stop(position(reach[1]), ends[1])
        kept: set[Stop] = set()
        for stop in map(self.stop_of, landmarks):
            if not spacing or all(abs(stop.position - other.position) > spacing for other in kept):
                kept.add(stop)
        self.landmarks = sorted(kept)

    def stop_of(self, value: float) -> Stop:
        if value <= self._reach[0]:
            return self.low
        return self.high if value >= self._reach[1] else Stop(self._position(value), value)

    def stop_between(self, wanted: float, left: float, right: float) -> Stop | None:
        return Stop(wanted, self._value(wanted)) if left + _NARROWEST < wanted < right - _NARROWEST else None


class SteppedAxis(Axis):
    """Finitely many values, such as the thresholds between the gains of a discrete law."""

    def __init__(
        self, values: FloatArray, positions: FloatArray | None = None, landmarks: Iterable[int] | None = None
    ) -> None:
        """`landmarks` are indices. By default every value is one, so that all are tried."""
        self._values = values
        self._positions = np.arange(len(values)) if positions is None else positions
        self.low, self.high = self._stop(0), self._stop(-1)
        self.landmarks = [self._stop(i) for i in (range(len(values)) if landmarks is None else sorted(set(landmarks)))]

    def _stop(self, index: int) -> Stop:
        return Stop(float(self._positions[index]), float(self._values[index]))

    def stop_of(self, value: float) -> Stop:
        return self._stop(min(int(self._values.searchsorted(value)), len(self._values) - 1))

    def stop_between(self, wanted: float, left: float, right: float) -> Stop | None:
        first, last = int(self._positions.searchsorted(left, "right")), int(self._positions.searchsorted(right)) - 1
        if first > last:
            return None
        above = min(max(int(self._positions.searchsorted(wanted)), first), last)
        return min(self._stop(max(above - 1, first)), self._stop(above), key=lambda stop: abs(stop.position - wanted))
