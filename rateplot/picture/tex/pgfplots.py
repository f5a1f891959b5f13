"""A scene as a pgfplots picture.

Its lengths are in TeX's points, which are 0.4% shorter than those of a PDF file. So 3.5 in becomes 252 pt, the very
width of an IEEEtran column.
"""

from dataclasses import replace

import numpy as np

from rateplot.picture.geometry import Box, Point
from rateplot.picture.scene import (
    FRAME_WIDTH,
    GRID_COLOR,
    INSET_TICK_LENGTH,
    LEGEND_EDGE_COLOR,
    LEGEND_SPACING,
    MINOR_TICK_LENGTH,
    POINTER_COLOR,
    REGION_TINT,
    THIN_WIDTH,
    TICK_LENGTH,
    Frame,
    Inset,
    Legend,
    Note,
    Plot,
    Scene,
)
from rateplot.picture.tex.coordinates import Coordinates, distinct_marks, runs_of
from rateplot.picture.tex.marks import color_name, declaration, mark, pen
from rateplot.picture.tex.typesetting import tex_comment, tex_label

_HEAD = r"""% Written by rateplot. Compile this file as it is, or \input it into a document whose preamble has
%   \usepackage{amsmath,amssymb,pgfplots}
STAMP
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
\pgfplotsset{compat=1.16}"""
_MOST_POINTS, _MOST_MARKS = 6000, 2000
"""In one set of axes. TeX's memory holds about twice as much, so more than two panels divide that among them."""


def pgfplots(scene: Scene) -> str:
    looks = [line.look for plot in scene.plots for line in plot.frame.lines]
    looks += [look for plot in scene.plots if plot.legend for _, look in plot.legend.entries]
    colors = [GRID_COLOR, LEGEND_EDGE_COLOR, POINTER_COLOR, REGION_TINT]
    colors += [color for look in looks for color in (look.color, look.fill)]
    text = [
        _HEAD.replace("PAGE", f"{scene.width:.2f}pt,{scene.height:.2f}pt").replace("STAMP", tex_comment(scene.stamp)),
        *map(declaration, sorted({look.marker for look in looks} - {"none", "circle"})),
        *(rf"\definecolor{{{color_name(color)}}}{{HTML}}{{{color[1:].upper()}}}" for color in dict.fromkeys(colors)),
        rf"\useasboundingbox (0,0) rectangle ({scene.width - 0.1:.2f}pt,{scene.height - 0.1:.2f}pt);",
    ]
    for plot in scene.plots:
        text += _main_axes(plot, scene)
        if plot.inset:
            text += _inset_axes(plot.inset, plot.box, scene)
        if caption := plot.caption:
            (x, y), size = caption.centre, caption.font_size
            text.append(rf"\node[{_font(size)}] at ({x:.2f}pt,{y:.2f}pt) {{{tex_label(caption.text, size)}}};")
    return "\n".join([*text, r"\end{tikzpicture}%", r"\rateplotend", ""])


def _main_axes(plot: Plot, scene: Scene) -> list[str]:
    frame, scale, options = plot.frame, scene.scale, []
    for name in "xy":
        options.append(f"{name}label={{{tex_label(frame[name].label, frame[name].font_size)}}}")
        options.append(f"{name}label style={{inner sep={scale:.3g}pt, {_font(frame[name].font_size)}}}")
    options.append(f"major tick length={scale * TICK_LENGTH:.3g}pt, tick label style={{inner sep={3 * scale:.3g}pt}}")
    body, thin = _plots(frame, scene), f"{color_name(POINTER_COLOR)}, line width={scale * FRAME_WIDTH:.3g}pt"
    if plot.inset and plot.inset.region.width and plot.inset.region.height:
        left, bottom, width, height = plot.inset.region
        corners = f"{_relative((left, bottom))} rectangle {_relative((left + width, bottom + height))}"
        body = [rf"\fill[{color_name(REGION_TINT)}] {corners};", *body, rf"\draw[{thin}] {corners};"]
        if plot.inset.pointer:
            body.append(rf"\draw[{thin}] {' -- '.join(map(_relative, plot.inset.pointer))};")
    body += [command for note in plot.notes for command in _note(note, thin)]
    if plot.legend:
        options.append(_legend_options(plot.legend, scale))
        body += _legend_entries(plot.legend, scale)
    return _axis(frame, plot.box, scale, options, body)


def _inset_axes(inset: Inset, main: Box, scene: Scene) -> list[str]:
    (left, bottom, width, height), scale = np.array(inset.box) * np.tile(main[2:], 2), scene.scale
    options = [
        f"axis background/.style={{fill={color_name(REGION_TINT)}}}",
        f"major tick length={scale * INSET_TICK_LENGTH:.3g}pt",
        f"tick label style={{fill=white, inner sep={0.5 * scale:.3g}pt, outer sep={1.5 * scale:.3g}pt}}",
        f"xticklabel style={{yshift={-1.5 * scale:.3g}pt}}",
    ]
    box = Box(main.left + left, main.bottom + bottom, width, height)
    return _axis(inset.frame, box, scale, options, _plots(inset.frame, scene))


def _note(note: Note, thin: str) -> list[str]:
    style = f"fill=white, inner sep={0.1 * note.font_size:.3g}pt, {_font(note.font_size)}"
    text = rf"\node[{style}] at {_relative(note.centre)} {{{tex_label(note.text, note.font_size)}}};"
    return [text, rf"\draw[-latex, {thin}] {' -- '.join(map(_relative, note.arrow))};"] if note.arrow else [text]


def _font(size: float) -> str:
    return rf"font=\fontsize{{{size:.3g}pt}}{{{1.2 * size:.3g}pt}}\selectfont"


def _relative(point: Point) -> str:
    return f"(rel axis cs:{point[0]:.4f},{point[1]:.4f})"


def _axis(frame: Frame, box: Box, scale: float, own_options: list[str], body: list[str]) -> list[str]:
    coordinates, thin, thick = Coordinates(frame.view), scale * THIN_WIDTH, scale * FRAME_WIDTH
    (x_min, y_min), (x_max, y_max) = coordinates.of(np.array([[0.0, 0.0], [1.0, 1.0]]))
    in_fractions = [name for name, is_one in zip("xy", coordinates.are_fractions, strict=True) if is_one]
    options = [
        f"at={{({box.left:.2f}pt,{box.bottom:.2f}pt)}}, anchor=south west",
        f"width={box.width:.2f}pt, height={box.height:.2f}pt, scale only axis, scaled ticks=false",
        *own_options,
        *(f"{name}mode=log" for name in "xy" if frame.view[name].log and name not in in_fractions),
        f"xmin={x_min:.9g}, xmax={x_max:.9g}, ymin={y_min:.9g}, ymax={y_max:.9g}",
        f"grid=major, grid style={{{color_name(GRID_COLOR)}, line width={thin:.3g}pt}}",
        f"axis line style={{line width={thick:.3g}pt}}, tick pos=left, tick style={{black, line width={thick:.3g}pt}}",
        f"minor tick length={scale * MINOR_TICK_LENGTH:.3g}pt",
        *_ticks(frame, "x"),
        *_ticks(frame, "y"),
    ]
    remarks = [f"% {name} is a fraction of the axis's length" for name in in_fractions]
    return [*remarks, r"\begin{axis}[", ",\n".join(f"  {option}" for option in options), "]", *body, r"\end{axis}"]


def _ticks(frame: Frame, name: str) -> list[str]:
    def listed(values: tuple[float, ...]) -> str:
        fractions = np.nan_to_num(frame.view.fractions(np.array(values), np.array(values))).clip(0, 1)
        return ",".join(f"{tick:.9g}" for tick in Coordinates(frame.view).of(fractions)[:, "xy".index(name)])

    if not (ticks := frame[name].ticks).values:
        return [rf"{name}tick=\empty"]
    labels = ",".join(f"{{{tex_label(label, ticks.font_size)}}}" for label in ticks.labels)
    return [
        f"minor {name}tick={{{listed(ticks.minor)}}}" if ticks.minor else f"{name}minorticks=false",
        f"{name}tick={{{listed(ticks.values)}}}, {name}ticklabels={{{labels}}}",
        f"{name}ticklabel style={{{_font(ticks.font_size)}}}",
    ]


def _plots(frame: Frame, scene: Scene) -> list[str]:
    """Only what is in or near the window, since TeX's arithmetic overflows far outside it."""
    view, coordinates, commands = frame.view, Coordinates(frame.view), []
    room = min(1.0, 2 / len(scene.plots))
    crowded = max(1, sum(len(line.marks[0]) > 50 for line in frame.lines))
    for line in frame.lines:
        commands.append(tex_comment(line.id))
        if line.look.line != "none":
            runs = runs_of(view.fractions(line.x, line.y), max(int(room * _MOST_POINTS / len(frame.lines)), 40))
            commands += [rf"\addplot[{pen(line.look)}, forget plot] {coordinates.text(run)}" for run in runs]
        marks = distinct_marks(view.fractions(*line.marks), max(int(room * _MOST_MARKS / crowded), 20))
        if line.look.marker != "none" and len(marks):
            style = f"color={color_name(line.look.color)}, {mark(line.look, scene.scale)}, only marks, forget plot"
            commands.append(rf"\addplot[{style}] {coordinates.text(marks)}")
    return commands


def _legend_options(legend: Legend, scale: float) -> str:
    """TeX's fonts make the box a little different in size, so it hangs on the corner that faces outwards."""
    (left, bottom, width, height), size = legend.box, legend.font_size
    is_east, is_north = 2 * left + width > 1, 2 * bottom + height > 1 or bottom < 0
    x, y = left + width if is_east else left, bottom + height if is_north else bottom
    corner = f"{'north' if is_north else 'south'} {'east' if is_east else 'west'}"
    edge = f"draw={color_name(LEGEND_EDGE_COLOR)}, line width={scale * legend.shrink * THIN_WIDTH:.3g}pt"
    handle = LEGEND_SPACING["handlelength"] * size
    image = f"(0pt,0pt) ({handle / 2:.3g}pt,0pt) ({handle:.3g}pt,0pt)"
    return (
        f"legend columns={legend.columns}, legend cell align=left,\n"
        f"  legend style={{at={{({x:.4f},{y:.4f})}}, anchor={corner}, {edge}, "
        f"inner sep={0.2 * size:.3g}pt, nodes={{inner xsep={0.28 * size:.3g}pt, inner ysep={0.08 * size:.3g}pt}}, "
        f"/tikz/every even column/.append style={{column sep={0.3 * size:.3g}pt}}, {_font(size)}}},\n"
        rf"  legend image code/.code={{\draw[mark repeat=2, mark phase=2, #1] plot coordinates {{{image}}};}}"
    )


def _legend_entries(legend: Legend, scale: float) -> list[str]:
    # A scene's legend is filled by columns, and pgfplots fills by rows.
    columns, commands = np.array_split(np.arange(len(legend.entries)), legend.columns), []
    for index in (column[row] for row in range(len(columns[0])) for column in columns if row < len(column)):
        label, look = legend.entries[index]
        style = f"{pen(replace(look, width=look.width * legend.shrink))}, {mark(look, scale * legend.shrink)}"
        style += ", only marks" if look.line == "none" and look.marker != "none" else ""
        commands.append(rf"\addlegendimage{{{style}}}\addlegendentry{{{{{tex_label(label, legend.font_size)}}}}}")
    return commands
