import re
import xml.etree.ElementTree as ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from support import AWGN, FIGURES, drawing, figure, run, run_process, write

import rateplot
from rateplot.output.looks import looks
from rateplot.output.page import on_page, render
from rateplot.output.tex_text import tex_label
from rateplot.spec.figure import compute_drawing


def dense_line(view, rates):
    corners = view.fractions(*view.coordinates(rates))
    return (corners[:-1] + np.linspace(0, 1, 40)[:, None, None] * np.diff(corners, axis=0)).reshape(-1, 2)


@pytest.mark.parametrize("name", FIGURES)
def test_the_line_stays_within_a_thousandth_of_the_curve(name):
    drawn = drawing(name)
    for curve in drawn.spec.curves:
        points = drawn.rates[curve.id]
        assert np.all(np.diff(points.snr_db) > 0)
        between = curve.scenario.rates((points.snr_db[:-1] + np.outer([0.2, 0.5, 0.8], np.diff(points.snr_db))).ravel())
        for view in filter(None, (drawn.view, drawn.inset)):
            corners = view.fractions(*view.coordinates(points))
            true = view.fractions(*view.coordinates(between))
            start, chord = np.tile(corners[:-1], (3, 1)), np.tile(np.diff(corners, axis=0), (3, 1))
            along = np.clip(np.vecdot(true - start, chord) / np.vecdot(chord, chord), 0, 1)
            miss = np.linalg.norm(start + along[:, None] * chord - true, axis=1)
            assert np.all(miss[(np.abs(true - 0.5) <= 0.5).all(axis=1)] < 1e-3), curve.id


@pytest.mark.parametrize("name", FIGURES)
def test_curves_run_to_the_edge_of_the_window(name):
    drawn = drawing(name)
    for curve, points in drawn.rates.items():
        for view in filter(None, (drawn.view, drawn.inset)):
            ends = view.fractions(*view.coordinates(points))[[0, -1]]
            inside = (np.abs(ends - 0.5) < 0.499).all(axis=1)
            # This design for high SNR starts at 0 dB on purpose.
            assert inside.tolist() == [(name, curve) == ("rf4", "tci-mi"), False], curve


@pytest.mark.parametrize("name", FIGURES)
def test_nothing_covers_a_curve_or_leaves_the_page(name):
    drawn = drawing(name)
    with on_page(drawn) as picture:
        page = picture.axes.figure
        page.canvas.draw()
        boxes = [picture.legend.get_window_extent(), *([picture.inset.get_tightbbox()] if drawn.inset else [])]
        points = picture.axes.transAxes.transform(np.vstack([dense_line(drawn.view, r) for r in drawn.rates.values()]))
        points = points[[picture.axes.bbox.contains(*point) for point in points]]
        assert not any(box.count_contains(points) for box in boxes)
        assert not boxes[0].count_overlaps(boxes[1:])
        whole = picture.axes.get_tightbbox()
        assert page.bbox.contains(*whole.min) and page.bbox.contains(*whole.max)
        assert picture.notes == []


def test_curves_differ_without_colour_and_look_alike_across_figures():
    seen = {}
    for name in FIGURES:
        styles = looks(figure(name))
        assert len({(look.line, look.marker) for look in styles}) == len(styles)
        for curve, look in zip(figure(name).curves, styles, strict=True):
            assert curve.id == "full-csir" or seen.setdefault(curve.id, look) == look


def test_the_same_bytes_whatever_the_time_and_the_users_settings(folder):
    options = ("fig", "oof2", "--format", "pdf,png,svg,tex,csv", "--out")
    assert run_process(*options, "one").returncode == 0
    write(
        "matplotlibrc", "text.usetex: True\nsavefig.bbox: tight\nlines.linewidth: 9\nbackend: qtagg\npdf.fonttype: 3\n"
    )
    assert run_process(*options, "two").returncode == 0
    for path in (folder / "one").iterdir():
        assert path.read_bytes() == (folder / "two" / path.name).read_bytes(), path.name
    pdf = (folder / "one" / "oof2.pdf").read_bytes()
    assert b"/Type3" not in pdf and b"CreationDate" not in pdf
    assert pdf.count(b"/FontFile2") == pdf.count(b"/Type /FontDescriptor") > 0
    assert b"/MediaBox [ 0 0 252 " in pdf


def test_size_font_legend_style_and_data(folder):
    write("code.csv", "snr_db,rate\n5,1\n")
    text = (
        "size: {width: 127 mm, height: 3}\nfont_size: 10\nlegend: Lower Right\ndata: [{file: code.csv, label: Mine}]\n"
    )
    text += f"curves: [{{{AWGN}, style: {{color: red, line: dash-dot, width: 2, marker: square}}}}]"
    with on_page(compute_drawing(rateplot.load_spec(write("s.yaml", text)))) as picture:
        assert picture.axes.figure.get_size_inches().tolist() == [5, 3]
        assert picture.axes.xaxis.label.get_fontsize() == 10
        assert picture.legend_box.left > 0.5 > picture.legend_box.bottom
        line, marks, *_, data = picture.axes.lines
        assert (line.get_color(), line.get_linewidth(), marks.get_marker()) == ("#ff0000", 2, "s")
        assert data.get_xydata().tolist() == [[5, 1]]
        assert picture.legend.get_texts()[1].get_text() == "Mine"


@pytest.mark.parametrize(
    "text",
    [
        "snr_db: [3]\ncurves: [{%s}]",
        "axes: {y: {scale: log}, x: {quantity: snr_db}}\ncurves: [{%s}]",
        "axes: {x: {range: [50, 60]}}\ninset: {x: [0, 1], y: [0, 1]}\ncurves: [{%s}]",
        "legend: below\nsize: [3, 3]\ncurves: [{%s, for: {n: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}}]",
        "legend: none\ncurves: [{fading: rayleigh, csir: none, rate: gmi}]  # %s",
        "curves: [{%s}, {fading: on-off, csir: none, rate: hardening-bound}]",
    ],
)
def test_odd_figures_are_drawn_in_every_format(folder, text):
    written = run("plot", write("s.yaml", text % AWGN), "--format", "pdf,png,svg,tex,csv").stdout.split()
    assert [(folder / name).stat().st_size > 50 for name in written] == [True] * 5


def test_labels_stay_text(folder):
    label = r"_50% & <b> #1 \input{x} for $5"
    spec = rateplot.load_spec(write("s.yaml", f"curves: [{{{AWGN}, id: '\\input{{y}}', label: '{label}'}}]"))
    files, _ = render(compute_drawing(spec), ["svg", "tex"])
    assert label in [node.text for node in ElementTree.fromstring(files["svg"]).iter()]
    tex = files["tex"].decode()
    assert r"\_50\% \& \textless{}b\textgreater{} \#1 \textbackslash{}input\{x\} for \$5" in tex
    assert r"\input{" not in tex
    assert tex_label("é ε≤1 $a%b$ 中") == r"é $\epsilon $$\leq $1 $a\%b$ [U+4E2D]"


@pytest.mark.parametrize("name", ["rf5", "rf9"])
def test_the_tex_picture_has_the_curves_and_the_inset(name):
    drawn = drawing(name)
    tex = render(drawn, ["tex"])[0]["tex"].decode()
    assert tex.count(r"\begin{axis}") == 1 + bool(drawn.inset)
    assert tex.count(r"\addlegendentry") == len(drawn.rates)
    assert tex.count("{") == tex.count("}")
    x, y = np.array(
        re.findall(r"\(([-\d.e]+),([-\d.e]+)\)", tex.split("\n]\n")[1].split(r"\end{axis}")[0]), dtype=float
    ).T
    assert np.abs(drawn.view.fractions(x, y) - 0.5).max() < 0.53
    last = drawn.rates[drawn.spec.curves[-1].id]
    visible = (np.abs(drawn.view.fractions(last.ebn0_db, last.rate_bits) - 0.5) < 0.5).all(axis=1)
    assert all(np.isclose(y, rate, rtol=1e-8, atol=0).any() for rate in last.rate_bits[visible])


def test_drawing_on_own_axes_changes_no_global_state():
    before, axes = dict(dict.items(matplotlib.rcParams)), Figure().add_subplot()
    assert rateplot.draw(figure("rf8"), axes) is axes
    assert [line.get_gid() for line in axes.lines if line.get_gid()] == [curve.id for curve in figure("rf8").curves]
    assert dict(dict.items(matplotlib.rcParams)) == before
