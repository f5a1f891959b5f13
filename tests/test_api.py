"""Specs from dicts, and their figures in a program or a notebook."""

import base64
import io
import math
import subprocess

import matplotlib
import numpy as np
import pytest
import yaml
from jupyter_client.manager import start_new_kernel
from matplotlib.figure import Figure
from matplotlib.image import imread
from scipy.special import exp1
from support import AWGN, EXAMPLES, drawn, rows, run, scenario, tool, write

import rateplot
from rateplot.curves.evaluate import Task
from rateplot.picture.render import scene_of
from rateplot.picture.sketch import sketch

PANELS = {
    "snr_db": {"from": -10, "to": 10},
    "curves": [{"id": "one", "formula": "log2(1 + P)"}, {"id": "two", "formula": "log2(1 + P / 2)"}],
    "axes": {"x": {"quantity": "snr_db", "ticks": {-10: "low", 10: r"$\infty$"}}},
    "notes": [{"text": "50% & more", "at": [-5, 2], "curve": "one"}],
    "panels": [{}, {"axes": {"y": {"scale": "log"}}}],
}


def test_a_dict_with_scenarios_gives_columns():
    curves = [scenario(AWGN), {"id": "named", "scenario": scenario(AWGN)}]
    found = rateplot.load_spec({"snr_db": np.array([0.0, 10]), "curves": curves}).compute()
    assert list(found) == ["curve-1", "named"]
    table = found["named"].to_dict()
    assert list(table) == ["snr_db", "ebn0_db", "rate_bits", "error_bits"]
    np.testing.assert_allclose(table["rate_bits"], np.log2([2, 11]))


def test_a_mistake_in_a_dict_is_named():
    with pytest.raises(rateplot.InputError, match="rayleigh"):
        rateplot.load_spec({"curves": [{"fading": "raleigh", "csir": "full", "rate": "capacity"}]})


def test_save_writes_what_the_command_writes(folder):
    path = write("own.yaml", f"snr_db: [0, 5]\ncurves: [{{{AWGN}}}]")
    run("plot", path, "--format", "pdf,png,svg,tex,csv")
    for format in ("pdf", "png", "svg", "tex", "csv"):
        saved = rateplot.load_spec(path).save(f"saved.{format}")
        assert saved.read_bytes() == (folder / "figures" / f"own.{format}").read_bytes()
    assert imread("saved.png").shape[1] == 3.5 * 300
    assert len(rows(folder / "saved.csv")) == 2
    with pytest.raises(rateplot.InputError, match="jpg"):
        rateplot.load_spec(path).save("saved.jpg")


def test_the_figure_has_its_panels_ticks_and_notes_and_changes_no_setting():
    before = dict(matplotlib.rcParams)
    figure = rateplot.load_spec(PANELS).figure()
    assert dict(matplotlib.rcParams) == before
    assert [axes.get_yscale() for axes in figure.axes] == ["linear", "log"]
    for axes in figure.axes:
        assert [label.get_text() for label in axes.get_xticklabels()] == ["low", r"$\infty$"]
        assert "50% & more" in [text.get_text() for text in axes.texts]


@pytest.mark.parametrize("second, legends", [({}, 1), ({"curves": [{"id": "other", "formula": "P"}], "notes": []}, 2)])
def test_panels_share_a_legend_if_their_curves_are_the_same(second, legends):
    figure = rateplot.load_spec(PANELS | {"panels": [{}, second]}).figure()
    assert sum(axes.get_legend() is not None for axes in figure.axes) == legends
    assert [text.get_text() for text in figure.texts] == ["(a)", "(b)"]


def test_an_arrow_ends_on_its_curve():
    first, second = scene_of(sketch(drawn(yaml.safe_dump(PANELS)))).plots
    for plot in (first, second):
        snr_db = np.linspace(-10, 10, 2001)
        curve = plot.frame.view.fractions(snr_db, np.log2(1 + 10 ** (snr_db / 10)))
        assert np.hypot(*(curve - plot.notes[0].arrow[1]).T).min() < 0.02


def test_no_marker_sits_on_a_jump():
    plot = sketch(drawn(next(path for path in EXAMPLES if path.stem == "policies").read_text())).plots[0]
    gain, power = next(line for line in plot.frame.lines if line.id == "tci").marks
    np.testing.assert_allclose(gain * power, np.median(gain * power), rtol=0.03)


@tool("pdflatex")
def test_panels_compile_in_tex(folder):
    rateplot.load_spec(PANELS).save("panels.tex")
    subprocess.run(["pdflatex", "-halt-on-error", "panels.tex"], check=True, capture_output=True, timeout=120)
    text = (folder / "panels.tex").read_text()
    assert text.count(r"\begin{axis}") == 2
    assert r"50\% \& more" in text


def test_a_spec_shows_itself_in_a_real_kernel(folder, monkeypatch):
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(folder))
    monkeypatch.setenv("IPYTHONDIR", str(folder))
    manager, client = start_new_kernel(startup_timeout=120)
    shown = []
    try:
        for cell in ("import rateplot; rateplot.load_spec('oof1')", "rateplot.load_spec('oof1').figure()"):
            client.execute_interactive(cell, output_hook=lambda said: shown.append(said["content"]), timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    images = [content["data"]["image/png"] for content in shown if "data" in content]
    assert len(images) == 2, shown
    assert all(imread(io.BytesIO(base64.b64decode(image))).shape[1] > 1000 for image in images)


def test_a_spec_computes_once_until_its_gains_change(folder, monkeypatch):
    tasks, run_task = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task: tasks.append(task) or run_task(task))
    write("gains.csv", "gain\n1\n1\n")
    curve = {"id": "mine", "fading": {"kind": "measured", "file": "gains.csv"}, "csir": "full", "rate": "mi"}
    spec = rateplot.load_spec({"snr_db": [0], "curves": [curve]})
    spec.compute()["mine"].rate_bits[0] = 7
    spec.save("a.csv"), spec.save("a.png"), spec.figure(), rateplot.draw(spec, Figure().subplots())
    assert len(tasks) == 1 and spec.compute()["mine"].rate_bits[0] == pytest.approx(1)
    write("gains.csv", "gain\n0\n2.0\n")
    assert spec.compute()["mine"].rate_bits[0] == pytest.approx(math.log2(3) / 2)


def test_none_in_a_dict_leaves_a_key_out_or_undoes_a_default():
    defaults = {"fading": "rayleigh", "csir": "full", "rate": "mi", "antennas": {"rx": 2}}
    curve = dict.fromkeys(["id", "label", "style", "csit", "power", "input", "block", "antennas", "gain_db", "for"])
    spec = rateplot.load_spec({"defaults": defaults, "curves": [curve]} | dict.fromkeys(["title", "axes", "inset"]))
    assert spec.curves[0].scenario.rates(0).rate_bits == pytest.approx(np.e * exp1(1) / np.log(2))
    assert (spec.title, spec.curves[0].id) == ("", "curve-1")


def test_a_dict_may_hold_complex_points():
    points = {"kind": "points", "values": 1e-5 * np.exp(0.5j * np.pi * np.arange(4))}
    link = {"fading": None, "csir": "full", "rate": "mi"}
    own, qpsk = rateplot.load_spec({"defaults": link, "curves": [{"input": points}, {"input": "qpsk"}]}).curves
    assert own.scenario.rates(3).rate_bits == pytest.approx(qpsk.scenario.rates(3).rate_bits, rel=1e-9)


def test_params_and_tolerances_of_the_wrong_type_are_bad_input():
    with pytest.raises(rateplot.InputError, match="as a dict"):
        rateplot.load_spec("rf2", "eps=1")
    with pytest.raises(rateplot.InputError, match="tolerance"):
        rateplot.load_spec("rf2").compute(tolerance=[])
