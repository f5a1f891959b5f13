"""Simulated points in a figure, and formulas for other columns."""

import math
from pathlib import Path

import numpy as np
import pytest
import yaml
from matplotlib.text import Text

import rateplot
from rateplot.extensions.simulation import fading_draws
from tests.support import drawn, rows, run, write

OUTAGE = """
snr_db: {from: 0, to: 20}
simulation: {points: 4, samples: 40000}
curves:
  - {id: a, fading: rayleigh, csir: full, rate: {kind: outage-probability, bits: 1}}
  - {id: b, formula: 1 / P, quantity: outage_probability}
"""
ERGODIC = "fading: rayleigh, csir: full, rate: capacity"


def simulated_rows(points):
    return points[np.isfinite(points.parameters["simulated"])]


def test_outage_its_asymptote_and_its_simulation_follow_their_closed_forms(folder):
    found = drawn(OUTAGE)
    line, asymptote = found.rates["a"], found.rates["b"]
    view = found.panels[0].view
    assert (view.x.quantity, view.y.quantity, view.y.log) == ("snr_db", "outage_probability", True)
    assert asymptote.parameters["outage_probability"] == pytest.approx(10 ** (-asymptote.snr_db / 10))
    marks = simulated_rows(line)
    exact = -np.expm1(-(10 ** (-marks.snr_db / 10)))
    assert marks.snr_db == pytest.approx([2.5, 7.5, 12.5, 17.5])
    assert marks.parameters["outage_probability"] == pytest.approx(exact, rel=1e-9)
    assert marks.parameters["simulated_stderr"] == pytest.approx(np.sqrt(exact * (1 - exact) / 40000), rel=0.1)
    assert np.all(np.abs(marks.parameters["simulated"] - exact) < 4 * marks.parameters["simulated_stderr"])
    assert not found.warnings


def test_every_format_repeats_and_has_one_legend_entry_for_the_simulation(folder):
    write("a.yaml", OUTAGE)
    for out, jobs in (("one", 1), ("two", 2)):
        run("plot", "a.yaml", "--format", "pdf,png,svg,tex,csv", "--out", out, "--jobs", jobs)
    assert [file.read_bytes() for file in sorted(Path("one").iterdir())] == [
        file.read_bytes() for file in sorted(Path("two").iterdir())
    ]
    assert Path("one/a.tex").read_text().count("Simulation") == Path("one/a.svg").read_text().count(">Simulation<") == 1
    assert sum(bool(row["simulated"]) for row in rows(Path("one/a.csv"))) == 4
    write("a.yaml", OUTAGE.replace("points: 4", "points: 4, seed: 1"))
    run("plot", "a.yaml", "--format", "csv", "--out", "two")
    assert Path("one/a.csv").read_text() != Path("two/a.csv").read_text()


def test_a_point_with_too_few_samples_is_left_out_with_a_warning(folder):
    found = drawn(OUTAGE.replace("40000", "1000"))
    assert 0 < len(simulated_rows(found.rates["a"])) < 4
    assert "17.5 has too few samples" in found.warnings[0].text


def test_a_point_that_disagrees_is_drawn_where_it_is(folder, monkeypatch):
    monkeypatch.setattr(fading_draws, "draw_gains", lambda law, random, count: random.exponential(2, count))
    found = drawn(OUTAGE)
    marks = simulated_rows(found.rates["a"])
    assert marks.parameters["simulated"] == pytest.approx(-np.expm1(-(10 ** (-marks.snr_db / 10)) / 2), rel=0.2)
    assert "disagrees with the curve" in found.warnings[0].text


def test_a_simulation_follows_sweeps_panels_and_ratios():
    curves = [{"id": "awgn", "formula": "log2(1 + P)"}, yaml.safe_load(f"{{id: a, {ERGODIC}, antennas: {{rx: n}}}}")]
    page = {"params": {"n": 1}, "snr_db": 0, "sweep": {"param": "n", "from": 1, "to": 4}, "reference": "awgn"}
    panels = [{"title": "Rate"}, {"title": "Ratio", "axes": {"y": {"quantity": "ratio"}}}]
    spec = rateplot.load_spec(page | {"simulation": {"samples": 5000}, "curves": curves, "panels": panels})
    for key, column in (("a/a", "rate_bits"), ("b/a", "ratio")):
        table = simulated_rows(spec.compute()[key]).to_dict()
        assert table["param_n"].tolist() == [1, 2, 3, 4]
        assert np.all(np.abs(table["simulated"] - table[column]) < 4 * table["simulated_stderr"])
    assert {"(a) Rate", "(b) Ratio"} <= {text.get_text() for text in spec.figure().findobj(Text)}


def test_the_command_checks_what_the_figure_shows(folder):
    (row,) = rows(run("simulate", write("a.yaml", OUTAGE), "--snr-db", 10, "--csv").stdout)
    assert (row["quantity"], row["verdict"]) == ("outage_probability", "agrees")
    assert float(row["computed"]) == pytest.approx(-math.expm1(-0.1))
    assert float(row["simulated"]) == pytest.approx(-math.expm1(-0.1), rel=0.03)


@pytest.mark.parametrize("slope", [2, 1, -3])
def test_a_formula_of_ebn0_is_that_function_of_the_points_ebn0(slope):
    curve = {"id": "a", "formula": f"{slope} * log2(EbN0 / log(2))"}
    points = rateplot.load_spec({"snr_db": [-30, -20, -10], "curves": [curve]}).compute()["a"]
    assert np.all(points.rate_bits > 0)
    assert points.rate_bits == pytest.approx(slope * np.log2(10 ** (points.ebn0_db / 10) / math.log(2)), rel=1e-9)


@pytest.mark.parametrize(
    "curve, cause",
    [
        ("formula: P * EbN0", "cannot use P as well"),
        ("formula: 1 / P, quantity: outage", "a formula cannot give"),
        (f"{ERGODIC}, simulation: maybe", "expected true, false or"),
        (f"{ERGODIC}, for: [{{a: 1}}, {{b: 2}}]", "this mapping lacks"),
    ],
)
def test_what_cannot_be_drawn_is_refused(folder, curve, cause):
    assert cause in run("check", write("a.yaml", f"curves: [{{{curve}}}]"), status=2).output


def test_a_loop_over_mappings_gives_a_curve_for_each(folder):
    text = f"curves: [{{{ERGODIC}, for: [{{t: 1, r: 1}}, {{t: 2, r: 4}}], antennas: {{tx: t, rx: r}}}}]"
    curves = rateplot.load_spec(write("a.yaml", text)).curves
    assert [(curve.scenario.antennas.tx, curve.scenario.antennas.rx) for curve in curves] == [(1, 1), (2, 4)]
