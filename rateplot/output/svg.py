"""An SVG file draws its text as outlines, so that it needs no fonts. This adds the text itself, unseen."""

from xml.sax.saxutils import escape

from matplotlib.figure import Figure
from matplotlib.text import Text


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
        lines.append(f'<text transform="{place}" {size}>{escape("".join(filter(str.isprintable, words)))}</text>')
    body, end, rest = svg.rpartition(b"</svg>")
    return body + "\n".join([*lines, "</g>\n"]).encode() + end + rest
