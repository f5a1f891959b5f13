import subprocess
import unicodedata
import warnings

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread
from support import AWGN, FIGURES, compiled, drawing, drawn, rendered, tool, write

from rateplot.picture.fonts import journal_style
from rateplot.picture.tex.typesetting import COMMANDS, tex_label
from rateplot.spec.labels import math_problem


def in_a_column(drawings):
    for index, made in enumerate(drawings):
        tex = write(f"f{index}.tex", rendered(made, "tex")["tex"]).read_text()
        assert r"\usepackage{amsmath,amssymb,pgfplots}" in tex.splitlines()[1]
    return compiled("".join(rf"\begin{{figure}}\input{{f{index}}}\end{{figure}}" for index in range(len(drawings))))


@tool("pdflatex")
def test_the_13_figures_fit_a_column(folder):
    assert "Overfull" not in in_a_column([drawing(name) for name in FIGURES])


@tool("pdflatex")
def test_extreme_figures_compile(folder):
    write("cloud.csv", "snr,rate\n" + "".join(f"{x},{y}\n" for x, y in np.random.default_rng(0).random((30_000, 2))))
    pages = [
        "inset: {x: [5000, 6000], y: [100, 200]}",
        "snr_db: {from: -10, to: 30, points: 20000}",
        "snr_db: {from: -100, to: -90}\naxes: {x: {quantity: snr_db}}",
        "axes: {y: {scale: log, range: [1.0e-200, 1]}}",
        "axes: {x: {quantity: snr_db, range: [0, 1]}}\ndata: {file: cloud.csv, style: {line: solid}}",
    ]
    assert "Overfull" not in in_a_column([drawn(f"{page}\ncurves: [{{{AWGN}}}]") for page in pages])


@tool("pdflatex")
@tool("pdftoppm")
def test_a_range_finer_than_texs_numbers_looks_as_in_the_png(folder):
    page = "snr_db: {from: 70, to: 80}\nlegend: none\naxes: {x: {quantity: snr_db}, y: {range: [0.9999998, 1]}}\n"
    curve = "{fading: on-off, csir: none, rate: gmi, style: {color: red}}"
    files = rendered(drawn(f"{page}curves: [{curve}]"), "tex", "png")
    subprocess.run(["pdflatex", "-halt-on-error", write("alone.tex", files["tex"])], capture_output=True, check=True)
    subprocess.run(["pdftoppm", "-png", "-singlefile", "alone.pdf", "tex"], check=True)

    def red_rows(path):
        pixels = imread(path)
        rows = np.flatnonzero((pixels[..., 0] - pixels[..., 2] > 0.5).any(axis=1))
        return rows[[0, -1]] / len(pixels)

    assert red_rows("tex.png") == pytest.approx(red_rows(write("ours.png", files["png"])), abs=0.02)


ORDINARY = r"""\le \ge \tfrac12 \bm{h} \lvert~x\rvert \mathbf~H \mathbb{E} \text{a_b%} \boldsymbol\theta \mathcal{CN}
\operatorname{tr} \hat\mathbf{x} x_\mathrm{a} \bigl(x\bigr) \lVert~x\rVert \textbf{a} \sqrt[3]x \left\{x\right. f''
\mathscr{L} 30\degree a\coloneq~b \mathbb{1} \mathcal{a} x^2' {\bf~H} \hspace{0.5}x \sum\limits_i \AA ≪"""


@tool("pdflatex")
def test_whatever_is_accepted_compiles(folder):
    formulas = [f"${formula.replace('~', ' ')}$" for formula in ORDINARY.split()]
    assert [formula for formula in formulas if math_problem(formula)] == []
    formulas += [formula for name in sorted(COMMANDS) if not math_problem(formula := f"$\\{name}{{A}}{{B}}$")]
    letters = [chr(code) for code in (*range(0x21, 0x180), *range(0x391, 0x3F6), *range(0x2010, 0x2027))]
    letters = [letter for letter in letters if unicodedata.category(letter)[0] in "LNPS"]
    formulas += [*letters, *(formula for letter in letters[::3] if not math_problem(formula := f"$x_{letter}$"))]
    with matplotlib.rc_context(journal_style(8)), warnings.catch_warnings(action="ignore"):
        labels = [tex_label(formula, 8) for formula in formulas]
    assert not any("pgfpicture" in label for label in labels[:17]), "ordinary math must stay text"
    compiled("\n\n".join(labels))
