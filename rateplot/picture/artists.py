"""A scene as matplotlib's artists."""

from dataclasses import replace
from typing import Any

import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.ticker import FixedFormatter, FixedLocator, NullFormatter

from rateplot.picture.scene import (
    DASH_PATTERNS,
    FRAME_WIDTH,
    GRID_COLOR,
    INSET_TICK_LENGTH,
    INSET_TICK_PADS,
    LEGEND_EDGE_COLOR,
    LEGEND_SPACING,
    MARKER_EDGE_WIDTH,
    MARKERS,
    POINTER_COLOR,
    REGION_TINT,
    THIN_WIDTH,
    USUAL_FONT_SIZE,
    Frame,
    Inset,
    Legend,
    Look,
    Note,
    Plot,
    Scene,
)
from rateplot.spec.labels import as_mathtext


def draw_scene(scene: Scene, figure: matplotlib.figure.Figure) -> None:
    """The journal style must be in force."""
    figure.set_size_inches(scene.width / 72, scene.height / 72)
    for plot in scene.plots:
        left, bottom, width, height = plot.box
        axes = figure.add_axes((left / scene.width, bottom / scene.height, width / scene.width, height / scene.height))
        draw_plot(plot, axes, scene.font_size)
        if caption := plot.caption:
            x, y = caption.centre[0] / scene.width, caption.centre[1] / scene.height
            figure.text(x, y, as_mathtext(caption.text), size=caption.font_size, ha="center", va="center")


def draw_plot(plot: Plot, axes: Axes, font_size: float) -> None:
    scale = font_size / USUAL_FONT_SIZE
    _draw_frame(plot.frame, axes, scale)
    axes.set_xlabel(as_mathtext(plot.frame.x.label), size=plot.frame.x.font_size or None)
    axes.set_ylabel(as_mathtext(plot.frame.y.label), size=plot.frame.y.font_size or None)
    for note in plot.notes:
        _draw_note(note, axes, font_size)
    if plot.legend:
        _draw_legend(plot.legend, axes, scale)
    if plot.inset:
        _draw_inset(plot.inset, axes, scale)


def _style(look: Look, scale: float) -> dict[str, Any]:
    pattern = DASH_PATTERNS[look.line]
    return {
        "color": look.color,
        "linewidth": look.width,
        "linestyle": (0, pattern) if pattern else look.line,
        "marker": MARKERS[look.marker][0],
        "markersize": scale * look.marker_size,
        "markeredgewidth": scale * MARKER_EDGE_WIDTH,
        "markerfacecolor": look.fill,
    }


def _draw_frame(frame: Frame, axes: Axes, scale: float) -> None:
    view = frame.view
    axes.set(xscale="log" if view.x.log else "linear", yscale="log" if view.y.log else "linear")
    axes.set(xlim=view.x.span, ylim=view.y.span)
    axes.grid(color=GRID_COLOR, linewidth=scale * THIN_WIDTH)
    axes.set_axisbelow(True)
    for axis, ticks in ((axes.xaxis, frame.x.ticks), (axes.yaxis, frame.y.ticks)):
        axis.set_major_locator(FixedLocator(ticks.values))
        axis.set_major_formatter(FixedFormatter([as_mathtext(label) for label in ticks.labels]))
        axis.set_minor_locator(FixedLocator(ticks.minor))
        axis.set_minor_formatter(NullFormatter())
        axis.set_tick_params(labelsize=ticks.font_size)
    for line in frame.lines:
        style = _style(line.look, scale)
        marker, style["marker"] = style["marker"], "none"
        axes.add_line(Line2D(line.x, line.y, gid=line.id, label=as_mathtext(line.label), **style))
        if marker != "none":
            style |= {"marker": marker, "linestyle": "none", "zorder": 2.1}
            axes.add_line(Line2D(*line.marks, **style))


def _draw_note(note: Note, axes: Axes, font_size: float) -> None:
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.1 * note.font_size}
    text, centred = as_mathtext(note.text), {"ha": "center", "va": "center"}
    axes.text(*note.centre, text, centred, size=note.font_size, transform=axes.transAxes, bbox=backing)
    if note.arrow:
        head: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 0.8 * font_size, "shrinkA": 0, "shrinkB": 0}
        pen = _thin_pen(axes, font_size / USUAL_FONT_SIZE)
        axes.add_artist(FancyArrowPatch(note.arrow[0], note.arrow[1], color=POINTER_COLOR, zorder=3, **head, **pen))


def _draw_legend(legend: Legend, axes: Axes, scale: float) -> None:
    scale *= legend.shrink
    styles = [_style(replace(look, width=look.width * legend.shrink), scale) for _, look in legend.entries]
    drawn = axes.legend(
        [Line2D([], [], **style) for style in styles],
        [as_mathtext(label) for label, _ in legend.entries],
        loc=legend.box[:2],
        ncols=legend.columns,
        fontsize=legend.font_size,
        fancybox=False,
        framealpha=1,
        edgecolor=LEGEND_EDGE_COLOR,
        **LEGEND_SPACING,
    )
    drawn.get_frame().set_linewidth(scale * THIN_WIDTH)


def _draw_inset(inset: Inset, main: Axes, scale: float) -> None:
    axes = main.inset_axes(inset.box, facecolor=REGION_TINT)
    _draw_frame(inset.frame, axes, scale)
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        pad = INSET_TICK_PADS[name] * inset.frame[name].ticks.font_size
        axis.set_tick_params(length=scale * INSET_TICK_LENGTH, pad=pad, direction="in")
        for label in axis.get_ticklabels():
            label.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.3})
    # The tint ties the two together even where no line can.
    region, pen = inset.region, _thin_pen(main, scale)
    main.add_patch(Rectangle(region[:2], *region[2:], color=REGION_TINT, zorder=0.4, **pen))
    main.add_patch(Rectangle(region[:2], *region[2:], fill=False, color=POINTER_COLOR, zorder=3, **pen))
    if inset.pointer:
        main.add_line(Line2D(*zip(*inset.pointer, strict=True), color=POINTER_COLOR, zorder=1.8, **pen))


def _thin_pen(axes: Axes, scale: float) -> dict[str, Any]:
    return {"transform": axes.transAxes, "linewidth": scale * FRAME_WIDTH}
