"""Drawn codewords of quasi-static fading, each with one received SNR."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray

_NEIGHBOURS = 50
_LEAST_ATOM = 0.01
"""An SNR that this fraction of the draws have is taken as an atom of the law."""


_TABLE_STEP, _TABLE_RANGE = 0.25, (1e-5, 1e30)
"""In log SNR. Between so close SNRs, a cubic is far better than the estimates at them."""


class SampleMean(NamedTuple):
    nats: float
    stderr: float
    std: float = 0.0
    """Of one symbol's information density."""
    std_error: float = 0.0


@dataclass(frozen=True)
class DrawnCodewords:
    snr: FloatArray
    information: Callable[[float], SampleMean]
    """The input's information at one SNR."""
    limit: float
    """How many standard errors an estimate may be off."""

    @cached_property
    def atoms(self) -> FloatArray:
        """The SNRs that have a probability of their own."""
        values, counts = self._distinct
        return values[counts > max(_LEAST_ATOM * len(self.snr), 1)]

    def of_length(self, length: int, added_nats: float, random: np.random.Generator) -> "DrawnCodewords":
        """Short codewords. What each carries is normal about the information, and takes the place of its SNR."""
        nats, stderr, std, std_error = self._estimates()
        deviation = random.normal(size=len(nats)) / math.sqrt(length)
        carried, error = nats + added_nats + std * deviation, stderr + std_error * np.abs(deviation)
        order = carried.argsort()
        rising, errors = carried[order], np.append(0.0, error[order].cumsum())

        def with_its_error(value: float) -> SampleMean:
            """That of the codewords that carry about as much."""
            low, high = np.clip(rising.searchsorted(value) + np.array([-_NEIGHBOURS, _NEIGHBOURS]), 0, len(rising))
            return SampleMean(value, float(errors[high] - errors[low]) / (high - low))

        return DrawnCodewords(carried, with_its_error, self.limit)

    def _estimates(self) -> FloatArray:
        """The fields of `information` at each drawn SNR."""
        from scipy.interpolate import CubicSpline

        logs = np.log(np.clip(self.snr, *_TABLE_RANGE))
        grid = np.arange(logs.min(), logs.max() + 2 * _TABLE_STEP, _TABLE_STEP)
        if len(self._rising) <= len(grid):
            snr, which = np.unique(self.snr, return_inverse=True)
            return np.array([self.information(each) for each in snr.tolist()]).T[:, which]
        table = CubicSpline(grid, np.array([self.information(math.exp(each)) for each in grid]).T, axis=1)
        # Below the table, the information is proportional to the SNR, and its variance too.
        return np.maximum(table(logs), 0.0) * np.minimum(self.snr / _TABLE_RANGE[0], 1.0) ** np.c_[[1, 1, 0.5, 0.5]]

    def snr_for(self, nats: float, stderrs: float) -> float:
        """The least of the drawn SNRs at which the information, plus so many standard errors, reaches a rate."""
        low, high = 0, len(self._rising)
        while low < high:
            found = self.information(float(self._rising[middle := (low + high) // 2]))
            low, high = (low, middle) if found.nats + stderrs * found.stderr >= nats else (middle + 1, high)
        return float(self._rising[low]) if low < len(self._rising) else math.inf

    @cached_property
    def _distinct(self) -> tuple[FloatArray, IntArray]:
        return np.unique(self.snr, return_counts=True)

    @property
    def _rising(self) -> FloatArray:
        return self._distinct[0]

    def outage(self, nats: float) -> tuple[float, float]:
        """The fraction of them that cannot carry this rate, and its standard error."""
        perhaps, likely, surely = (self.snr_for(nats, side * self.limit) for side in (1, 0, -1))
        # A code that is designed for an atom of the SNR succeeds there, unless the information is surely too low.
        (snr, counts), total = self._distinct, len(self.snr)
        is_an_atom = np.isin(snr, self.atoms)
        outage = int(counts[snr < np.where(is_an_atom, perhaps, likely)].sum()) / total
        undecided = int(counts[~is_an_atom & (perhaps <= snr) & (snr < surely)].sum()) / total
        # The second term stands for failures, or successes, so rare that none was drawn.
        variance = (outage * (1 - outage) + self.limit**2 / 2 / total) / total
        return outage, math.hypot(math.sqrt(variance), undecided / self.limit)
