"""What is derived from the rates is right within its error, or unknown with a warning."""

import json
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import entr, exp1, k0
from support import rows, run, scenario, write

import rateplot
from rateplot.core.errors import RateplotWarning
from rateplot.curves.answers.reference import GAP_DB, Reference
from rateplot.curves.evaluate import Evaluator

RAYLEIGH = "fading: rayleigh, csir: full, "
STAIRCASE = (
    "fading: {kind: discrete, gains: [0.2, 1, 1.8], probabilities: [0.25, 0.5, 0.25]}, csir: full, "
    "rate: {kind: throughput, bits: 1}"
)


def gaps(curve, reference, snr_db):
    return Reference(Evaluator(reference.plan)).column(GAP_DB, curve.rates(snr_db))


@pytest.mark.parametrize("tolerance", [1e-4, 1e-9])
def test_a_gap_near_saturation_is_right_or_unknown(tolerance):
    text = RAYLEIGH + f"input: qpsk, rate: mi, antennas: {{rx: 2}}, tolerance: {tolerance:.9f}"
    gap, error = gaps(scenario(text, gain_db=-1), scenario(text), [0, 10, 29, 33, 37, 60])
    is_known = np.isfinite(error)
    assert is_known[:2].all() and not is_known[-1] and np.isnan(gap[~is_known]).all()
    assert np.all(np.abs(gap - 1)[is_known] <= error[is_known]) and error[is_known].max() <= 0.0101


def test_an_unknown_gap_is_an_empty_cell_with_a_warning(folder):
    curves = "curves: [{id: a, fading: none, csir: full, input: qpsk, rate: mi}]"
    write("a.yaml", f"snr_db: [0, 5, 20, 30]\nreference: a\naxes: {{y: {{quantity: gap_db}}}}\n{curves}")
    assert "gap_db is unknown, and left empty, between 20 and 30" in run("plot", "a.yaml", "--format", "csv").stderr
    assert [row["gap_db"] for row in rows(folder / "figures" / "a.csv")] == ["0", "0", "", ""]


def test_steps_and_plateaus_are_exact():
    staircase = scenario(STAIRCASE)
    assert gaps(staircase, staircase, 8)[0] == pytest.approx([8 - 10 * math.log10(5)], abs=1e-9)
    found = staircase.rates_at_bits([1, 0.75, 0.5])
    assert found.snr_db == pytest.approx([10 * math.log10(5), 0, 0], abs=1e-9)
    assert found.rate_bits.tolist() == [1, 0.75, 0.75]


def test_every_tooth_of_a_staircase_has_its_eb_n0():
    found = scenario(STAIRCASE).rates_at_ebn0(8)
    assert found.snr_db == pytest.approx([8 + 10 * math.log10(0.75), 8], abs=1e-9)


def test_the_snr_for_a_rate_near_saturation_is_unknown():
    qpsk = scenario("fading: none, csir: full, input: qpsk, rate: mi")
    with pytest.warns(RateplotWarning, match="the SNR for the rate 2 bit is unknown"):
        assert not len(qpsk.rates_at_bits(2))


@pytest.mark.parametrize("input, outage, limit", [("256-qam", 1e-5, 8), ("qpsk", 1e-7, 2)])
def test_a_rare_outage_saturates_at_the_entropy(input, outage, limit):
    found = scenario(RAYLEIGH, input=input, rate={"kind": "outage-capacity", "probability": outage}).wideband()
    assert (found.high_snr, found.rate_limit_bits) == ("saturates", pytest.approx(limit, rel=1e-9))


@pytest.mark.parametrize("sigma_db", [12, 15, 20])
def test_heavy_shadowing(sigma_db):
    law = {"kind": "lognormal", "sigma_db": sigma_db}
    slope = 2 * math.exp(-((sigma_db * math.log(10) / 10) ** 2))
    assert scenario("csir: full, rate: capacity", fading=law).wideband().slope == pytest.approx(slope, rel=1e-8)
    qpsk = scenario("csir: full, rate: mi, input: qpsk", fading=law).wideband()
    assert qpsk.rate_limit_bits == pytest.approx(2, rel=1e-9)


def test_wideband_values_come_with_errors(folder):
    write("a.yaml", "curves: [{fading: rayleigh, csir: none, rate: mi}]")
    (row,) = json.loads(run("wideband", "a.yaml", "--json").stdout)
    # Without noise, |Y|^2 is a product of two exponential variables, with the density 2 K_0(2 sqrt(t)).
    entropy = quad(lambda r: 2 * r * entr(2 * k0(2 * r)), 0, 30)[0]
    assert (
        abs(row["rate_limit_bits"] - (entropy - 1 + np.euler_gamma) / math.log(2))
        <= row["rate_limit_error_bits"]
        < 1e-3
    )


def test_the_range_of_snr_moves_with_gain_db(folder):
    def capacity(snr_db):
        power = 10 ** (snr_db / 10)
        return math.exp(1 / power) * exp1(1 / power) / math.log(2)

    weak = scenario(RAYLEIGH + "rate: capacity, gain_db: -90")
    assert weak.rates(100).rate_bits == pytest.approx([capacity(10)], rel=1e-9)
    assert weak.rates_at_bits(2).snr_db == pytest.approx([90 + brentq(lambda x: capacity(x) - 2, 0, 10)], abs=1e-8)
    options = ("--fading", "rayleigh", "--csir", "full", "--rate", "capacity", "--gain-db", -90)
    assert float(rows(run("rate", *options, "--snr-db", 100, "--csv").stdout)[0]["rate_bits"]) == pytest.approx(
        capacity(10)
    )
    write("a.yaml", f"snr_db: [100, 110]\ncurves: [{{id: a, {RAYLEIGH} rate: capacity, gain_db: -90}}]")
    assert rateplot.load_spec("a.yaml").compute()["a"].rate_bits == pytest.approx([capacity(10), capacity(20)])
    with pytest.raises(rateplot.InputError, match="-100 to 170"):
        weak.rates(171)


def test_a_gap_to_a_reference_that_never_has_the_rate_says_so():
    spec = {
        "snr_db": [70, 75],
        "reference": "weak",
        "axes": {"x": {"quantity": "snr_db"}, "y": {"quantity": "gap_db"}},
        "defaults": {"fading": "rayleigh", "csir": "full", "rate": "capacity"},
        "curves": [{"id": "weak"}, {"id": "strong", "antennas": {"tx": 2, "rx": 2}}],
    }
    with pytest.warns(RateplotWarning) as caught:
        rateplot.load_spec(spec).compute()
    (text,) = [str(warning.message) for warning in caught]
    assert "'strong': gap_db is left empty between 70 and 75 dB: the reference does not reach this rate" in text
