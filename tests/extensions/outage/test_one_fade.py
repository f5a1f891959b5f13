"""Outage capacity and throughput, against distribution functions, listed outcomes and simulation."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import exp1
from strategies import SLACK, fading, kind, levels, one_bit, rate_of, real, snr, truncated
from support import bits, drawn, scenario, simulated, write

import rateplot
from rateplot.extensions.simulation.check import simulate

THREE = "fading: {kind: discrete, gains: [0.1, 0.5, 1.85], probabilities: [0.1, 0.5, 0.4]}, csir: full"
BEST = "csit: full, power: optimal"
SIGMA = 6 * math.log(10) / 10
LAWS = {
    "fading: rayleigh": stats.expon(),
    "fading: {kind: nakagami, m: 0.5}": stats.gamma(0.5, scale=2),
    "fading: {kind: nakagami, m: 300}, antennas: {rx: 3}": stats.gamma(900, scale=1 / 300),
    "fading: {kind: lognormal, sigma_db: 6}": stats.lognorm(SIGMA, scale=math.exp(-(SIGMA**2) / 2)),
    "fading: {kind: rice, k: 4}, antennas: {rx: 2}": stats.ncx2(4, 16, scale=0.1),
    "fading: rayleigh, antennas: {tx: 4}": stats.gamma(4, scale=1 / 4),
}


def outage(probability):
    return {"kind": "outage-capacity", "probability": probability}


def throughput(bits):
    return {"kind": "throughput", "bits": bits}


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("text", LAWS)
@pytest.mark.parametrize("probability", [1e-12, 1e-3, 0.5, 1 - 2**-30])
def test_both_rates_follow_the_laws_quantile(text, probability):
    law, chosen = LAWS[text], f"{text}, csir: full"
    gain = law.ppf(probability) if probability < 0.5 else law.isf(1 - probability)
    expected = np.log1p(gain * np.array([1e-10, 10, 1e8])) / np.log(2)
    assert bits(chosen, [-100, 10, 80], rate=outage(probability)) == close(expected)
    found = scenario(chosen, rate=throughput(expected[1])).rates(10)
    assert found.parameters["outage_probability"] == close(probability)
    assert found.rate_bits == close(expected[1] * (1 - probability))


def test_selection_multiplies_the_branches_outage():
    found = scenario("fading: rayleigh, csir: full, antennas: {rx: 4, combining: selection}", rate=throughput(1))
    power = np.array([0.01, 1, 1e3, 1e8])
    assert found.rates(10 * np.log10(power)).parameters["outage_probability"] == close(np.expm1(-1 / power) ** 4)


@pytest.mark.parametrize("snr_db", [-100, -10, 20, 80])
def test_the_best_code_for_rayleigh_fading_is_lamberts_w(snr_db):
    power = mp.mpf(10) ** (snr_db / 10)
    nats = mp.lambertw(power)
    found = scenario("fading: rayleigh, csir: full", rate=throughput("optimal")).rates(snr_db)
    assert found.rate_bits == close(float(nats * mp.exp(-mp.expm1(nats) / power) / mp.log(2)))
    assert found.parameters["code_bits"] == close(float(nats / mp.log(2)), rel=1e-4)


@pytest.mark.parametrize(
    "probability, gain", [(0, 0.1), (0.0999999, 0.1), (0.1, 0.5), (0.3, 0.5), (0.6, 1.85), (0.999, 1.85)]
)
def test_an_atom_counts_as_soon_as_the_probability_reaches_it(probability, gain):
    assert bits(THREE, 0, rate=outage(probability)) == close(math.log2(1 + gain))
    cost = sum(p / g for g, p in [(0.1, 0.1), (0.5, 0.5), (1.85, 0.4)] if g >= gain)
    assert bits(f"{THREE}, {BEST}", 0, rate=outage(probability)) == close(math.log2(1 + 1 / cost))


def test_a_rate_that_just_fits_is_no_outage():
    assert bits("fading: on-off, csir: full", 10 * math.log10(1.5), rate=throughput(2)) == close(1)
    assert bits(f"fading: on-off, csir: full, {BEST}", 10 * math.log10(0.75), rate=throughput(2)) == close(1)
    assert bits("fading: on-off, csir: full", 10 * math.log10(1.4999999), rate=throughput(2)) == 0
    tci = "fading: rayleigh, csir: indicator, csit: full, power: {kind: tci, threshold: -log(0.9)}"
    expected = math.log2(1 + 1 / exp1(-math.log(0.9)))
    assert bits(tci, 0, rate=outage(0.1)) == close(expected) and bits(tci, 0, rate=outage(0.0999)) == 0
    assert bits(tci, 0, rate=throughput("log2(1 + P_hat)")) == close(0.9 * expected)
    assert bits(tci, 0, rate=throughput("optimal")) == close(0.9 * expected)


def test_waterfilling_on_atoms_keeps_its_digits_at_low_power():
    found = bits(f"{THREE}, csit: full, power: waterfilling", -100, rate=outage(0.6))
    assert found == close(math.log1p(1.85e-10 / 0.4) / math.log(2))


def test_no_outage_at_all():
    assert bits("fading: {kind: lognormal, sigma_db: 1}, csir: full", 10, rate=outage(0)) == 0
    assert bits(f"fading: rayleigh, csir: full, {BEST}", 10, rate=outage(0)) == 0
    assert bits(f"fading: rayleigh, antennas: {{tx: 3}}, csir: full, {BEST}", 10, rate=outage(0)) == close(np.log2(21))


@pytest.mark.parametrize("snr_db", [-30, 0, 14, 25])
def test_the_best_policy_serves_as_many_fades_as_it_can_afford(snr_db):
    log_threshold = brentq(lambda x: exp1(math.exp(x)) - 10 ** (snr_db / 10), -400, 4, xtol=1e-14)
    found = scenario(f"fading: rayleigh, csir: full, {BEST}", rate=throughput(1)).rates(snr_db)
    assert found.parameters["outage_probability"] == close(-math.expm1(-math.exp(log_threshold)))
    assert found.rate_bits == close(math.exp(-math.exp(log_threshold)))


def test_measured_gains_by_trying_every_sample(folder):
    gains = np.sort(np.random.default_rng(1).lognormal(size=5000))
    write("gains.txt", "\n".join(map(str, gains)))
    gains, text = gains / gains.mean(), "fading: {kind: measured, file: gains.txt}, csir: full"
    served = 1 - np.arange(5000) / 5000
    for policy, snrs in [("", 10 * gains), (BEST, 10 * 5000 / np.cumsum(1 / gains[::-1])[::-1])]:
        assert bits(f"{text}, {policy}", 10, rate=outage(0.1)) == close(np.log2(1 + snrs[500]))
        assert bits(f"{text}, {policy}", 10, rate=throughput("optimal")) == close(max(served * np.log2(1 + snrs)))
        assert bits(f"{text}, {policy}", 10, rate=throughput(3)) == close(3 * served[snrs >= 7][0])


def test_noisy_feedback_mixes_the_states():
    ratios, edges, error = np.array([0, 4, 1, 2]), np.array([0, 0.5, 1, 1.5, np.inf]), 0.1
    flips = np.bitwise_count(np.arange(4)[:, None] ^ np.arange(4))
    chance = error**flips * (1 - error) ** (2 - flips)
    powers = 3 * ratios / (ratios @ chance @ -np.diff(np.exp(-edges)))

    def failure(x):
        with np.errstate(divide="ignore"):
            return (chance * -np.diff(np.exp(-np.minimum(edges, (x / powers)[:, None])))).sum()

    text = "fading: rayleigh, csir: effective, csit: {kind: quantized, step: 0.5, bits: 2, error: 0.1}"
    found = {"power": {"kind": "levels", "ratios": ratios.tolist()}, "snr_db": 10 * math.log10(3)}
    assert bits(text, rate=throughput(2), **found) == close(2 * (1 - failure(3)))
    assert bits(text, rate=outage(0.7), **found) == close(math.log2(1 + brentq(lambda x: failure(x) - 0.7, 0.1, 99)))


def test_outdated_csit_by_adaptive_quadrature():
    text = "fading: rayleigh, csir: effective, csit: {kind: outdated, correlation: 0.8}, power: waterfilling"
    found = scenario(text, rate=throughput(1)).rates(0)
    cutoff = found.parameters["power_cutoff"][0]

    def success(x):
        power = 1 / cutoff - 1 / (0.64 * x + 0.36)
        return math.exp(-x) * stats.ncx2.sf(1 / power, 2, 2 * 0.64 * x / 0.36, scale=0.18)

    assert found.rate_bits == close(quad(success, (cutoff - 0.36) / 0.64, 40, epsrel=1e-12, limit=200)[0], rel=1e-9)


def test_a_constellation_needs_the_snr_of_its_own_awgn_curve():
    needed = scenario("fading: none, csir: full, input: 16-qam, rate: mi").rates_at_bits(3).snr_db[0]
    chosen = scenario("fading: rayleigh, csir: full, input: 16-qam", rate=throughput(3))
    assert chosen.rates(needed + 20).parameters["outage_probability"] == close(-math.expm1(-0.01), rel=1e-9)
    never = scenario("fading: none, csir: full, input: 16-qam", rate=throughput(4)).rates(80)
    assert (never.rate_bits, never.parameters["outage_probability"]) == (0, 1)


def test_a_rate_too_near_saturation_names_a_tolerance():
    with pytest.raises(rateplot.ComputationError, match="set `tolerance"):
        bits("fading: rayleigh, csir: full, input: qpsk", 10, rate=throughput(2 - 1e-8))


links = st.one_of(
    st.fixed_dictionaries({"csit": st.just("full"), "power": truncated | st.sampled_from(["waterfilling", "optimal"])}),
    st.fixed_dictionaries({"csit": one_bit, "power": levels | st.just("best-csir")}),
    st.just({}),
)
inputs = st.sampled_from(["gaussian", "qpsk"])


@given(fading, links, inputs, snr, real(0.01, 0.95))
def test_no_given_code_beats_the_best(law, link, input, snr_db, probability):
    parts = {"fading": law, "csir": "effective", "input": input, **link}
    code = rate_of(parts, snr_db, rate=outage(probability))
    assert (1 - probability) * code <= SLACK * rate_of(parts, snr_db, rate=throughput("optimal"))
    if 0 < code < 1.99:
        assert (1 - probability) * code <= SLACK * rate_of(parts, snr_db, rate=throughput(code * (1 - 1e-10)))


@given(
    fading,
    truncated | st.sampled_from(["waterfilling", "constant"]),
    snr,
    kind("outage-capacity", probability=real(0, 0.9)) | kind("throughput", bits=real(0.1, 4) | st.just("optimal")),
)
def test_no_given_policy_beats_the_best(law, policy, snr_db, rate):
    parts = {"fading": law, "csir": "full", "csit": "full", "rate": rate}
    assert rate_of(parts, snr_db, power=policy) <= SLACK * rate_of(parts, snr_db, power="optimal")


@pytest.mark.parametrize("rate", [outage(0.3), throughput(1), throughput("optimal")])
@pytest.mark.parametrize(
    "text",
    [
        "fading: {kind: rice, k: 2}, csir: full, input: qpsk, gain_db: -2",
        f"fading: rayleigh, csir: full, {BEST}, antennas: {{rx: 2, combining: selection}}",
        f"{THREE}, csit: full, power: waterfilling, input: 8psk",
    ],
)
def test_the_simulation_agrees_and_would_notice_a_fault(text, rate):
    chosen = scenario(text, rate=rate)
    assert simulated(chosen, 5) == "agrees"
    point = chosen.rates(5)
    wrong = rateplot.Rates(point.snr_db, 1.1 * point.rate_bits, point.error_bits, point.parameters)
    assert simulate(chosen, wrong, 30_000, seed=0).verdict == "DISAGREES"


def test_the_simulation_cannot_judge_an_outage_that_it_never_draws():
    assert simulated(scenario("fading: {kind: nakagami, m: 90}, csir: full", rate=outage(1e-9)), 5) == "too few samples"


def test_the_outage_probability_gets_a_log_axis(folder):
    curve = "{fading: rayleigh, csir: full, antennas: {rx: 8}, rate: {kind: throughput, bits: 1}}"
    found = drawn(f"axes: {{y: {{quantity: outage_probability}}}}\ncurves: [{curve}]")
    assert found.panels[0].view.y == ("outage_probability", (1e-6, 1), True)
    assert found.panels[0].view.x.span == (-15, 5)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("csir: full, csit: full, antennas: {tx: 2, rx: 3}", "built without CSIT"),
        ("csir: none", "knows the effective gain"),
        ("csir: {kind: estimate, error: 0.1}, antennas: {rx: 2}", "must know each gain"),
        ("csir: full, input: {kind: flash, duty: 0.5}", "Gaussian inputs and constellations"),
        ("csir: full, input: qpsk, antennas: {tx: 2}", "Gaussian inputs"),
        ("csir: full, csit: full, power: {kind: tci, threshold: optimal}", "given parameters"),
        ("csir: full, csit: {kind: quantized, step: 1}, power: optimal", "full CSIT"),
        (f"csir: full, {BEST}, block: {{length: 3, delay: 1}}", "one gain"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(rateplot.InputError, match=cause):
        scenario(text, fading="rayleigh", rate=outage(0.1))


@pytest.mark.parametrize("probability", [1, 5, -0.1, "optimal"])
def test_a_probability_out_of_range(probability):
    with pytest.raises(rateplot.InputError, match="rate.probability"):
        scenario("fading: rayleigh, csir: full", rate=outage(probability))


BEAM = "fading: rayleigh, csir: full, csit: full, antennas: {tx: 4}, rate: {kind: outage-capacity, probability: 0.01}"


@pytest.mark.parametrize("delay", [0, 3, 9, 10])
def test_no_beam_is_formed_before_the_csit_arrives(delay):
    x = 10 * stats.gamma(4).ppf(0.01)
    chosen = scenario(BEAM, block={"length": 10, "delay": delay})
    expected = (delay * np.log2(1 + x / 4) + (10 - delay) * np.log2(1 + x)) / 10
    assert chosen.rates(10).rate_bits == pytest.approx(expected, rel=1e-9)
    assert simulated(chosen, 10) == "agrees"
    code = scenario(BEAM, block={"length": 10, "delay": delay}, rate={"kind": "throughput", "bits": expected})
    assert code.rates(10).parameters["outage_probability"] == pytest.approx(0.01, rel=1e-9)


@pytest.mark.parametrize("delay", [3, 10])
def test_the_simulation_sees_a_beam_that_comes_too_soon(delay):
    too_soon = scenario(BEAM).rates(10)
    assert simulate(scenario(BEAM, block={"length": 10, "delay": delay}), too_soon, 30_000, 0).verdict == "DISAGREES"


def test_no_phase_is_undone_before_the_csit_arrives():
    fading = {"kind": "discrete", "gains": [0, 2], "probabilities": [0.5, 0.5], "phase": "uniform"}
    with pytest.raises(rateplot.InputError, match="known, discrete or Gaussian"):
        scenario("csir: none, csit: full, input: qpsk, rate: gmi, block: {length: 4, delay: 3}", fading=fading)


def test_the_best_shaping_for_a_code_is_found_where_the_throughput_is_a_staircase():
    text = "fading: none, csir: full, input: {kind: qam, order: 16, shaping: optimal}"
    found = scenario(text, rate={"kind": "throughput", "bits": 2.78}).rates(8)
    assert found.rate_bits == pytest.approx(2.78, rel=1e-12)
    most = scenario(text, rate="mi").rates(8).rate_bits[0]
    for code, expected in ((most * (1 - 1e-8), most), (most * (1 + 1e-8), 0)):
        assert scenario(text, rate={"kind": "throughput", "bits": code}).rates(8).rate_bits == pytest.approx(expected)


@pytest.mark.parametrize("fading", ["none", "on-off", "rayleigh"])
@pytest.mark.parametrize("input", ["gaussian", "qpsk", "64-qam"])
def test_the_best_code_still_works_when_it_is_typed_back_in(fading, input):
    parts, snrs = {"fading": fading, "input": input}, [-60, 7, 13, 20, 70]
    found = scenario("csir: full, rate: {kind: throughput, bits: optimal}", **parts).rates(snrs)
    for snr_db, code, rate in zip(snrs, found.parameters["code_bits"], found.rate_bits, strict=True):
        again = scenario(f"csir: full, rate: {{kind: throughput, bits: {code:.15g}}}", **parts).rates(snr_db)
        assert again.rate_bits == pytest.approx(rate, rel=1e-9, abs=0)
