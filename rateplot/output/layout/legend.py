"""The legend: its size, a place that covers no curve, and its drawing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.lines import Line2D

from rateplot.core.arrays import FloatArray
from rateplot.output.layout.geometry import Box, Space
from rateplot.output.lines import Line, legend_lines
from rateplot.output.picture import GAP, Picture, line_style
from rateplot.spec.labels import as_mathtext

LEGEND_SCALE = 0.875
"""Its font size, relative to the axes' labels."""
_SPACING = {"borderpad": 0.35, "labelspacing": 0.22, "handlelength": 2.9, "handletextpad": 0.45, "columnspacing": 0.9}
_MOST_COLUMNS = 4
_SAFETY = 1.02
"""Glyphs are fitted to pixels, so a text's size is not quite proportional to its font's."""


class Shape(NamedTuple):
    columns: int
    size: FloatArray
    """In points."""
    shrink: float = 1.0

    def shrunk(self, factor: float) -> "Shape":
        return Shape(self.columns, self.size * factor, self.shrink * factor)


def entries(picture: Picture) -> list[Line]:
    return [] if picture.drawing.spec.page.legend == "none" else legend_lines(picture.lines)


def shapes(picture: Picture, width: float = 0.0) -> list[Shape]:
    """One for each number of columns; more for a great `width`. Measuring is far cheaper than trying legends."""
    em = LEGEND_SCALE * picture.font_size
    labels = np.array([picture.measure(as_mathtext(line.label), em) for line in entries(picture)])
    widths = labels[:, 0] + em * (_SPACING["handlelength"] + _SPACING["handletextpad"] + _SPACING["columnspacing"])
    heights = labels[:, 1] + em * _SPACING["labelspacing"]
    border = em * (2 * _SPACING["borderpad"] - np.array([_SPACING["columnspacing"], _SPACING["labelspacing"]]))
    found = []
    for columns in range(1, min(len(labels), max(_MOST_COLUMNS, int(width / widths.max()))) + 1):
        size = sum(map(max, np.array_split(widths, columns))), max(map(sum, np.array_split(heights, columns)))
        found.append(Shape(columns, border + size))
    return found


def fitted(options: Sequence[Shape], room: tuple[float, float]) -> Shape:
    """The shape that needs the least shrinking to fit into a room, and of those the widest."""

    def factor(shape: Shape) -> float:
        fits = np.all(shape.size <= room)
        return 1.0 if fits else float(np.min(room / shape.size)) / _SAFETY

    best = max(options, key=lambda shape: (factor(shape), shape.columns))
    return best.shrunk(factor(best))


def place_inside(
    picture: Picture, options: Sequence[Shape], place: str, space: Space, leaves_room: Callable[[Box], bool]
) -> tuple[Shape, Box] | None:
    for shape in options:
        width, height = shape.size * picture.em / picture.font_size
        box = space.placed(place, width, height, GAP) if max(width, height) <= 1 - 2 * GAP else None
        if box and (place != "auto" or leaves_room(box)):
            return shape, box
    return None


def draw_legend(picture: Picture, shape: Shape, corner: tuple[float, float]) -> None:
    """`corner` is its lower left one, as a fraction of the axes."""
    lines, scale = entries(picture), picture.scale * shape.shrink
    styles = [line_style(replace(line.look, width=line.look.width * shape.shrink), scale) for line in lines]
    picture.columns = shape.columns
    picture.legend = picture.axes.legend(
        [Line2D([], [], **style) for style in styles],
        [as_mathtext(line.label) for line in lines],
        loc=corner,
        ncols=shape.columns,
        fontsize=LEGEND_SCALE * picture.font_size * shape.shrink,
        fancybox=False,
        framealpha=1,
        edgecolor="#b0b0b0",
        **_SPACING,
    )
    picture.legend.get_frame().set_linewidth(0.4 * scale)
