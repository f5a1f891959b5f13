"""Lines and markers as pgfplots options. Each marker is declared with the outline that it has in the PDF."""

from matplotlib.markers import MarkerStyle

from rateplot.picture.scene import DASH_PATTERNS, MARKER_EDGE_WIDTH, MARKERS, Look


def color_name(color: str) -> str:
    return f"rateplot{color[1:]}"


def pen(look: Look) -> str:
    steps = zip(("on", "off") * 3, DASH_PATTERNS[look.line], strict=False)
    options = f"color={color_name(look.color)}, line width={look.width:.3g}pt, line join=round"
    dashes = " ".join(f"{state} {length * look.width:.3g}pt" for state, length in steps)
    return f"{options}, dash pattern={dashes}" if dashes else options


def mark(look: Look, scale: float) -> str:
    if look.marker == "none":
        return "mark=none"
    name = "*" if look.marker == "circle" else f"rateplot {look.marker}"
    join = MarkerStyle(MARKERS[look.marker][0]).get_joinstyle()
    edge = f"solid, line width={scale * MARKER_EDGE_WIDTH:.3g}pt, line join={join}, fill={color_name(look.fill)}"
    return f"mark={name}, mark size={scale * look.marker_size / 2:.3g}pt, mark options={{{edge}}}"


def declaration(marker: str) -> str:
    """For any marker but the circle, which pgfplots has. Its `mark size` is half of a marker's size."""
    style, steps = MarkerStyle(MARKERS[marker][0]), []
    path = style.get_path().transformed(style.get_transform())
    for (x, y), code in path.iter_segments(simplify=False):
        point = rf"{{\pgfqpoint{{{2 * x:z.3f}\pgfplotmarksize}}{{{2 * y:z.3f}\pgfplotmarksize}}}}"
        steps.append(
            {path.MOVETO: rf"\pgfpathmoveto{point}", path.LINETO: rf"\pgfpathlineto{point}"}.get(code, r"\pgfpathclose")
        )
    use = r"\pgfusepathqfillstroke" if style.is_filled() else r"\pgfusepathqstroke"
    return "%\n  ".join([rf"\pgfdeclareplotmark{{rateplot {marker}}}{{", *steps, f"{use}}}"])
