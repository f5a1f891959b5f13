"""A mean gain does what more power would, while all that users read stays the transmitter's."""

import math

import numpy as np
import pytest
from support import GROUPS, rows, run, scenario, simulated

TCI = "fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: 0.5}"
PILOT = "fading: rayleigh, csir: full, csit: {kind: output, threshold: 2}, block: {length: 10}, rate: mi"
CURVES = [case["curve"] for group in ("edited", "side-information", "antennas") for case in GROUPS[group]]


@pytest.mark.parametrize("parts", [parts for parts in CURVES if "P" not in str(parts)][::4])
def test_it_shifts_a_curve(parts):
    weak, plain = scenario("gain_db: -27", **parts).rates(30), scenario("", **parts).rates(3)
    assert weak.rate_bits == pytest.approx(plain.rate_bits, rel=2e-9)
    assert weak.ebn0_db == pytest.approx(plain.ebn0_db + 27)


def test_powers_and_expressions_are_those_of_the_transmitter():
    found = scenario(f"{TCI}, rate: {{kind: gmi-k2, threshold: P_hat / 10 + P / 5}}, gain_db: -10").rates(20)
    p_hat = 100 / 0.5597735947761608  # E1(0.5)
    assert found.parameters["power_p_hat"] == pytest.approx(p_hat, rel=1e-12)
    assert found.parameters["rate_threshold"] == pytest.approx(p_hat / 10 + 20, rel=1e-12)


@pytest.mark.parametrize("pilot, plain", [(50, 5), ("P / 2", 5), ("optimal", "optimal")])
def test_so_is_a_pilot(pilot, plain):
    weak = scenario(PILOT, power={"kind": "pilot", "pilot": pilot}, gain_db=-10)
    expected = scenario(PILOT, power={"kind": "pilot", "pilot": plain}).rates(10)
    assert weak.rates(20).rate_bits == pytest.approx(expected.rate_bits, rel=2e-9)
    assert weak.rates(20).parameters["power_burst"] == pytest.approx(10 * expected.parameters["power_burst"], rel=1e-3)
    assert simulated(weak, 20) == "agrees"


@pytest.mark.parametrize(
    "text",
    [
        f"{TCI}, rate: {{kind: gmi-cells, edges: [P_hat / 20]}}",
        "fading: rayleigh, csir: none, csit: full, power: optimal, rate: gmi",
        "fading: rayleigh, csir: {kind: pilots, symbols: 2}, block: {length: 9}, antennas: {tx: 2, rx: 2}, rate: gmi",
        "fading: rayleigh, csir: full, csit: full, block: {length: 3, delay: 1}, rate: capacity",
    ],
)
def test_the_simulation_agrees(text):
    assert simulated(scenario(text, gain_db=-12), 15) == "agrees"


@pytest.mark.parametrize("gain_db", [-70.3, 65])
def test_the_limits_are_found_wherever_they_have_moved(gain_db):
    limits = scenario("fading: on-off, csir: none, rate: gmi", gain_db=gain_db).wideband()
    assert limits.ebn0_limit_db == pytest.approx(10 * math.log10(2 * math.log(2)) - gain_db, abs=1e-6)
    assert (limits.slope, limits.rate_limit_bits) == pytest.approx((2 / 3, 1), rel=1e-4)


def test_the_option():
    awgn = ("--fading", "none", "--csir", "full", "--rate", "capacity")
    table = run("rate", *awgn, "--gain-db", -10, "--snr-db", 10, "--csv").stdout
    assert np.isclose(float(rows(table)[0]["rate_bits"]), 1)
