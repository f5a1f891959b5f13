"""A spec's picture and files, for a program or a notebook."""

import io
import os
from pathlib import Path
from typing import Any, cast

import matplotlib
from matplotlib.figure import Figure

from rateplot.core.errors import InputError, did_you_mean, quoted, warn
from rateplot.output.files import write_together
from rateplot.output.page import journal_style, on_page, texts_of
from rateplot.output.products import files_of
from rateplot.spec.catalog import FORMATS
from rateplot.spec.drawing import compute_drawing
from rateplot.spec.figure import Spec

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


def figure_of(spec: Spec) -> Figure:
    with on_page(drawing := compute_drawing(spec), JournalFigure) as pictures:
        # Ticks are made on first use, in the style that is then in force.
        texts_of(pictures)
    figure = cast(JournalFigure, pictures[0].axes.figure)
    figure.font_size = spec.page.font_size
    warn([*drawing.warnings, *(note for picture in pictures for note in picture.notes)])
    return figure


def save(spec: Spec, path: str | Path) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not a {type(path).__name__}")
    path = Path(path)
    if (format := path.suffix[1:].lower()) not in FORMATS:
        hint = did_you_mean(format, FORMATS, listing="there are")
        raise InputError(f"{path}: the suffix {quoted(format)} is no format{hint}")
    if os.path.realpath(path) in map(os.path.realpath, spec.files):
        raise InputError(f"{path} is read by this spec, and would be overwritten")
    files, notes = files_of(compute_drawing(spec), [format])
    write_together({path: files[format]})
    warn(notes)
    return path
