"""The mutual information and the BICM rate of an alphabet, for each kind of gain."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.extensions.constellations.alphabet import Alphabet, distinct, least_distance
from rateplot.extensions.constellations.coarse_information import coarse_information, is_suitable
from rateplot.extensions.constellations.plane import DEPTH, Mixture, class_information, component_information
from rateplot.extensions.constellations.tabulated import Tabulated
from rateplot.paper.gain import EffectiveGain

LOW_SNR = 0.04
"""While the strongest point has less energy than this, a rate is a polynomial to all digits."""
_NEVER_CONFUSED = 4 * (DEPTH + 6)
"""Points with this squared distance are never confused."""
CLOSEST = 1e-9
_MILD_CANCELLATION = 0.02
"""A difference that keeps this fraction of its terms keeps enough of their digits."""
_LEAST_DEPTH = 8.0
_COARSE_DEPTHS = {-2: 16.0, -1: 21.0}
"""By refinement. They leave errors well below those of the coarse rules for the fading."""


def _table(function: Callable[[float], float], peak: float, distance: float) -> Tabulated:
    return Tabulated(function, LOW_SNR / peak, _NEVER_CONFUSED / max(distance, CLOSEST) ** 2)


def received(alphabet: Alphabet, snr: float, mirrors: tuple[bool, bool] = (False, False)) -> Mixture:
    return Mixture(alphabet.probabilities, snr**0.5 * alphabet.points, np.zeros(len(alphabet.points)), mirrors)


@lru_cache(maxsize=512)
def information_table(alphabet: Alphabet) -> Tabulated:
    """I(U;Y) as a function of the received SNR."""

    def information(snr: float) -> float:
        if alphabet.axis:
            return 2 * component_information(received(alphabet.axis, snr / 2, alphabet.axis.mirrors))
        return component_information(received(alphabet, snr, alphabet.mirrors))

    return _table(information, alphabet.energies.max(), alphabet.least_distance)


@lru_cache(maxsize=512)
def bits_table(alphabet: Alphabet) -> Tabulated:
    """The sum of I(B_i;Y) over the label's bits, as a function of the received SNR."""
    own, copies = (alphabet.axis, 2) if alphabet.axis else (alphabet, 1)
    labelled = own.by_label or own
    priors = labelled.bits @ labelled.probabilities
    laws = (labelled.bits * labelled.probabilities / priors[:, None]) @ (labelled.points[:, None] == own.points)

    def information(snr: float) -> float:
        return copies * class_information(received(own, snr / copies), priors, laws)

    return _table(information, alphabet.energies.max(), alphabet.least_distance)


def with_a_known_gain(table: Tabulated, alphabet: Alphabet, gain: EffectiveGain) -> FloatArray:
    """Integrals along a line are so cheap that a single gain needs no panels."""
    exactly = gain.amplitude[0].size == 1 and not (alphabet.axis or alphabet).points.imag.any()
    snr = np.where(gain.conditional * gain.probability[..., None] != 0, gain.amplitude**2, 0.0)
    rates = table.once(snr) if alphabet.is_transient else table(snr, exactly=exactly)
    return gain.average(np.vecdot(gain.conditional, rates))


def with_discrete_gains(alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> FloatArray:
    """Receiver states whose gains differ only by a factor share a table."""
    conditionals, amplitudes = np.broadcast_arrays(gain.conditional, gain.amplitude)
    largest = amplitudes.max(axis=-1)
    rates, matters = np.zeros(largest.shape), (gain.probability != 0) & (largest > 0)
    if is_suitable(alphabet, amplitudes.shape[-1], refinement):
        rates[matters] = coarse_information(alphabet, conditionals[matters], amplitudes[matters], refinement)
        return gain.average(rates)
    states: dict[Tabulated, list[tuple[int, int]]] = {}
    for state in zip(*np.nonzero(matters), strict=True):
        possible = conditionals[state] > 0
        law = (_rounded(values[possible]) for values in (conditionals[state], amplitudes[state] / largest[state]))
        states.setdefault(_unknown_gain_table(alphabet, *law), []).append(state)
    for table, alike in states.items():
        index = tuple(np.transpose(alike))
        rates[index] = table.once(largest[index] ** 2)
    return gain.average(rates)


def _rounded(values: FloatArray) -> tuple[float, ...]:
    return tuple(float(f"{value:.13g}") for value in values)


@lru_cache(maxsize=256)
def _unknown_gain_table(
    alphabet: Alphabet, conditionals: tuple[float, ...], amplitudes: tuple[float, ...]
) -> Tabulated:
    """I(U;Y) = I(FU;Y) - I(F;Y|U), as a function of the largest received SNR; or if that cancels, its definition."""
    if len(conditionals) == 1:
        return information_table(alphabet)
    conditional, amplitude = np.array(conditionals) / sum(conditionals), np.array(amplitudes)
    products = np.outer(alphabet.points, amplitude).ravel()
    first, which = distinct(products)
    centres, weight = products[first], np.bincount(which, np.outer(alphabet.probabilities, conditional).ravel())
    circles, circle = np.unique(alphabet.energies, return_inverse=True)

    def gain_information(snr: FloatArray) -> FloatArray:
        """For two gains it depends only on their distance, so that all trials of a search share one table."""
        if len(conditional) == 2:
            return _binary_table(conditionals)(snr * np.ptp(amplitude) ** 2)
        mixtures = (Mixture(conditional, each**0.5 * amplitude + 0j, np.zeros(len(conditional))) for each in snr)
        return np.array([component_information(mixture) for mixture in mixtures])

    def information(snr: float) -> float:
        mixture = Mixture(weight, snr**0.5 * centres, np.zeros(len(weight)), alphabet.mirrors)
        if 1 - weight.max() > _MILD_CANCELLATION:
            whole = component_information(mixture)
            rest = whole - np.bincount(circle, alphabet.probabilities) @ gain_information(snr * circles)
            if rest > _MILD_CANCELLATION * whole:
                return float(rest)
        laws = [np.bincount(own, conditional, len(weight)) for own in which.reshape(-1, len(conditional))]
        return class_information(mixture, alphabet.probabilities, np.array(laws))

    return _table(information, alphabet.energies.max(), least_distance(centres))


@lru_cache(maxsize=64)
def _binary_table(probabilities: tuple[float, ...]) -> Tabulated:
    """The information of two points, as a function of their squared distance."""
    weight, points = np.array(probabilities) / sum(probabilities), np.array([0j, 1])
    return _table(lambda snr: component_information(Mixture(weight, snr**0.5 * points, np.zeros(2))), 1.0, 1.0)


def with_a_gaussian_gain(alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> FloatArray:
    """Given each point the output is Gaussian, with a variance that grows with the point's energy."""
    rates, (points, energies) = np.zeros(gain.mean.shape), (alphabet.points, alphabet.energies)
    first, circle = distinct(0 * points, energies)
    for state, depth in depths(gain, np.log1p(gain.mean**2 + gain.variance), refinement):
        mean, diffuse_variance = gain.mean[state], gain.variance[state] * energies
        mixture = Mixture(alphabet.probabilities, mean * points, diffuse_variance, alphabet.mirrors)
        if not mean:
            mixture = Mixture(
                np.bincount(circle, alphabet.probabilities), 0 * points[first], diffuse_variance[first], (True, True)
            )
        rates[state] = component_information(mixture, depth)
    return gain.average(rates)


def depths(gain: EffectiveGain, rough_rates: FloatArray, refinement: int) -> Iterator[tuple[tuple[int, int], float]]:
    """Each receiver state that matters, and the depth for its integrals. One that adds little needs few digits."""
    parts = gain.probability * rough_rates
    deepest = _COARSE_DEPTHS.get(refinement, DEPTH)
    depth = np.minimum(deepest + 2 + np.log(parts / parts.sum(axis=1, keepdims=True)), deepest)
    for row, column in zip(*np.nonzero(depth > -2), strict=True):
        yield (row, column), max(float(depth[row, column]), _LEAST_DEPTH)
