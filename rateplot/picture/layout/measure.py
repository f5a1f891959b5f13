"""What every step of the layout needs: the sizes of texts, and the space that is taken."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.view import View, visible_segments, within
from rateplot.picture.geometry import FINE_STEP, Space, along
from rateplot.picture.scene import Line, Plot


@dataclass(frozen=True)
class Layout:
    font_size: float
    measure: Callable[[str, float], FloatArray]
    """A label's width and height in points, at a font size."""
    warnings: list[str] = field(default_factory=list)


def points_of(line: Line, view: View) -> FloatArray:
    """Its markers, and points all along it, as far as they lie within the view."""
    points = view.fractions(*line.marks)
    if line.look.line != "none":
        points = np.vstack([points, along(visible_segments(view.fractions(line.x, line.y)), FINE_STEP)])
    return points[within(points)]


def taken_by_curves(plot: Plot) -> Space:
    """With the notes and their arrows."""
    arrows = [along(np.array([note.arrow]), FINE_STEP) for note in plot.notes if note.arrow]
    space = Space().with_points(np.vstack([*(points_of(line, plot.frame.view) for line in plot.frame.lines), *arrows]))
    for note in plot.notes:
        space = space.with_box(note.box)
    return space
