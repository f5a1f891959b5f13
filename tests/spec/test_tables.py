"""Sweeps, references, formulas and policies: any column against any other."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import exp1
from support import AWGN, bits, drawn, rows, run, write

import rateplot
from rateplot.curves.trace import coordinates

RICE = "{id: rice, fading: {kind: rice, k: k}, csir: none, rate: gmi}"
RAYLEIGH = "fading: rayleigh, csir: full, rate: capacity"


def rice_gmi(k, power):
    return np.log2(1 + k * power / (k + 1 + power))


def rayleigh_capacity(power):
    return np.exp(1 / power) * exp1(1 / power) / np.log(2)


def columns(text):
    return {key: points.to_dict() for key, points in drawn(text).rates.items()}


def refusal(text):
    return run("plot", write("bad.yaml", text), "--format", "csv", status=2).stderr


pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_sweep_is_exact_and_traced_within_a_thousandth(scale):
    drawing = drawn(
        f"params: {{k: 1}}\nsnr_db: 10\nsweep: {{param: k, from: 0.01, to: 100, scale: {scale}}}\ncurves: [{RICE}]"
    )
    k, rate = coordinates(drawing.panels[0].view, drawing.rates["rice"])
    assert (k[0], k[-1]) == (0.01, 100)
    np.testing.assert_allclose(rate, rice_gmi(k, 10), rtol=1e-9)
    corners = drawing.panels[0].view.fractions(k, rate)
    middle = drawing.panels[0].view.values((corners[1:] + corners[:-1]) / 2)[0]
    chord, offset = (
        np.diff(corners, axis=0),
        drawing.panels[0].view.fractions(middle, rice_gmi(middle, 10)) - corners[:-1],
    )
    assert np.max(np.abs(chord[:, 0] * offset[:, 1] - chord[:, 1] * offset[:, 0]) / np.hypot(*chord.T)) < 1e-3


def test_a_sweep_reaches_dependent_params_and_a_loop_gives_the_snrs():
    found = columns(
        "params: {k_db: 0, k: 10^(k_db / 10)}\nsweep: {param: k_db, from: -10, to: 10, step: 5}\ncurves:\n"
        "- {id: 'at-{{s}}', for: {s: [0, 20]}, snr_db: s, fading: {kind: rice, k: k}, csir: none, rate: gmi}\n"
        f"- {{id: level, snr_db: 0, {AWGN}}}"
    )
    k = 10 ** (np.arange(-10, 11, 5) / 10)
    np.testing.assert_allclose(found["at-0"]["rate_bits"], rice_gmi(k, 1), rtol=1e-9)
    np.testing.assert_allclose(found["at-20"]["rate_bits"], rice_gmi(k, 100), rtol=1e-9)
    np.testing.assert_allclose(found["level"]["rate_bits"], np.ones(5), rtol=1e-12)


def test_whole_numbers_stay_whole():
    found = columns(
        "params: {n: 1}\nsnr_db: 5\nsweep: {param: n, from: 1, to: 4}\n"
        f"curves: [{{id: a, {RAYLEIGH}, antennas: {{tx: 1, rx: n}}}}]"
    )["a"]
    assert found["param_n"].tolist() == [1, 2, 3, 4]
    # n receive antennas add up n gains, which is Nakagami fading at n times the power.
    combined = [bits(RAYLEIGH, 5 + 10 * np.log10(n), fading={"kind": "nakagami", "m": n})[0] for n in range(1, 5)]
    np.testing.assert_allclose(found["rate_bits"], combined, rtol=1e-9)


@pytest.mark.parametrize(
    "keys, words",
    [
        ("snr_db: 5\nsweep: {param: k, from: -1, to: 3}", ["rice", "k = -1"]),
        ("snr_db: 5\nsweep: {param: kk, from: 1, to: 3}", ["kk", "'k'"]),
        ("sweep: {param: k, from: 1, to: 3}", ["needs one SNR"]),
        ("snr_db: 5\nsweep: {param: k, from: 1, to: 3, points: 2001}", ["limit of 2000"]),
        ("snr_db: 5\nsweep: {param: k, from: 0, to: 3, scale: log}", ["above 0"]),
        ("reference: rize", ["rize", "rice"]),
        ("axes: {y: {quantity: ratio}}", ["reference"]),
        ("axes: {y: {quantity: power_treshold}}", ["power_threshold"]),
        ("axes: {y: {quantity: power_threshold}}", ["no curve has"]),
        ("notes: [{text: a, at: [0, 0], curve: nobody}]", ["nobody"]),
        ("panels: [{size: [3, 3]}]", ["whole page"]),
    ],
)
def test_mistakes_are_named(keys, words):
    message = refusal(f"params: {{k: 1}}\n{keys}\ncurves: [{RICE}]")
    assert all(word in message for word in words), message


@settings(max_examples=10)
@given(snr_db=st.floats(-15, 40))
def test_ratio_and_gap_against_closed_forms(snr_db):
    curves = [{"id": "awgn", "formula": "log2(1 + P)"}, {"id": "faded", "fading": "rayleigh", "csir": "full"}]
    spec = {"snr_db": [snr_db], "defaults": {"rate": "capacity"}, "curves": curves}
    power = 10 ** (snr_db / 10)
    faded = rateplot.load_spec(spec | {"reference": "awgn"}).compute()["faded"].parameters
    assert faded["ratio"][0] == pytest.approx(rayleigh_capacity(power) / np.log2(1 + power), rel=1e-9)
    assert faded["gap_db"][0] == pytest.approx(snr_db - 10 * np.log10(2 ** rayleigh_capacity(power) - 1), abs=1e-7)
    needed = brentq(lambda db: rayleigh_capacity(10 ** (db / 10)) - np.log2(1 + power), -20, 50, xtol=1e-12)
    awgn = rateplot.load_spec(spec | {"reference": "faded"}).compute()["awgn"].parameters
    assert awgn["gap_db"][0] == pytest.approx(snr_db - needed, abs=1e-7)


def test_the_gap_is_empty_where_the_reference_never_reaches_the_rate(folder):
    text = f"params: {{k: 1}}\nsnr_db: [-10, 10]\nreference: rice\ncurves: [{RICE}, {{id: awgn, {AWGN}}}]"
    run("plot", write("gap.yaml", text), "--format", "csv")
    low, high = (row["gap_db"] for row in rows(folder / "figures" / "gap.csv") if row["curve"] == "awgn")
    # With k = 1 the GMI is log2(1 + P / (2 + P)), which stays below one bit.
    assert (float(low), high) == (pytest.approx(10 * np.log10(0.1 / (0.2 / 0.9)), abs=1e-8), "")


def test_the_reference_follows_the_swept_param():
    found = columns(
        "params: {k: 1}\nsnr_db: 0\nsweep: {param: k, values: [1, 4, 9]}\nreference: rice\n"
        f"curves: [{RICE}, {{id: own, formula: k * P}}]"
    )
    k = np.array([1, 4, 9])
    np.testing.assert_allclose(found["own"]["ratio"], k / rice_gmi(k, 1), rtol=1e-9)


def test_policies_against_the_gain():
    found = columns(
        "snr_db: 0\naxes: {y: {quantity: power}}\ndefaults: {fading: rayleigh, csit: full, csir: none, rate: gmi}\n"
        "curves:\n- {id: water, csir: full, rate: capacity}\n- {id: tci, power: {kind: tci, threshold: 0.3}}\n"
        "- {id: noisy, csit: {kind: quantized, step: 1, error: 0.1}, power: {kind: levels, ratios: [0, 1]}}"
    )
    cutoff = brentq(lambda x: np.exp(-x) / x - exp1(x) - 1, 0.01, 5, xtol=1e-14)
    told_high = 0.9 * np.exp(-1) + 0.1 * (1 - np.exp(-1))
    expected = {
        "water": lambda g: np.maximum(1 / cutoff - 1 / g, 0),
        "tci": lambda g: np.where(g >= 0.3, 1 / (g * exp1(0.3)), 0),
        "noisy": lambda g: np.where(g >= 1, 0.9, 0.1) / told_high,
    }
    for name, power in expected.items():
        gain = np.maximum(found[name]["gain"], 1e-30)
        np.testing.assert_allclose(found[name]["power"], power(gain), atol=1e-8, err_msg=name)


PANELS = f"""
params: {{k: 1}}
curves: [{RICE}, {{id: awgn, formula: log2(1 + P)}}]
panels:
  - {{snr_db: [0, 10], params: {{k: 3}}}}
  - {{snr_db: 10, sweep: {{param: k, values: [1, 2]}}}}
"""


def test_panels_inherit_and_share_one_csv_file(folder):
    run("plot", write("two.yaml", PANELS), "--format", "csv")
    found = [row for row in rows(folder / "figures" / "two.csv") if row["curve"] == "rice"]
    assert [(row["panel"], row["param_k"]) for row in found] == [("a", ""), ("a", ""), ("b", "1"), ("b", "2")]
    expected = rice_gmi(np.array([3, 3, 1, 2]), np.array([1, 10, 10, 10]))
    np.testing.assert_allclose([float(row["rate_bits"]) for row in found], expected, rtol=1e-9)


def test_the_other_commands_take_sweeps_formulas_and_panels():
    path = write("two.yaml", PANELS)
    assert "4 curves" in run("check", path).stdout
    assert "DISAGREES" not in run("simulate", path, "--samples", 20_000).stdout
    assert "rice" in run("wideband", path).stdout
    asked = rows(run("rate", path, "--curve", "a/awgn", "--bits", 1, "--csv").stdout)
    assert float(asked[0]["snr_db"]) == pytest.approx(0, abs=1e-8)
    swept = rows(run("rate", path, "--curve", "b/rice", "--csv").stdout)
    np.testing.assert_allclose([float(row["rate_bits"]) for row in swept], rice_gmi(np.array([1, 2]), 10), rtol=1e-9)


def test_set_changes_a_sweep(folder):
    text = f"params: {{k: 1, s: 0, top: 2}}\nsnr_db: s\nsweep: {{param: k, from: 1, to: top}}\ncurves: [{RICE}]"
    run("plot", write("own.yaml", text), "--format", "csv", "--set", "s=10", "--set", "top=5")
    assert float(rows(folder / "figures" / "own.csv")[-1]["rate_bits"]) == pytest.approx(rice_gmi(5, 10), rel=1e-9)


def test_data_on_a_swept_axis():
    write("mine.csv", "k,rate\n1,0.5\n2,0.9\n")
    text = f"params: {{k: 1}}\nsnr_db: 5\nsweep: {{param: k, from: 1, to: 3}}\ncurves: [{RICE}]"
    (data,) = drawn(text + "\ndata: [{file: mine.csv}]").figure.panels[0].data
    assert (data.x.tolist(), data.y.tolist()) == ([1, 2], [0.5, 0.9])
