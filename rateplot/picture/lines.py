"""A panel's curves and data as lines with markers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.view import View, visible_segments
from rateplot.curves.points import SIMULATED, column_of
from rateplot.curves.trace import coordinates
from rateplot.picture.geometry import along
from rateplot.picture.looks import shows_points
from rateplot.picture.scene import Line, Look
from rateplot.tables.compute import PanelTables

_MARK_EACH_POINT = 16
_MARK_SPACING, _INSET_MARK_SPACING, _CLEARANCE = 0.19, 0.42, 0.025
"""Fractions of the axes."""
_OFF_THE_FRAME = -0.012
"""The margin that keeps a marker from touching the axes' frame."""
_JUMP_STEEPNESS = 0.005
"""Run over rise, below which a segment counts as a jump."""


def lines_in(tables: PanelTables, looks: Sequence[Look], view: View) -> tuple[Line, ...]:
    """For the panel's own view, or for its inset."""
    curves = tables.panel.curves
    lines = [_curve(tables, index, look, view) for index, look in enumerate(looks[: len(curves)])]
    for data, look in zip(tables.panel.data, looks[len(curves) :], strict=True):
        y = np.where(np.isfinite(view.fractions(data.x, data.y)).all(axis=1), data.y, np.nan)
        lines.append(Line(data.label, data.label, look, data.x, y, (data.x, y)))
    return tuple(lines)


def _curve(tables: PanelTables, index: int, look: Look, view: View) -> Line:
    """Markers are staggered by the curve's index, so that coinciding curves show."""
    curve = tables.panel.curves[index]
    points, variable = tables.rates[curve.key], curve.variable
    x, y = coordinates(view, points)
    # Between whole numbers, or the gains of a discrete law, there is nothing; a level line does not care.
    is_sparse = (variable.whole and np.ptp(y) != 0) or (variable.column == "gain" and variable.grid is not None)
    is_complete = variable.grid is not None or (is_sparse and len(x) > np.ptp(variable.span))
    needs_markers = len(x) == 1 or (is_sparse and curve.is_a_scenario and not shows_points(tables.panel))
    if needs_markers and look.marker == "none":
        look = replace(look, marker="circle")
    stagger = (0.2 + 0.382 * index) % 1
    if curve.simulation:
        simulated = column_of(points, SIMULATED.column)
        is_drawn = np.isfinite(view.fractions(x, simulated)).all(axis=1)
        marks = x[is_drawn], simulated[is_drawn]
    elif look.line == "none" or (len(x) <= _MARK_EACH_POINT and is_complete):
        marks = x, y
    elif is_sparse:
        marks = _on_whole_numbers(view, x, y, stagger)
    else:
        marks = _along_the_line(tables, view, x, y, stagger)
    return Line(curve.id, curve.label, look, x, y, marks)


def _along_the_line(
    tables: PanelTables, view: View, x: FloatArray, y: FloatArray, stagger: float
) -> tuple[FloatArray, FloatArray]:
    segments = visible_segments(view.fractions(x, y), margin=_OFF_THE_FRAME)
    segments = segments if view.x.quantity == "ebn0_db" else _without_jumps(segments)
    if view is tables.inset:
        return view.values(along(segments, _INSET_MARK_SPACING, offset=stagger))
    spots = along(segments, _MARK_SPACING, offset=stagger)
    if tables.inset:
        # A marker would hide the frame of a small magnified region.
        low, high = view.fractions(np.array(tables.inset.x.span), np.array(tables.inset.y.span))
        spots = spots[~((spots > low - _CLEARANCE) & (spots < high + _CLEARANCE)).all(axis=1)]
    return view.values(spots)


def _on_whole_numbers(view: View, x: FloatArray, y: FloatArray, stagger: float) -> tuple[FloatArray, FloatArray]:
    """A few markers, evenly spread. Each is at a computed point, or on the line at a whole x."""
    corners = view.fractions(x, y)
    spots = along(visible_segments(corners, margin=_OFF_THE_FRAME), _MARK_SPACING, offset=stagger)
    if np.all(x == x.round()) and np.all(np.diff(x) > 0):
        whole = np.unique(view.values(spots)[0].round())
        return whole, view.y.value(np.interp(view.x.fraction(whole), *corners.T))
    nearest = np.unique(np.nan_to_num(np.hypot(*(corners[:, None] - spots).T), nan=np.inf).argmin(axis=1))
    return x[nearest], y[nearest]


def _without_jumps(segments: FloatArray) -> FloatArray:
    """A marker on a jump would show a value that the curve never takes."""
    across, up = np.abs(segments[:, 1] - segments[:, 0]).T
    return segments[across >= _JUMP_STEEPNESS * up]
