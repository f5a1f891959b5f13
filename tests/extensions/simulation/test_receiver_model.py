"""The simulation's building blocks, against closed forms and mpmath."""

import mpmath
import numpy as np
import pytest

from rateplot.core.setting import CUTOFF
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.simulation.context import SimulationContext, spiral_points
from rateplot.extensions.simulation.demapper import bitwise_density, symbol_density
from rateplot.extensions.simulation.draws import Symbols
from rateplot.extensions.simulation.outage_codewords import DrawnCodewords, SampleMean
from rateplot.extensions.simulation.receiver_model import (
    ReceiverModel,
    awgn_metric,
    learnt_from,
    points,
    reverse_metric,
)
from rateplot.paper.power.base import LEVEL

Y, U = np.array([0.3 - 1.1j, 2.0 + 0.4j]), np.array([0.8 + 0.1j, -0.5 + 1.2j])
ON_OFF = points(np.array([[0.25, 0.75]]), np.array([[0.0, 2.0 + 0j]]))


def gaussian(y, mean, variance):
    """Times pi."""
    return np.exp(-(np.abs(y - mean) ** 2) / variance) / variance


def test_the_metrics_are_ratios_of_gaussian_densities():
    h, noise = 1.5 - 0.5j, 2.0
    expected = np.log(gaussian(Y, h * U, noise) / gaussian(Y, 0, noise + abs(h) ** 2))
    assert awgn_metric(Y, U, h, noise) == pytest.approx(expected, rel=1e-13)
    assert reverse_metric(U, 0.4 * Y, 0.3) == pytest.approx(np.log(gaussian(U, 0.4 * Y, 0.3) / gaussian(U, 0, 1)))


def test_a_mixture_s_information_density_and_moments():
    given = 0.25 * gaussian(Y, 0, 1) + 0.75 * gaussian(Y, 2 * U, 1)
    off, on = 0.25 * gaussian(Y, 0, 1), 0.75 * gaussian(Y, 0, 5)
    assert ON_OFF.information_density(Symbols(U, U, Y)) == pytest.approx(np.log(given / (off + on)), rel=1e-13)
    assert np.ravel(ON_OFF.moments()) == pytest.approx([1.5, 0.75])
    # Given the gain 2, U is CN(2 y / 5, 1 / 5).
    posterior, energy = on / (off + on), np.abs(Y) ** 2
    yy, yu, uu = ON_OFF.moments_at(Y)
    assert yy == pytest.approx(energy) and yu == pytest.approx(posterior * 0.4 * energy)
    assert uu == pytest.approx(1 - posterior + posterior * (0.2 + 0.16 * energy))


def test_a_uniform_phase_is_averaged_out():
    def averaged(y, radius):
        return float(mpmath.quad(lambda t: mpmath.exp(-(abs(y - radius * mpmath.expj(t)) ** 2)), [0, 3, 2 * mpmath.pi]))

    circle = ReceiverModel(np.ones((1, 1)), np.zeros((1, 1)), np.full((1, 1), 4.0), "circle")
    expected = np.log([averaged(y, 2 * abs(u)) / (2 * np.pi) for y, u in zip(Y, U, strict=True)])
    assert circle.log_output_given(Y, U) == pytest.approx(expected, rel=1e-10)


def test_training_draws_give_the_law_s_moments():
    gains = np.sqrt(np.random.default_rng(0).exponential(size=200_000)) + 0j
    for model in learnt_from(gains, uniform_phase=False):
        assert np.ravel(model.moments()) == pytest.approx([np.pi**0.5 / 2, 1 - np.pi / 4], rel=0.01)


def test_the_spiral_has_the_moments_of_a_complex_gaussian():
    weight, z = spiral_points(400)
    assert [weight @ np.abs(z) ** k for k in (0, 2, 4)] == pytest.approx([1, 1, 2], rel=1e-3)
    assert abs(weight @ z) < 1e-3 and abs(weight @ z**2) < 1e-3


def test_bpsk_s_densities():
    bpsk, u = Alphabet.scaled(np.array([-1.0, 1.0]), np.ones(2), np.arange(2)), np.array([1 + 0j, -1 + 0j])
    known, symbols = points(np.ones((1, 1)), np.full((2, 1), 0.7 + 0j)), Symbols(u, u, Y)
    expected = np.log(2 / (1 + np.exp(-4 * 0.7 * (u * Y).real)))
    assert symbol_density(bpsk, known, symbols) == pytest.approx(expected)
    assert bitwise_density(bpsk, SimulationContext.at(0, {}, 1.0, seed=0), known, symbols) == pytest.approx(expected)


def test_a_context_takes_powers_with_the_mean_gain_and_thresholds_without():
    design = {"power_level_0": np.array([2.0]), "power_level_1": np.array([3.0]), "power_cutoff": np.array([0.5])}
    context = SimulationContext.at(10, design, mean_gain=4.0, seed=0)
    assert (context.power, context.series(LEVEL).tolist(), context.design[CUTOFF]) == (40, [8, 12], 0.5)


def test_codewords_know_their_atoms_and_the_snr_for_a_rate():
    snr = np.concatenate([np.full(50, 3.0), np.arange(100) / 10 + 0.05])
    codewords = DrawnCodewords(snr, lambda x: SampleMean(np.log1p(x), 0.1), limit=4.5)
    assert codewords.atoms.tolist() == [3.0]
    assert [codewords.snr_for(np.log(3), stderrs) for stderrs in (0, -1)] == pytest.approx([2.05, 2.35])
    assert codewords.snr_for(9.0, 0) == np.inf
