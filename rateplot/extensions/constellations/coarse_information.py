"""A small alphabet's mutual information to a few digits, for many laws of the gain at once.

A search on coarse rules asks for thousands of laws, each only once. So this takes the definition,
E log(p(Y | U) / p(Y)), on one fixed grid around each received point, which lets all laws share the array operations.
"""

import math
from functools import cache, lru_cache

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.extensions.constellations.alphabet import Alphabet, distinct
from rateplot.extensions.constellations.plane import trapezoid_step
from rateplot.numerics.quadrature import BATCH

_DEPTHS = {-2: 11.0, -1: 16.0}
"""For each coarse refinement. The relative error is below exp(-depth)."""
_MARGIN = 3.0
_MOST_COMPONENTS = 128
"""The work grows with their square, so beyond this the tiles of `plane.py` are faster."""
_LINEAR = 1e-8
"""Below this energy of all received points, the rate is its first term."""


def is_suitable(alphabet: Alphabet, gains: int, refinement: int) -> bool:
    own = alphabet.axis if alphabet.axis and gains == 1 else alphabet
    return refinement in _DEPTHS and len(own.points) * gains <= _MOST_COMPONENTS


def coarse_information(
    alphabet: Alphabet, conditional: FloatArray, amplitude: FloatArray, refinement: int
) -> FloatArray:
    """I(U; FU + Z) for each row, in which F has these real amplitudes with these probabilities."""
    if alphabet.axis and amplitude.shape[1] == 1:
        return 2 * coarse_information(alphabet.axis, conditional, amplitude / math.sqrt(2), refinement)
    nodes, weights = _rule(_DEPTHS[refinement])
    centres = len(_representatives(alphabet)[0]) * amplitude.shape[1]
    step = max(1, BATCH // (centres * len(nodes) * max(len(nodes), len(alphabet.points) * amplitude.shape[1])))
    pieces = (slice(start, start + step) for start in range(0, len(amplitude), step))
    found = [_information(alphabet, conditional[rows], amplitude[rows], nodes, weights) for rows in pieces]
    is_linear = amplitude.max(axis=1) ** 2 * alphabet.energies.max() < _LINEAR
    return np.where(is_linear, np.vecdot(conditional, amplitude) ** 2 * alphabet.variance, np.concatenate([[], *found]))


def _information(
    alphabet: Alphabet, conditional: FloatArray, amplitude: FloatArray, nodes: FloatArray, weights: FloatArray
) -> FloatArray:
    sent, probability = _representatives(alphabet)
    received = alphabet.points[:, None] * amplitude[:, None]
    # The axes are (row, sent point, its gain, any point, any gain, node).
    offset = (received[:, sent, :, None, None] - received[:, None, None])[..., None]
    across = _gaussian(offset.real + nodes) * conditional[:, None, None, None, :, None]
    # On a line, the noise's other part tells nothing.
    up_nodes, up_weights = (nodes, weights) if alphabet.points.imag.any() else (np.zeros(1), np.ones(1))
    up = _gaussian(offset.imag + up_nodes)

    own = np.arange(len(sent))
    given_the_point = across[:, own, :, sent].swapaxes(0, 1).mT @ up[:, own, :, sent].swapaxes(0, 1)
    across *= alphabet.probabilities[:, None, None]
    density = across.reshape(*across.shape[:3], -1, len(nodes)).mT @ up.reshape(*up.shape[:3], -1, len(up_nodes))
    means = np.log((given_the_point + 1e-300) / (density + 1e-300)) @ up_weights @ weights
    return np.vecdot(probability @ means, conditional)


def _gaussian(distance: FloatArray) -> FloatArray:
    # The floor keeps products out of the subnormal numbers, which are slow.
    return np.exp(-np.minimum(distance * distance, 300.0))


@lru_cache(maxsize=512)
def _representatives(alphabet: Alphabet) -> tuple[IntArray, FloatArray]:
    """One point for each set of mirror images, and that set's probability."""
    first, which = distinct(alphabet.folded(alphabet.points))
    return first, np.bincount(which, alphabet.probabilities)


@cache
def _rule(depth: float) -> tuple[FloatArray, FloatArray]:
    """For one part of the noise, with a step that suits any distance between two points."""
    gaps = np.linspace(0.1, 2 * math.sqrt(depth), 50)
    step = trapezoid_step(2 * gaps, gaps / 2, depth)
    count = math.ceil(math.sqrt(depth + _MARGIN) / step)
    nodes = step * (np.arange(-count, count) + 0.5)
    return nodes, np.exp(-(nodes**2)) / np.exp(-(nodes**2)).sum()
