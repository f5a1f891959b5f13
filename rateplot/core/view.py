"""The window of a set of axes, and the named places within it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray

CORNERS = ("upper left", "lower right", "upper right", "lower left")
PLACES = (*CORNERS, "upper center", "lower center", "center left", "center right", "center")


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

    def fractions(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """Positions with the window as the unit square; one row for each point."""
        return np.stack([self.x.fraction(x), self.y.fraction(y)], axis=-1)

    def values(self, fractions: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The inverse of `fractions`."""
        return self.x.value(fractions[..., 0]), self.y.value(fractions[..., 1])

    def within(self, x: tuple[float, float], y: tuple[float, float]) -> "View":
        return View(self.x._replace(span=x), self.y._replace(span=y))


def within(points: FloatArray) -> BoolArray:
    """Whether each lies in the unit square."""
    return np.asarray((np.abs(points - 0.5) <= 0.5 + 1e-9).all(axis=-1))


def visible_segments(corners: FloatArray, margin: float = 0.0) -> FloatArray:
    """The parts of a line that lie in the unit square, with the axes (segment, end, coordinate)."""
    start, chord = corners[:-1], np.diff(corners, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = np.sort(np.stack([(edge - start) / (chord + 1e-300) for edge in (-margin, 1 + margin)]), axis=0)
        enter, leave = np.maximum(crossings[0].max(axis=1), 0), np.minimum(crossings[1].min(axis=1), 1)
        return np.stack([start + enter[:, None] * chord, start + leave[:, None] * chord], axis=1)[enter < leave]
