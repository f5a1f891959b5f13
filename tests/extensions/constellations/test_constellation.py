"""Rates of finitely many points, against mpmath, plain sums, inequalities and simulation."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import square_qam_bits
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp
from strategies import SLACK, fading, kind, one_bit, rate_of, real
from support import bits, scenario, simulated

import rateplot

UNFADED = "fading: none, csir: full, rate: mi"
small = st.sampled_from(["bpsk", "qpsk", "8psk", "4-PAM", "16-QAM"]) | kind("pam", order=st.just(8), shaping=real(0, 2))


def bpsk_bits(snr_db):
    with mpmath.workdps(45):
        s = mpmath.mpf(10) ** (mpmath.mpf(snr_db) / 10)
        root = mpmath.sqrt(s)
        loss = mpmath.quad(
            lambda z: mpmath.exp(-z * z) * mpmath.log1p(mpmath.exp(-4 * root * (root + z))),
            mpmath.linspace(-12, 12, 25),
        )
        return float(1 - loss / mpmath.sqrt(mpmath.pi) / mpmath.log(2))


@pytest.mark.parametrize("snr_db", [-100, -40, -14.2, -3, 4, 11])
def test_bpsk_is_within_its_error_and_qpsk_is_two_of_them(snr_db):
    found, true = scenario(UNFADED, input="bpsk").rates(snr_db), bpsk_bits(snr_db)
    assert abs(found.rate_bits[0] - true) <= found.error_bits[0] <= 1e-9 * true
    turned = {
        "kind": "points",
        "values": [np.exp(1j * (0.3 + k * np.pi / 2)) for k in range(4)],
        "labels": [0, 1, 3, 2],
    }
    for qpsk in ("qpsk", turned):
        for rate in ("mi", "bicm"):
            doubled = bits(UNFADED, snr_db + 10 * np.log10(2), input=qpsk, rate=rate)
            assert doubled[0] == pytest.approx(2 * true, rel=2e-11, abs=0)


@settings(max_examples=12)
@given(order=st.sampled_from([16, 64, 256, 1024]), snr_db=real(-5, 45))
def test_square_qam_is_within_its_error(order, snr_db):
    found = scenario(UNFADED, input=f"{order}qam").rates(snr_db)
    assert abs(found.rate_bits[0] - square_qam_bits(order, snr_db)) <= found.error_bits[0]


def test_known_limits():
    assert scenario(UNFADED, input="bpsk").rates_at_bits(0.5).ebn0_db[0] == pytest.approx(0.18706, abs=5e-6)
    # Gray 16-QAM's bits keep 4/5 of the first-order rate.
    limit = scenario(UNFADED, input="16qam", rate="bicm").wideband()
    assert limit.ebn0_limit_db == pytest.approx(10 * np.log10(np.log(2) / 0.8), abs=1e-6)
    assert limit.rate_limit_bits == pytest.approx(4)
    assert [scenario(UNFADED, input=name).wideband().slope for name in ("bpsk", "8psk")] == pytest.approx([1, 2], 1e-3)


@pytest.mark.parametrize("name, size", [("64psk", 6), ("32qam", 5), ("128qam", 7), ("4096qam", 12), ("pam64", 6)])
def test_large_constellations_at_both_ends(name, size):
    np.testing.assert_allclose(bits(UNFADED, [-100, 80], input=name), [1e-10 / np.log(2), size], rtol=1e-9)


@pytest.mark.parametrize("rate", ["mi", "gmi"])
@pytest.mark.parametrize("snr_db", [-35, -5, 6])
def test_any_points_with_unknown_gains_against_a_plain_sum(rate, snr_db):
    u, chance = np.array([1, -0.6 + 0.9j, -0.2 - 1.4j]), np.array([0.5, 0.3, 0.2])
    u /= np.sqrt(chance @ np.abs(u) ** 2)
    share, a = np.array([0.25, 0.75]), np.sqrt(np.array([0.4, 1.2]) * 10 ** (snr_db / 10))
    y = np.add.outer(axis := np.arange(-11, 11, 0.07), 1j * axis).reshape(-1, 1)
    given_u = (share * np.exp(-(np.abs(y[..., None] - np.outer(u, a)) ** 2))).sum(axis=2)

    def mean_density(logs):
        density = logs - logsumexp(logs, b=chance, axis=1, keepdims=True)
        return (given_u * density).sum(axis=0) @ chance * 0.07**2 / np.pi / np.log(2)

    metric = -(np.abs(y - (share @ a) * u) ** 2)
    true = mean_density(np.log(given_u))
    if rate == "gmi":
        true = -minimize_scalar(lambda s: -mean_density(s * metric), (0.5, 1.5), tol=1e-7).fun
    law = {"kind": "discrete", "gains": [0.4, 1.2], "probabilities": share}
    points = {"kind": "points", "values": u, "probabilities": chance}
    assert bits("csir: none", snr_db, fading=law, input=points, rate=rate)[0] == pytest.approx(true, rel=1e-9, abs=0)


@settings(max_examples=25)
@given(fading=fading, input=small, snr_db=real(-40, 40), csit=st.just("full") | one_bit)
def test_the_order_of_the_rates_and_policies(fading, input, snr_db, csit):
    parts = {"fading": fading, "input": input, "csir": "effective", "csit": csit, "rate": "mi"}
    best, plain = (rate_of(parts, snr_db, power=power) for power in ("optimal", "constant"))
    assert rate_of(parts, snr_db, rate="bicm", tolerance=1e-6) <= plain * SLACK
    assert max(plain, rate_of(parts, snr_db, power="waterfilling")) <= best * SLACK
    assert best <= rate_of(parts, snr_db, input="gaussian", rate="capacity") * SLACK
    assert best <= rate_of(parts, 80, fading="none") * SLACK


@settings(max_examples=20)
@given(fading=st.just("on-off") | kind("rice", k=real(0, 20)), input=small, snr_db=real(-60, 60))
def test_gmi_is_below_mi_which_is_below_that_with_csir(fading, input, snr_db):
    parts = {"fading": fading, "input": input, "csir": "none", "rate": "mi"}
    mi = rate_of(parts, snr_db)
    assert rate_of(parts, snr_db, rate="gmi") <= mi * SLACK <= rate_of(parts, snr_db, csir="full") * SLACK**2


@settings(max_examples=12)
@given(input=small, snr_db=real(-10, 20), weak=real(0.05, 0.9))
def test_mercury_meets_a_search_over_two_levels(input, snr_db, weak):
    law = {"kind": "discrete", "gains": [weak, 2 - weak], "probabilities": [0.5, 0.5]}
    unfaded, power = scenario(UNFADED, input=input), 10 ** (snr_db / 10)

    def loss(share):
        return -unfaded.rates(10 * np.log10(2 * power * np.array([weak * share, (2 - weak) * (1 - share)]))).rate_bits

    searched = minimize_scalar(lambda x: loss(x).mean(), bounds=(1e-7, 1 - 1e-7), options={"xatol": 1e-9})
    found = bits("csir: full, csit: full, power: optimal, rate: mi", snr_db, fading=law, input=input)[0]
    assert -searched.fun <= found * (1 + 1e-10) <= -searched.fun * (1 + 1e-6)


@settings(max_examples=4)
@given(snr_db=real(-5, 25), rate=st.sampled_from(["mi", "bicm"]))
def test_the_best_shaping_is_not_beaten(snr_db, rate):
    def shaped(shaping):
        return bits(UNFADED, snr_db, input={"kind": "qam", "order": 64, "shaping": shaping}, rate=rate)[0]

    assert max(map(shaped, [0, *np.geomspace(0.03, 100, 14)])) <= shaped("optimal") * SLACK


@pytest.mark.parametrize(
    "text",
    [
        "fading: rayleigh, csir: full, input: 256qam, rate: bicm",
        "fading: none, csir: full, input: {kind: qam, order: 32, shaping: 1}, rate: mi",
        "fading: rayleigh, csir: full, csit: full, power: optimal, input: 16qam, rate: mi",
        "fading: rayleigh, csir: effective, csit: {kind: outdated, correlation: 0.9}, power: optimal, input: qpsk",
        "fading: rayleigh, csir: full, csit: {kind: quantized, step: 1, error: 0.1}, input: 4pam, "
        "power: {kind: levels, ratios: [1, 4]}",
        "fading: rayleigh, csir: none, input: 16qam",
        "fading: on-off, csir: none, input: 8psk, rate: gmi",
        "fading: rayleigh, csir: {kind: pilots, symbols: 1}, block: {length: 10}, input: 16qam, rate: gmi",
    ],
)
def test_simulation_agrees(text):
    assert simulated(scenario("rate: mi, " + text), 8) == "agrees"


def test_simulation_does_not_disagree_for_want_of_rare_errors():
    law = "fading: {kind: discrete, gains: [0.3, 1, 1.7], probabilities: [0.3, 0.4, 0.3]}"
    assert simulated(scenario(f"{law}, csir: none, input: bpsk, rate: mi"), 14.3, 8000) != "DISAGREES"


@pytest.mark.parametrize(
    "text, words",
    [
        ("input: 32qam, rate: bicm", "Gray"),
        ("input: 3psk, rate: bicm", r"2\^m"),
        ("input: gaussian, rate: bicm", "constellation"),
        ("input: 8qam", "one of 4, 16"),
        ("input: qpsk, rate: capacity", "its mutual information"),
        ("input: qpsk, rate: rgmi", "Gaussian input"),
        ("input: qpsk, csir: none, rate: bicm", "knows the gain"),
        ("input: qpsk, csir: none, csit: full, power: {kind: tcp, threshold: 1}", "discrete or Gaussian"),
        ("input: qpsk, csit: full, power: optimal, rate: bicm", "not concave"),
        ("input: {kind: pam, order: 3, shaping: 50}", "nearly all"),
    ],
)
def test_what_is_not_built_is_refused_with_the_reason(text, words):
    with pytest.raises(rateplot.InputError, match=words):
        scenario("fading: rayleigh, csir: full, rate: mi, " + text)


def test_mercury_waterfilling_near_saturation_spends_its_power_on_very_rare_fades():
    """With a density c g^(m - 1) near 0, the mean power tends to a constant times cutoff^(m - 1)."""
    text = "fading: {kind: nakagami, m: 0.8}, csir: full, csit: full, power: optimal, input: bpsk, rate: mi"
    found = scenario(text).rates([65, 75])
    assert found.rate_bits == pytest.approx(1, rel=1e-9)
    assert np.diff(np.log10(found.parameters["power_cutoff"])) == pytest.approx(-1 / (1 - 0.8), abs=1e-3)
    assert scenario(text, fading={"kind": "nakagami", "m": 0.99}).rates([60, 65]).rate_bits == pytest.approx(1)


@pytest.mark.parametrize(
    "kind, order, labels, listed",
    [
        ("pam", 4, "natural", [0, 1, 2, 3]),
        ("psk", 4, "natural", [0, 1, 2, 3]),
        ("psk", 4, "gray", [0, 1, 3, 2]),
        ("qam", 16, "natural", list(range(16))),
        ("qam", 16, "Gray", [4 * a + b for a in (0, 1, 3, 2) for b in (0, 1, 3, 2)]),
    ],
)
def test_the_labels_of_a_standard_constellation_are_those_of_its_points_in_order(kind, order, labels, listed):
    line = np.array([-3, -1, 1, 3])
    points = {"pam": line, "psk": 1j ** np.arange(4), "qam": np.add.outer(line, 1j * line).ravel()}[kind]
    inputs = [{"kind": kind, "order": order, "labels": each} for each in (labels, listed)]
    exact = bits(
        "fading: none, csir: full, rate: bicm", 5, input={"kind": "points", "values": points, "labels": listed}
    )
    for chosen in inputs:
        assert bits("fading: none, csir: full, rate: bicm", 5, input=chosen) == pytest.approx(exact, rel=1e-10)
