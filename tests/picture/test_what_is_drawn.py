"""The scene shows what was computed, and both writers show what the scene says."""

import re

import numpy as np
import pytest
from matplotlib.colors import to_hex
from support import FIGURES, drawing, example, pictured, rendered

from rateplot.picture.tex.typesetting import tex_label
from rateplot.spec.labels import as_mathtext

NAMES = [*FIGURES, "policies", "nakagami-outage"]
MARKERS = {"circle": "o", "square": "s", "triangle": "^", "triangle-down": "v", "diamond": "D", "star": "*"}
MARKERS |= {"pentagon": "p", "cross": "x", "plus": "+", "none": "none"}


def tables_of(name):
    return drawing(name) if name in FIGURES else example(name)


def frames_of(scene):
    return [frame for plot in scene.plots for frame in (plot.frame, *([plot.inset.frame] if plot.inset else []))]


@pytest.mark.parametrize("name", FIGURES)
def test_the_scene_has_each_curves_points_and_label(name):
    tables, (scene, _) = drawing(name), pictured(drawing(name))
    (plot,), curves = scene.plots, tables.figure.curves
    assert (plot.inset is not None) == (name in ("oof2", "oof4", "rf7", "rf9"))
    assert list(plot.legend.entries) == [(c.label, line.look) for c, line in zip(curves, plot.frame.lines, strict=True)]
    for frame in frames_of(scene):
        for curve, line in zip(curves, frame.lines, strict=True):
            points = tables.rates[curve.key]
            is_drawn = points.rate_bits > 0
            assert np.array_equal(line.x[is_drawn], points.ebn0_db[is_drawn])
            assert np.array_equal(line.y[is_drawn], points.rate_bits[is_drawn])


def pen_of(artist):
    return to_hex(artist.get_color()), artist.is_dashed(), artist.get_marker()


def pen_for(look, marker):
    return look.color, look.line not in ("solid", "none"), MARKERS[marker]


@pytest.mark.parametrize("name", NAMES)
def test_matplotlib_shows_the_scene(name):
    scene, figure = pictured(tables_of(name))
    every = [axes for main in figure.axes for axes in (main, *main.child_axes)]
    for frame, axes in zip(frames_of(scene), every, strict=True):
        assert (axes.get_xlim(), axes.get_ylim()) == (frame.view.x.span, frame.view.y.span)
        assert (axes.get_xlabel(), tuple(axes.get_yticks())) == (frame.x.label, frame.y.ticks.values)
        artists = iter(axes.lines)
        for line in frame.lines:
            artist = next(artists)
            assert np.array_equal(artist.get_xydata().T, [line.x, line.y], equal_nan=True)
            assert (artist.get_gid(), pen_of(artist)) == (line.id, pen_for(line.look, "none"))
            if line.look.marker != "none":
                marks = next(artists)
                assert np.array_equal(marks.get_xydata().T, line.marks, equal_nan=True)
                assert pen_of(marks) == (line.look.color, False, MARKERS[line.look.marker])
    for plot, axes in zip(scene.plots, figure.axes, strict=True):
        assert np.array(axes.bbox.bounds) * 72 / figure.dpi == pytest.approx(plot.box)
        assert [text.get_position() for text in axes.texts] == [note.centre for note in plot.notes]
        assert (axes.get_legend() is None) == (plot.legend is None)
        if legend := axes.get_legend():
            assert [pen_of(handle) for handle in legend.legend_handles] == [
                pen_for(look, look.marker) for _, look in plot.legend.entries
            ]
            assert [text.get_text() for text in legend.get_texts()] == [
                as_mathtext(label) for label, _ in plot.legend.entries
            ]
            box = legend.get_window_extent().transformed(axes.transAxes.inverted())
            assert box.bounds == pytest.approx(plot.legend.box, abs=0.012)


def style_of(options):
    mark = re.search(r"mark=(?:rateplot )?([-\w*]+)", options)
    color = re.search(r"color=rateplot(\w+)", options)[1]
    return f"#{color}", "dash pattern" in options, MARKERS[mark[1].replace("*", "circle") if mark else "none"]


def plotted(text):
    """Each plot's style and points."""
    for options, points in re.findall(r"\\addplot\[(.*)\] coordinates \{([^}]*)\}", text):
        yield style_of(options), np.array(re.findall(r"\((\S+),(\S+)\)", points), dtype=float)


@pytest.mark.parametrize("name", NAMES)
def test_tex_shows_the_scene(name):
    (scene, _), tex = pictured(tables_of(name)), rendered(tables_of(name), "tex")["tex"].decode()
    for frame, axis in zip(frames_of(scene), tex.split(r"\begin{axis}")[1:], strict=True):
        sections = re.split(r"^% .*", axis.split(r"\end{axis}")[0], flags=re.M)[1:]
        for line, section in zip(frame.lines, sections, strict=True):
            wanted = {pen_for(line.look, "none"): (line.x, line.y)} if line.look.line != "none" else {}
            if line.look.marker != "none":
                wanted[line.look.color, False, MARKERS[line.look.marker]] = line.marks
            found = list(plotted(section))
            assert {style for style, _ in found} <= wanted.keys()
            for style, (x, y) in wanted.items():
                theirs = np.vstack([np.zeros((0, 2)), *(points for each, points in found if each == style)])
                visible = (np.abs(frame.view.fractions(x, y) - 0.5) < 0.5).all(axis=1)
                for point in np.stack([x, y], axis=1)[visible]:
                    assert np.isclose(theirs, point, rtol=1e-8, atol=1e-12).all(axis=1).any()
    entries = re.findall(r"\\addlegendimage\{(.*)\}\\addlegendentry\{\{(.*)\}\}", tex)
    assert sorted((label, style_of(options)) for options, label in entries) == sorted(
        (tex_label(label, 8.0), pen_for(look, look.marker))
        for plot in scene.plots
        if plot.legend
        for label, look in plot.legend.entries
    )
