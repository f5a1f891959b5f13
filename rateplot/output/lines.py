"""What is to be drawn in a view, independent of the backend."""

from dataclasses import dataclass, replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.results import result_named
from rateplot.curves.trace import View
from rateplot.output.layout.geometry import along, visible_segments
from rateplot.output.looks import Look, looks
from rateplot.spec.drawing import Drawing

USUAL_FONT_SIZE = 8.0
MARKER_SIZE = 3.6
"""In points, at the usual font size. Markers and lines grow with the font."""
GRID_COLOR, REGION_COLOR, REGION_TINT = "#dddddd", "#404040", "#f3f3ee"
_MARK_EACH_POINT = 15
_MARK_SPACING, _INSET_MARK_SPACING, _CLEARANCE = 0.19, 0.42, 0.025
"""Fractions of the axes."""
_JUMP_STEEPNESS = 0.005
"""Run over rise, below which a segment counts as a jump."""


@dataclass(frozen=True, eq=False)
class Line:
    id: str
    label: str
    look: Look
    x: FloatArray
    y: FloatArray
    marks: tuple[FloatArray, FloatArray]


def lines_in(drawing: Drawing, view: View, font_size: float, *, inset: bool = False) -> list[Line]:
    """The curves and the data. Markers are staggered, so that coinciding curves show."""
    spec, lines = drawing.spec, []
    styles = looks(spec, font_size / USUAL_FONT_SIZE)
    for index, (curve, look) in enumerate(zip(spec.curves, styles, strict=False)):
        x, y = marks = view.coordinates(drawing.rates[curve.key])
        variable = curve.variable
        # Between whole numbers, or the gains of a discrete law, there is nothing; a level line does not care.
        is_sparse = (variable.whole and np.ptp(y) != 0) or (variable.column == "gain" and variable.grid is not None)
        if (len(x) == 1 or is_sparse) and look.marker == "none":
            look = replace(look, marker="circle")
        if look.line != "none" and not is_sparse and (variable.grid is None or len(x) > _MARK_EACH_POINT):
            segments = visible_segments(view.fractions(x, y), margin=-0.012)
            segments = segments if view.x.quantity == "ebn0_db" else _without_jumps(segments)
            spots = along(segments, _INSET_MARK_SPACING if inset else _MARK_SPACING, offset=(0.2 + 0.382 * index) % 1)
            marks = view.values(spots if inset else _off_the_region(spots, drawing))
        lines.append(Line(curve.id, curve.label, look, x, y, marks))
    for data, look in zip(spec.data, styles[len(spec.curves) :], strict=True):
        y = np.where(np.isfinite(view.fractions(data.x, data.y)).all(axis=1), data.y, np.nan)
        lines.append(Line(data.label, data.label, look, data.x, y, (data.x, y)))
    return lines


def _off_the_region(spots: FloatArray, drawing: Drawing) -> FloatArray:
    """A marker would hide the frame of a small magnified region."""
    if not drawing.inset:
        return spots
    low, high = drawing.view.fractions(np.array(drawing.inset.x.span), np.array(drawing.inset.y.span))
    return spots[~((spots > low - _CLEARANCE) & (spots < high + _CLEARANCE)).all(axis=1)]


def axis_labels(drawing: Drawing) -> tuple[str, str]:
    page = drawing.spec.page
    x, y = (
        result_named(quantity).axis_label if axis.label is None else axis.label
        for axis, quantity in zip((page.axes.x, page.axes.y), page.quantities, strict=True)
    )
    return x, y


def _without_jumps(segments: FloatArray) -> FloatArray:
    """A marker on a jump would show a value that the curve never takes."""
    across, up = np.abs(segments[:, 1] - segments[:, 0]).T
    return segments[across >= _JUMP_STEEPNESS * up]
