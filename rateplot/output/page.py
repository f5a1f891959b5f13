"""A figure on a page of exactly the stated size, in any format, with the same bytes on every run."""

import io
import logging
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from rateplot.output.extras import add_inset, legend_inside
from rateplot.output.frame import LABEL_PAD, TICK_PADS, fit_frame
from rateplot.output.geometry import Box
from rateplot.output.legend import draw_legend, entries, fitted, shapes
from rateplot.output.lines import USUAL_FONT_SIZE
from rateplot.output.pgfplots import pgfplots
from rateplot.output.picture import Picture, draw_curves
from rateplot.output.svg import with_searchable_text
from rateplot.spec.figure import Drawing

PNG_DPI = 300
_AROUND_THE_LEGEND = 0.25
"""Below the axes, in font sizes."""
_MOST_FOR_THE_LEGEND = 0.35
"""Of a page whose height is fixed."""
_SMALL = 0.6


def journal_style(font_size: float) -> dict[Any, Any]:
    """Every rcParam, so that a user's matplotlibrc changes nothing. The fonts ship with matplotlib."""
    style = {key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")}
    scale = font_size / USUAL_FONT_SIZE
    ticks = {"direction": "in", "major.size": 2.5 * scale, "major.width": 0.5 * scale}
    return style | {
        "font.family": ["STIXGeneral", "DejaVu Serif", "serif"],
        "font.size": font_size,
        "mathtext.fontset": "stix",
        "axes.linewidth": 0.5 * scale,
        "axes.labelpad": LABEL_PAD * font_size,
        "ytick.alignment": "center",
        "pdf.fonttype": 42,
        "svg.fonttype": "path",
        "svg.hashsalt": "rateplot",
        **{f"{axis}tick.{key}": value for axis in "xy" for key, value in ticks.items()},
        **{f"{axis}tick.major.pad": pad * font_size for axis, pad in TICK_PADS.items()},
    }


@contextmanager
def on_page(drawing: Drawing) -> Iterator[Picture]:
    page = drawing.spec.page
    with matplotlib.rc_context(journal_style(page.font_size)):
        figure = Figure(page.size.inches, dpi=PNG_DPI)
        FigureCanvasAgg(figure)
        picture = draw_curves(figure.add_axes((0.15, 0.15, 0.8, 0.8)), drawing)
        area = Box(0, 0, *(72 * inches for inches in page.size.inches))
        fit_frame(picture, area)
        if entries(picture) and not legend_inside(picture, shapes(picture), page.legend):
            _legend_below(picture, figure, area)
        add_inset(picture)
        yield picture


def _legend_below(picture: Picture, figure: Figure, area: Box) -> None:
    """The page grows for it, unless its height is set."""
    grows, margin = picture.drawing.spec.page.size.height is None, _AROUND_THE_LEGEND * picture.font_size
    shape = fitted(
        shapes(picture), (area.width - 2 * margin, 2 * area.height if grows else _MOST_FOR_THE_LEGEND * area.height)
    )
    (width, height), below = shape.size, shape.size[1] + 2 * margin
    if grows:
        figure.set_size_inches(area.width / 72, (area.height + below) / 72)
    fit_frame(picture, area._replace(bottom=below, height=area.height if grows else area.height - below))

    left, bottom, across, up = (pixels * 72 / figure.dpi for pixels in picture.axes.bbox.bounds)
    start = max(min(left + (across - width) / 2, area.width - margin - width), margin)
    draw_legend(picture, shape, ((start - left) / across, (below - margin - height - bottom) / up))
    if shape.shrink < _SMALL:
        picture.notes.append("the legend is too large for the page, and is drawn small")


def texts_of(picture: Picture) -> list[Text]:
    """All that is written on the page."""
    found = [
        picture.axes.xaxis.label,
        picture.axes.yaxis.label,
        *(picture.legend.get_texts() if picture.legend else ()),
    ]
    for axes in filter(None, (picture.axes, picture.inset)):
        found += [*axes.get_xticklabels(), *axes.get_yticklabels()]
    return [text for text in found if text.get_text()]


def render(drawing: Drawing, formats: Sequence[str]) -> tuple[dict[str, bytes], list[str]]:
    """The pictures in each format, from one layout, and any warnings for the user."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with warnings.catch_warnings(record=True, action="always") as caught, on_page(drawing) as picture:
        files = {name: _saved(picture, name) for name in formats}
    missing = {chr(int(code)) for warning in caught or () for code in re.findall(r"Glyph (\d+)", str(warning.message))}
    notes = [f"the fonts have no {' '.join(sorted(missing))}, so a box is drawn instead"] if missing else []
    return files, notes + picture.notes


def _saved(picture: Picture, format: str) -> bytes:
    if format == "tex":
        return pgfplots(picture).encode()
    spec, figure = picture.drawing.spec, picture.axes.figure
    assert isinstance(figure, Figure)
    metadata: dict[str, dict[str, Any]] = {
        "pdf": {"CreationDate": None, "Creator": "rateplot", "Producer": None},
        "svg": {"Date": None, "Creator": "rateplot"},
        "png": {"Software": "rateplot"},
    }
    figure.savefig(
        buffer := io.BytesIO(), format=format, metadata=metadata[format] | {"Title": spec.title or spec.name}
    )
    return with_searchable_text(buffer.getvalue(), figure, texts_of(picture)) if format == "svg" else buffer.getvalue()


def warm_up() -> None:
    """Loads what the first picture would: the PDF writer, the fonts and the parser of math."""
    import_module("matplotlib.backends.backend_pdf")
    import_module("fontTools.subset")
    with matplotlib.rc_context(journal_style(USUAL_FONT_SIZE)):
        figure = Figure(dpi=PNG_DPI)
        FigureCanvasAgg(figure)
        figure.text(0, 0, "$E_b/N_0$ [dB]").get_window_extent()
