"""The integrals over the output, each by itself, against mpmath or closed forms."""

import math
from itertools import pairwise

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import i0e
from support import scenario

from rateplot.extensions.best_input.outputs import Outputs
from rateplot.extensions.best_input.states import SharedState
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.nearest_neighbour import nearest_neighbour_gmi
from rateplot.extensions.constellations.plane import Mixture, class_information, component_information
from rateplot.extensions.outage.information import AlphabetInformation, BlockInformation, Information
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.integrals import low_snr
from rateplot.paper.integrals.energy import Output
from rateplot.paper.integrals.real_gain import real_mixture_terms
from rateplot.paper.integrals.two_gains import pair_terms
from rateplot.paper.integrals.unknown_phase import unknown_phase_terms

BPSK = Alphabet.scaled(np.array([-1.0, 1.0]), np.ones(2), np.arange(2))


@pytest.fixture(autouse=True)
def as_in_a_model():
    with np.errstate(all="ignore"):
        yield


def mixture(weights, amplitudes, coherence=1.0):
    return EffectiveGain(np.ones((1, 1)), np.array([[weights]]), np.array([[amplitudes]]), coherence)


def integral(function, *edges):
    return sum(quad(function, a, b, epsabs=1e-14, epsrel=1e-12, limit=200)[0] for a, b in pairwise(edges))


def entropy(density, *edges):
    return integral(lambda x: -(p := density(x)) * math.log(p + 1e-300), *edges)


def bpsk_information(snr):
    def loss(z):
        return mpmath.npdf(z, 0, 0.5**0.5) * mpmath.log1p(mpmath.exp(-4 * snr - 4 * snr**0.5 * z))

    return math.log(2) - float(mpmath.quad(loss, [-12, -(snr**0.5), 0, 12]))


def output_entropy(weights, amplitudes):
    """h(Y) - log(pi), for a Gaussian input."""
    variances = 1 + np.square(amplitudes)
    return entropy(lambda r: weights @ (np.exp(-r / variances) / variances), 0, 10, 100, 2000)


@pytest.mark.parametrize("snr", [0.01, 1.0, 6.0])
def test_two_points_in_the_plane(snr):
    turned = Mixture(np.full(2, 0.5), snr**0.5 * np.exp(0.7j) * np.array([-1, 1]), np.zeros(2))
    assert component_information(turned) == pytest.approx(bpsk_information(snr), rel=1e-11)
    assert class_information(turned, np.full(2, 0.5), np.eye(2)) == pytest.approx(bpsk_information(snr), rel=1e-11)
    assert nearest_neighbour_gmi(BPSK, mixture([1.0], [snr**0.5]), 0) == pytest.approx(bpsk_information(snr), rel=1e-9)


@pytest.mark.parametrize(
    "terms, weights, amplitudes",
    [(pair_terms, [0.3, 0.7], [0.5, 3.0]), (real_mixture_terms, [0.2, 0.3, 0.5], [0, 1, 3])],
)
def test_real_gains_against_a_difference_of_entropies(terms, weights, amplitudes):
    weights, amplitudes = np.array(weights), np.array(amplitudes, dtype=float)

    def along_the_input(u):
        return entropy(lambda y: weights @ np.exp(-((y - amplitudes * u) ** 2)) / math.pi**0.5, -7, 7 + 3 * u)

    given = integral(lambda u: 2 * u * math.exp(-u * u) * along_the_input(u), 0, 6) + math.log(math.pi * math.e) / 2
    expected = math.log(math.pi) + output_entropy(weights, amplitudes) - given
    assert terms(Output(mixture(weights, amplitudes), 1)).nats == pytest.approx(expected, rel=1e-9)


def rice_density(r, mean):
    return math.exp(-((r**0.5 - mean) ** 2)) * i0e(2 * r**0.5 * mean)


def test_a_uniform_phase_against_a_difference_of_entropies():
    def given(u):
        return entropy(lambda r: rice_density(r, 2 * u), 0, (2 * u + 7) ** 2)

    expected = 1 + math.log(5) - integral(lambda u: 2 * u * math.exp(-u * u) * given(u), 0, 6)
    output = Output(mixture([1.0], [2.0], coherence=0.0), 1)
    output.expect_at_least(np.array([0.1]))
    assert unknown_phase_terms(output).nats == pytest.approx(expected, rel=1e-9)


def test_the_series_at_low_snr():
    def divergence(r):
        return (p := rice_density(r, 0.5 * 1.5)) * (math.log(p) + r / 1.25 + math.log(1.25))

    found = low_snr.divergence_from_gaussian(Output(mixture([1.0], [0.5], 0.0), 1), np.array([0]), np.array([1.5]))
    assert found == pytest.approx(integral(divergence, 0, 10, 100), rel=1e-10)


def test_the_linear_estimate_for_a_known_gain():
    output = Output(mixture([1.0], [2.0]), 0)
    estimate = output.estimate(np.ones((1, 1, 1)), np.array([[3.0]]), np.array([0]))
    assert (estimate.explained.item(), estimate.error.item()) == pytest.approx((3 * 0.4**2, 0.2))
    assert output.average_over_outputs(lambda each: each.explained + each.error) == pytest.approx(1, rel=1e-11)


def test_rayleigh_fading_s_outputs_for_two_amplitudes():
    rayleigh = SharedState(1.0, np.ones(1), np.array([[1.0, 0.0]]), np.zeros((1, 2)), diffuse_variance=1.0)
    inputs = Outputs(rayleigh, 3.0, 18).inputs(np.array([[0.0], [3.0]]))
    expected = output_entropy(np.array([0.8, 0.2]), [0.0, 3.0]) - 1 - 0.2 * math.log(10)
    assert inputs.information(np.array([0.8, 0.2])) == pytest.approx(expected, rel=1e-10)


def test_the_snr_for_a_rate():
    block = BlockInformation(Information(), [0.5, 0.5], [0.25, 1.0])
    assert block.snr_for(np.array([math.log(2 * 5) / 2])) == pytest.approx(4, rel=1e-14)
    bpsk = AlphabetInformation([(BPSK, np.arange(2))])
    assert bpsk.snr_for(np.array([bpsk_information(1.5), 0.7])) == pytest.approx([1.5, np.inf], rel=1e-10)


@pytest.mark.parametrize("input", ["qpsk", "16qam", "8psk", "4pam"])
@pytest.mark.parametrize("fading", ["on-off", "{kind: discrete, gains: [0.1, 1, 5], probabilities: [0.3, 0.69, 0.01]}"])
def test_coarse_rules_for_a_constellation_keep_to_their_error(input, fading):
    link, snr_db = scenario(f"fading: {fading}, csir: none, input: {input}, rate: mi"), [-95, -60, -10, 3, 12, 25]
    coarse = link.rates(snr_db, tolerance=1e-4)
    assert np.all(np.abs(coarse.rate_bits - link.rates(snr_db).rate_bits) <= coarse.error_bits / 10)
