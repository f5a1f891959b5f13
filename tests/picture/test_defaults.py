"""A figure with no `style`, `range` or `label` is one that a reviewer accepts."""

import logging
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, drawn, pictured, rendered, tool, write

import rateplot
from rateplot.core.kinds import KINDS
from rateplot.picture.looks import looks, looks_of_panels
from rateplot.picture.render import render
from rateplot.picture.sketch import sketch
from rateplot.spec import naming
from rateplot.spec.labels import math_problem, plain_math
from rateplot.spec.load import read_figure

FADING = "defaults: {fading: rayleigh, csir: full, rate: mi}\n"


def loaded(text):
    return rateplot.load_spec(write("a.yaml", text))


def panel(text):
    return read_figure(write("a.yaml", text), {}).panels[0]


def lines_of(text):
    return sketch(drawn(text)).plots[0].frame.lines


@pytest.mark.parametrize("most", [64, 200])
def test_a_sweep_of_whole_numbers_has_a_few_markers_on_whole_numbers(folder, most):
    (line,) = lines_of(
        f"params: {{n: 2}}\nsnr_db: 10\nsweep: {{param: n, from: 2, to: {most}}}\n"
        "curves: [{fading: rayleigh, csir: {kind: pilots, symbols: 1}, block: {length: n}, rate: gmi}]"
    )
    x = line.marks[0]
    assert 4 <= len(x) <= 10 and np.all(x == x.round()) and np.diff(x).max() < most / 3


def test_numbers_in_math_are_typeset(folder):
    spec = loaded(FADING + "curves: [{for: {b: [1e-6, 2.5e-7]}, label: '$b={{b}}$', gain_db: b}]")
    assert [re.sub("[ {}]", "", curve.label) for curve in spec.curves] == ["$b=10^-6$", r"$b=2.5\times10^-7$"]


@pytest.mark.parametrize("rate", ["gmi", "{kind: outage-capacity, probability: 0.1}"])
def test_curves_of_one_kind_are_solid(folder, rate):
    curves = ", ".join(f"{{rate: {rate}, gain_db: {gain}}}" for gain in (0, 1, 2))
    found = looks(panel(f"{FADING}curves: [{curves}]"))
    assert {look.line for look in found} == {"solid"} and len({look.color for look in found}) == 3


def test_shannons_limit_stands_out_among_constellations(folder):
    spec = panel(FADING + "curves: [{fading: none, rate: capacity}, {fading: none, input: qpsk}]")
    assert (looks(spec)[0].color, looks(spec)[0].line) == ("#000000", "solid")


def test_families_share_colours_and_differ_in_dashes_and_labels(folder):
    family = "{for: {m: [2, 3, 4]}, fading: {kind: nakagami, m: m}, csit: full, power: POLICY}"
    policies = ["waterfilling", "{kind: tci, threshold: 0}", "{kind: tci, threshold: optimal}"]
    spec = panel(f"{FADING}curves: [{', '.join(family.replace('POLICY', each) for each in policies)}]")
    colors, lines = (np.array([getattr(look, key) for look in looks(spec)]).reshape(3, 3) for key in ("color", "line"))
    assert (colors == colors[0]).all() and (lines[:, 0] == lines.T).all()
    assert len(set(colors.flat)) == len(set(lines.flat)) == 3
    labels = [curve.label for curve in spec.curves[::3]]
    assert labels == ["Waterfilling, $m=2$", "TCI, threshold = $0$, $m=2$", "TCI, best threshold, $m=2$"]


@pytest.mark.parametrize(
    ("curves", "labels"),
    [
        ("{rate: capacity}, {input: qpsk}", ["Capacity", "QPSK"]),
        ("{rate: capacity}, {input: 16-qam}, {input: 16-qam, rate: bicm}", ["Capacity", "16-QAM", "16-QAM, BICM"]),
        ("{rate: capacity}, {formula: P}", ["Capacity", "Formula"]),
        ("{input: 8-psk}", ["8-PSK"]),
        ("{gain_db: 3}, {gain_db: 6}", ["gain $3$ dB", "gain $6$ dB"]),
        ("{}, {input: bpsk}", ["Gaussian input", "BPSK"]),
        ("{}, {fading: {kind: rice, k: 3}}, {fading: none}", ["Rayleigh", "Rice, $K=3$", "No fading"]),
        ("{fading: {kind: rice, k_db: 3}}, {fading: {kind: rice, k_db: 6}}", ["$K=3$ dB", "$K=6$ dB"]),
        ("{rate: capacity}, {rate: capacity, csit: full}", ["No CSIT", "Full CSIT"]),
        ("{csir: none}, {csir: none, rate: rgmi}", ["Mutual information", "Reverse GMI"]),
        ("{for: {mod: [qpsk, 64-qam]}, input: mod}", ["QPSK", "64-QAM"]),
        ("{for: {M: [4, 16]}, input: {kind: qam, order: M}}", ["4-QAM", "16-QAM"]),
        ("{}, {for: {m: [2, 4]}, fading: {kind: nakagami, m: m}}", ["Rayleigh", "Nakagami, $m=2$", "Nakagami, $m=4$"]),
        ("{csit: full, power: waterfilling}, {csit: full}", ["Waterfilling", "Constant power"]),
    ],
)
def test_a_legend_without_labels_names_what_sets_the_curves_apart(curves, labels):
    spec = loaded(f"defaults: {{fading: rayleigh, csir: full, rate: mi}}\ncurves: [{curves}]")
    assert [curve.label for curve in spec.curves] == labels


def test_every_kind_has_a_name_for_the_legend():
    lacking = {kind for slot, kinds in KINDS.items() for kind in kinds if kind not in naming._NAMES[slot]}
    assert lacking == {"qam", "psk", "pam"}


def test_a_capacity_beside_formulas_is_black():
    spec = panel(FADING + "curves: [{rate: capacity}, {for: {a: [1, 2]}, formula: 'log2(1 + P / a)'}]")
    assert (looks(spec)[0].color, looks(spec)[0].line) == ("#000000", "long-dash")


def test_a_curve_has_one_look_in_all_panels():
    a, b, c = (f"{{fading: {{kind: nakagami, m: {m}}}}}" for m in (1, 2, 3))
    spec = loaded(f"defaults: {{csir: full, rate: mi}}\npanels: [{{curves: [{a}, {b}]}}, {{curves: [{b}, {c}]}}]")
    (of_a, of_b), (of_b_again, of_c) = looks_of_panels(spec._figure.panels)
    assert of_b == of_b_again and len({of_a.color, of_b.color, of_c.color}) == 3


def test_a_character_that_math_lacks_is_a_warning_each_time():
    logger = logging.getLogger("matplotlib")
    level, found = logger.level, drawn("snr_db: [0, 1, 2]\ncurves: [{formula: P, label: '$中 + é$'}]")
    for _ in range(2):
        assert render(sketch(found), ["png"])[1] == ("the fonts have no 中, so a box is drawn instead",)
    assert logger.level == level


def test_a_log_axis_has_minor_ticks_and_the_window_leaves_out_flat_ends(folder):
    axes = loaded(FADING + "curves: [{rate: {kind: outage-probability, bits: 1}}]").figure().axes[0]
    assert {0.2, 0.03} <= set(axes.yaxis.get_minorticklocs())
    assert axes.get_xlim() == (-5, 40)


def test_beside_data_only_the_data_has_markers(folder):
    write("own.csv", "ebn0_db,rate_bits\n2,0.5\n4,1\n")
    *curves, data = looks(panel(FADING + "data: own.csv\ncurves: [{}, {gain_db: 1}]"))
    assert {look.marker for look in curves} == {"none"} and data.marker != "none"
    assert curves[0].line != curves[1].line


def test_a_slide_gets_a_readable_font(folder):
    assert loaded(FADING + "size: [13.3, 7.5]\ncurves: [{}]").figure().axes[0].xaxis.label.get_fontsize() >= 16


def test_a_design_parameter_is_traced_only_to_its_own_accuracy(folder):
    found = drawn(
        "snr_db: {from: -10, to: 0}\naxes: {y: {quantity: ring_amplitude_1}}\n"
        "curves: [{id: a, fading: rayleigh, csir: none, rate: capacity}]"
    )
    assert len(found.rates["a"]) < 60


def test_words_and_negations_in_math_keep_their_meaning():
    assert plain_math(r"\textbf{full CSIT}") == r"\mathbf{full\ CSIT}"
    assert plain_math(r"a \not= b").split() == ["a", r"\neq", "b"]
    assert r"\not" in math_problem(r"$a \not\equiv b$")


@tool("pdflatex")
def test_bold_greek_primes_and_eight_crowded_panels_compile(folder):
    x = np.random.default_rng(0).random((2000, 2))
    np.savetxt("own.csv", x, delimiter=",", header="ebn0_db,rate_bits", comments="")
    label = r"""'$\mathbf{\Sigma} \bm{h}$'"""
    found = drawn(
        f"data: own.csv\ncurves: [{{formula: log2(1 + P), label: {label}}}, {{formula: P, label: $x'_1^2$}}]\n"
        f"panels: [{', '.join(['{}'] * 8)}]"
    )
    write("alone.tex", rendered(found, "tex")["tex"])
    subprocess.run(["pdflatex", "-halt-on-error", "alone.tex"], capture_output=True, check=True)
    assert "Missing character" not in Path("alone.log").read_text("latin-1")


def test_each_recipe_shows_its_picture():
    text = (ROOT / "docs" / "recipes.md").read_text()
    for name in re.findall(r"```yaml\n# (\S+)\.yaml", text):
        assert f'"recipes/{name}.png"' in text and (ROOT / "docs" / "recipes" / f"{name}.png").exists()


ROWS = [("upper left", "upper left"), ("below", "upper left"), ("below", "below")]


def test_only_a_row_with_a_legend_below_leaves_room_for_one():
    def height(*places):
        panels = ", ".join(
            f"{{legend: {place}, curves: [{{formula: P, label: a{n}}}]}}" for n, place in enumerate(places)
        )
        return pictured(drawn(f"snr_db: [0, 1, 2]\npanels: [{panels}]"))[0].height

    none, one, both = (height(first, "upper left", second, "upper left") for first, second in ROWS)
    assert one - none == pytest.approx(both - one) and one > none
