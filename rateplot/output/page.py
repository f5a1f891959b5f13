"""A figure on a page of exactly the stated size, in any format, with the same bytes on every run."""

import io
import logging
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from importlib import import_module
from logging.handlers import BufferingHandler
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from rateplot.core.errors import readable
from rateplot.output.layout.arrangement import Arrangement
from rateplot.output.layout.frame import LABEL_PAD, TICK_PADS
from rateplot.output.lines import USUAL_FONT_SIZE
from rateplot.output.looks import looks_of_panels
from rateplot.output.picture import Picture, draw_curves
from rateplot.output.tex.pgfplots import pgfplots
from rateplot.spec.drawing import Drawing
from rateplot.spec.labels import segments

PNG_DPI = 300
_PNG_COMPRESSION = 2


def journal_style(font_size: float) -> dict[Any, Any]:
    """Every rcParam, so that a user's matplotlibrc changes nothing. The fonts ship with matplotlib."""
    style = {key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")}
    scale = font_size / USUAL_FONT_SIZE
    ticks = {"direction": "in", "major.size": 2.5 * scale, "major.width": 0.5 * scale}
    ticks |= {"minor.size": 1.4 * scale, "minor.width": 0.4 * scale}
    return style | {
        "font.family": ["STIXGeneral", "DejaVu Serif"],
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
def on_page(drawing: Drawing, kind: type[Figure] = Figure) -> Iterator[list[Picture]]:
    """A picture for each panel, while the journal style is in force."""
    page, panels = drawing.spec.page, drawing.panels or (drawing,)
    font_size = page.font_size_for(len(panels))
    looks = looks_of_panels([panel.spec for panel in panels], font_size / USUAL_FONT_SIZE)
    with matplotlib.rc_context(journal_style(font_size)):
        figure = kind(dpi=PNG_DPI)
        FigureCanvasAgg(figure)
        pictures = [
            draw_curves(figure.add_axes((0.15, 0.15, 0.8, 0.8)), *each) for each in zip(panels, looks, strict=True)
        ]
        Arrangement(figure, pictures, page.size).arrange()
        yield pictures


def texts_of(pictures: Sequence[Picture]) -> list[Text]:
    """All that is written on the page."""
    found: list[Text | None] = []
    for picture in pictures:
        found += [picture.axes.xaxis.label, picture.axes.yaxis.label, picture.caption]
        found += [
            *(picture.legend.get_texts() if picture.legend else ()),
            *(note.text for note in picture.placed_notes),
        ]
        for axes in filter(None, (picture.axes, picture.inset)):
            found += [*axes.get_xticklabels(), *axes.get_yticklabels()]
    return [text for text in found if text and text.get_text()]


def render(drawing: Drawing, formats: Sequence[str]) -> tuple[dict[str, bytes], list[str]]:
    """The pictures in each format, from one layout, and any warnings for the user."""
    with _logged(), warnings.catch_warnings(record=True, action="always") as caught, on_page(drawing) as pictures:
        files = {name: _saved(drawing, pictures, name) for name in formats}
        missing = {character for text in texts_of(pictures) for character in _missing_in_math(text.get_text())}
    missing |= {chr(int(code)) for warning in caught or () for code in re.findall(r"Glyph (\d+)", str(warning.message))}
    texts = [f"the fonts have no {' '.join(sorted(missing))}, so a box is drawn instead"] if missing else []
    return files, texts + list(dict.fromkeys(text for picture in pictures for text in picture.warnings))


@contextmanager
def _logged() -> Iterator[list[logging.LogRecord]]:
    """Collects what matplotlib logs, which would otherwise reach the terminal."""
    logger, handler = logging.getLogger("matplotlib"), BufferingHandler(capacity=sys.maxsize)
    before = logger.handlers, logger.propagate, logger.level
    logger.handlers, logger.propagate = [handler], False
    logger.setLevel(logging.WARNING)
    try:
        yield handler.buffer
    finally:
        logger.handlers, logger.propagate = before[:2]
        logger.setLevel(before[2])


def _missing_in_math(text: str) -> list[str]:
    """A new parser is asked, since one that has seen a formula before says nothing of it again."""
    formulas = [formula for formula in segments(text)[1::2] if not formula.isascii()]
    with _logged() as records:
        for formula in formulas:
            MathTextParser("path").parse(f"${formula}$")
    return [chr(int(code, 16)) for each in records for code in re.findall(r"\[U\+(\w+)\]", each.getMessage())]


def _saved(drawing: Drawing, pictures: list[Picture], format: str) -> bytes:
    if format == "tex":
        return pgfplots(pictures).encode()
    spec, figure = drawing.spec, pictures[0].axes.figure
    assert isinstance(figure, Figure)
    title, buffer = spec.title or readable(spec.name), io.BytesIO()
    if format == "png":
        _write_png(figure, title, buffer)
        return buffer.getvalue()
    metadata = {"Creator": "rateplot", "Title": title}
    if format == "svg":
        figure.savefig(buffer, format="svg", metadata=metadata | {"Date": None})
        return with_searchable_text(buffer.getvalue(), figure, texts_of(pictures))
    figure.savefig(buffer, format="pdf", metadata=metadata | {"CreationDate": None, "Producer": None})
    return buffer.getvalue()


def _write_png(figure: Figure, title: str, file: io.BytesIO) -> None:
    """Without the alpha channel, and compressed less hard, a line drawing is about as small and is written faster."""
    canvas: Any = figure.canvas
    info = PngInfo()
    canvas.draw()
    info.add_text("Software", "rateplot")
    info.add_text("Title", title)
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(file, "png", pnginfo=info, dpi=(PNG_DPI, PNG_DPI), compress_level=_PNG_COMPRESSION)


def warm_up() -> None:
    """Loads what the first picture would: the PDF writer, the fonts and the parser of math."""
    import_module("matplotlib.backends.backend_pdf")
    import_module("fontTools.subset")
    with matplotlib.rc_context(journal_style(USUAL_FONT_SIZE)):
        figure = Figure(dpi=PNG_DPI)
        FigureCanvasAgg(figure)
        figure.text(0, 0, "$E_b/N_0$ [dB]").get_window_extent()


def with_searchable_text(svg: bytes, figure: Figure, texts: list[Text]) -> bytes:
    """So that it can be found, copied and read aloud."""
    points, height = 72 / figure.dpi, figure.bbox.height
    lines = ['<g id="searchable-text" fill-opacity="0" font-family="serif">']
    for text in texts:
        box, words = text.get_window_extent(), text.get_text().replace(r"\$", "$")
        x, y, length = (box.x1, box.y0, box.height) if text.get_rotation() else (box.x0, box.y0, box.width)
        place = f"translate({x * points:.2f} {(height - y) * points:.2f}) rotate({-text.get_rotation():zg})"
        size = (
            f'font-size="{text.get_fontsize():.3g}" textLength="{length * points:.2f}" lengthAdjust="spacingAndGlyphs"'
        )
        lines.append(
            f'<text transform="{place}" {size}>{escape("".join(filter(str.isprintable, words)), quote=False)}</text>'
        )
    body, end, rest = svg.rpartition(b"</svg>")
    return body + "\n".join([*lines, "</g>\n"]).encode() + end + rest
