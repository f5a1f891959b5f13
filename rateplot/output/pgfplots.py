"""A figure as a pgfplots picture, with the layout of the matplotlib one."""

import numpy as np
from matplotlib.axes import Axes

from rateplot.core.arrays import FloatArray
from rateplot.curves.trace import View
from rateplot.output.geometry import visible_segments
from rateplot.output.lines import GRID_COLOR, MARKER_SIZE, REGION_COLOR, Line, axis_labels, lines_in
from rateplot.output.looks import DASH_PATTERNS, Look
from rateplot.output.picture import INSET_SCALE, LEGEND_SCALE, Picture
from rateplot.output.tex_text import tex_label
from rateplot.spec.figure import Drawing

_HEAD = r"""% Written by rateplot. Compile this file as it is, or \input it into a document that loads pgfplots.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\rateplotbegin{}\def\rateplotend{}%
\else
  % Times, as in the PDF, if this TeX has the recommended fonts.
  \def\rateplotbegin{\documentclass{article}\usepackage[T1]{fontenc}\usepackage{amsmath,amssymb,pgfplots}
    \pgfplotsset{compat=1.16}
    \IfFileExists{txfonts.sty}{\usepackage{mathptmx}}{\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}}
    \usepackage[papersize={PAGE},margin=0bp]{geometry}\pagestyle{empty}\begin{document}\noindent}%
  \def\rateplotend{\end{document}}%
\fi
\rateplotbegin
\begin{tikzpicture}
\pgfplotsset{compat=1.16}"""

_MARKS = {
    "circle": ("*", 1.0),
    "square": ("square*", 0.88),
    "triangle": ("triangle*", 1.35),
    "diamond": ("square*", 0.8),
    "triangle-down": ("triangle*", 1.35),
    "pentagon": ("pentagon*", 1.1),
    "cross": ("x", 1.35),
    "plus": ("+", 1.0),
    "star": ("star", 1.45),
}
_TURNS = {"diamond": 45, "triangle-down": 180}


def pgfplots(drawing: Drawing, picture: Picture) -> str:
    page, size = drawing.spec.page, np.asarray(picture.axes.figure.bbox.size) / picture.axes.figure.dpi * 72
    left, bottom, width, height = np.array(picture.axes.get_position().bounds) * np.tile(size, 2)

    def at(x: float, y: float) -> str:
        return f"({left + x * width:.2f}bp,{bottom + y * height:.2f}bp)"

    colors = dict.fromkeys([GRID_COLOR, REGION_COLOR, *(line.look.color for line in picture.lines)])
    text = [
        _HEAD.replace("PAGE", f"{size[0]:.2f}bp,{size[1]:.2f}bp"),
        *(rf"\definecolor{{{_color(color)}}}{{HTML}}{{{color[1:].upper()}}}" for color in colors),
    ]
    text.append(rf"\useasboundingbox (0,0) rectangle ({size[0] - 0.1:.2f}bp,{size[1] - 0.1:.2f}bp);")
    x_label, y_label = map(tex_label, axis_labels(drawing))
    options = [
        f"at={{{at(0, 0)}}}, width={width:.2f}bp, height={height:.2f}bp",
        f"xlabel={{{x_label}}}, ylabel={{{y_label}}}, label style={{inner sep=1.5bp, {_font(page.font_size)}}}",
        f"major tick length=2.5bp, tick label style={{inner sep=2.5bp, {_font(page.font_size)}}}",
    ]
    body = [command for line in picture.lines for command in _plots(line, drawing.view)]
    if drawing.inset and picture.pointer:
        (x0, x1), (y0, y1) = drawing.inset.x, drawing.inset.y
        pen = f"{_color(REGION_COLOR)}, line width"
        body.append(rf"\draw[{pen}=0.4bp] (axis cs:{x0:.9g},{y0:.9g}) rectangle (axis cs:{x1:.9g},{y1:.9g});")
        start, end = (f"(rel axis cs:{x:.4f},{y:.4f})" for x, y in picture.pointer)
        body.append(rf"\draw[{pen}=0.4bp] {start} -- {end};")
    if picture.legend:
        options.append(_legend_options(picture, LEGEND_SCALE * page.font_size))
        body += _legend_entries([line for line in picture.lines if line.label], picture.columns)
    text += _axis(picture.axes, drawing.view, options, body)
    if drawing.inset and picture.inset and (box := picture.inset_box):
        options = [
            f"at={{{at(box.left, box.bottom)}}}, width={box.width * width:.2f}bp, height={box.height * height:.2f}bp",
            "axis background/.style={fill=white}, major tick length=2bp",
            f"tick label style={{fill=white, inner sep=0.5bp, outer sep=1bp, {_font(INSET_SCALE * page.font_size)}}}",
        ]
        body = [
            command for line in lines_in(drawing, drawing.inset, inset=True) for command in _plots(line, drawing.inset)
        ]
        text += _axis(picture.inset, drawing.inset, options, body)
    return "\n".join([*text, r"\end{tikzpicture}%", r"\rateplotend", ""])


def _color(color: str) -> str:
    return f"rateplot{color[1:]}"


def _font(size: float) -> str:
    return rf"font=\fontsize{{{size:.3g}bp}}{{{1.2 * size:.3g}bp}}\selectfont"


def _axis(axes: Axes, view: View, options: list[str], body: list[str]) -> list[str]:
    options = [
        *options,
        f"scale only axis, anchor=south west, ymode={'log' if view.log else 'normal'}, scaled ticks=false",
        f"xmin={view.x[0]:.9g}, xmax={view.x[1]:.9g}, ymin={view.y[0]:.9g}, ymax={view.y[1]:.9g}",
        f"grid=major, grid style={{{_color(GRID_COLOR)}, line width=0.4bp}}, axis line style={{line width=0.5bp}}",
        "tick pos=left, tick style={black, line width=0.5bp}, minor tick style={draw=none}",
    ]
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        ticks = ",".join(f"{tick:.9g}" for tick in axis.get_majorticklocs())
        labels = ",".join("{" + tex_label(f"${label.get_text().strip('$')}$") + "}" for label in axis.get_ticklabels())
        options.append(f"{name}tick={{{ticks}}}, {name}ticklabels={{{labels}}}")
    return [r"\begin{axis}[", ",\n".join(f"  {option}" for option in options), "]", *body, r"\end{axis}"]


def _pen(look: Look) -> str:
    steps = zip(("on", "off") * 3, DASH_PATTERNS[look.line], strict=False)
    dashes = " ".join(f"{state} {length * look.width:.3g}bp" for state, length in steps)
    return (
        f"color={_color(look.color)}, line width={look.width:g}bp, line join=round"
        + f", dash pattern={dashes}" * bool(dashes)
    )


def _mark(look: Look) -> str:
    if look.marker == "none":
        return "mark=none"
    mark, scale = _MARKS[look.marker]
    fill = _color(look.color) if look.filled else "white"
    options = f"solid, line width=0.7bp, fill={fill}, rotate={_TURNS.get(look.marker, 0)}"
    return f"mark={mark}, mark size={scale * MARKER_SIZE / 2:.3g}bp, mark options={{{options}}}" + ", only marks" * (
        look.line == "none"
    )


def _coordinates(x: FloatArray, y: FloatArray) -> str:
    pairs = [f"({a:.9g},{b:.9g})" for a, b in zip(x, y, strict=True)]
    return "coordinates {\n" + "".join("  " + " ".join(pairs[i : i + 4]) + "\n" for i in range(0, len(pairs), 4)) + "};"


def _plots(line: Line, view: View) -> list[str]:
    """Only what is in or near the window, since TeX's arithmetic overflows far outside it."""
    commands = [f"% {tex_label(line.id).replace('-{}', '-')}"]
    segments = visible_segments(view.fractions(line.x, line.y), margin=0.02)
    breaks = np.flatnonzero(np.abs(segments[1:, 0] - segments[:-1, 1]).max(axis=1) > 1e-9) + 1
    for run in np.split(segments, breaks) if len(segments) and line.look.line != "none" else ():
        corners = view.values(np.vstack([run[:1, 0], run[:, 1]]))
        commands.append(rf"\addplot[{_pen(line.look)}, forget plot] {_coordinates(*corners)}")
    inside = (np.abs(view.fractions(*line.marks) - 0.5) <= 0.5).all(axis=1)
    if line.look.marker != "none" and inside.any():
        marks = _coordinates(line.marks[0][inside], line.marks[1][inside])
        commands.append(
            rf"\addplot[color={_color(line.look.color)}, {_mark(line.look)}, only marks, forget plot] {marks}"
        )
    return commands


def _legend_options(picture: Picture, font_size: float) -> str:
    """TeX's fonts make the box a little different in size, so it hangs on the corner that faces outwards."""
    assert picture.legend
    left, bottom, width, height = (
        picture.legend.get_window_extent().transformed(picture.axes.transAxes.inverted()).bounds
    )
    east, north = left + width / 2 > 0.5, bottom + height / 2 > 0.5 or not picture.legend_box
    corner = f"{'north' if north else 'south'} {'east' if east else 'west'}"
    image = f"(0bp,0bp) ({1.45 * font_size:.3g}bp,0bp) ({2.9 * font_size:.3g}bp,0bp)"
    return (
        f"legend columns={picture.columns}, legend cell align=left,\n"
        f"  legend style={{at={{({left + east * width:.4f},{bottom + north * height:.4f})}}, anchor={corner}, "
        f"draw=black!31, line width=0.4bp, inner sep=1.5bp, "
        f"nodes={{inner xsep=2bp, inner ysep=0.6bp}}, {_font(font_size)}}},\n"
        rf"  legend image code/.code={{\draw[mark repeat=2, mark phase=2, #1] plot coordinates {{{image}}};}}"
    )


def _legend_entries(lines: list[Line], columns: int) -> list[str]:
    # Matplotlib fills a legend by columns, and pgfplots by rows.
    filled = np.array_split(np.arange(len(lines)), columns)
    order = [column[row] for row in range(len(filled[0])) for column in filled if row < len(column)]
    return [
        rf"\addlegendimage{{{_pen(line.look)}, {_mark(line.look)}}}\addlegendentry{{{{{tex_label(line.label)}}}}}"
        for line in (lines[index] for index in order)
    ]
