"""Fitting a set of axes, with its ticks and labels, into a part of the page. Lengths are in points."""

import numpy as np

from rateplot.output.layout.geometry import Box
from rateplot.output.layout.ticks import Ticks, longest
from rateplot.output.picture import Picture, choose_ticks, set_ticks

TICK_PADS = {"x": 0.55, "y": 0.375}
"""These lengths are in font sizes. The labels at the corner of the axes must clear each other."""
LABEL_PAD = 0.3
_EDGE, _TOP, _RIGHT = 0.3, 0.75, 0.9
_WIDEST_TICK = {"x": 0.5, "y": 0.3}
"""As a fraction of the width. A label of very many digits gets a smaller font."""
_SMALL = 0.6
_TOO_LONG = "an axis's label is too long for the page, and is drawn small"


def fit_frame(picture: Picture, area: Box) -> None:
    axes, em, view = picture.axes, picture.font_size, picture.drawing.view
    x_label, y_label = (picture.measure(label, em) for label in (axes.get_xlabel(), axes.get_ylabel()))
    below_the_ticks = x_label[1] + (LABEL_PAD + _EDGE) * em
    bottom = below_the_ticks + (1.15 + TICK_PADS["x"]) * em
    height = max(area.height - bottom - _TOP * em, em)

    y_ticks, y_size = _ticks(picture, "y", height, area.width)
    widest = max((picture.measure(label, y_size)[0] for label in y_ticks.labels), default=0.0)
    left = widest + y_label[1] + (_EDGE + LABEL_PAD + TICK_PADS["y"]) * em
    right = _RIGHT * em
    # Labels that overhang the axes' ends narrow them, and then other ticks may be needed.
    for _ in range(4):
        width = max(area.width - left - right, em)
        x_ticks, x_size = _ticks(picture, "x", width, area.width)
        half = picture.measure(longest(x_ticks), x_size)[0] / 2 + _EDGE * em / 2
        first, last = view.x.fraction(np.array(x_ticks.values)[[0, -1]]) if x_ticks.values else (0.5, 0.5)
        needed = max(left, half - first * width), max(right, half - (1 - last) * width)
        if np.allclose(needed, (left, right), atol=0.05 * em):
            break
        left, right = needed

    page = np.asarray(axes.figure.bbox.size) * 72 / axes.figure.dpi
    axes.set_position(tuple(np.array([area.left + left, area.bottom + bottom, width, height]) / np.tile(page, 2)))
    set_ticks(axes, "x", x_ticks, x_size)
    set_ticks(axes, "y", y_ticks, y_size)
    centre = left + width / 2
    rooms = 2 * (min(centre, area.width - centre) - _EDGE * em), height + em
    for label, length, room in zip((axes.xaxis.label, axes.yaxis.label), (x_label[0], y_label[0]), rooms, strict=True):
        label.set_fontsize(size_that_fits(picture, label.get_text(), room))
        if room < _SMALL * length and _TOO_LONG not in picture.warnings:
            picture.warnings.append(_TOO_LONG)


def size_that_fits(picture: Picture, text: str, room: float) -> float:
    """Glyphs are fitted to pixels, so a text's length is not quite proportional to its font's size."""
    size = picture.font_size
    while size > 1 and (length := picture.measure(text, size)[0]) > room:
        size *= 0.98 * room / length
    return size


def _ticks(picture: Picture, name: str, length: float, page_width: float) -> tuple[Ticks, float]:
    """The ticks, and the size of their labels."""
    view, size = picture.drawing.view, picture.font_size
    ticks = choose_ticks(picture, view, name, length, size)
    if (excess := picture.measure(longest(ticks), size)[0] / (_WIDEST_TICK[name] * page_width)) > 1:
        return ticks, size / excess
    return ticks, size
