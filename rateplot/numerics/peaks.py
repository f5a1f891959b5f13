"""The peaks of a law, and a scale on which each of them is about 1 wide. Everything here is in t = log g."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rateplot.core.arrays import NEGLIGIBLE, FloatArray

STDS_IN_A_WIDTH = 2.4
_LEAST_DEPTH_AT_THE_TOP, _LEAST_DEPTH = 1e-8, 1e-4
"""A log density must sink this far below a chord to have a valley there. It is the less accurate the lower it is."""
_NOISE = 1e-11
"""Of a log density, relative to its size."""
_FLOOR = -700.0
"""Relative to the top. Below it, a log density may be infinite or inaccurate."""


class Peak(NamedTuple):
    centre: float
    width: float

    @classmethod
    def of(cls, t: FloatArray, mass: FloatArray) -> "Peak":
        """From masses at rising t. A peak that they do not resolve is given their spacing."""
        centre = float(np.average(t, weights=mass))
        std = math.sqrt(np.average((t - centre) ** 2, weights=mass))
        return cls(centre, max(STDS_IN_A_WIDTH * std, float(np.gradient(t)[mass.argmax()])))


def find_peaks(t: FloatArray, logs: FloatArray) -> tuple[list[Peak], list[float]]:
    """The peaks of a log density that is given at rising t, and the valleys between them.

    Any stretch on which it is convex counts as a valley, so a shoulder on a flank is a peak too.

    >>> t = np.linspace(-9, 9, 999)
    >>> peaks, valleys = find_peaks(t, np.logaddexp(-((t + 3) ** 2), -((t - 3) ** 2)))
    >>> [round(peak.centre, 3) for peak in peaks], np.round(valleys, 3) + 0
    ([-3.0, 3.0], array([0.]))
    """
    logs = np.fmax(logs - np.fmax.reduce(logs), _FLOOR)
    mass = np.exp(logs) * np.gradient(t)
    parts = [slice(start, end + 1) for start, end in pairwise([0, *_valleys(t, logs), len(t) - 1])]
    parts = [part for part in parts if mass[part].sum() > NEGLIGIBLE * mass.sum()]
    return [Peak.of(t[part], mass[part]) for part in parts], [float(t[part.start]) for part in parts[1:]]


def _valleys(t: FloatArray, logs: FloatArray) -> Iterator[int]:
    """The deepest point of each convex stretch."""
    fraction = (t[1:-1] - t[:-2]) / (t[2:] - t[:-2])
    above_the_chord = logs[1:-1] - (logs[:-2] + fraction * (logs[2:] - logs[:-2]))
    concave = np.concatenate([[0], 1 + np.flatnonzero(above_the_chord > _NOISE * (1 - logs[1:-1])), [len(t) - 1]])
    for gap in np.flatnonzero(np.diff(concave) > 1):
        ends = concave[gap : gap + 2]
        inside = np.arange(ends[0] + 1, ends[1])
        depth = np.interp(t[inside], t[ends], logs[ends]) - logs[inside]
        if depth.max() > min(_LEAST_DEPTH, _LEAST_DEPTH_AT_THE_TOP * math.exp(-logs[inside].min())):
            yield int(inside[depth.argmax()])


class PeakScale:
    """The position s = asinh((t - centre) / width) + offset, of the peak that gives the finest scale at t.

    The slope of s is continuous at the joints between two peaks' pieces.

    >>> scale = PeakScale([Peak(0.0, 1.0), Peak(8.0, 1.0)])
    >>> scale.joints, scale.log_gain(scale.position(np.array([-1.0, 7.0]))).round(12)
    (array([4.]), array([-1.,  7.]))
    """

    def __init__(self, peaks: Iterable[Peak]) -> None:
        finest = _finest(peaks)
        self._centres, self._widths = np.array(finest).T
        self.joints = np.array([_joint(*pair) for pair in pairwise(finest)])
        left, right = (np.arcsinh((self.joints - self._centres[i]) / self._widths[i]) for i in (np.s_[:-1], np.s_[1:]))
        self._offsets = np.append(0.0, np.cumsum(left - right))
        self.joint_positions = left + self._offsets[:-1]

    def position(self, t: Any) -> Any:
        piece = self._piece(self.joints, t)
        return np.arcsinh((t - self._centres[piece]) / self._widths[piece]) + self._offsets[piece]

    def log_gain(self, s: Any) -> Any:
        piece = self._piece(self.joint_positions, s)
        return self._centres[piece] + self._widths[piece] * np.sinh(s - self._offsets[piece])

    def slope(self, s: FloatArray) -> FloatArray:
        """dt / ds."""
        piece = self._piece(self.joint_positions, s)
        return self._widths[piece] * np.cosh(s - self._offsets[piece])

    @staticmethod
    def _piece(joints: FloatArray, x: Any) -> Any:
        return joints.searchsorted(x) if len(joints) else 0


def _joint(left: Peak, right: Peak) -> float:
    """Where width^2 + (t - centre)^2 is the same for both."""
    return (left.centre + right.centre + (right.width**2 - left.width**2) / (right.centre - left.centre)) / 2


def _finest(peaks: Iterable[Peak]) -> list[Peak]:
    """Those that give the finest scale somewhere, from left to right."""
    kept: list[Peak] = []
    for peak in sorted(peaks):
        if kept and peak.centre == kept[-1].centre:
            continue
        while len(kept) > 1 and _joint(kept[-1], peak) <= _joint(kept[-2], kept[-1]):
            kept.pop()
        kept.append(peak)
    return kept
