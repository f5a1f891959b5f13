import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from strategies import SLACK, fading, rate_of, real, snr
from support import bits, drawn, scenario, simulated

import rateplot

SCHEME = "csir: full, power: optimal, rate: mi"


def feedback(threshold, length):
    return {"csit": {"kind": "output", "threshold": threshold}, "block": {"length": length}}


@pytest.mark.parametrize("snr_db", [-12, 0])
def test_the_powers_solve_the_papers_lagrange_equations(snr_db):
    length, threshold = 20, 1.8
    found = scenario(SCHEME, fading="rayleigh", **feedback(threshold, length)).rates(snr_db)
    powers = np.array([found.parameters[f"power_{name}"][0] for name in ("early", "level_0", "level_1")])

    def mean(function, first, weak, strong):
        def at(g):
            chance = np.exp(-(threshold**2) / (1 + g * first))
            later = (1 - chance) * function(g, weak) + chance * function(g, strong)
            return np.exp(-g) * (function(g, first) + (length - 1) * later) / length

        return quad(at, 0, 60, epsabs=0, epsrel=1e-13)[0]

    def rate_and_power(powers):
        return np.array([mean(lambda g, p: np.log2(1 + g * p), *powers), mean(lambda g, p: p, *powers)])

    assert rate_and_power(powers) == pytest.approx([found.rate_bits[0], 10 ** (snr_db / 10)], rel=1e-10)
    slopes = [rate_and_power(powers + step) - rate_and_power(powers - step) for step in 1e-5 * np.eye(3)]
    multipliers = np.divide(*np.transpose(slopes))
    assert multipliers[powers > 0] == pytest.approx(multipliers[2], rel=2e-3)
    assert (multipliers[powers == 0] < multipliers[2]).all()


@settings(max_examples=10)
@given(fading, snr, real(0, 4), st.sampled_from([2, 10, 1000]))
def test_it_lies_between_no_csit_and_full_csit(law, snr_db, threshold, length):
    parts = {"fading": law, "csir": "full", "power": "optimal", "rate": "mi"}
    given, best = (rate_of(parts, snr_db, **feedback(each, length)) for each in (threshold, "optimal"))
    assert rate_of(parts, snr_db) <= SLACK * given <= SLACK**2 * best <= SLACK**3 * rate_of(parts, snr_db, csit="full")


def test_a_bit_that_never_changes_is_no_csit():
    plain = bits("fading: rayleigh, csir: full, rate: capacity", [-100, 0, 80])
    assert bits(SCHEME, [-100, 0, 80], fading="rayleigh", **feedback(0, 5)) == pytest.approx(plain, rel=1e-9, abs=0)


@pytest.mark.parametrize("law", ["on-off", {"kind": "rice", "k": 1}])
def test_the_simulation_agrees(law):
    assert simulated(scenario(SCHEME, fading=law, gain_db=-5, **feedback("optimal", 30)), 0) == "agrees"


def test_its_power_against_the_gain_has_the_mean_1(folder):
    curve = f"{{fading: on-off, {SCHEME}, csit: {{kind: output, threshold: 1.5}}, block: {{length: 9}}}}"
    (points,) = drawn(f"snr_db: -5\naxes: {{y: {{quantity: power}}}}\ncurves: [{curve}]").rates.values()
    assert points.parameters["power"].mean() == pytest.approx(1, rel=1e-12)


def test_it_is_no_capacity():
    with pytest.raises(rateplot.InputError, match="only the mutual information.*no capacity"):
        scenario("fading: rayleigh, csir: full, rate: capacity", **feedback(1, 5))


@pytest.mark.parametrize("power", ["optimal", {"kind": "pilot", "pilot": "optimal"}])
def test_a_long_block_finds_the_probe_that_just_passes_a_high_threshold(power):
    parts = {"fading": "rayleigh", "csir": "full", "rate": "mi"}
    assert rate_of(parts, -13, power=power, **feedback(30, 10**6)) > 1.5 * rate_of(parts, -13)
