"""Replacing the many nodes of a rule by a few Chebyshev nodes. Some weights become negative, so the result serves only
for the means of smooth functions.
"""

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.numerics.quadrature import node_count

_LOWEST, _PANEL, _PANELS = -50.0, 2.0, 30
"""In log g. A function like log(1 + g P) is analytic in a strip of the half width pi, whatever P is."""
_NODES = 12


def chebyshev_nodes(count: int) -> tuple[FloatArray, FloatArray]:
    """On [-1, 1]; and the matrix that turns a measure's Chebyshev moments into weights at these nodes."""
    degrees, angles = np.arange(count), np.pi * (np.arange(count) + 0.5) / count
    return np.cos(angles), np.where(degrees > 0, 2, 1)[:, None] * np.cos(np.outer(degrees, angles)) / count


def on_common_gains(gain: FloatArray, weight: FloatArray, refinement: int) -> tuple[FloatArray, FloatArray]:
    """For many rules along the last axis: gains that are the same for all, and each rule's weights at these.

    >>> gains, weights = on_common_gains(np.array([[0.5, 3.0]]), np.array([[0.5, 0.5]]), refinement=0)
    >>> (weights @ gains).round(9)
    array([1.75])
    """
    nodes, to_weights = chebyshev_nodes(node_count(_NODES, min(refinement, 2)))
    place = np.clip((np.log(np.maximum(gain, 1e-300)) - _LOWEST) / _PANEL, 0, _PANELS - 1e-12)
    panel, rules = place.astype(int), gain[..., 0].size
    index = (panel + _PANELS * np.arange(rules).reshape(*gain.shape[:-1], 1)).ravel()
    angle = np.arccos(2 * (place - panel) - 1)
    moments = [np.bincount(index, (weight * np.cos(k * angle)).ravel(), rules * _PANELS) for k in range(len(nodes))]
    gains = np.exp(_LOWEST + _PANEL * np.add.outer(np.arange(_PANELS), (nodes + 1) / 2)).ravel()
    return gains, (np.transpose(moments) @ to_weights).reshape(*gain.shape[:-1], -1)
