"""All that a picture shows, and where. Both writers read it, and decide nothing.

Lengths are in points, and positions within a set of axes are fractions of it. A sketch is a scene whose boxes and
sizes are still open; `layout` fills them in.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.view import View
from rateplot.picture.geometry import Box, Point

USUAL_FONT_SIZE = 8.0

FRAME_WIDTH, THIN_WIDTH, MARKER_EDGE_WIDTH = 0.5, 0.4, 0.7
TICK_LENGTH, MINOR_TICK_LENGTH, INSET_TICK_LENGTH = 2.5, 1.4, 2.0
MARKER_SIZE = 3.6
"""These lengths are for the usual font size, and grow with the font."""

TICK_PADS, INSET_TICK_PADS, LABEL_PAD = {"x": 0.55, "y": 0.375}, {"x": 0.55, "y": 0.3}, 0.3
LEGEND_SPACING = {
    "borderpad": 0.35,
    "labelspacing": 0.22,
    "handlelength": 2.9,
    "handletextpad": 0.45,
    "columnspacing": 0.9,
}
"""These are in font sizes. The tick labels at the corner of the axes must clear each other."""

GRID_COLOR, LEGEND_EDGE_COLOR, POINTER_COLOR, REGION_TINT = "#dddddd", "#b0b0b0", "#404040", "#f3f3ee"

DASH_PATTERNS: dict[str, tuple[float, ...]] = {
    "solid": (),
    "none": (),
    "dashed": (3.6, 1.6),
    "dotted": (1.0, 1.4),
    "dash-dot": (5.0, 1.4, 1.0, 1.4),
    "long-dash": (7.0, 2.0),
    "dash-dot-dot": (4.5, 1.3, 1.0, 1.3, 1.0, 1.3),
}
"""In line widths."""

MARKERS = {
    "circle": ("o", 1.0),
    "square": ("s", 0.88),
    "triangle": ("^", 1.1),
    "diamond": ("D", 0.8),
    "triangle-down": ("v", 1.1),
    "pentagon": ("p", 1.1),
    "cross": ("x", 1.0),
    "plus": ("+", 1.0),
    "star": ("*", 1.45),
    "none": ("none", 1.0),
}
"""Matplotlib's name of each shape, and the factor that makes it look as large as the others."""
_LONE_MARKERS = 1.2
"""Markers that stand without a line are this much larger."""

_OPEN = Box(0, 0, 0, 0)


@dataclass(frozen=True)
class Look:
    color: str
    line: str
    marker: str = "none"
    width: float = 1.0
    is_hollow: bool = False

    @property
    def fill(self) -> str:
        """The colour within its markers."""
        return self.color if not self.is_hollow and self.line in ("solid", "dotted", "none") else "#ffffff"

    @property
    def marker_size(self) -> float:
        size = MARKER_SIZE * MARKERS[self.marker][1]
        if self.line == "none":
            return size * _LONE_MARKERS
        return size


@dataclass(frozen=True, eq=False)
class Line:
    """A curve or a set of data, in the axes' units."""

    id: str
    label: str
    look: Look
    x: FloatArray
    y: FloatArray
    marks: tuple[FloatArray, FloatArray]


class Ticks(NamedTuple):
    values: tuple[float, ...]
    labels: tuple[str, ...]
    minor: tuple[float, ...] = ()
    font_size: float = 0.0


NO_TICKS = Ticks((), ())


@dataclass(frozen=True)
class Axis:
    label: str = ""
    font_size: float = 0.0
    ticks: Ticks = NO_TICKS
    has_own_ticks: bool = False
    """Whether the spec gives them."""
    is_whole: bool = False
    """Whether only whole numbers have a meaning on it."""


@dataclass(frozen=True)
class Frame:
    """A set of axes with its lines."""

    view: View
    lines: tuple[Line, ...]
    x: Axis
    y: Axis

    def __getitem__(self, name: str) -> Axis:
        return self.x if name == "x" else self.y


@dataclass(frozen=True)
class Legend:
    entries: tuple[tuple[str, Look], ...]
    place: str
    """The one that the spec asks for."""
    box: Box = _OPEN
    """It may lie below the axes."""
    columns: int = 1
    font_size: float = 0.0
    shrink: float = 1.0
    """The factor on its lines and markers, if it had to be made smaller."""


@dataclass(frozen=True)
class Inset:
    frame: Frame
    place: str
    region: Box
    """What it magnifies, cut off a little beyond the edges of the main axes."""
    box: Box = _OPEN
    pointer: tuple[Point, Point] | None = None
    """The line from the region to the inset, if there is a clear way for it."""


@dataclass(frozen=True, eq=False)
class Note:
    text: str
    centre: Point
    targets: FloatArray
    """Its arrow ends at the nearest of these points."""
    font_size: float = 0.0
    box: Box = _OPEN
    arrow: tuple[Point, Point] | None = None


@dataclass(frozen=True)
class Caption:
    text: str
    font_size: float = 0.0
    centre: Point = (0.0, 0.0)
    """On the page."""


@dataclass(frozen=True)
class Plot:
    """One panel."""

    frame: Frame
    legend: Legend | None
    inset: Inset | None
    notes: tuple[Note, ...]
    caption: Caption | None
    box: Box = _OPEN
    """Of its axes, on the page."""

    @property
    def size(self) -> FloatArray:
        return np.array(self.box[2:])


@dataclass(frozen=True)
class Scene:
    title: str
    stamp: str
    """For the files' metadata: what they were made from."""
    plots: tuple[Plot, ...]
    font_size: float
    width: float
    height: float
    columns: int
    """Of panels."""
    may_grow: bool
    """Whether the page may become higher, for captions and for legends below the axes."""
    warnings: tuple[str, ...] = ()

    @property
    def scale(self) -> float:
        """The factor on the sizes of lines and markers."""
        return self.font_size / USUAL_FONT_SIZE

    def labels(self) -> Iterator[str]:
        """All that a user may have written."""
        for plot in self.plots:
            yield from (label for axis in (plot.frame.x, plot.frame.y) for label in (axis.label, *axis.ticks.labels))
            yield from (label for label, _ in (plot.legend.entries if plot.legend else ()))
            yield from (each.text for each in plot.notes)
            yield plot.caption.text if plot.caption else ""
