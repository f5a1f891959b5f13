"""The legend: its size, and a place that covers no curve."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.view import CORNERS
from rateplot.picture.geometry import GAP, Box, Point, as_point, box_at
from rateplot.picture.layout.inset import room_for_inset
from rateplot.picture.layout.measure import Layout, taken_by_curves
from rateplot.picture.scene import LEGEND_SPACING, Legend, Plot

_FONT = 0.875
"""Relative to the axes' labels."""
_MOST_COLUMNS = 4
_SAFETY = 1.02
"""Glyphs are fitted to pixels, so a text's size is not quite proportional to its font's."""
_SHRINKS = (1.0, 0.85, 0.72)


class Shape(NamedTuple):
    columns: int
    size: FloatArray
    """In points."""
    shrink: float = 1.0

    def shrunk(self, factor: float) -> "Shape":
        return Shape(self.columns, self.size * factor, self.shrink * factor)


def shapes(plot: Plot, layout: Layout, width: float = 0.0) -> list[Shape]:
    """One for each number of columns; more for a great `width`. Measuring is far cheaper than trying legends."""
    assert plot.legend
    em = _FONT * layout.font_size
    gaps = em * np.array([LEGEND_SPACING["columnspacing"], LEGEND_SPACING["labelspacing"]])
    widths, heights = (np.array([layout.measure(label, em) for label, _ in plot.legend.entries]) + gaps).T
    widths += em * (LEGEND_SPACING["handlelength"] + LEGEND_SPACING["handletextpad"])
    found = []
    for columns in range(1, min(len(widths), max(_MOST_COLUMNS, int(width / widths.max()))) + 1):
        size = sum(map(max, np.array_split(widths, columns))), max(map(sum, np.array_split(heights, columns)))
        found.append(Shape(columns, 2 * em * LEGEND_SPACING["borderpad"] - gaps + size))
    return found


def fitted(options: Sequence[Shape], room: tuple[float, float]) -> Shape:
    """The shape that needs the least shrinking to fit into a room, and of those the widest."""

    def factor(shape: Shape) -> float:
        fits = np.all(shape.size <= room)
        return 1.0 if fits else float(np.min(room / shape.size)) / _SAFETY

    best = max(options, key=lambda shape: (factor(shape), shape.columns))
    return best.shrunk(factor(best))


def with_legend(plot: Plot, shape: Shape, corner: Point, layout: Layout) -> Plot:
    """`corner` is its lower left one."""
    assert plot.legend
    box, font_size = Box(*corner, *(shape.size / plot.size)), _FONT * layout.font_size * shape.shrink
    legend = Legend(plot.legend.entries, plot.legend.place, box, shape.columns, font_size, shape.shrink)
    return replace(plot, legend=legend)


def with_legend_inside(plot: Plot, options: Sequence[Shape], place: str, layout: Layout) -> Plot | None:
    """At the place, or with auto clear of the curves and with room left for the inset. None if it cannot be."""
    if place == "below":
        return None
    space = taken_by_curves(plot)
    space = space.with_box(plot.inset.region) if plot.inset else space
    for shape in options:
        width, height = shape.size / plot.size
        if max(width, height) > 1 - 2 * GAP or not (box := space.placed(place, width, height)):
            continue
        if place != "auto" or not plot.inset or room_for_inset(plot, space.with_box(box), layout):
            return with_legend(plot, shape, box[:2], layout)
    return None


def with_legend_squeezed_in(plot: Plot, layout: Layout) -> Plot:
    """For axes with no room below them. A crowded legend gets smaller, and at last covers as little as it can."""
    if not plot.legend:
        return plot
    place, options = plot.legend.place, shapes(plot, layout)
    smaller = [shape.shrunk(factor) for factor in _SHRINKS for shape in options]
    if placed := with_legend_inside(plot, smaller, "auto" if place == "below" else place, layout):
        return placed
    shape = fitted(smaller[-len(options) :][:2], as_point(plot.size * (1 - 3 * GAP)))
    box = min((box_at(corner, *shape.size / plot.size) for corner in CORNERS), key=taken_by_curves(plot).fraction_under)
    layout.warnings.append("the legend covers a curve; make the axes larger, or the font smaller")
    return with_legend(plot, shape, box[:2], layout)
