"""The law of a matrix's rate, from a sample of matrices."""

from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammainc, gammaincc

from rateplot.core.arrays import NEGLIGIBLE, FloatArray
from rateplot.extensions.laws.tails import AtomTails
from rateplot.extensions.mimo.sample import LEAST_EVENTS, Sample
from rateplot.extensions.mimo.sobol import NO_CONTROLS
from rateplot.extensions.outage.rate_law import UNKNOWN, RateLaw, SmoothRateLaw, Split
from rateplot.numerics.extrapolation import Approximation

_FOR_AN_OPTIMUM = 1 << 14
_UNSEEN = 10
"""An event that is expected so many times fails to occur about as rarely as a mean is four standard errors off."""
_EQUAL = 1e-13
"""A rate that is below the needed one by no more than this fraction counts as reaching it."""


class CountedRateLaw(RateLaw):
    """Each matrix fails or not. That is exact for a finite ensemble."""

    def __init__(self, sample: Sample, snr: float) -> None:
        self._sample, self._nats = sample, sample.nats(snr)

    def split(self, nats: float) -> Split:
        fails = self._nats < (1 - _EQUAL) * nats
        is_rare = 2 * int(fails.sum()) < len(fails)
        return _split_of(self._sample, (fails if is_rare else ~fails).astype(float), NO_CONTROLS, is_outage=is_rare)

    def rough_quantile(self, probability: float) -> float:
        rank = int(np.clip(probability * (1 + AtomTails.tie) * len(self._nats), 0, len(self._nats) - 1))
        return float(self._rising[rank])

    def quantile(self, probability: float) -> Approximation:
        """The error reaches to the quantiles for the ends of the probability's own interval."""
        nats, count = self.rough_quantile(probability), len(self._nats)
        if self._sample.ensemble.is_finite:
            return Approximation(nats, 0.0)
        if not nats and np.mean(self._nats == 0) > probability + LEAST_EVENTS / count:
            return Approximation(0.0, 0.0)
        if min(probability, 1 - probability) * count < LEAST_EVENTS:
            return UNKNOWN
        error = max(
            self._sample.mean(side.astype(float), NO_CONTROLS)[1] for side in (self._nats < nats, self._nats > nats)
        )
        return Approximation(
            nats, max(abs(self.rough_quantile(probability + shift) - nats) for shift in (-error, error))
        )

    def best_rate(self) -> float:
        return float(self._rising[(self._rising * np.arange(len(self._rising), 0, -1)).argmax()])

    @cached_property
    def _rising(self) -> FloatArray:
        return np.sort(self._nats)


class ConditionalRateLaw(SmoothRateLaw):
    """Only the direction of each matrix is sampled. Given that, a codeword fails if the energy is too low, and that
    probability is a gamma law's. So the estimate is smooth, and reaches far rarer outages than counting.
    """

    resolution = 4e-5

    def __init__(self, sample: Sample, snr: float, shape: float) -> None:
        self._sample, self._snr, self._shape = sample, snr, shape

    def split(self, nats: float) -> Split:
        needed = _needed_energy(self._sample, nats) / self._snr
        is_rare = 2 * int((needed > self._shape).sum()) < len(needed)
        probabilities = (gammainc if is_rare else gammaincc)(self._shape, needed)
        return _split_of(self._sample, probabilities, self._sample.direction_control_means, is_outage=is_rare)

    def best_rate(self) -> float:
        """The throughput is flat at its optimum, so some of the matrices find that well enough."""
        if len(self._sample) <= _FOR_AN_OPTIMUM:
            return super().best_rate()
        return ConditionalRateLaw(self._sample.first(_FOR_AN_OPTIMUM), self._snr, self._shape).best_rate()

    def rough_quantile(self, probability: float) -> float:
        return self._counted.rough_quantile(probability)

    def rough_best_rate(self) -> float:
        return self._counted.best_rate()

    @cached_property
    def _counted(self) -> CountedRateLaw:
        return CountedRateLaw(self._sample, self._snr)


def sampled_rate_law(sample: Sample, snr: float) -> RateLaw:
    shape = sample.ensemble.energy_shape
    return ConditionalRateLaw(sample, snr, shape) if shape else CountedRateLaw(sample, snr)


@lru_cache(maxsize=1)
def _needed_energy(sample: Sample, nats: float) -> FloatArray:
    """At the SNR 1. A code of one rate shares it between all SNRs."""
    return sample.snr_for(nats) * sample.energy


def _split_of(sample: Sample, probabilities: FloatArray, controls: FloatArray, *, is_outage: bool) -> Split:
    """From each matrix's probability of the rarer outcome."""
    is_resolved = sample.resolves(probabilities)
    rare, error = sample.mean(probabilities, controls if is_resolved else NO_CONTROLS)
    rare, error = rare if rare > NEGLIGIBLE else 0.0, error if is_resolved else error + _UNSEEN / len(sample)
    return Split(rare, 1 - rare, error, is_resolved) if is_outage else Split(1 - rare, rare, error, is_resolved)
