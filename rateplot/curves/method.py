"""A way to compute a plan. `core/kinds.py` lists them."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from rateplot.core.arrays import FloatArray
from rateplot.core.kinds import METHODS, load
from rateplot.core.results import Result, Results
from rateplot.core.tolerance import FINEST
from rateplot.curves.points import RATE, Rates
from rateplot.paper.inputs import LowSnrSeries
from rateplot.paper.plan import Plan

SLOW_WORK = 3000
"""One evaluation that takes more array elements than this can take long enough to notice."""


class Solution(NamedTuple):
    """One entry for each power. A rate that is too rare for its samples is NaN, with an infinite error."""

    nats: FloatArray
    error: FloatArray
    results: Results


class Method:
    is_concave: bool = False
    """Whether the rate is known to be concave in the power."""
    is_quick_to_invert: bool = True
    """Whether its SNR for a given rate may be sought unasked, for every point of other curves."""

    @property
    def shown(self) -> Result:
        """What its figure shows by default."""
        return RATE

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

    @property
    def is_slow(self) -> bool:
        return self.work > 2 * SLOW_WORK

    @property
    def can_jump(self) -> bool:
        """Whether the rate may be a staircase in the power."""
        return False

    def solve(self, power: FloatArray, tolerance: float, *, strict: bool) -> Solution:
        """Unless `strict`, a bound that is too near its zero crossing to be accurate gets the rate NaN."""
        raise NotImplementedError

    def reports(self, result: Result, power: float) -> bool:
        """Whether its solution at this power may have this result."""
        return False

    def warnings_about(self, points: Rates) -> Iterator[str]:
        """Where its numbers do not reach the tolerance, if that is no error."""
        yield from ()

    def low_snr_series(self) -> LowSnrSeries:
        return LowSnrSeries()

    def high_snr_limit(self) -> float:
        """In nats; infinite if the rate grows without bound, and NaN if theory does not tell."""
        return math.nan


@lru_cache(maxsize=4)
def method_of(plan: Plan) -> Method:
    return load(METHODS[plan.method]).method_for(plan)


def tolerance_of(plan: Plan) -> float:
    """The one that is really reached."""
    return max(plan.parts.tolerance, method_of(plan).finest_tolerance)
