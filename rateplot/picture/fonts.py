"""The journal style, and what matplotlib knows of a label: its size, and whether the fonts have its characters."""

import logging
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from logging.handlers import BufferingHandler
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

from rateplot.core.arrays import FloatArray
from rateplot.picture.scene import (
    FRAME_WIDTH,
    LABEL_PAD,
    MINOR_TICK_LENGTH,
    THIN_WIDTH,
    TICK_LENGTH,
    TICK_PADS,
    USUAL_FONT_SIZE,
)
from rateplot.spec.labels import as_mathtext, drawable, segments

DPI = 300
_FAMILIES = ["STIXGeneral", "DejaVu Serif"]


def journal_style(font_size: float) -> dict[Any, Any]:
    """Every rcParam, so that a user's matplotlibrc changes nothing. The fonts ship with matplotlib."""
    style = {key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")}
    scale = font_size / USUAL_FONT_SIZE
    ticks = {"direction": "in", "major.size": scale * TICK_LENGTH, "major.width": scale * FRAME_WIDTH}
    ticks |= {"minor.size": scale * MINOR_TICK_LENGTH, "minor.width": scale * THIN_WIDTH}
    return style | {
        "font.family": _FAMILIES,
        "font.size": font_size,
        "mathtext.fontset": "stix",
        "axes.linewidth": scale * FRAME_WIDTH,
        "axes.labelpad": LABEL_PAD * font_size,
        "ytick.alignment": "center",
        "pdf.fonttype": 42,
        "svg.fonttype": "path",
        "svg.hashsalt": "rateplot",
        **{f"{axis}tick.{key}": value for axis in "xy" for key, value in ticks.items()},
        **{f"{axis}tick.major.pad": pad * font_size for axis, pad in TICK_PADS.items()},
    }


@contextmanager
def in_journal_style(font_size: float) -> Iterator[None]:
    """Matplotlib's own complaints are silenced, since `missing_characters` says the same in our words."""
    with matplotlib.rc_context(journal_style(font_size)), _logged(), warnings.catch_warnings(action="ignore"):
        yield


def size_on(figure: Figure | SubFigure, label: str, font_size: float) -> FloatArray:
    """The width and the height in points, in the style that is in force."""
    extent = Text(text=as_mathtext(label), fontsize=font_size, figure=figure).get_window_extent()
    return np.asarray(extent.size) * 72 / figure.dpi


@lru_cache(maxsize=4096)
def journal_size(label: str, font_size: float) -> FloatArray:
    """The journal style must be in force."""
    return size_on(_blank_figure(), label, font_size)


@cache
def _blank_figure() -> Figure:
    FigureCanvasAgg(figure := Figure((1, 1), dpi=DPI))
    return figure


if sys.platform != "win32":
    # Parsed math holds open fonts, and a forked process would share their positions in the files.
    os.register_at_fork(after_in_child=_blank_figure.cache_clear)


def share_the_parsed_math(canvas: Any) -> None:
    """Each renderer would parse anew the labels that were parsed to measure them."""
    measuring: Any = _blank_figure().canvas
    canvas.get_renderer().mathtext_parser = measuring.get_renderer().mathtext_parser


def has_glyph(character: str) -> bool:
    fonts = (get_font(findfont(FontProperties(family=[family]))) for family in _FAMILIES)
    return character.isascii() or any(font.get_char_index(ord(character)) for font in fonts)


def missing_characters(label: str) -> set[str]:
    """A new parser is asked about math, since one that has seen a formula before says nothing of it again."""
    parts = segments(label)
    with _logged() as records:
        for formula in (formula for formula in parts[1::2] if not formula.isascii()):
            MathTextParser("path").parse(f"${drawable(formula)}$")
    in_math = {chr(int(code, 16)) for each in records for code in re.findall(r"\[U\+(\w+)\]", each.getMessage())}
    return in_math | {character for character in "".join(parts[::2]) if not has_glyph(character)}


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
