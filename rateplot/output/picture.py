"""Drawing a figure on matplotlib axes, with the legend and the inset clear of every curve."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullLocator

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import quoted
from rateplot.curves.trace import View
from rateplot.output.geometry import Box, Space, along, anchor, box_at, visible_segments
from rateplot.output.lines import GRID_COLOR, MARKER_SIZE, REGION_COLOR, Line, axis_labels, lines_in
from rateplot.output.looks import DASH_PATTERNS, Look
from rateplot.spec.figure import Drawing, Spec, compute_drawing
from rateplot.spec.format import CORNERS
from rateplot.spec.labels import as_mathtext
from rateplot.spec.load import load_spec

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
_LEGEND = {"borderpad": 0.35, "labelspacing": 0.22, "handlelength": 2.9, "handletextpad": 0.45, "columnspacing": 0.9}
_STEPS = [1, 2, 5, 10]
_GAP = 0.018
_INSET_SIZES = (0.4, 0.36, 0.32, 0.28, 0.24)
LEGEND_SCALE, INSET_SCALE = 0.875, 0.8
"""Font sizes, relative to the axes' labels."""


@dataclass
class Picture:
    """What was drawn, and where."""

    axes: Axes
    lines: list[Line]
    legend: Legend | None = None
    legend_box: Box | None = None
    """None if the legend is below the axes."""
    columns: int = 1
    inset: Axes | None = None
    inset_box: Box | None = None
    pointer: tuple[tuple[float, float], tuple[float, float]] | None = None
    """The line from the magnified region to the inset."""
    notes: list[str] = field(default_factory=list)


def draw(spec: Spec | str | Path, axes: Axes) -> Axes:
    """Computes a figure and draws it on your own axes, in your own fonts. Returns those axes.

    Each curve is the line whose `gid` is the curve's id. No global state of matplotlib changes.
    """
    drawing = compute_drawing(spec if isinstance(spec, Spec) else load_spec(spec))
    draw_extras(draw_curves(axes, drawing), drawing)
    return axes


def draw_curves(axes: Axes, drawing: Drawing) -> Picture:
    lines = lines_in(drawing, drawing.view)
    _plot(axes, drawing.view, lines, ticks=(11, 8))
    x_label, y_label = axis_labels(drawing)
    axes.set_xlabel(as_mathtext(x_label))
    axes.set_ylabel(as_mathtext(y_label))
    return Picture(axes, lines)


def _style(look: Look) -> dict[str, Any]:
    pattern = DASH_PATTERNS[look.line]
    return {
        "color": look.color,
        "linewidth": look.width,
        "linestyle": (0, pattern) if pattern else look.line,
        "marker": _MARKERS[look.marker],
        "markersize": MARKER_SIZE * _MARKER_SCALE.get(look.marker, 1) * (1.2 if look.line == "none" else 1),
        "markeredgewidth": 0.7,
        "markerfacecolor": look.color if look.filled else "white",
    }


def _plot(axes: Axes, view: View, lines: list[Line], ticks: tuple[int, int]) -> None:
    axes.set(yscale="log" if view.log else "linear", xlim=view.x, ylim=view.y)
    for axis, (low, high), most in zip((axes.xaxis, axes.yaxis), (view.x, view.y), ticks, strict=True):
        log = view.log and axis is axes.yaxis
        if log and high < 10 * low:
            axis.set_major_formatter("{x:.3g}")
        locator = LogLocator(numticks=most + 2) if log and high >= 10 * low else MaxNLocator(most, steps=_STEPS)
        values = np.asarray(locator.tick_values(low, high))
        slack = 1e-9 * (values if log else high - low)
        axis.set_major_locator(FixedLocator(values[(values >= low - slack) & (values <= high + slack)].tolist()))
        axis.set_minor_locator(NullLocator())
        if not log:
            axes.ticklabel_format(axis="x" if axis is axes.xaxis else "y", useOffset=False, scilimits=(-9, 9))
    axes.grid(color=GRID_COLOR, linewidth=0.4)
    axes.set_axisbelow(True)
    for line in lines:
        style = _style(line.look)
        marker, style["marker"] = style["marker"], "none"
        axes.add_line(Line2D(line.x, line.y, gid=line.id, label=as_mathtext(line.label), **style))
        if marker != "none":
            style |= {"marker": marker, "linestyle": "none", "zorder": 2.1}
            axes.add_line(Line2D(*line.marks, **style))


def draw_extras(picture: Picture, drawing: Drawing, *, below: bool = False) -> None:
    """Adds the legend and the inset. The axes must have their final size."""
    axes, view, place = picture.axes, drawing.view, "below" if below else drawing.spec.page.legend
    space = Space()
    for line in picture.lines:
        points = view.fractions(*line.marks)
        if line.look.line != "none":
            points = np.vstack([points, along(visible_segments(view.fractions(line.x, line.y)), 0.002)])
        if not space.take_points(points):
            picture.notes.append(f"{quoted(line.id)} has no point within the axes")
    region = None
    if drawing.inset:
        (left, bottom), (right, top) = view.fractions(np.array(drawing.inset.x), np.array(drawing.inset.y))
        space = space.with_box(region := Box(left, bottom, right - left, top - bottom))
    if labelled := [line for line in picture.lines if line.label and place != "none"]:
        sizes = _legend_sizes(axes, labelled)
        for columns, (width, height) in sizes.items() if place != "below" else ():
            box = _placed(space, place, width, height)
            if box and (place != "auto" or not region or _inset_box(picture, drawing, space.with_box(box))):
                picture.legend_box, picture.columns, space = box, columns, space.with_box(box)
                corner = box.left, box.bottom
                break
        else:
            picture.columns = max((columns for columns, size in sizes.items() if size[0] <= 1), default=1)
            (width, height), drop = sizes[picture.columns], 3.3 * _em(axes)[1]
            corner = min((1 - width) / 2, 1 - width), -drop - height
        picture.legend = _legend(axes, labelled, picture.columns, corner)
    if region:
        if not (box := _inset_box(picture, drawing, space)):
            box = _inset_frame(picture, drawing, box_at("lower right", 0.4, 0.4, _GAP))
            picture.notes.append("the inset covers a curve; widen the axes, or set the inset's `place`")
        _inset(picture, drawing, region, box)


def _font_size(axes: Axes) -> float:
    return float(axes.xaxis.label.get_fontsize())


def _em(axes: Axes) -> FloatArray:
    """The font size, as a share of the axes' width and of their height."""
    return _font_size(axes) * axes.figure.dpi / 72 / np.asarray(axes.bbox.size)


def _legend_sizes(axes: Axes, lines: list[Line]) -> dict[int, tuple[float, float]]:
    """The legend's size for each number of columns. Measuring the labels is far cheaper than trying legends."""
    texts = [
        Text(text=as_mathtext(line.label), fontsize=LEGEND_SCALE * _font_size(axes), figure=axes.figure)
        for line in lines
    ]
    labels = np.array([text.get_window_extent().size for text in texts]) / axes.bbox.size
    across, up = LEGEND_SCALE * _em(axes)
    widths = labels[:, 0] + across * (_LEGEND["handlelength"] + _LEGEND["handletextpad"] + _LEGEND["columnspacing"])
    heights, border = labels[:, 1] + up * _LEGEND["labelspacing"], 2 * _LEGEND["borderpad"]
    return {
        columns: (
            sum(map(max, np.array_split(widths, columns))) + across * (border - _LEGEND["columnspacing"]),
            max(map(sum, np.array_split(heights, columns))) + up * (border - _LEGEND["labelspacing"]),
        )
        for columns in range(1, min(len(lines), 4) + 1)
    }


def _legend(axes: Axes, lines: list[Line], columns: int, corner: tuple[float, float]) -> Legend:
    legend = axes.legend(
        [Line2D([], [], **_style(line.look)) for line in lines],
        [as_mathtext(line.label) for line in lines],
        loc=corner,
        ncols=columns,
        fontsize=LEGEND_SCALE * _font_size(axes),
        fancybox=False,
        framealpha=1,
        edgecolor="#b0b0b0",
        **_LEGEND,
    )
    legend.get_frame().set_linewidth(0.4)
    return legend


def _label_margins(picture: Picture, drawing: Drawing) -> tuple[float, float, float, float]:
    """The room that an inset's tick labels take to its left, below, to its right and above."""
    assert drawing.inset
    em_across, em_up = INSET_SCALE * _em(picture.axes)
    x_digits, y_digits = (
        max(len(f"{tick:g}") for tick in np.round(MaxNLocator(4, steps=_STEPS).tick_values(*span), 9))
        for span in (drawing.inset.x, drawing.inset.y)
    )
    return (
        (0.5 + 0.5 * max(y_digits, 4 * drawing.view.log)) * em_across,
        1.5 * em_up,
        0.22 * x_digits * em_across,
        0.4 * em_up,
    )


def _inset_frame(picture: Picture, drawing: Drawing, outer: Box) -> Box:
    left, below, right, above = _label_margins(picture, drawing)
    return Box(
        outer.left + left,
        outer.bottom + below,
        max(outer.width - left - right, 0.1),
        max(outer.height - below - above, 0.1),
    )


def _placed(space: Space, place: str, width: float, height: float) -> Box | None:
    """A box at the named place, or with auto wherever there is room for it."""
    if place == "auto":
        return space.room_for(width, height, [anchor(corner) for corner in CORNERS], _GAP)
    return box_at(place, width, height, _GAP)


def _inset_box(picture: Picture, drawing: Drawing, space: Space) -> Box | None:
    assert drawing.spec.page.inset
    left, below, right, above = _label_margins(picture, drawing)
    place = drawing.spec.page.inset.place
    for size in _INSET_SIZES:
        if box := _placed(space, place, size + left + right, size + below + above):
            return _inset_frame(picture, drawing, box)
    return None


def _inset(picture: Picture, drawing: Drawing, region: Box, box: Box) -> None:
    assert drawing.inset
    axes = picture.axes
    picture.inset, picture.inset_box = axes.inset_axes(box), box
    _plot(picture.inset, drawing.inset, lines_in(drawing, drawing.inset, inset=True), ticks=(4, 4))
    picture.inset.tick_params(labelsize=INSET_SCALE * _font_size(axes), length=2, pad=1.5)
    picture.inset.tick_params(axis="x", pad=3)
    for label in (*picture.inset.get_xticklabels(), *picture.inset.get_yticklabels()):
        label.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.3})
    style: dict[str, Any] = {"transform": axes.transAxes, "color": REGION_COLOR, "linewidth": 0.4}
    axes.add_patch(Rectangle(region[:2], *region[2:], fill=False, zorder=3, **style))
    # The shortest line between the two frames, ending where the inset has no tick label if it can.
    starts, ends = (
        np.array([(b.left + i * b.width, b.bottom + j * b.height) for i in (0, 1) for j in (0, 1)])
        for b in (region, box)
    )
    distance = np.linalg.norm(starts[:, None] - ends, axis=-1) + np.array([0.15, 0.05, 0.05, 0.0])
    start, end = np.unravel_index(distance.argmin(), distance.shape)
    picture.pointer = tuple(starts[start]), tuple(ends[end])
    axes.add_line(Line2D(*zip(*picture.pointer, strict=True), zorder=1.8, **style))
