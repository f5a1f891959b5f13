"""A figure as a pgfplots picture, with the layout of the matplotlib one.

Its lengths are in TeX's points, which are 0.4% shorter than those of a PDF file. So 3.5 in becomes 252 pt, the very
width of an IEEEtran column.
"""

import numpy as np
from matplotlib.axes import Axes

from rateplot.curves.trace import View
from rateplot.output.layout.geometry import Box
from rateplot.output.layout.inset import region_of
from rateplot.output.layout.legend import entries
from rateplot.output.lines import GRID_COLOR, MARKER_SIZE, REGION_COLOR, REGION_TINT, Line, axis_labels, lines_in
from rateplot.output.looks import BLACK, DASH_PATTERNS, Look
from rateplot.output.picture import Picture
from rateplot.output.tex.coordinates import Coordinates, distinct_marks, runs_of
from rateplot.output.tex.typesetting import tex_comment, tex_label

_HEAD = r"""% Written by rateplot. Compile this file as it is, or \input it into a document whose preamble has
%   \usepackage{amsmath,amssymb,pgfplots}
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\rateplotbegin{}\def\rateplotend{}%
\else
  % Times, as in the PDF, if this TeX has the recommended fonts.
  \def\rateplotbegin{\documentclass{article}\usepackage[T1]{fontenc}\usepackage{amsmath,amssymb,pgfplots}
    \pgfplotsset{compat=1.16}
    \IfFileExists{txfonts.sty}{\usepackage{txfonts}}{\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}}
    \usepackage[papersize={PAGE},margin=0pt]{geometry}\pagestyle{empty}\begin{document}\noindent}%
  \def\rateplotend{\end{document}}%
\fi
\rateplotbegin
\begin{tikzpicture}
\pgfplotsset{compat=1.16}
\pgfdeclareplotmark{rateplot star}{\pgfpathmoveto{\pgfqpointpolar{90}{\pgfplotmarksize}}%
  STAR\pgfpathclose\pgfusepathqfillstroke}"""
_STAR = "".join(
    rf"\pgfpathlineto{{\pgfqpointpolar{{{(90 + 36 * corner) % 360}}}{{{0.38 if corner % 2 else 1}\pgfplotmarksize}}}}"
    for corner in range(1, 10)
)

_MARKS = {
    "circle": ("*", 1.0),
    "square": ("square*", 0.88),
    "triangle": ("triangle*", 1.35),
    "diamond": ("square*", 0.8),
    "triangle-down": ("triangle*", 1.35),
    "pentagon": ("pentagon*", 1.1),
    "cross": ("x", 1.35),
    "plus": ("+", 1.0),
    "star": ("rateplot star", 1.45),
}
_TURNS = {"diamond": 45, "triangle-down": 180}
_MOST_POINTS, _MOST_MARKS = 6000, 2000
"""In one set of axes. TeX's memory holds about twice as much, so more than two panels divide that among them."""


def pgfplots(pictures: list[Picture]) -> str:
    figure = pictures[0].axes.figure
    width, height = np.asarray(figure.bbox.size) / figure.dpi * 72
    colors = dict.fromkeys(
        [
            BLACK,
            GRID_COLOR,
            REGION_COLOR,
            REGION_TINT,
            *(line.look.color for picture in pictures for line in picture.lines),
        ]
    )
    text = [
        _HEAD.replace("STAR", _STAR).replace("PAGE", f"{width:.2f}pt,{height:.2f}pt"),
        *(rf"\definecolor{{{_color(color)}}}{{HTML}}{{{color[1:].upper()}}}" for color in colors),
        rf"\useasboundingbox (0,0) rectangle ({width - 0.1:.2f}pt,{height - 0.1:.2f}pt);",
        *(line for picture in pictures for line in (*_main_axes(picture), *_inset_axes(picture), *_caption(picture))),
    ]
    return "\n".join([*text, r"\end{tikzpicture}%", r"\rateplotend", ""])


def _main_axes(picture: Picture) -> list[str]:
    axes, scale, options = picture.axes, picture.scale, []
    for name, axis, label in zip("xy", (axes.xaxis, axes.yaxis), axis_labels(picture.drawing), strict=True):
        size = float(axis.label.get_fontsize())
        options.append(f"{name}label={{{tex_label(label, size)}}}")
        options.append(f"{name}label style={{inner sep={scale:.3g}pt, {_font(size)}}}")
    options.append(f"major tick length={2.5 * scale:.3g}pt, tick label style={{inner sep={3 * scale:.3g}pt}}")
    body = _plots(picture, picture.lines, picture.drawing.view)
    if (region := region_of(picture)) and region.width and region.height:
        pen = f"{_color(REGION_COLOR)}, line width={0.5 * scale:.3g}pt"
        far_corner = region.left + region.width, region.bottom + region.height
        corners = f"{_relative(region[:2])} rectangle {_relative(far_corner)}"
        body = [rf"\fill[{_color(REGION_TINT)}] {corners};", *body, rf"\draw[{pen}] {corners};"]
        if picture.pointer:
            body.append(rf"\draw[{pen}] {' -- '.join(map(_relative, picture.pointer))};")
    body += _notes(picture)
    if picture.legend:
        size = float(picture.legend.get_texts()[0].get_fontsize())
        options.append(_legend_options(picture, size))
        body += _legend_entries(picture, size)
    return _axis(picture, axes, Box(0, 0, 1, 1), picture.drawing.view, options, body)


def _inset_axes(picture: Picture) -> list[str]:
    if not (picture.inset and picture.inset_box and (view := picture.drawing.inset)):
        return []
    scale = picture.scale
    options = [
        f"axis background/.style={{fill={_color(REGION_TINT)}}}, major tick length={2 * scale:.3g}pt",
        f"tick label style={{fill=white, inner sep={0.5 * scale:.3g}pt, outer sep={1.5 * scale:.3g}pt}}",
        f"xticklabel style={{yshift={-1.5 * scale:.3g}pt}}",
    ]
    body = _plots(picture, lines_in(picture.drawing, picture.looks, view, inset=True), view)
    return _axis(picture, picture.inset, picture.inset_box, view, options, body)


def _caption(picture: Picture) -> list[str]:
    if not picture.caption:
        return []
    x, y = picture.caption.get_window_extent().get_points().mean(axis=0) * 72 / picture.axes.figure.dpi
    size = float(picture.caption.get_fontsize())
    return [rf"\node[{_font(size)}] at ({x:.2f}pt,{y:.2f}pt) {{{tex_label(picture.caption_label, size)}}};"]


def _notes(picture: Picture) -> list[str]:
    commands = []
    for label, text, box, arrow in picture.placed_notes:
        size, centre = float(text.get_fontsize()), (box.left + box.width / 2, box.bottom + box.height / 2)
        style = f"fill=white, inner sep={0.1 * size:.3g}pt, {_font(size)}"
        commands.append(rf"\node[{style}] at {_relative(centre)} {{{tex_label(label, size)}}};")
        if arrow is not None:
            pen = f"-latex, {_color(REGION_COLOR)}, line width={0.5 * picture.scale:.3g}pt"
            commands.append(rf"\draw[{pen}] {_relative(tuple(arrow[0]))} -- {_relative(tuple(arrow[1]))};")
    return commands


def _color(color: str) -> str:
    return f"rateplot{color[1:]}"


def _font(size: float) -> str:
    return rf"font=\fontsize{{{size:.3g}pt}}{{{1.2 * size:.3g}pt}}\selectfont"


def _relative(point: tuple[float, ...]) -> str:
    return f"(rel axis cs:{point[0]:.4f},{point[1]:.4f})"


def _axis(picture: Picture, axes: Axes, box: Box, view: View, options: list[str], body: list[str]) -> list[str]:
    left, bottom, width, height = np.array(picture.axes.bbox.bounds) * 72 / picture.axes.figure.dpi
    coordinates, thin, thick = Coordinates(view), 0.4 * picture.scale, 0.5 * picture.scale
    (x_min, y_min), (x_max, y_max) = coordinates.of(np.array([[0.0, 0.0], [1.0, 1.0]]))
    options = [
        f"at={{({left + box.left * width:.2f}pt,{bottom + box.bottom * height:.2f}pt)}}, anchor=south west",
        f"width={box.width * width:.2f}pt, height={box.height * height:.2f}pt, scale only axis, scaled ticks=false",
        *options,
        *(
            f"{name}mode=log"
            for name, fractions in zip("xy", coordinates.are_fractions, strict=True)
            if view[name].log and not fractions
        ),
        f"xmin={x_min:.9g}, xmax={x_max:.9g}, ymin={y_min:.9g}, ymax={y_max:.9g}",
        f"grid=major, grid style={{{_color(GRID_COLOR)}, line width={thin:.3g}pt}}",
        f"axis line style={{line width={thick:.3g}pt}}, tick pos=left, tick style={{black, line width={thick:.3g}pt}}",
        f"minor tick length={1.4 * picture.scale:.3g}pt",
    ]
    for index, (name, axis) in enumerate(zip("xy", (axes.xaxis, axes.yaxis), strict=True)):
        values, labels = axis.get_majorticklocs(), axis.get_ticklabels()
        if not labels:
            options.append(rf"{name}tick=\empty")
            continue
        ticks, minor = (
            coordinates.of(np.nan_to_num(view.fractions(each, each)).clip(0, 1))[:, index]
            for each in (values, np.array(axis.get_minorticklocs(), dtype=float))
        )
        options.append(
            f"minor {name}tick={{{','.join(f'{tick:.9g}' for tick in minor)}}}"
            if len(minor)
            else f"{name}minorticks=false"
        )
        size = float(labels[0].get_fontsize())
        texts = ("{" + tex_label(label.get_text(), size) + "}" for label in labels)
        options.append(
            f"{name}tick={{{','.join(f'{tick:.9g}' for tick in ticks)}}}, {name}ticklabels={{{','.join(texts)}}}"
        )
        options.append(f"{name}ticklabel style={{{_font(size)}}}")
    shared = [
        f"% {name} is a fraction of the axis's length"
        for name, s in zip("xy", coordinates.are_fractions, strict=True)
        if s
    ]
    return [*shared, r"\begin{axis}[", ",\n".join(f"  {option}" for option in options), "]", *body, r"\end{axis}"]


def _pen(look: Look) -> str:
    steps = zip(("on", "off") * 3, DASH_PATTERNS[look.line], strict=False)
    pen = f"color={_color(look.color)}, line width={look.width:.3g}pt, line join=round"
    dashes = " ".join(f"{state} {length * look.width:.3g}pt" for state, length in steps)
    return f"{pen}, dash pattern={dashes}" if dashes else pen


def _mark(look: Look, scale: float) -> str:
    if look.marker == "none":
        return "mark=none"
    mark, size = _MARKS[look.marker]
    fill = _color(look.color) if look.filled else "white"
    options = f"solid, line width={0.7 * scale:.3g}pt, fill={fill}, rotate={_TURNS.get(look.marker, 0)}"
    text = (
        f"mark={mark}, mark size={scale * size * look.marker_scale * MARKER_SIZE / 2:.3g}pt, mark options={{{options}}}"
    )
    return f"{text}, only marks" if look.line == "none" else text


def _plots(picture: Picture, lines: list[Line], view: View) -> list[str]:
    """Only what is in or near the window, since TeX's arithmetic overflows far outside it."""
    coordinates, commands = Coordinates(view), []
    room = min(1.0, 2 / len(picture.axes.figure.axes))
    crowded = max(1, sum(len(line.marks[0]) > 50 for line in lines))
    for line in lines:
        commands.append(tex_comment(line.id))
        if line.look.line != "none":
            runs = runs_of(view.fractions(line.x, line.y), max(int(room * _MOST_POINTS / len(lines)), 40))
            commands += [rf"\addplot[{_pen(line.look)}, forget plot] {coordinates.text(run)}" for run in runs]
        marks = distinct_marks(view.fractions(*line.marks), max(int(room * _MOST_MARKS / crowded), 20))
        if line.look.marker != "none" and len(marks):
            style = f"color={_color(line.look.color)}, {_mark(line.look, picture.scale)}, only marks, forget plot"
            commands.append(rf"\addplot[{style}] {coordinates.text(marks)}")
    return commands


def _legend_options(picture: Picture, size: float) -> str:
    """TeX's fonts make the box a little different in size, so it hangs on the corner that faces outwards."""
    assert picture.legend
    in_the_axes = picture.legend.get_window_extent().transformed(picture.axes.transAxes.inverted())
    east = in_the_axes.x0 + in_the_axes.x1 > 1
    north = in_the_axes.y0 + in_the_axes.y1 > 1 or not picture.legend_box
    x, y = in_the_axes.x1 if east else in_the_axes.x0, in_the_axes.y1 if north else in_the_axes.y0
    corner = f"{'north' if north else 'south'} {'east' if east else 'west'}"
    image = f"(0pt,0pt) ({1.45 * size:.3g}pt,0pt) ({2.9 * size:.3g}pt,0pt)"
    return (
        f"legend columns={picture.columns}, legend cell align=left,\n"
        f"  legend style={{at={{({x:.4f},{y:.4f})}}, anchor={corner}, draw=black!31, line width={0.057 * size:.3g}pt, "
        f"inner sep={0.2 * size:.3g}pt, nodes={{inner xsep={0.28 * size:.3g}pt, inner ysep={0.08 * size:.3g}pt}}, "
        f"{_font(size)}}},\n"
        rf"  legend image code/.code={{\draw[mark repeat=2, mark phase=2, #1] plot coordinates {{{image}}};}}"
    )


def _legend_entries(picture: Picture, size: float) -> list[str]:
    # Matplotlib fills a legend by columns, and pgfplots by rows.
    lines = entries(picture)
    filled = np.array_split(np.arange(len(lines)), picture.columns)
    order = [column[row] for row in range(len(filled[0])) for column in filled if row < len(column)]
    return [
        rf"\addlegendimage{{{_pen(line.look)}, {_mark(line.look, picture.scale)}}}"
        rf"\addlegendentry{{{{{tex_label(line.label, size)}}}}}"
        for line in (lines[index] for index in order)
    ]
