"""Pictures for a program or a notebook: a figure of its own, or a plot on the user's axes."""

import io
from dataclasses import replace
from functools import cache, partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from rateplot.picture.artists import draw_plot, draw_scene
from rateplot.picture.fonts import DPI, in_journal_style, journal_style, size_on
from rateplot.picture.geometry import Box
from rateplot.picture.layout.inset import with_inset
from rateplot.picture.layout.legend import with_legend_squeezed_in
from rateplot.picture.layout.measure import Layout
from rateplot.picture.layout.notes import with_notes
from rateplot.picture.layout.ticks import ticks_for, with_ticks
from rateplot.picture.render import texts_of
from rateplot.picture.scene import USUAL_FONT_SIZE, Plot, Scene

_NOTEBOOK_DPI = 288
"""Twice that at which it is shown, which is half as large again as in print."""


class JournalFigure(Figure):
    """It keeps its style when it is saved or shown, whatever matplotlib's settings then are."""

    font_size = USUAL_FONT_SIZE

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(journal_style(self.font_size)):
            super().savefig(*arguments, **options)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> Any:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=_NOTEBOOK_DPI)
        return {"image/png": buffer.getvalue()}, {
            "image/png": {"width": round(self.get_figwidth() * _NOTEBOOK_DPI / 2)}
        }


def figure_of(scene: Scene) -> Figure:
    with in_journal_style(scene.font_size):
        FigureCanvasAgg(figure := JournalFigure(dpi=DPI))
        figure.font_size = scene.font_size
        draw_scene(scene, figure)
        # Ticks are made on first use, in the style that is then in force.
        texts_of(figure)
    return figure


def font_size_of(axes: Axes) -> float:
    return float(axes.xaxis.label.get_fontsize())


def draw_on(axes: Axes, plot: Plot) -> list[str]:
    """Lays out a sketch for the axes' size and fonts, and draws it. Returns the warnings."""
    layout = Layout(font_size_of(axes), cache(partial(size_on, axes.figure)))
    plot = replace(plot, box=Box(*np.array(axes.bbox.bounds) * 72 / axes.figure.dpi))
    x, y = (
        ticks_for(plot.frame, name, length, float(axis.get_major_ticks(1)[0].label1.get_fontsize()), layout)
        for name, axis, length in zip("xy", (axes.xaxis, axes.yaxis), plot.size, strict=True)
    )
    plot = with_notes(replace(plot, frame=with_ticks(plot.frame, x, y)), layout)
    draw_plot(with_inset(with_legend_squeezed_in(plot, layout), layout), axes, layout.font_size)
    return layout.warnings
