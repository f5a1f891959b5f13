import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from support import AWGN, FIGURES, drawing, drawn, pictured, rendered, run, run_process, write

from rateplot.picture.fonts import in_journal_style
from rateplot.picture.render import scene_of
from rateplot.picture.sketch import sketch
from rateplot.picture.tex.typesetting import tex_label


def dense_lines(frame):
    corners = [frame.view.fractions(line.x, line.y) for line in frame.lines]
    steps = np.linspace(0, 1, 40)[:, None, None]
    return np.vstack([(each[:-1] + steps * np.diff(each, axis=0)).reshape(-1, 2) for each in corners])


@pytest.mark.parametrize("name", FIGURES)
def test_nothing_covers_a_curve_or_leaves_the_page(name):
    scene, page = pictured(drawing(name))
    (axes,) = page.axes
    with in_journal_style(scene.font_size):
        page.canvas.draw()
        boxes = [axes.get_legend().get_window_extent(), *(inset.get_tightbbox() for inset in axes.child_axes)]
        whole = axes.get_tightbbox()
    points = axes.transAxes.transform(dense_lines(scene.plots[0].frame))
    points = points[[axes.bbox.contains(*point) for point in points]]
    assert not any(box.count_contains(points) for box in boxes)
    assert not boxes[0].count_overlaps(boxes[1:])
    assert page.bbox.contains(*whole.min) and page.bbox.contains(*whole.max)
    assert scene.warnings == ()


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
    scene, figure = pictured(drawn(text))
    (axes,), box = figure.axes, scene.plots[0].legend.box
    assert figure.get_size_inches().tolist() == [5, 3]
    assert axes.xaxis.label.get_fontsize() == 10
    assert box.left > 0.5 > box.bottom
    line, marks, *_, data = axes.lines
    assert (line.get_color(), line.get_linewidth(), marks.get_marker()) == ("#ff0000", 2, "s")
    assert data.get_xydata().tolist() == [[5, 1]]
    assert axes.get_legend().get_texts()[1].get_text() == "Mine"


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
    files = rendered(drawn(f"curves: [{{{AWGN}, id: '\\input{{y}}', label: '{label}'}}]"), "svg", "tex")
    assert label in [node.text for node in ElementTree.fromstring(files["svg"]).iter()]
    tex = files["tex"].decode()
    assert r"\_50\% \& \textless{}b\textgreater{} \#1 \textbackslash{}input\{x\} for \$5" in tex
    assert r"\input{" not in tex
    assert tex_label("é ε≤1 $a%b$ 中", 8) == r"é $\varepsilon$$\leq$1 $a\%b$ [U+4E2D]"


def test_lines_and_markers_follow_the_font(folder):
    def sizes(page):
        (axes,) = pictured(drawn(page + "\ncurves: [{fading: on-off, csir: none, rate: gmi}]"))[1].axes
        line, marks = axes.lines
        return np.array([line.get_linewidth(), marks.get_markersize(), axes.spines["top"].get_linewidth()])

    assert sizes("size: [13.33, 7.5]\nfont_size: 24") == pytest.approx(3 * sizes(""))


def test_an_insets_line_crosses_no_curve():
    plots = [scene_of(sketch(drawing(name))).plots[0] for name in ("oof2", "oof4", "rf7", "rf9")]
    with_a_line = [plot for plot in plots if plot.inset.pointer]
    assert with_a_line
    for plot in with_a_line:
        curves = dense_lines(plot.frame)
        assert min(np.nanmin(np.hypot(*(curves - point).T)) for point in np.linspace(*plot.inset.pointer, 200)) > 0.003


def test_a_curve_of_rate_0_is_explained(folder):
    policy = "fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: 0}, rate: gmi"
    told = run("plot", write("s.yaml", f"curves: [{{{policy}}}, {{fading: rayleigh, csir: none, rate: gmi}}]")).stderr
    assert "rate is 0, since inverting" in told and "knows the phase" in told and "no point within" not in told
