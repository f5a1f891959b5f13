"""Information densities log q(y|u) / q(y) of Gaussian models, for U ~ CN(0, 1). Their means are rates."""

from typing import Any

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray


def awgn_metric(y: ComplexArray, u: ComplexArray, h: Any, noise: Any) -> FloatArray:
    """For the model Y = h U + CN(0, noise)."""
    signal = np.abs(h) ** 2
    return np.log1p(signal / noise) + np.abs(y) ** 2 / (noise + signal) - np.abs(y - h * u) ** 2 / noise


def reverse_metric(u: ComplexArray, mean: ComplexArray, variance: FloatArray) -> FloatArray:
    """For the model U | Y ~ CN(mean, variance)."""
    return np.abs(u) ** 2 - np.log(variance) - np.abs(u - mean) ** 2 / variance
