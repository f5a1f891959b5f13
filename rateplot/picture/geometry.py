"""Lines and free space within a set of axes, in coordinates that run from 0 to 1."""

from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray
from rateplot.core.view import CORNERS

GAP = 0.018
"""Around a legend, an inset or a note."""
FINE_STEP = 0.002
"""Points this close together stand for a line."""
_CELLS = 200

Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    bottom: float
    width: float
    height: float

    def holds(self, points: FloatArray) -> bool:
        """Whether any of the points lies within it, or on its edge."""
        offset = points - (self.left, self.bottom)
        return bool(((offset > -1e-9) & (offset < (self.width + 1e-9, self.height + 1e-9))).all(axis=1).any())


def as_point(coordinates: FloatArray) -> Point:
    return float(coordinates[0]), float(coordinates[1])


def along(segments: FloatArray, spacing: float, offset: float = 0.0) -> FloatArray:
    """Points at equal distances along some segments."""
    chord = segments[:, 1] - segments[:, 0]
    length = np.hypot(*chord.T) + 1e-12
    ends = np.cumsum(length)
    distance = np.arange(offset * spacing, length.sum() - 1e-9, spacing)
    index = np.searchsorted(ends, distance)
    return segments[index, 1] - chord[index] * ((ends[index] - distance) / length[index])[:, None]


class Space:
    """Which parts of the axes are taken."""

    def __init__(self, taken: BoolArray | None = None) -> None:
        self.taken = np.zeros((_CELLS, _CELLS), dtype=bool) if taken is None else taken

    def with_points(self, points: FloatArray) -> "Space":
        taken = self.taken.copy()
        taken[_cells_of(points)] = True
        return Space(taken)

    def covers(self, points: FloatArray) -> bool:
        return bool(self.taken[_cells_of(points)].any())

    def widened(self) -> "Space":
        """With the neighbours of each taken cell, so that no line slips through at a corner."""
        taken = self.taken.copy()
        for view in (taken, taken.T):
            before = view.copy()
            view[1:] |= before[:-1]
            view[:-1] |= before[1:]
        return Space(taken)

    def with_box(self, box: Box) -> "Space":
        taken = self.taken.copy()
        taken[_cells_under(box)] = True
        return Space(taken)

    def fraction_under(self, box: Box) -> float:
        return float(self.taken[_cells_under(box)].mean())

    def placed(self, place: str, width: float, height: float) -> Box | None:
        """A box at the named place, or with auto wherever there is room for it."""
        if place == "auto":
            return self.room_for(width, height, [anchor(corner) for corner in CORNERS])
        return box_at(place, width, height)

    def room_for(self, width: float, height: float, near: list[tuple[float, float]]) -> Box | None:
        """The free box that is closest to one of some anchors; earlier anchors are preferred.

        An anchor of (0, 1) is the upper left corner. The box keeps a gap from the edges and all that is taken.
        """
        across, up = (int(np.ceil((size + 2 * GAP) * _CELLS)) for size in (width, height))
        if max(across, up) > _CELLS:
            return None
        sums = np.pad(self.taken.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        covered = sums[across:, up:] - sums[:-across, up:] - sums[across:, :-up] + sums[:-across, :-up]
        free = np.argwhere(covered == 0)
        if not len(free):
            return None
        slack = np.array([_CELLS - across, _CELLS - up])
        cost = np.min([np.abs(free - slack * anchor).sum(axis=1) + rank for rank, anchor in enumerate(near)], axis=0)
        left, bottom = free[cost.argmin()] / _CELLS + GAP
        return Box(float(left), float(bottom), width, height)


def _cells_of(points: FloatArray) -> tuple[IntArray, ...]:
    inside = points[((points >= 0) & (points <= 1)).all(axis=1)]
    return tuple(np.minimum(inside * _CELLS, _CELLS - 1).astype(int).T)


def _cells_under(box: Box) -> tuple[slice, slice]:
    edges = np.array([box.left, box.bottom, box.left + box.width, box.bottom + box.height])
    left, bottom, right, top = np.clip(edges * _CELLS, 0, _CELLS).astype(int)
    return slice(left, right + 1), slice(bottom, top + 1)


def anchor(place: str) -> tuple[float, float]:
    words = place.split()
    across = 1.0 if "right" in words else 0.0 if "left" in words else 0.5
    return across, 1.0 if "upper" in words else 0.0 if "lower" in words else 0.5


def box_at(place: str, width: float, height: float) -> Box:
    x, y = anchor(place)
    return Box(GAP + x * (1 - width - 2 * GAP), GAP + y * (1 - height - 2 * GAP), width, height)
