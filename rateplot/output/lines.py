"""What is to be drawn in a view, independent of the backend."""

from dataclasses import dataclass, replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.curves.trace import View
from rateplot.output.geometry import along, visible_segments
from rateplot.output.looks import Look, looks
from rateplot.spec.figure import Drawing

MARKER_SIZE = 3.6
"""In points."""
GRID_COLOR, REGION_COLOR = "#dddddd", "#404040"
_MARK_EACH_POINT = 15


@dataclass(frozen=True, eq=False)
class Line:
    id: str
    label: str
    look: Look
    x: FloatArray
    y: FloatArray
    marks: tuple[FloatArray, FloatArray]


def lines_in(drawing: Drawing, view: View, *, inset: bool = False) -> list[Line]:
    """The curves and the data. Markers are staggered, so that coinciding curves show."""
    spec, lines = drawing.spec, []
    styles = looks(spec)
    for index, (curve, look) in enumerate(zip(spec.curves, styles, strict=False)):
        x, y = marks = view.coordinates(drawing.rates[curve.id])
        if len(x) == 1 and look.marker == "none":
            look = replace(look, marker="circle")
        if look.line != "none" and (curve.grid is None or len(x) > _MARK_EACH_POINT):
            segments = visible_segments(view.fractions(x, y), margin=-0.012)
            marks = view.values(along(segments, 0.42 if inset else 0.19, offset=(0.2 + 0.382 * index) % 1))
        lines.append(Line(curve.id, curve.label, look, x, y, marks))
    for data, look in zip(spec.data, styles[len(spec.curves) :], strict=True):
        y = np.where(data.y > 0, data.y, np.nan) if view.log else data.y
        lines.append(Line(data.label, data.label, look, data.x, y, (data.x, y)))
    return lines


def axis_labels(drawing: Drawing) -> tuple[str, str]:
    axes = drawing.spec.page.axes
    usual = "$E_b/N_0$ [dB]" if axes.x.quantity == "ebn0_db" else "SNR $P$ [dB]"
    return (
        usual if axes.x.label is None else axes.x.label,
        "Rate [bits/use]" if axes.y.label is None else axes.y.label,
    )
