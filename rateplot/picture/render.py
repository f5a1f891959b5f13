"""A sketch as files of exactly the stated size, with the same bytes on every run."""

import io
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from importlib import import_module
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from rateplot.picture.artists import draw_scene
from rateplot.picture.fonts import DPI, in_journal_style, journal_size, missing_characters, share_the_parsed_math
from rateplot.picture.layout.measure import Layout
from rateplot.picture.layout.page import laid_out
from rateplot.picture.scene import USUAL_FONT_SIZE, Scene
from rateplot.picture.tex.pgfplots import pgfplots

_PNG_COMPRESSION = 2


def render(sketch: Scene, formats: Sequence[str]) -> tuple[dict[str, bytes], tuple[str, ...]]:
    """The picture in each format, from one layout, and any warnings for the user."""
    scene, files = scene_of(sketch), {}
    with in_journal_style(scene.font_size):
        if "tex" in formats:
            files["tex"] = pgfplots(scene).encode()
        if others := [name for name in formats if name != "tex"]:
            draw_scene(scene, figure := Figure(dpi=DPI))
            share_the_parsed_math(FigureCanvasAgg(figure))
            files |= {name: _WRITERS[name](figure, scene) for name in others}
    return files, scene.warnings


def scene_of(sketch: Scene) -> Scene:
    with in_journal_style(sketch.font_size):
        scene = laid_out(sketch, Layout(sketch.font_size, journal_size))
        missing = {
            character for label in scene.labels() if not label.isascii() for character in missing_characters(label)
        }
    about_fonts = [f"the fonts have no {' '.join(sorted(missing))}, so a box is drawn instead"] if missing else []
    return replace(scene, warnings=(*about_fonts, *scene.warnings))


def warm_up() -> None:
    """Loads what the first picture would: the PDF writer, the fonts and the parser of math."""
    import_module("matplotlib.backends.backend_pdf")
    import_module("fontTools.subset")
    with in_journal_style(USUAL_FONT_SIZE):
        journal_size("$E_b/N_0$ [dB]", USUAL_FONT_SIZE)


def texts_of(figure: Figure) -> list[Text]:
    """All that is written on the page."""
    found = list(figure.texts)
    for main in figure.axes:
        legend = main.get_legend()
        found += [main.xaxis.label, main.yaxis.label, *(legend.get_texts() if legend else ()), *main.texts]
        for axes in (main, *main.child_axes):
            found += [*axes.get_xticklabels(), *axes.get_yticklabels()]
    return [text for text in found if text.get_text()]


def _pdf(figure: Figure, scene: Scene) -> bytes:
    metadata = {
        "Creator": "rateplot",
        "Title": scene.title,
        "Subject": scene.stamp,
        "CreationDate": None,
        "Producer": None,
    }
    figure.savefig(buffer := io.BytesIO(), format="pdf", metadata=metadata)
    return buffer.getvalue()


def _png(figure: Figure, scene: Scene) -> bytes:
    """Without the alpha channel, and compressed less hard, a line drawing is about as small and is written faster."""
    canvas: Any = figure.canvas
    canvas.draw()
    info = PngInfo()
    info.add_text("Software", "rateplot")
    info.add_text("Title", scene.title)
    info.add_text("Description", scene.stamp)
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(buffer := io.BytesIO(), "png", pnginfo=info, dpi=(DPI, DPI), compress_level=_PNG_COMPRESSION)
    return buffer.getvalue()


def _svg(figure: Figure, scene: Scene) -> bytes:
    """The letters are outlines. Invisible text lies over them, so that it can be found, copied and read aloud."""
    metadata = {"Creator": "rateplot", "Title": scene.title, "Description": scene.stamp, "Date": None}
    figure.savefig(buffer := io.BytesIO(), format="svg", metadata=metadata)
    texts = [_svg_text(text, scene.height) for text in texts_of(figure)]
    group = "\n".join(['<g id="searchable-text" fill-opacity="0" font-family="serif">', *texts, "</g>\n"])
    body, end, rest = buffer.getvalue().rpartition(b"</svg>")
    return body + group.encode() + end + rest


def _svg_text(text: Text, page_height: float) -> str:
    left, bottom, width, height = np.array(text.get_window_extent().bounds) * 72 / DPI
    x, length = (left + width, height) if text.get_rotation() else (left, width)
    place = f"translate({x:.2f} {page_height - bottom:.2f}) rotate({-text.get_rotation():zg})"
    size = f'font-size="{text.get_fontsize():.3g}" textLength="{length:.2f}" lengthAdjust="spacingAndGlyphs"'
    words = "".join(filter(str.isprintable, text.get_text().replace(r"\$", "$")))
    return f'<text transform="{place}" {size}>{escape(words, quote=False)}</text>'


_WRITERS = {"pdf": _pdf, "png": _png, "svg": _svg}
