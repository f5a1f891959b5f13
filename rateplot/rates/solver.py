"""A rate's own method for some channels."""

import math
from typing import NamedTuple

from rateplot.core.arrays import FloatArray
from rateplot.core.results import Result, Results
from rateplot.core.tolerance import FINEST


class LowSnrSeries(NamedTuple):
    """A rate in nats is first P - second P^2 / 2 + o(P^2). A coefficient that theory does not give is NaN."""

    first: float = math.nan
    second: float = math.nan


class Solution(NamedTuple):
    """One entry for each power. A rate that is too rare for its samples is NaN, with an infinite error."""

    nats: FloatArray
    error: FloatArray
    results: Results


class Solver:
    """A rate's own method for some channel, in place of the policy's effective gain, the search and the refinement."""

    is_concave: bool = False
    """Whether the rate is known to be concave in the power."""

    @property
    def finest_tolerance(self) -> float:
        return FINEST

    @property
    def work(self) -> float:
        """Roughly how many array elements one point takes."""
        raise NotImplementedError

    @property
    def shared_work(self) -> float:
        """The same for what all points of a curve share."""
        return 0.0

    def solve(self, power: FloatArray, tolerance: float) -> Solution:
        raise NotImplementedError

    def reports(self, result: Result) -> bool:
        """Whether its solutions may have this result."""
        return False

    def low_snr_series(self) -> LowSnrSeries:
        return LowSnrSeries()

    def high_snr_limit(self) -> float:
        """In nats; infinite if the rate grows without bound, and NaN if theory does not tell."""
        return math.nan
