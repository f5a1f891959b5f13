"""Drawn codewords of slow fading, each with one received SNR."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray

_FREQUENT = 0.01


class Estimate(NamedTuple):
    nats: float
    stderr: float


@dataclass(frozen=True)
class Codewords:
    snr: FloatArray
    information: Callable[[float], Estimate]
    """Of the input, at one SNR."""
    limit: float
    """How many standard errors chance can explain."""

    @cached_property
    def frequent(self) -> FloatArray:
        """The SNRs that have a probability of their own."""
        values, counts = np.unique(self.snr, return_counts=True)
        return values[counts > max(_FREQUENT * len(self.snr), 1)]

    def snr_for(self, nats: float, stderrs: float) -> float:
        """The least of the drawn SNRs at which the information, plus so many standard errors, reaches a rate."""
        low, high = 0, len(self._rising)
        while low < high:
            found = self.information(float(self._rising[middle := (low + high) // 2]))
            low, high = (low, middle) if found.nats + stderrs * found.stderr >= nats else (middle + 1, high)
        return float(self._rising[low]) if low < len(self._rising) else math.inf

    @cached_property
    def _rising(self) -> FloatArray:
        return np.unique(self.snr)
