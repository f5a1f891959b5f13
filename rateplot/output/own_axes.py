"""Drawing on a user's axes, of which we may change nothing but the contents."""

import numpy as np
from matplotlib.axes import Axes

from rateplot.core.errors import InputError, warn
from rateplot.curves.scenario import Scenario
from rateplot.output.extras import add_inset, legend_inside
from rateplot.output.geometry import box_at
from rateplot.output.legend import entries, fitted, shapes
from rateplot.output.notes import draw_notes
from rateplot.output.picture import GAP, Picture, choose_ticks, draw_curves, set_ticks
from rateplot.spec.appearance import CORNERS
from rateplot.spec.drawing import compute_drawing
from rateplot.spec.figure import Spec
from rateplot.spec.load import Target, load_spec

_SHRINKS = (1.0, 0.85, 0.72)


def draw(spec: Spec | Scenario | Target, axes: Axes) -> Axes:
    """Computes a figure and draws it on your own axes, in your own fonts. Returns those axes.

    Each curve is the line whose `gid` is the curve's id. The legend stays inside the axes, with a warning if it has to
    cover a curve. No global state of matplotlib changes.
    """
    if not isinstance(axes, Axes):
        raise InputError(f"draw needs one set of matplotlib axes, not a {type(axes).__name__}")
    if not isinstance(spec, Spec):
        spec = load_spec({"curves": [{"id": spec.rate.kind, "scenario": spec}]} if isinstance(spec, Scenario) else spec)
    if spec.panels:
        raise InputError("this spec has panels, which need axes of their own; draw each of `spec.panels`")
    picture = draw_curves(axes, compute_drawing(spec))
    lengths = picture.font_size / picture.em
    for name, axis, length in zip("xy", (axes.xaxis, axes.yaxis), lengths, strict=True):
        size = float(axis.get_major_ticks(1)[0].label1.get_fontsize())
        set_ticks(axes, name, choose_ticks(picture, picture.drawing.view, name, length, size), size)
    draw_notes(picture)
    if entries(picture):
        _add_legend(picture)
    add_inset(picture)
    warn([*picture.drawing.warnings, *picture.notes])
    return axes


def _add_legend(picture: Picture) -> None:
    """There may be no room below the axes, so a crowded legend gets smaller instead."""
    place, options = picture.drawing.spec.page.legend, shapes(picture)
    smaller = [shape.shrunk(factor) for factor in _SHRINKS for shape in options]
    if legend_inside(picture, smaller, "auto" if place == "below" else place):
        return
    lengths, curves = picture.font_size / picture.em, picture.taken_by_curves()
    shape = fitted(smaller[-len(options) :][:2], tuple(lengths * (1 - 3 * GAP)))
    width, height = shape.size / lengths
    covered = [curves.share_under(box_at(corner, width, height, GAP)) for corner in CORNERS]
    legend_inside(picture, [shape], CORNERS[int(np.argmin(covered))])
    picture.notes.append("the legend covers a curve; make the axes larger, or the font smaller")
