"""Curves and ticks on matplotlib axes. All sizes follow the font's."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator, NullFormatter

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import quoted
from rateplot.curves.trace import View
from rateplot.output.layout.geometry import Box, Space, along, visible_segments
from rateplot.output.layout.ticks import Ticks, fitting_ticks, minor_ticks
from rateplot.output.lines import GRID_COLOR, MARKER_SIZE, USUAL_FONT_SIZE, Line, axis_labels, lines_in
from rateplot.output.looks import DASH_PATTERNS, Look
from rateplot.spec.drawing import Drawing
from rateplot.spec.labels import as_mathtext

_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "triangle-down": "v",
    "pentagon": "p",
    "cross": "x",
    "plus": "+",
    "star": "*",
    "none": "none",
}
_MARKER_SCALE = {"square": 0.88, "diamond": 0.8, "star": 1.45, "pentagon": 1.1, "triangle": 1.1, "triangle-down": 1.1}
_MOST_INTERVALS = {"x": 11, "y": 8}
_BETWEEN_LABELS = {"x": 0.6, "y": 0.3}
"""In font sizes."""
GAP = 0.018
"""Around a legend or an inset, as a fraction of the axes."""


class PlacedNote(NamedTuple):
    label: str
    text: Text
    box: Box
    arrow: FloatArray | None
    """Its two ends, as fractions of the axes."""


@dataclass
class Picture:
    """What was drawn, and where."""

    axes: Axes
    drawing: Drawing
    looks: list[Look]
    lines: list[Line]
    font_size: float
    legend: Legend | None = None
    legend_box: Box | None = None
    """None if the legend is below the axes."""
    columns: int = 1
    inset: Axes | None = None
    inset_box: Box | None = None
    pointer: tuple[tuple[float, float], tuple[float, float]] | None = None
    """The line from the magnified region to the inset, if there is a clear way for it."""
    placed_notes: list[PlacedNote] = field(default_factory=list)
    caption: Text | None = None
    """A panel's letter and title."""
    warnings: list[str] = field(default_factory=list)
    _sizes: dict[tuple[str, float], FloatArray] = field(default_factory=dict)

    @property
    def scale(self) -> float:
        """The factor on the sizes of lines and markers."""
        return self.font_size / USUAL_FONT_SIZE

    @property
    def caption_label(self) -> str:
        spec = self.drawing.spec
        return f"({spec.curves[0].panel}) {spec.caption}".strip()

    @property
    def em(self) -> FloatArray:
        """The font size, as a fraction of the axes' width and of their height."""
        return self.font_size * self.axes.figure.dpi / 72 / np.asarray(self.axes.bbox.size)

    def measure(self, text: str, size: float) -> FloatArray:
        """A text's width and height, in points."""
        if (text, size) not in self._sizes:
            figure = self.axes.figure
            extent = Text(text=text, fontsize=size, figure=figure).get_window_extent()
            self._sizes[text, size] = np.asarray(extent.size) * 72 / figure.dpi
        return self._sizes[text, size]

    def taken_by_curves(self) -> Space:
        space = Space()
        for line in self.lines:
            space.take_points(self._points_of(line))
        for note in self.placed_notes:
            space = space.with_box(note.box)
            if note.arrow is not None:
                space.take_points(along(note.arrow[None], 0.002))
        return space

    def _points_of(self, line: Line) -> FloatArray:
        view = self.drawing.view
        points = view.fractions(*line.marks)
        if line.look.line == "none":
            return points
        return np.vstack([points, along(visible_segments(view.fractions(line.x, line.y)), 0.002)])

    def clear_extras(self) -> None:
        """Removes what was placed for the axes' former size."""
        arrows = [artist for artist in self.axes.patches if isinstance(artist, FancyArrowPatch)]
        for artist in filter(None, (self.legend, self.caption, *arrows, *(note.text for note in self.placed_notes))):
            artist.remove()
        self.legend, self.legend_box, self.caption, self.placed_notes = None, None, None, []

    def note_hidden_lines(self) -> None:
        """A curve that is 0 throughout gets a better explanation elsewhere."""
        for line in self.lines:
            if np.isfinite(line.y).any() and not Space().take_points(self._points_of(line)):
                self.warnings.append(f"{quoted(line.id)} has no point within the axes")


def draw_curves(axes: Axes, drawing: Drawing, looks: list[Look]) -> Picture:
    font_size = float(axes.xaxis.label.get_fontsize())
    picture = Picture(axes, drawing, looks, lines_in(drawing, looks, drawing.view), font_size)
    plot(axes, drawing.view, picture.lines, picture.scale)
    x_label, y_label = axis_labels(drawing)
    axes.set_xlabel(as_mathtext(x_label))
    axes.set_ylabel(as_mathtext(y_label))
    picture.note_hidden_lines()
    return picture


def line_style(look: Look, scale: float) -> dict[str, Any]:
    pattern = DASH_PATTERNS[look.line]
    return {
        "color": look.color,
        "linewidth": look.width,
        "linestyle": (0, pattern) if pattern else look.line,
        "marker": _MARKERS[look.marker],
        "markersize": scale * MARKER_SIZE * _MARKER_SCALE.get(look.marker, 1) * look.marker_scale,
        "markeredgewidth": 0.7 * scale,
        "markerfacecolor": look.color if look.filled else "white",
    }


def plot(axes: Axes, view: View, lines: list[Line], scale: float) -> None:
    axes.set(xscale="log" if view.x.log else "linear", yscale="log" if view.y.log else "linear")
    axes.set(xlim=view.x.span, ylim=view.y.span)
    axes.grid(color=GRID_COLOR, linewidth=0.4 * scale)
    axes.set_axisbelow(True)
    for line in lines:
        style = line_style(line.look, scale)
        marker, style["marker"] = style["marker"], "none"
        axes.add_line(Line2D(line.x, line.y, gid=line.id, label=as_mathtext(line.label), **style))
        if marker != "none":
            style |= {"marker": marker, "linestyle": "none", "zorder": 2.1}
            axes.add_line(Line2D(*line.marks, **style))


def choose_ticks(picture: Picture, view: View, name: str, length: float, size: float, most: int = 0) -> Ticks:
    """For the axis `x` or `y`, of a length in points, with labels of a font size."""

    def room(label: str) -> float:
        return (picture.measure(label, size)["xy".index(name)] + _BETWEEN_LABELS[name] * size) / length

    scale, own = view[name], getattr(picture.drawing.spec.page.axes, name).ticks
    if own is not None and view is picture.drawing.view:
        inside = [(value, label) for value, label in own if abs(scale.fraction(np.array(value)) - 0.5) < 0.5 + 1e-9]
        return Ticks([value for value, _ in inside], [as_mathtext(label) for _, label in inside])
    most, variable = most or _MOST_INTERVALS[name], picture.drawing.spec.curves[0].variable
    if variable.whole and variable.column == scale.quantity and not scale.log:
        most = max(1, min(most, math.ceil(scale.span[1] - scale.span[0])))
    return fitting_ticks(scale.span, scale.log, most, room)


def set_ticks(axes: Axes, name: str, ticks: Ticks, size: float) -> None:
    axis = axes.xaxis if name == "x" else axes.yaxis
    axis.set_major_locator(FixedLocator(ticks.values))
    axis.set_major_formatter(FixedFormatter(ticks.labels))
    axis.set_minor_locator(
        FixedLocator(minor_ticks(ticks, axis.get_view_interval()) if axis.get_scale() == "log" else [])
    )
    axis.set_minor_formatter(NullFormatter())
    axis.set_tick_params(labelsize=size)


def scale_of(axes: Axes) -> float:
    """Lines and markers grow with the font of the axes' labels."""
    return float(axes.xaxis.label.get_fontsize()) / USUAL_FONT_SIZE
