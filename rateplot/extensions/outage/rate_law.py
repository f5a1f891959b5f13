"""The law of one matrix's rate at one SNR, as the rates of quasi-static fading need it."""

import math
from collections.abc import Callable
from functools import cache
from typing import ClassVar, NamedTuple

from scipy.special import ndtri

from rateplot.core.arrays import NEGLIGIBLE
from rateplot.numerics.extrapolation import Approximation
from rateplot.numerics.roots import newton_root

UNKNOWN = Approximation(math.nan, math.inf)
_MOST_GROWTH = 4.0
"""Of a step over the one before, while the root is not yet bracketed."""


class Split(NamedTuple):
    """The probabilities of less than some rate, and of at least as much."""

    outage: float
    success: float
    error: float
    """Of each of them."""
    is_resolved: bool = True
    """If not, the smaller one is too rare for the samples, and only its upper limit can be trusted."""


class RateLaw:
    resolution: ClassVar[float] = 0.0
    """The relative error that a search leaves in a quantile, or in the best throughput."""

    def split(self, nats: float) -> Split:
        raise NotImplementedError

    def quantile(self, probability: float) -> Approximation:
        """The largest rate that is missed with at most this probability; `UNKNOWN` if that is too rare."""
        raise NotImplementedError

    def best_rate(self) -> float:
        """The rate that has the largest product with the probability of reaching it."""
        raise NotImplementedError

    def rough_quantile(self, probability: float) -> float:
        """A quick approximation, like the next."""
        raise NotImplementedError

    def rough_best_rate(self) -> float:
        return self.best_rate()


class SmoothRateLaw(RateLaw):
    """One with a density. Its searches start from a rough law, and work on the logarithm of the rate."""

    def quantile(self, probability: float) -> Approximation:
        if not probability or not (start := self.rough_quantile(probability)):
            return Approximation(0.0, 0.0)
        splits: list[Split] = []

        def excess(log_nats: float) -> float:
            """In standard deviations of a normal law, which makes it nearly linear."""
            splits.append(split := self.split(math.exp(log_nats)))
            score = ndtri(max(min(split.outage, split.success), NEGLIGIBLE))
            return (score if split.outage < split.success else -score) - ndtri(probability)

        log_nats, slope = _secant_root(excess, math.log(start), self._log_std(), self.resolution)
        if not splits[-1].is_resolved:
            return UNKNOWN
        density = slope * math.exp(-(ndtri(probability) ** 2) / 2) / math.sqrt(2 * math.pi)
        return Approximation(math.exp(log_nats), math.exp(log_nats) * (splits[-1].error / density + self.resolution))

    def best_rate(self) -> float:
        from scipy.optimize import minimize_scalar

        if not (start := self.rough_best_rate()):
            return 0.0
        unit = self._log_std()

        @cache
        def loss(shift: float) -> float:
            return -unit * shift - math.log(max(self.split(start * math.exp(unit * shift)).success, NEGLIGIBLE))

        # The tolerance of the method is relative, so its variable is kept away from 0.
        origin, width = 10.0, math.sqrt(self.resolution)
        found = minimize_scalar(lambda x: loss(x - origin), (origin + 0.1, origin), tol=width / origin)
        return start * math.exp(unit * (found.x - origin))

    def _log_std(self) -> float:
        return math.log(self.rough_quantile(0.85) / self.rough_quantile(0.5))


def _secant_root(rising: Callable[[float], float], start: float, unit: float, width: float) -> tuple[float, float]:
    """A root and the slope there. The first guess at the slope is 1 / unit, and later ones are secants."""
    slope, trials = 1 / unit, list[tuple[float, float]]()

    def step_from(x: float) -> float:
        nonlocal slope
        y, stride = rising(x), unit
        if trials:
            secant = (y - trials[-1][1]) / (x - trials[-1][0])
            slope, stride = secant if secant > 0 else slope / _MOST_GROWTH, max(abs(x - trials[-1][0]), unit)
        trials.append((x, y))
        size = min(abs(y / slope), _MOST_GROWTH * stride)
        return -math.copysign(size, y) if size > width else 0.0

    root = newton_root(step_from, start, "the rate for this outage probability is not found")
    return root - trials[-1][1] / slope, slope
