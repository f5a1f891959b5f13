import numpy as np
import pytest
from support import AWGN, bits, rows, run, scenario, write

import rateplot
from rateplot.curves.model import Model

DISCRETE = "{kind: discrete, gains: [0.1, 1, 3], probabilities: [0.3, 0.3, 0.4], phase: uniform}"
CURVES = [
    "fading: {kind: nakagami, m: 4}, csir: none, rate: mi",
    "fading: rayleigh, csir: none, csit: {kind: quantized, step: 1}, power: {kind: levels, ratios: [1, 30]}, rate: mi",
    "fading: rayleigh, csir: none, csit: full, power: waterfilling, rate: mi",
    f"fading: {DISCRETE}, csir: none, rate: mi",
    "fading: rayleigh, csir: {kind: estimate, error: 0.3}, rate: {kind: gmi-cells, edges: [1, 4]}",
    "fading: {kind: rice, k: 9}, csir: none, csit: full, power: {kind: tmf, threshold: optimal}, rate: rgmi",
    "fading: rayleigh, csir: effective, csit: {kind: quantized, step: 0.1, bits: 6, error: 0.01}, rate: capacity",
    "fading: rayleigh, csir: full, csit: {kind: quantized, step: optimal, error: 0.1}, power: optimal, rate: gmi",
]


@pytest.mark.parametrize("text", CURVES)
def test_the_error_is_honest_at_every_tolerance(text):
    snr, chosen = np.random.default_rng(len(text)).uniform(-50, 45, 6), scenario(text)
    exact = chosen.rates(snr)
    for tolerance in (1e-3, 1e-4, 1e-5, 1e-6, 1e-8):
        found = chosen.rates(snr, tolerance=tolerance)
        assert np.all(np.abs(found.rate_bits - exact.rate_bits) <= found.error_bits + exact.error_bits)
        assert np.all(found.error_bits <= tolerance * found.rate_bits)


def test_the_option_beats_the_curve_which_beats_the_figure(folder):
    curve = "fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: optimal}, rate: gmi"
    write("a.yaml", f"tolerance: 1e-4\nsnr_db: [0]\ndefaults: {{{curve}}}\ncurves: [{{id: a}}, {{tolerance: 1e-6}}]")

    def decades(table):
        return [int(np.ceil(np.log10(float(row["error_bits"]) / float(row["rate_bits"])))) for row in rows(table)]

    run("plot", "a.yaml", "--format", "csv")
    assert decades(folder / "figures" / "a.csv") == [-4, -6]
    run("plot", "a.yaml", "--format", "csv", "--tolerance", "1e-8")
    assert decades(folder / "figures" / "a.csv") == [-8, -8]
    assert decades(run("rate", "a.yaml", "--bits", 1, "--tolerance", "1e-3", "--csv").stdout) == [-3, -3]
    (point,) = rateplot.load_spec("a.yaml").compute(tolerance=1e-7)["a"].error_bits
    assert 1e-8 < point < 1e-7


@pytest.mark.parametrize("value", [0, 1e-10, 0.01, "fine", float("nan")])
def test_a_tolerance_outside_its_range_is_refused(value):
    with pytest.raises(rateplot.InputError, match="tolerance: .*(from 1e-9 to 1e-3|no number)"):
        scenario(AWGN).rates(0, tolerance=value)
    assert "--tolerance" in run("rate", "rf1", "--snr-db", 0, "--tolerance", value, status=2).stderr


@pytest.mark.parametrize("fading", ["{kind: nakagami, m: 2}", "{kind: lognormal, sigma_db: 6}", DISCRETE])
def test_an_unknown_phase_keeps_its_accuracy_down_to_the_lowest_snr(fading):
    """Y given U differs from Y by P (|U|^2 - 1) in its power, so the rate tends to P^2 Var(|U|^2) / 2."""
    assert bits(f"fading: {fading}, csir: none, rate: mi", -100) == pytest.approx(
        1e-20 / 2 / np.log(2), rel=2e-8, abs=0
    )


def test_a_point_that_falls_short_names_a_tolerance_that_it_reaches():
    blind = scenario("fading: {kind: lognormal, sigma_db: 12}, csir: none, rate: mi")
    with pytest.raises(rateplot.ComputationError, match=r"at SNR -100 dB.*set `tolerance: (1e-\d)`") as caught:
        blind.rates(-100)
    tolerance = float(str(caught.value).split("`tolerance: ")[1][:4])
    found = blind.rates(-100, tolerance=tolerance)
    assert found.error_bits[0] <= tolerance * found.rate_bits[0]


@pytest.mark.parametrize("drift, remedy", [(3e-7, "set `tolerance: 1e-6`"), (0.1, "choose less extreme")])
def test_integrals_that_do_not_settle_are_an_error(monkeypatch, drift, remedy):
    exact = Model.evaluate
    monkeypatch.setattr(Model, "evaluate", lambda *given: (exact(*given)[0].times(1 + drift * given[-1]), {}))
    with pytest.raises(rateplot.ComputationError, match=f"at SNR 12 dB.*do not settle.*{remedy}.*leave this SNR out"):
        scenario(AWGN).rates(12)
