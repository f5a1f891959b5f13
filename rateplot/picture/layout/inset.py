"""A magnified region: where it fits, and how it is tied to its place."""

from dataclasses import replace
from itertools import product

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.picture.geometry import GAP, Box, Point, Space, as_point, box_at
from rateplot.picture.layout.measure import Layout, taken_by_curves
from rateplot.picture.layout.ticks import longest, ticks_for, with_ticks
from rateplot.picture.scene import INSET_TICK_PADS, Inset, Plot

_FONT = 0.8
"""Relative to the axes' labels."""
_SIZES = (0.4, 0.36, 0.32, 0.28, 0.24)
_MOST_INTERVALS = 4


def with_inset(plot: Plot, layout: Layout) -> Plot:
    """The legend has its place already."""
    if not plot.inset:
        return plot
    space = taken_by_curves(plot)
    if plot.legend and plot.legend.box.bottom >= 0:
        space = space.with_box(plot.legend.box)
    if not (found := room_for_inset(plot, space.with_box(plot.inset.region), layout)):
        inset, outer = _sized(plot, _SIZES[-1], layout)
        found = _moved(inset, box_at("lower right", outer.width, outer.height))
        layout.warnings.append("the inset covers a curve; widen the axes, or set the inset's `place`")
    return replace(plot, inset=replace(found[0], pointer=_pointer(*found, space)))


def room_for_inset(plot: Plot, space: Space, layout: Layout) -> tuple[Inset, Box] | None:
    """The largest that fits, and its box with the tick labels."""
    for size in _SIZES:
        inset, (_, _, width, height) = _sized(plot, size, layout)
        if max(width, height) <= 1 - 2 * GAP and (outer := space.placed(inset.place, width, height)):
            return _moved(inset, outer)
    return None


def _sized(plot: Plot, size: float, layout: Layout) -> tuple[Inset, Box]:
    """With its labels in the lower left corner of the axes."""
    assert plot.inset
    frame, font_size, (width, height) = plot.inset.frame, _FONT * layout.font_size, plot.size
    x = ticks_for(frame, "x", size * width, font_size, layout, _MOST_INTERVALS)
    y = ticks_for(frame, "y", size * height, font_size, layout, _MOST_INTERVALS)
    x_label, y_label = layout.measure(longest(x), font_size), layout.measure(longest(y), font_size)
    left = max(y_label[0] + INSET_TICK_PADS["y"] * font_size, x_label[0] / 2) / width
    below = (x_label[1] + INSET_TICK_PADS["x"] * font_size) / height
    outer = Box(0, 0, left + size + x_label[0] / 2 / width, below + size + y_label[1] / 2 / height)
    return replace(plot.inset, frame=with_ticks(frame, x, y), box=Box(left, below, size, size)), outer


def _moved(inset: Inset, outer: Box) -> tuple[Inset, Box]:
    box = inset.box._replace(left=outer.left + inset.box.left, bottom=outer.bottom + inset.box.bottom)
    return replace(inset, box=box), outer


def _pointer(inset: Inset, outer: Box, taken: Space) -> tuple[Point, Point] | None:
    """The shortest line between the two frames that crosses no curve, no label and neither frame."""
    box, blocked = inset.box, taken.widened()
    labels = outer._replace(width=box.left - outer.left), outer._replace(height=box.bottom - outer.bottom)
    pairs = sorted(product(_rim(inset.region), _rim(box)), key=lambda pair: float(np.hypot(*(pair[0] - pair[1]))))
    for start, end in pairs:
        points = start + np.linspace(0, 1, 400)[:, None] * (end - start)
        is_clear = not blocked.covers(points) and not any(b.holds(points[1:-1]) for b in (inset.region, box, *labels))
        if is_clear and np.all((start > 0) & (start < 1)):
            return as_point(start), as_point(end)
    return None


def _rim(box: Box) -> list[FloatArray]:
    """Its corners, and the middles of its sides."""
    fractions = [pair for pair in product((0, 0.5, 1), repeat=2) if pair != (0.5, 0.5)]
    return [np.array([box.left + across * box.width, box.bottom + up * box.height]) for across, up in fractions]
