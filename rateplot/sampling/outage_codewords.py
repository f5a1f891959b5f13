"""Drawn codewords of quasi-static fading, each with one received SNR."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray

_LEAST_ATOM = 0.01
"""An SNR that this fraction of the draws have is taken as an atom of the law."""


class Estimate(NamedTuple):
    nats: float
    stderr: float


@dataclass(frozen=True)
class Codewords:
    snr: FloatArray
    information: Callable[[float], Estimate]
    """The input's information at one SNR."""
    limit: float
    """How many standard errors an estimate may be off."""

    @cached_property
    def atoms(self) -> FloatArray:
        """The SNRs that have a probability of their own."""
        values, counts = np.unique(self.snr, return_counts=True)
        return values[counts > max(_LEAST_ATOM * len(self.snr), 1)]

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
