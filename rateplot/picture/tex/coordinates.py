"""Curves as pgfplots coordinates. TeX computes with about five digits, and has memory for a few thousand points."""

from dataclasses import dataclass

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.view import View, visible_segments

_NARROW = 0.02
"""An axis is too fine for TeX if its length is below this fraction of its values."""
_ORDINARY = (1e-4, 1e5)
"""An axis is also beyond TeX if its length lies outside this range."""
_UNSEEN = 2e-4
"""A fraction of the axes that no print shows."""
_FEW_POINTS = 300


@dataclass(frozen=True)
class Coordinates:
    """The true values on each axis, or shares of its length where TeX could not resolve them."""

    view: View

    @property
    def are_fractions(self) -> list[bool]:
        return [_is_too_fine(scale.span, scale.log) for scale in (self.view.x, self.view.y)]

    def of(self, fractions: FloatArray) -> FloatArray:
        return np.where(self.are_fractions, fractions, np.stack(self.view.values(fractions), axis=-1))

    def text(self, fractions: FloatArray) -> str:
        pairs = [f"({x:.9g},{y:.9g})" for x, y in self.of(fractions)]
        rows = ["  " + " ".join(pairs[start : start + 4]) + "\n" for start in range(0, len(pairs), 4)]
        return "coordinates {\n" + "".join(rows) + "};"


def _is_too_fine(span: tuple[float, float], log: bool) -> bool:
    low, high = span
    if log:
        return high < 10 * low or low < 1e-60
    return high - low < _NARROW * max(abs(low), abs(high)) or not _ORDINARY[0] <= high - low <= _ORDINARY[1]


def runs_of(corners: FloatArray, most: int) -> list[FloatArray]:
    """The pieces of a line that are in or near the window, with at most about `most` points in all."""
    tolerance = _UNSEEN
    while True:
        segments = visible_segments(corners, margin=0.02)
        breaks = np.flatnonzero(np.abs(segments[1:, 0] - segments[:-1, 1]).max(axis=1) > 1e-9) + 1
        runs = [np.vstack([run[:1, 0], run[:, 1]]) for run in np.split(segments, breaks) if len(run)]
        if len(segments) <= min(most, _FEW_POINTS):
            return runs
        if len(runs) <= most / 4:
            break
        # A line that leaves the window again and again is noise, of which a sample looks the same.
        corners = corners[::2]
    while sum(map(len, simple := [_simplified(run, tolerance) for run in runs])) > most:
        tolerance *= 3
    return simple


def _simplified(run: FloatArray, tolerance: float) -> FloatArray:
    """Douglas and Peucker's method, on all pieces at once."""
    kept, index = np.array([0, len(run) - 1]), np.arange(len(run))
    for _ in range(60):
        piece = np.minimum(np.searchsorted(kept, index, "right") - 1, len(kept) - 2)
        start, chord = run[kept[piece]], run[kept[piece + 1]] - run[kept[piece]]
        along = np.clip(np.vecdot(run - start, chord) / (np.vecdot(chord, chord) + 1e-300), 0, 1)
        distance = np.hypot(*(run - start - along[:, None] * chord).T)
        is_farthest = (distance == np.maximum.reduceat(distance, kept[:-1])[piece]) & (distance > tolerance)
        if not is_farthest.any():
            break
        kept = np.union1d(kept, index[is_farthest])
    return run[kept]


def distinct_marks(points: FloatArray, most: int) -> FloatArray:
    """Those in the window; of those that lie on each other, as few as it takes."""
    points, cell = points[(np.abs(points - 0.5) <= 0.5).all(axis=1)], _UNSEEN
    while len(points) > most:
        points = points[np.sort(np.unique(np.floor(points / cell), axis=0, return_index=True)[1])]
        cell *= 1.5
    return points
