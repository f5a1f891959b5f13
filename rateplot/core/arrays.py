"""Array types and units. The package works in nats and linear power, and converts at the edge."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

# NumPy's stubs lose the element type in most arithmetic, so these two names inform the reader only.
FloatArray: TypeAlias = NDArray[Any]
ComplexArray: TypeAlias = NDArray[Any]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]

NATS_PER_BIT = math.log(2)
NEGLIGIBLE = 1e-250
"""A probability below this counts as 0, so that its reciprocal can still be multiplied."""


def from_db(decibels: ArrayLike) -> FloatArray:
    return 10.0 ** (np.asarray(decibels, dtype=float) / 10)


def to_db(ratio: ArrayLike) -> FloatArray:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)


def divide(numerator: ArrayLike, denominator: ArrayLike) -> FloatArray:
    """The quotient, and 0 where the denominator is negligible: a mean over an impossible event."""
    denominator = np.asarray(denominator)
    return numerator / np.where(denominator > NEGLIGIBLE, denominator, np.inf)
