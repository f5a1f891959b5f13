"""What is to be drawn in a view, independent of the backend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.results import result_named
from rateplot.curves.points import SIMULATED, column_of
from rateplot.curves.trace import View
from rateplot.output.layout.geometry import along, visible_segments
from rateplot.output.looks import BLACK, Look, shows_points, simulation_look
from rateplot.spec.drawing import Drawing
from rateplot.spec.labels import as_symbol

USUAL_FONT_SIZE = 8.0
MARKER_SIZE = 3.6
"""In points, at the usual font size. Markers and lines grow with the font."""
GRID_COLOR, REGION_COLOR, REGION_TINT = "#dddddd", "#404040", "#f3f3ee"
_MARK_EACH_POINT = 16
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
    is_simulated: bool = False


def lines_in(drawing: Drawing, styles: Sequence[Look], view: View, *, inset: bool = False) -> list[Line]:
    """The curves and the data. Markers are staggered, so that coinciding curves show."""
    spec, lines = drawing.spec, []
    has_points = shows_points(spec)
    for index, (curve, look) in enumerate(zip(spec.curves, styles, strict=False)):
        points, variable = drawing.rates[curve.key], curve.variable
        x, y = marks = view.coordinates(points)
        # Between whole numbers, or the gains of a discrete law, there is nothing; a level line does not care.
        is_sparse = (variable.whole and np.ptp(y) != 0) or (variable.column == "gain" and variable.grid is not None)
        if (
            (len(x) == 1 or (is_sparse and not has_points))
            and look.marker == "none"
            and (curve.scenario or len(x) == 1)
        ):
            look = replace(look, marker="circle")
        is_complete = variable.grid is not None or (is_sparse and len(x) > np.ptp(variable.span))
        stagger = (0.2 + 0.382 * index) % 1
        if curve.simulation:
            simulated = column_of(points, SIMULATED.column)
            is_drawn = np.isfinite(view.fractions(x, simulated)).all(axis=1)
            marks = x[is_drawn], simulated[is_drawn]
        elif look.line == "none" or (len(x) <= _MARK_EACH_POINT and is_complete):
            pass
        elif is_sparse:
            marks = _on_whole_numbers(view, x, y, stagger)
        else:
            segments = visible_segments(view.fractions(x, y), margin=-0.012)
            segments = segments if view.x.quantity == "ebn0_db" else _without_jumps(segments)
            spots = along(segments, _INSET_MARK_SPACING if inset else _MARK_SPACING, offset=stagger)
            marks = view.values(spots if inset else _off_the_region(spots, drawing))
        lines.append(Line(curve.id, curve.label, look, x, y, marks, curve.simulation is not None))
    for data, look in zip(spec.data, styles[len(spec.curves) :], strict=True):
        y = np.where(np.isfinite(view.fractions(data.x, data.y)).all(axis=1), data.y, np.nan)
        lines.append(Line(data.label, data.label, look, data.x, y, (data.x, y)))
    return lines


def _on_whole_numbers(view: View, x: FloatArray, y: FloatArray, stagger: float) -> tuple[FloatArray, FloatArray]:
    """A few markers, evenly spread. Each is at a computed point, or on the line at a whole x."""
    corners = view.fractions(x, y)
    spots = along(visible_segments(corners, margin=-0.012), _MARK_SPACING, offset=stagger)
    if np.all(x == x.round()) and np.all(np.diff(x) > 0):
        whole = np.unique(view.values(spots)[0].round())
        return whole, view.y.value(np.interp(view.x.fraction(whole), *corners.T))
    nearest = np.unique(np.nan_to_num(np.hypot(*(corners[:, None] - spots).T), nan=np.inf).argmin(axis=1))
    return x[nearest], y[nearest]


def legend_lines(lines: list[Line]) -> list[Line]:
    """Lines with the same label and dashes share one entry, and so do all simulated points."""
    groups: dict[tuple[str, str, str], list[Line]] = {}
    for line in (line for line in lines if line.label):
        groups.setdefault((line.label, line.look.line, line.look.marker), []).append(line)
    found = [
        replace(first, look=replace(first.look, color=BLACK)) if others else first for first, *others in groups.values()
    ]
    if markers := [line.look.marker for line in lines if line.is_simulated and len(line.marks[0])]:
        label, nothing = "Simulation", np.zeros(0)
        found.append(Line(label, label, simulation_look(markers), nothing, nothing, (nothing, nothing)))
    return found


def _off_the_region(spots: FloatArray, drawing: Drawing) -> FloatArray:
    """A marker would hide the frame of a small magnified region."""
    if not drawing.inset:
        return spots
    low, high = drawing.view.fractions(np.array(drawing.inset.x.span), np.array(drawing.inset.y.span))
    return spots[~((spots > low - _CLEARANCE) & (spots < high + _CLEARANCE)).all(axis=1)]


def axis_labels(drawing: Drawing) -> tuple[str, str]:
    page = drawing.spec.page
    x, y = (
        _usual_label(quantity) if axis.label is None else axis.label
        for axis, quantity in zip((page.axes.x, page.axes.y), page.quantities, strict=True)
    )
    return x, y


def _usual_label(quantity: str) -> str:
    result = result_named(quantity)
    symbol = as_symbol(result.label) if quantity.startswith("param_") else ""
    return f"${symbol}$" if symbol else result.axis_label


def _without_jumps(segments: FloatArray) -> FloatArray:
    """A marker on a jump would show a value that the curve never takes."""
    across, up = np.abs(segments[:, 1] - segments[:, 0]).T
    return segments[across >= _JUMP_STEEPNESS * up]
