"""Text within the axes, with arrows to a curve or a point."""

from dataclasses import replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.picture.geometry import GAP, Box, Point, as_point
from rateplot.picture.layout.measure import Layout
from rateplot.picture.scene import Note, Plot

_FONT = 0.875
"""Relative to the axes' labels."""
_AROUND_THE_TEXT, _BEFORE_THE_CURVE = 0.25, 0.15
"""An arrow keeps these distances, in font sizes."""


def with_notes(plot: Plot, layout: Layout) -> Plot:
    def placed(note: Note) -> Note:
        font_size = _FONT * layout.font_size
        half = layout.measure(note.text, font_size) / plot.size / 2
        margin = np.minimum(half + GAP, 0.5)
        centre = np.clip(note.centre, margin, 1 - margin)
        box, arrow = (
            Box(*(centre - half), *(2 * half)),
            _arrow(note.targets, centre, half, layout.font_size / plot.size),
        )
        return replace(note, centre=as_point(centre), font_size=font_size, box=box, arrow=arrow)

    return replace(plot, notes=tuple(map(placed, plot.notes)))


def _arrow(targets: FloatArray, centre: FloatArray, half: FloatArray, em: FloatArray) -> tuple[Point, Point] | None:
    """From the text's edge to just before the nearest target; None if there is no target, or no room."""
    if not len(targets):
        return None
    chord = targets[np.hypot(*((targets - centre) / em).T).argmin()] - centre
    with np.errstate(divide="ignore"):
        start = np.min((half + _AROUND_THE_TEXT * em) / np.abs(chord))
        end = 1 - _BEFORE_THE_CURVE / np.hypot(*(chord / em))
    return (as_point(centre + start * chord), as_point(centre + end * chord)) if start < end else None
