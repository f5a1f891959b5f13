import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from support import AWGN, FIGURES, drawing, drawn, run, run_process, write

import rateplot
from rateplot.output.page import on_page, render
from rateplot.output.tex.typesetting import tex_label
from rateplot.spec.drawing import compute_drawing


def dense_line(view, rates):
    corners = view.fractions(*view.coordinates(rates))
    return (corners[:-1] + np.linspace(0, 1, 40)[:, None, None] * np.diff(corners, axis=0)).reshape(-1, 2)


@pytest.mark.parametrize("name", FIGURES)
def test_nothing_covers_a_curve_or_leaves_the_page(name):
    made = drawing(name)
    with on_page(made) as (picture,):
        page = picture.axes.figure
        page.canvas.draw()
        boxes = [picture.legend.get_window_extent(), *([picture.inset.get_tightbbox()] if made.inset else [])]
        points = picture.axes.transAxes.transform(np.vstack([dense_line(made.view, r) for r in made.rates.values()]))
        points = points[[picture.axes.bbox.contains(*point) for point in points]]
        assert not any(box.count_contains(points) for box in boxes)
        assert not boxes[0].count_overlaps(boxes[1:])
        whole = picture.axes.get_tightbbox()
        assert page.bbox.contains(*whole.min) and page.bbox.contains(*whole.max)
        assert picture.warnings == []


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
    with on_page(compute_drawing(rateplot.load_spec(write("s.yaml", text)))) as (picture,):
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
    assert tex_label("é ε≤1 $a%b$ 中", 8) == r"é $\varepsilon$$\leq$1 $a\%b$ [U+4E2D]"


def test_lines_and_markers_follow_the_font(folder):
    def sizes(page):
        with on_page(drawn(page + "\ncurves: [{fading: on-off, csir: none, rate: gmi}]")) as (picture,):
            line, marks = picture.axes.lines
            return np.array([line.get_linewidth(), marks.get_markersize(), picture.axes.spines["top"].get_linewidth()])

    assert sizes("size: [13.33, 7.5]\nfont_size: 24") == pytest.approx(3 * sizes(""))


@pytest.mark.parametrize("name", ["oof2", "oof4", "rf7", "rf9"])
def test_an_insets_line_crosses_no_curve(name):
    with on_page(drawing(name)) as (picture,):
        assert picture.pointer or name != "oof4"
        curves = np.vstack([dense_line(picture.drawing.view, rates) for rates in picture.drawing.rates.values()])
        for point in np.linspace(*picture.pointer, 200) if picture.pointer else ():
            assert np.nanmin(np.hypot(*(curves - point).T)) > 0.003


def test_a_curve_of_rate_0_is_explained(folder):
    policy = "fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: 0}, rate: gmi"
    told = run("plot", write("s.yaml", f"curves: [{{{policy}}}, {{fading: rayleigh, csir: none, rate: gmi}}]")).stderr
    assert "rate is 0, since inverting" in told and "knows the phase" in told and "no point within" not in told
