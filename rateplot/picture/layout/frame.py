"""Fitting a set of axes, with its ticks and labels, into a part of the page. Lengths are in points."""

from dataclasses import replace

import numpy as np

from rateplot.picture.geometry import Box
from rateplot.picture.layout.measure import Layout
from rateplot.picture.layout.ticks import longest, ticks_for
from rateplot.picture.scene import LABEL_PAD, TICK_PADS, Plot, Ticks

_EDGE, _TOP, _RIGHT, _TICK_LABEL = 0.3, 0.75, 0.9, 1.15
"""The margins, and the height of a tick's label, in font sizes."""
_WIDEST_TICK = {"x": 0.5, "y": 0.3}
"""As a fraction of the width. A label of very many digits gets a smaller font."""
SMALL = 0.6
"""Text that has to shrink below this factor gets a warning."""


def fitted_into(area: Box, plot: Plot, layout: Layout) -> Plot:
    frame, em = plot.frame, layout.font_size

    def ticks(name: str, length: float) -> Ticks:
        found = ticks_for(frame, name, length, em, layout)
        excess = layout.measure(longest(found), em)[0] / (_WIDEST_TICK[name] * area.width)
        return found._replace(font_size=em / max(excess, 1.0))

    x_label, y_label = layout.measure(frame.x.label, em), layout.measure(frame.y.label, em)
    bottom = x_label[1] + (LABEL_PAD + _EDGE) * em + (_TICK_LABEL + TICK_PADS["x"]) * em
    height = max(area.height - bottom - _TOP * em, em)
    y_ticks = ticks("y", height)
    widest = max((layout.measure(label, y_ticks.font_size)[0] for label in y_ticks.labels), default=0.0)
    left, right = widest + y_label[1] + (_EDGE + LABEL_PAD + TICK_PADS["y"]) * em, _RIGHT * em
    # Labels that overhang the axes' ends narrow them, and then other ticks may be needed.
    for _ in range(4):
        width = max(area.width - left - right, em)
        x_ticks = ticks("x", width)
        half = layout.measure(longest(x_ticks), x_ticks.font_size)[0] / 2 + _EDGE * em / 2
        first, last = frame.view.x.fraction(np.array(x_ticks.values)[[0, -1]]) if x_ticks.values else (0.5, 0.5)
        needed = max(left, half - first * width), max(right, half - (1 - last) * width)
        if np.allclose(needed, (left, right), atol=0.05 * em):
            break
        left, right = needed

    centre = left + width / 2
    x_room, y_room = 2 * (min(centre, area.width - centre) - _EDGE * em), height + em
    if x_room < SMALL * x_label[0] or y_room < SMALL * y_label[0]:
        layout.warnings.append("an axis's label is too long for the page, and is drawn small")
    x = replace(frame.x, ticks=x_ticks, font_size=size_that_fits(frame.x.label, x_room, layout))
    y = replace(frame.y, ticks=y_ticks, font_size=size_that_fits(frame.y.label, y_room, layout))
    return replace(plot, frame=replace(frame, x=x, y=y), box=Box(area.left + left, area.bottom + bottom, width, height))


def size_that_fits(text: str, room: float, layout: Layout) -> float:
    """Glyphs are fitted to pixels, so a text's length is not quite proportional to its font's size."""
    size = layout.font_size
    while size > 1 and (length := layout.measure(text, size)[0]) > room:
        size *= 0.98 * room / length
    return size
