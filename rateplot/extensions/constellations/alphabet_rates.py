"""The constellation forms of the paper's rates."""

from functools import singledispatch

import numpy as np

from rateplot.core.terms import Terms
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.coarse_information import is_suitable
from rateplot.extensions.constellations.coded_modulation import (
    information_table,
    with_a_gaussian_gain,
    with_a_known_gain,
    with_discrete_gains,
)
from rateplot.extensions.constellations.nearest_neighbour import nearest_neighbour_gmi
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.rates import Capacity, ForwardGmi, MutualInformation, Rate


@singledispatch
def alphabet_terms(rate: Rate, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
    raise NotImplementedError


@alphabet_terms.register
def _with_a_known_gain(rate: Capacity, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
    """The capacity's formula stands for every tight rate of a receiver that knows the gain."""
    # On the coarsest rules a table, which has all digits, never pays.
    if (alphabet.is_transient or refinement < -1) and is_suitable(alphabet, 1, refinement):
        return Terms.of(with_discrete_gains(alphabet, _as_known(gain), refinement))
    return Terms.of(np.minimum(with_a_known_gain(information_table(alphabet), alphabet, gain), alphabet.entropy))


@alphabet_terms.register
def _information(rate: MutualInformation, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
    if gain.diffuse_variance is not None:
        return Terms.of(with_a_gaussian_gain(alphabet, gain, refinement))
    return Terms.of(with_discrete_gains(alphabet, gain.mixture(refinement=0), refinement))


@alphabet_terms.register
def _gmi(rate: ForwardGmi, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
    gain = gain if gain.diffuse_variance is not None else gain.mixture(refinement=0)
    return Terms.of(nearest_neighbour_gmi(alphabet, gain, refinement))


def _as_known(gain: EffectiveGain) -> "EffectiveGain":
    """For a receiver that is told the component."""
    probability, amplitude = np.broadcast_arrays(gain.probability[..., None] * gain.conditional, gain.amplitude)
    probability = probability.reshape(len(probability), -1)
    return EffectiveGain(probability, np.ones((1, 1, 1)), amplitude.reshape(*probability.shape, 1))
