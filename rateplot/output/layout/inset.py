"""A magnified region: where it fits, and how it is tied to its place."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from rateplot.core.arrays import FloatArray
from rateplot.output.layout.geometry import Box, Space, box_at
from rateplot.output.layout.ticks import Ticks, longest
from rateplot.output.lines import REGION_COLOR, REGION_TINT, lines_in
from rateplot.output.picture import GAP, Picture, choose_ticks, plot, set_ticks

INSET_SCALE = 0.8
"""Its font size, relative to the axes' labels."""
_SIZES = (0.4, 0.36, 0.32, 0.28, 0.24)
_MOST_INTERVALS = 4
_PADS = {"x": 0.55, "y": 0.3}
"""Between a tick and its label, in the inset's font size."""


class Frame(NamedTuple):
    box: Box
    outer: Box
    """With the tick labels."""
    ticks: dict[str, Ticks]


def region_of(picture: Picture) -> Box | None:
    """The magnified region in the main axes, cut off a little beyond their edges."""
    if not (inset := picture.drawing.inset):
        return None
    corners = picture.drawing.view.fractions(np.array(inset.x.span), np.array(inset.y.span))
    (left, bottom), (right, top) = np.clip(corners, -0.01, 1.01).tolist()
    return Box(left, bottom, right - left, top - bottom)


def find_frame(picture: Picture, space: Space) -> Frame | None:
    assert picture.drawing.spec.page.inset
    for size in _SIZES:
        frame = _frame(picture, size)
        width, height = frame.outer[2:]
        fits = max(width, height) <= 1 - 2 * GAP
        if fits and (outer := space.placed(picture.drawing.spec.page.inset.place, width, height, GAP)):
            return _moved(frame, outer)
    return None


def _frame(picture: Picture, size: float) -> Frame:
    """One of a given size, with its labels in the lower left corner."""
    assert picture.drawing.inset
    font, fraction = INSET_SCALE * picture.font_size, picture.em / picture.font_size
    ticks = {
        name: choose_ticks(picture, picture.drawing.inset, name, size / per_point, font, _MOST_INTERVALS)
        for name, per_point in zip("xy", fraction, strict=True)
    }
    x_label, y_label = (picture.measure(longest(ticks[name]), font) for name in "xy")
    left = max(y_label[0] + _PADS["y"] * font, x_label[0] / 2) * fraction[0]
    below, right, above = (
        (x_label[1] + _PADS["x"] * font) * fraction[1],
        x_label[0] / 2 * fraction[0],
        y_label[1] / 2 * fraction[1],
    )
    return Frame(Box(left, below, size, size), Box(0, 0, left + size + right, below + size + above), ticks)


def _moved(frame: Frame, outer: Box) -> Frame:
    box = frame.box._replace(left=outer.left + frame.box.left, bottom=outer.bottom + frame.box.bottom)
    return Frame(box, outer, frame.ticks)


def draw_inset(picture: Picture, region: Box, curves: Space) -> None:
    """`curves` is what the curves and the legend take."""
    assert picture.drawing.inset
    if not (frame := find_frame(picture, curves.with_box(region))):
        frame = _frame(picture, _SIZES[-1])
        frame = _moved(frame, box_at("lower right", *frame.outer[2:], GAP))
        picture.warnings.append("the inset covers a curve; widen the axes, or set the inset's `place`")
    axes, view, font = picture.axes, picture.drawing.inset, INSET_SCALE * picture.font_size
    picture.inset, picture.inset_box = axes.inset_axes(frame.box, facecolor=REGION_TINT), frame.box
    plot(picture.inset, view, lines_in(picture.drawing, picture.looks, view, inset=True), picture.scale)
    for name, axis in (("x", picture.inset.xaxis), ("y", picture.inset.yaxis)):
        axis.set_tick_params(length=2 * picture.scale, pad=_PADS[name] * font, direction="in")
        set_ticks(picture.inset, name, frame.ticks[name], font)
        for label in axis.get_ticklabels():
            label.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.3})

    # The tint ties the two together even where no line can.
    style: dict[str, Any] = {"transform": axes.transAxes, "linewidth": 0.5 * picture.scale}
    axes.add_patch(Rectangle(region[:2], *region[2:], color=REGION_TINT, zorder=0.4, **style))
    axes.add_patch(Rectangle(region[:2], *region[2:], fill=False, color=REGION_COLOR, zorder=3, **style))
    picture.pointer = _pointer(region, frame, curves)
    if picture.pointer:
        axes.add_line(Line2D(*zip(*picture.pointer, strict=True), color=REGION_COLOR, zorder=1.8, **style))


def _pointer(region: Box, frame: Frame, curves: Space) -> tuple[tuple[float, float], tuple[float, float]] | None:
    """The shortest line between the two frames that crosses no curve, no label and neither frame."""
    box, outer, blocked = frame.box, frame.outer, curves.widened()
    beside, under = outer._replace(width=box.left - outer.left), outer._replace(height=box.bottom - outer.bottom)
    pairs = sorted(product(_rim(region), _rim(box)), key=lambda pair: float(np.hypot(*(pair[0] - pair[1]))))
    for start, end in pairs:
        points = start + np.linspace(0, 1, 400)[:, None] * (end - start)
        is_visible = np.all((start > 0) & (start < 1))
        if (
            is_visible
            and not blocked.covers(points)
            and not any(b.holds(points[1:-1]) for b in (region, box, beside, under))
        ):
            return (float(start[0]), float(start[1])), (float(end[0]), float(end[1]))
    return None


def _rim(box: Box) -> list[FloatArray]:
    """Its corners, and the middles of its sides."""
    fractions = [pair for pair in product((0, 0.5, 1), repeat=2) if pair != (0.5, 0.5)]
    return [np.array([box.left + across * box.width, box.bottom + up * box.height]) for across, up in fractions]
