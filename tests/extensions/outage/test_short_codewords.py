"""The normal approximation, against integrals that share nothing with it."""

import math
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import logsumexp, ndtr

import rateplot
from rateplot.core.setting import Setting
from rateplot.extensions.outage.dispersion import dispersion_table
from tests.support import bits, scenario, simulated


def fails(snr, code_bits, length):
    return ndtr((code_bits * math.log(2) - np.log1p(snr)) / np.sqrt((1 - (1 + snr) ** -2.0) / length))


def outage(text, code_bits, length, snr_db):
    rate = {"kind": "outage-probability", "bits": code_bits, "length": length}
    return scenario(text, rate=rate).rates(snr_db).parameters["outage_probability"].item()


@pytest.mark.parametrize("m, length, snr_db", [(1, 100, 10), (4, 20, 30), (300, 500, 3), (0.5, 10**5, 0), (2, 50, -8)])
def test_outage_is_the_mean_of_the_error_probability(m, length, snr_db):
    power, law = 10 ** (snr_db / 10), stats.gamma(m, scale=1 / m)
    edges = np.sort([*np.geomspace(1e-12, 50, 150), *np.linspace(0.9, 1.1, 41) / power])
    exact = law.cdf(edges[0]) + sum(
        integrate.quad(lambda g: law.pdf(g) * fails(power * g, 1, length), a, b, epsabs=1e-60, epsrel=1e-12)[0]
        for a, b in pairwise(edges)
    )
    assert outage(f"fading: {{kind: nakagami, m: {m}}}, csir: full", 1, length, snr_db) == pytest.approx(
        exact, rel=1e-9, abs=0
    )


def test_a_discrete_law_with_noisy_feedback_is_a_finite_sum():
    text = (
        "fading: {kind: discrete, gains: [0.5, 1.5], probabilities: [0.5, 0.5]}, csir: effective, "
        "csit: {kind: quantized, step: 1, error: 0.1}, power: {kind: levels, ratios: [1.6, 0.4]}"
    )
    exact = fails(np.array([0.8, 0.2, 2.4, 0.6]), 0.7, 80) @ [0.45, 0.05, 0.05, 0.45]
    assert outage(text, 0.7, 80, 0) == pytest.approx(exact, rel=1e-11)


@pytest.mark.parametrize("name, snr", [("8psk", 6.0), ("{kind: pam, order: 4, shaping: 0.5}", 3.0), ("16qam", 1e-3)])
def test_the_dispersion_is_the_variance_of_the_information_density(name, snr):
    chosen = scenario(f"fading: none, csir: full, input: {name}, rate: mi").input
    ((alphabet, _),) = chosen.alphabets(Setting(np.ones(1)))
    axis = np.arange(-7, 7, 0.06)
    z, x = np.add.outer(axis, 1j * axis).ravel(), snr**0.5 * alphabet.points
    weight = np.outer(alphabet.probabilities, np.exp(-(np.abs(z) ** 2)))
    density = [
        -logsumexp(np.abs(z) ** 2 - np.abs(z + sent - x[:, None]) ** 2, 0, alphabet.probabilities[:, None])
        for sent in x
    ]
    exact = np.average((density - np.average(density, weights=weight)) ** 2, weights=weight)
    assert dispersion_table(alphabet)(np.array([snr])) == pytest.approx(exact, rel=1e-10)


LINKS = [
    "fading: rayleigh, csir: full",
    "fading: {kind: rice, k: 2}, csir: full, input: 16qam, antennas: {rx: 2, combining: egc}",
    "fading: rayleigh, csir: full, csit: full, power: waterfilling",
    "fading: rayleigh, csir: effective, csit: {kind: outdated, correlation: 0.8}, power: waterfilling",
]


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("rate", [{"kind": "outage-capacity", "probability": 0.2}, {"kind": "throughput", "bits": 2}])
def test_long_codewords_tend_to_outage_and_short_ones_agree_with_the_simulation(link, rate):
    assert bits(link, 8, rate=rate | {"length": 10**9}) == pytest.approx(bits(link, 8, rate=rate), rel=1e-7)
    assert simulated(scenario(link, rate=rate | {"length": 4, "log_term": True}), 8) == "agrees"


def test_the_best_code_beats_all_others_and_the_capacity_fails_as_often_as_allowed():
    link = "fading: {kind: nakagami, m: 3}, csir: full"
    best = bits(link, 5, rate={"kind": "throughput", "bits": "optimal", "length": 30})
    others = [rate * (1 - outage(link, rate, 30, 5)) for rate in np.linspace(1, 2, 41).tolist()]
    assert max(others) <= best <= max(others) * 1.0002
    for allowed in (1e-4, 0.999):
        found = bits(link, 20, rate={"kind": "outage-capacity", "probability": allowed, "length": 30}).item()
        assert outage(link, found, 30, 20) == pytest.approx(allowed, rel=1e-10)


def test_a_negative_approximation_counts_as_0_and_the_best_powers_are_refused():
    rate = "rate: {kind: outage-capacity, probability: 1e-3, length: 100}"
    assert bits(f"fading: none, csir: full, {rate}", -20) == 0
    with pytest.raises(rateplot.InputError, match="not built for a `length`"):
        scenario(f"fading: rayleigh, csir: full, csit: full, power: optimal, {rate}")


def test_the_memory_does_not_grow_with_the_pairs_of_states_and_cells():
    csit = {"kind": "quantized", "bits": 8, "step": 0.02, "error": 0.02}
    text = "fading: rayleigh, csir: effective, power: waterfilling, rate: {kind: throughput, bits: 2, length: 200}"
    tracemalloc.start()
    found = scenario(text, csit=csit).rates([10, 11])
    megabytes = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    assert megabytes < 150 and 0 < found.rate_bits[0] < found.rate_bits[1] < 2
