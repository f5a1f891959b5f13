"""The capacity without CSI: its rings achieve it, and nothing beats its bound."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.special import entr, i0e
from strategies import kind, real
from support import LOWER_BOUNDS, bits, scenario, simulated

import rateplot
from rateplot.extensions.simulation.check import simulate

BLIND = "csir: none, rate: capacity"
RICE = {"kind": "rice", "k": 3}


def information(law, amplitudes, probabilities):
    """h(Y) - h(Y|X) in bits, by adaptive quadrature."""
    k = law["k"] if isinstance(law, dict) else 0
    gains = [(0.5, 0, 0), (0.5, 2**0.5, 0)] if law == "on-off" else [(1, (k / (k + 1)) ** 0.5, 1 / (k + 1))]

    def output(y):
        parts = (
            (conditional, mean * amplitudes, 1 + diffuse_variance * amplitudes**2)
            for conditional, mean, diffuse_variance in gains
        )
        return sum(s * probabilities @ (np.exp(-((y - m) ** 2) / v) * i0e(2 * y * m / v) / v) for s, m, v in parts)

    def given_input(a):
        if law != "on-off":
            return 1 + math.log1p(gains[0][2] * a**2)
        along = quad(lambda y: entr((math.exp(-y * y) + math.exp(-((y - 2**0.5 * a) ** 2))) / 2), -8, 8 + 2 * a)
        return 0.5 + along[0] / math.sqrt(math.pi)

    edges = [0, *np.geomspace(1, 9 + 9 * amplitudes.max(), 12)]
    entropy = quad(lambda y: 2 * y * entr(output(y)), 0, edges[-1], points=edges, epsabs=1e-13, limit=400)[0]
    return (entropy - probabilities @ [given_input(a) for a in amplitudes]) / math.log(2)


@pytest.mark.parametrize("case", LOWER_BOUNDS)
def test_it_passes_the_reference_lower_bounds(case):
    found = rateplot.Scenario(**case["curve"]).rates(case["snr_db"])
    assert (found.rate_bits >= case["rate_bits"]).all() and (
        found.rate_bits < 1.003 * np.array(case["rate_bits"])
    ).all()


def test_rayleigh_fading_at_low_snr_has_two_mass_points():
    found = scenario(BLIND, fading="rayleigh").rates([-10, 20])
    assert found.rate_bits[0] * math.log(2) == pytest.approx(0.0363373, abs=5e-8)
    assert len(found.rings(0)[0]) == 2 < len(found.rings(1)[0]) and found.rings(0)[0][0] == 0


@pytest.mark.parametrize("law", ["rayleigh", "on-off", RICE])
@pytest.mark.parametrize("snr_db", [-20, 4, 20])
def test_the_rings_achieve_the_rate_within_the_power(law, snr_db):
    found = scenario(BLIND, fading=law, gain_db=-10).rates(snr_db + 10)
    amplitudes, probabilities = found.rings()
    assert probabilities.sum() == pytest.approx(1, rel=1e-12)
    assert probabilities @ amplitudes**2 == pytest.approx(10 ** (snr_db / 10 + 1), rel=1e-12)
    assert found.rate_bits == pytest.approx(information(law, amplitudes / 10**0.5, probabilities), rel=1e-8)
    assert 0 < found.error_bits[0] < 1e-4 * found.rate_bits[0]


@pytest.mark.parametrize("law", ["rayleigh", "on-off", RICE])
def test_a_general_optimiser_cannot_beat_the_bound(law):
    def loss(log_energy):
        energy = math.exp(log_energy[0])
        return -information(law, np.sqrt([0, energy]), np.array([1 - 0.01 / energy, 0.01 / energy]))

    found, best = scenario(BLIND, fading=law).rates(-20), -minimize(loss, [1.0], method="Nelder-Mead", tol=1e-4).fun
    assert found.rate_bits[0] * (1 - 1e-7) <= best <= found.rate_bits[0] + found.error_bits[0]


@settings(max_examples=10)
@given(st.sampled_from(["rayleigh", "on-off"]) | kind("rice", k=real(0, 50)), real(-20, 12), real(0.01, 1))
def test_it_lies_between_any_flash_and_the_capacity_with_csir(law, snr_db, duty):
    found = scenario(BLIND, fading=law).rates(snr_db)
    flash = bits("csir: none, rate: mi", snr_db, fading=law, input={"kind": "flash", "duty": duty})
    assert flash <= found.rate_bits + found.error_bits
    assert found.rate_bits <= bits("csir: full, rate: capacity", snr_db, fading=law)


@pytest.mark.parametrize("law, snr_db", [("rayleigh", -5), ("on-off", 8), (RICE, 15)])
def test_the_simulation_sends_the_rings(law, snr_db):
    assert simulated(scenario(BLIND, fading=law, gain_db=-2), snr_db) == "agrees"


def test_the_simulation_notices_rings_that_spend_too_much():
    chosen = scenario(BLIND, fading="rayleigh")
    point = chosen.rates(1)
    stronger = rateplot.Rates(np.zeros(1), point.rate_bits, point.error_bits, point.parameters)
    assert simulate(chosen, stronger, 30_000, seed=0).verdict == "DISAGREES"


def test_on_off_fading_is_nearly_known_at_high_snr():
    found = scenario(BLIND, fading="on-off").rates(33)
    assert bits("fading: on-off, csir: none, rate: mi", 33) < found.rate_bits < math.log2(1 + 2 * 10**3.3) / 2


def test_the_curve_approaches_its_limits():
    chosen = scenario(BLIND, fading="rayleigh", gain_db=3)
    limits, found = chosen.wideband(), chosen.rates([-90, -50, 40, 70])
    assert (round(limits.ebn0_limit_db, 2), limits.slope, limits.high_snr) == (-4.59, 0, "grows")
    assert limits.ebn0_limit_db < found.ebn0_db[0] < found.ebn0_db[1]
    assert found.rate_bits[3] > found.rate_bits[2] + 0.5


def test_it_can_be_asked_by_its_rate():
    """With so little scatter, it is the capacity without fading."""
    found = scenario(BLIND, fading={"kind": "rice", "k": 1e4}, tolerance=1e-3).rates_at_bits([0.01, 1])
    assert found.snr_db == pytest.approx(10 * np.log10(2 ** np.array([0.01, 1]) - 1), abs=0.01)


def test_what_is_out_of_reach_says_so():
    with pytest.raises(rateplot.ComputationError, match="60 dB.*too many rings"):
        bits(BLIND, 60, fading="on-off")
    for text in (
        "fading: {kind: nakagami, m: 2}",
        "fading: rayleigh, block: {length: 2}",
        "fading: rayleigh, csit: full",
    ):
        with pytest.raises(rateplot.InputError, match="known only"):
            scenario(f"{BLIND}, {text}")
    with pytest.raises(rateplot.InputError, match="has rings"):
        scenario("fading: rayleigh, csir: full, rate: capacity").rates(0).rings()
