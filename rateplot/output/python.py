"""A spec's picture and files for a program or a notebook, and drawing on a user's own axes."""

import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rateplot.core.errors import InputError, did_you_mean, quoted, warn
from rateplot.curves.scenario import Scenario
from rateplot.output.files import files_of, write_together
from rateplot.output.layout.arrangement import add_inset, legend_inside
from rateplot.output.layout.geometry import box_at
from rateplot.output.layout.legend import entries, fitted, shapes
from rateplot.output.layout.notes import draw_notes
from rateplot.output.looks import looks
from rateplot.output.page import journal_style, on_page, texts_of
from rateplot.output.picture import GAP, Picture, choose_ticks, draw_curves, scale_of, set_ticks
from rateplot.spec.catalog import FORMATS
from rateplot.spec.drawing import Drawing
from rateplot.spec.figure import Spec
from rateplot.spec.keys.appearance import CORNERS
from rateplot.spec.load import Target, load_spec

_NOTEBOOK_DPI = 288
"""Twice that at which it is shown, which is half as large again as in print."""


class JournalFigure(Figure):
    """It keeps its style when it is saved or shown, whatever matplotlib's settings then are."""

    font_size = 8.0

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(journal_style(self.font_size)):
            super().savefig(*arguments, **options)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> Any:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=_NOTEBOOK_DPI)
        return {"image/png": buffer.getvalue()}, {
            "image/png": {"width": round(self.get_figwidth() * _NOTEBOOK_DPI / 2)}
        }


def figure_of(drawing: Drawing) -> Figure:
    with on_page(drawing, JournalFigure) as pictures:
        # Ticks are made on first use, in the style that is then in force.
        texts_of(pictures)
    figure = cast(JournalFigure, pictures[0].axes.figure)
    figure.font_size = pictures[0].font_size
    warn([*drawing.warnings, *(note for picture in pictures for note in picture.warnings)])
    return figure


def save(spec: Spec, drawing: Callable[[], Drawing], path: str | Path) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not a {type(path).__name__}")
    path = Path(path)
    if (format := path.suffix[1:].lower()) not in FORMATS:
        hint = did_you_mean(format, FORMATS, listing="there are")
        raise InputError(f"{path}: the suffix {quoted(format)} is no format{hint}")
    if os.path.realpath(path) in map(os.path.realpath, spec.files):
        raise InputError(f"{path} is read by this spec, and would be overwritten")
    files, warnings = files_of(drawing(), [format])
    write_together({path: files[format]})
    warn(warnings)
    return path


_SHRINKS = (1.0, 0.85, 0.72)


def draw(spec: Spec | Scenario | Target, axes: Axes) -> Axes:
    """Draws a figure on your own axes, in your own fonts. No global state of matplotlib changes.

    Each curve is the line whose `gid` is the curve's id. The legend stays inside the axes, with a warning if it
    has to cover a curve.

    Parameters
    ----------
    spec : Spec, Scenario, str, Path or dict
        What to draw. Anything but a `Spec` or a `Scenario` goes through `load_spec`.
    axes : matplotlib.axes.Axes
        Give them their final size first, since the legend is placed for that size.

    Returns
    -------
    matplotlib.axes.Axes
        The same axes.

    Examples
    --------
    >>> axes = draw("rf2", Figure().subplots())
    >>> axes.lines[0].get_gid()
    'no-csit'
    """
    if not isinstance(axes, Axes):
        raise InputError(f"draw needs one set of matplotlib axes, not a {type(axes).__name__}")
    if not isinstance(spec, Spec):
        spec = load_spec({"curves": [{"id": spec.rate.kind, "scenario": spec}]} if isinstance(spec, Scenario) else spec)
    if spec.panels:
        raise InputError("this spec has panels, which need axes of their own; draw each of `spec.panels`")
    picture = draw_curves(axes, spec._drawing(), looks(spec, scale_of(axes)))
    lengths = picture.font_size / picture.em
    for name, axis, length in zip("xy", (axes.xaxis, axes.yaxis), lengths, strict=True):
        size = float(axis.get_major_ticks(1)[0].label1.get_fontsize())
        set_ticks(axes, name, choose_ticks(picture, picture.drawing.view, name, length, size), size)
    draw_notes(picture)
    if entries(picture):
        _add_legend(picture)
    add_inset(picture)
    warn([*picture.drawing.warnings, *picture.warnings])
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
    covered = [curves.fraction_under(box_at(corner, width, height, GAP)) for corner in CORNERS]
    legend_inside(picture, [shape], CORNERS[int(np.argmin(covered))])
    picture.warnings.append("the legend covers a curve; make the axes larger, or the font smaller")
