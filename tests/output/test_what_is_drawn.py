"""The pictures show each curve with its own look and label, in matplotlib and in TeX."""

import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex
from support import FIGURES, drawing

from rateplot.output.looks import looks
from rateplot.output.page import on_page, render
from rateplot.output.tex.typesetting import tex_label

MARKERS = {"circle": "o", "square": "s", "triangle": "^", "triangle-down": "v", "diamond": "D", "star": "*"}
MARKERS |= {"pentagon": "p", "cross": "x", "plus": "+", "none": "none"}
SNAPSHOT = Path(__file__).with_name("looks.txt")


def pen(line):
    return to_hex(line.get_color()), line.is_dashed()


def described(name):
    made = drawing(name)
    with on_page(made) as (picture,):
        place = "below" if picture.legend_box is None else "inside"
    rows = [f"{name}: legend {place}{', inset' if made.inset else ''}"]
    for curve, look in zip(made.spec.curves, looks(made.spec), strict=True):
        rows.append(f"  {curve.id}: {look.color} {look.line} {look.marker} | {curve.label}")
    return "\n".join(rows) + "\n"


def test_the_figures_keep_their_looks_and_labels():
    """After a change on purpose, look at the pictures, and correct the snapshot."""
    assert "".join(map(described, FIGURES)) == SNAPSHOT.read_text()


@pytest.mark.parametrize("name", FIGURES)
def test_each_curve_is_drawn_with_its_points_look_and_label(name):
    made = drawing(name)
    wanted = list(zip(made.spec.curves, looks(made.spec), strict=True))
    with on_page(made) as (picture,):
        assert (picture.inset in picture.axes.child_axes + picture.axes.figure.axes) == bool(made.inset)
        for axes in filter(None, (picture.axes, picture.inset)):
            lines = {line.get_gid(): line for line in axes.lines}
            marks = {(to_hex(line.get_color()), line.get_marker()) for line in axes.lines if len(line.get_xdata())}
            for curve, look in wanted:
                points, line = made.rates[curve.key], lines[curve.id]
                is_drawn = points.rate_bits > 0
                assert np.array_equal(line.get_xdata()[is_drawn], points.ebn0_db[is_drawn])
                assert np.array_equal(line.get_ydata()[is_drawn], points.rate_bits[is_drawn])
                assert pen(line) == (look.color, look.line != "solid")
                assert axes is picture.inset or (look.color, MARKERS[look.marker]) in marks

        entries = zip(picture.legend.get_texts(), picture.legend.legend_handles, strict=True)
        assert {text.get_text(): (*pen(line), line.get_marker()) for text, line in entries} == {
            curve.label: (look.color, look.line != "solid", MARKERS[look.marker]) for curve, look in wanted
        }


@pytest.mark.parametrize("name", FIGURES)
def test_the_tex_legend_has_each_look_beside_its_label(name):
    made = drawing(name)
    tex = render(made, ["tex"])[0]["tex"].decode()
    entries = re.findall(r"\\addlegendimage\{(.*)\}\s*\\addlegendentry\{\{(.*)\}\}", tex)
    found = {label: ("dash pattern" in style, "mark=none" not in style) for style, label in entries}
    assert found == {
        tex_label(curve.label, 8.0): (look.line != "solid", look.marker != "none")
        for curve, look in zip(made.spec.curves, looks(made.spec), strict=True)
    }
    assert tex.count(r"\begin{axis}") == 1 + bool(made.inset)
