"""A figure on a page of exactly the stated size, as PDF, PNG or SVG, with the same bytes on every run."""

import io
import logging
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from rateplot.output.pgfplots import pgfplots
from rateplot.output.picture import Picture, draw_curves, draw_extras
from rateplot.spec.figure import Drawing

PNG_DPI = 300


def journal_style(font_size: float) -> dict[Any, Any]:
    """Every rcParam, so that a user's matplotlibrc changes nothing. The fonts ship with matplotlib."""
    style = {key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")}
    ticks = {"direction": "in", "major.size": 2.5, "major.width": 0.5, "major.pad": 3}
    return style | {
        "font.family": ["STIXGeneral", "DejaVu Serif", "serif"],
        "font.size": font_size,
        "mathtext.fontset": "stix",
        "axes.linewidth": 0.5,
        "axes.labelpad": 2.5,
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "rateplot",
        **{f"{axis}tick.{key}": value for axis in "xy" for key, value in ticks.items()},
    }


@contextmanager
def on_page(drawing: Drawing) -> Iterator[Picture]:
    page = drawing.spec.page
    with matplotlib.rc_context(journal_style(page.font_size)):
        width, height = page.size.inches
        figure = Figure((width, height), dpi=PNG_DPI)
        renderer = FigureCanvasAgg(figure).get_renderer()  # type: ignore[no-untyped-call]
        picture = draw_curves(figure.add_axes((0.15, 0.15, 0.8, 0.8)), drawing)
        axes, em = picture.axes, page.font_size / 72
        widest = max((label.get_window_extent(renderer).width for label in axes.get_yticklabels()), default=0)
        left, bottom, right, top = widest / PNG_DPI + 2.1 * em, 3.05 * em, 0.9 * em, 0.7 * em

        def place() -> None:
            across, up = max(1 - (left + right) / width, 0.1), max(1 - (bottom + top) / height, 0.1)
            axes.set_position((1 - right / width - across, bottom / height, across, up))

        place()
        draw_extras(picture, drawing)
        if picture.legend and not picture.legend_box:
            below = picture.legend.get_window_extent().height / PNG_DPI + 0.5 * em
            bottom += below
            if page.size.height is None:
                figure.set_size_inches(width, height := height + below)
            place()
            if page.size.height is not None:
                # The axes have shrunk, so everything in them is placed anew.
                axes.clear()
                picture = draw_curves(axes, drawing)
                draw_extras(picture, drawing, below=True)
        yield picture


def render(drawing: Drawing, formats: Sequence[str]) -> tuple[dict[str, bytes], list[str]]:
    """The pictures in each format, from one layout, and any warnings for the user."""
    files, title = {}, drawing.spec.title or drawing.spec.name
    metadata: dict[str, dict[str, Any]] = {
        "pdf": {"CreationDate": None, "Creator": "rateplot", "Producer": None, "Title": title},
        "svg": {"Date": None, "Creator": "rateplot", "Title": title},
        "png": {"Software": "rateplot", "Title": title},
    }
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with warnings.catch_warnings(record=True, action="always") as caught, on_page(drawing) as picture:
        for name in formats:
            if name == "tex":
                files[name] = pgfplots(drawing, picture).encode()
            else:
                picture.axes.figure.savefig(buffer := io.BytesIO(), format=name, metadata=metadata[name])  # type: ignore[union-attr]
                files[name] = buffer.getvalue()
    missing = {chr(int(code)) for warning in caught or () for code in re.findall(r"Glyph (\d+)", str(warning.message))}
    notes = [f"the fonts have no {' '.join(sorted(missing))}, so a box is drawn instead"] if missing else []
    return files, notes + picture.notes
