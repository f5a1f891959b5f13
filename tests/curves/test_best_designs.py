"""`optimal` is never beaten."""

import numpy as np
import pytest
from support import ROOT, bits, scenario

import rateplot

GMI = "rate: gmi, "
BIT = "csit: {kind: quantized, step: optimal, error: %s}, power: optimal, "
TMMSE = "csit: full, power: {kind: tmmse, threshold: %s, beta: optimal}, "


def rayleigh(text):
    return scenario(text if "fading" in text else text + ", fading: rayleigh")


@pytest.mark.parametrize("error, snr, expected", [(0.2, 5, 1.724584971), (0.05, 10, 2.915986077)])
def test_a_ridge_beside_the_plateau_of_equal_levels(error, snr, expected):
    assert rayleigh(GMI + BIT % error + "csir: full").rates(snr).rate_bits[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "text, snr, at_least",
    [
        ("csir: full, csit: {kind: quantized, step: optimal, bits: 2}, rate: capacity", 20, 5.894434),
        (GMI + TMMSE % "optimal" + "csir: {kind: indicator, threshold: 2.42}", -10, 0.197164),
        (BIT % 0.155 + "csir: effective, rate: {kind: gmi-k2, threshold: optimal}", 10, 2.919424),
        (GMI + BIT % 0.145 + "fading: {kind: rice, k: 1.24}, csir: none", 10, 1.028133),
    ],
)
def test_rates_that_fixed_values_are_known_to_reach(text, snr, at_least):
    assert rayleigh(text).rates(snr).rate_bits[0] >= at_least


@pytest.mark.parametrize(
    "text, snr, values",
    [
        (
            GMI
            + "fading: {kind: nakagami, m: 6.389}, csir: {kind: indicator, threshold: X}, csit: full, power: optimal",
            -10,
            (0.1, 3),
        ),
        (GMI + TMMSE % 0.25 + "csir: {kind: indicator, threshold: X}", 0, (0.0625, 1)),
        ("csir: none, csit: full, power: {kind: tmf, threshold: X}, rate: rgmi", -95, (15, 30)),
        ("csir: full, csit: {kind: quantized, step: X, bits: 3}, rate: capacity", 60, (1e-8, 1e-4)),
        ("csir: full, csit: {kind: quantized, step: X, bits: 7}, rate: capacity", -40, (0.06, 0.1)),
    ],
)
def test_it_beats_a_dense_set_of_values_alone_and_in_a_curve(text, snr, values):
    fixed = max(rayleigh(text.replace("X", f"{x:.12f}")).rates(snr).rate_bits[0] for x in np.geomspace(*values, 41))
    optimal = rayleigh(text.replace("X", "optimal"))
    for found in (optimal.rates(snr), optimal.rates(snr + np.arange(5))):
        assert found.rate_bits[0] + found.error_bits[0] >= fixed


def test_rf3_with_the_best_step_is_smooth_and_above_every_fixed_step():
    snr, path = np.arange(-12, 12.1, 0.5), ROOT / "specs" / "rf3.yaml"
    for name in ("best-0.1", "gmi-0.1", "gmi-0.2"):
        best, *fixed = (
            rateplot.load_spec(path, {"delta": delta}).curve(name).scenario.rates(snr)
            for delta in ("optimal", *np.geomspace(0.05, 4, 12))
        )
        assert all(np.all(best.rate_bits + best.error_bits >= other.rate_bits) for other in fixed)
        assert np.abs(np.diff(np.log(best.rate_bits), 3)).max() < 1e-3
        assert np.all(np.diff(best.parameters["csit_step"]) < 0)


def test_a_trial_that_takes_an_expression_out_of_its_range_is_passed_over():
    text = "fading: rayleigh, csir: none, csit: full, rate: {kind: gmi-k2, threshold: log(P_hat)}"
    best, fixed = (bits(text, 10, power={"kind": "tci", "threshold": t}) for t in ("optimal", 0.2))
    assert best >= fixed > 0
