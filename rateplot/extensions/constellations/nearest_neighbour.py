"""The GMI of an alphabet under the metric exp(-s |y - E[F] u|^2), with the best s in each receiver state.

The rate is -E log sum_j p_j exp(s L_j), where L_j = |y - E[F] u|^2 - |y - E[F] u_j|^2 is the metric difference
between the candidate j and the point that was sent. That is concave in s. L_j is linear in the noise, so the sum is
a matrix product on a grid around each output's mean.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.core.errors import NotConvergedError
from rateplot.extensions.constellations.alphabet import Alphabet, distinct
from rateplot.extensions.constellations.coded_modulation import depths
from rateplot.extensions.constellations.plane import reach_for, trapezoid_step
from rateplot.numerics.quadrature import BATCH
from rateplot.numerics.special import exp_excess
from rateplot.paper.gain import EffectiveGain

_SMALL_RATE = 1e-3
"""A smaller rate is summed in a form that does not cancel."""
_LINEAR = 1e-10
"""With a smaller mean gain, the s of a Gaussian input is the best."""
_DECIDED = 30.0
"""Once s times the least metric difference passes this, a larger s gains next to nothing."""
_FINEST_STEP = 0.006
_MOST_STEPS, _LARGEST_FACTOR = 100, 4.0


def nearest_neighbour_gmi(alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> FloatArray:
    diffuse_variance = np.zeros(1) if gain.diffuse_variance is None else gain.diffuse_variance
    conditionals, amplitudes, diffuse_variances = np.broadcast_arrays(
        gain.conditional, gain.amplitude, diffuse_variance
    )
    rough = np.minimum(np.log1p(alphabet.variance * gain.mean**2 / (1 + gain.variance)), alphabet.entropy)
    rates = np.zeros(rough.shape)
    for state, depth in depths(gain, rough, refinement):
        possible, mean = conditionals[state] > 0, float(gain.mean[state])
        conditional, amplitude, diffuse_variance = (
            values[state][possible] for values in (conditionals, amplitudes, diffuse_variances)
        )
        metric = _Metric(alphabet, mean, conditional, amplitude, diffuse_variance, depth)
        start = min(1 / (1 + gain.variance[state]), _DECIDED / (mean * alphabet.least_distance) ** 2)
        if (rate := metric.best(start, rough[state])) is None:
            raise NotConvergedError("the decoder's best metric is too sharp to integrate", state[0])
        rates[state] = rate
    return gain.average(rates)


class _SentPoints(NamedTuple):
    probability: FloatArray
    point: ComplexArray
    energy: FloatArray


@lru_cache(maxsize=64)
def _sent_points(alphabet: Alphabet, energy_matters: bool) -> _SentPoints:
    """One for all points that fare alike. Of a square alphabet, one axis stands for both."""
    folded = alphabet.folded(alphabet.points.real + 0j if alphabet.axis else alphabet.points)
    first, which = distinct(folded, *([alphabet.energies] if energy_matters else []))
    return _SentPoints(np.bincount(which, alphabet.probabilities), folded[first], alphabet.energies[first])


class _Grid(NamedTuple):
    """For noise of the density exp(-|z|^2) / pi."""

    across: FloatArray
    up: FloatArray
    weights: FloatArray


class _Metric:
    """In one receiver state. Arrays have a row for each point and gain, and a column for each candidate."""

    def __init__(
        self,
        alphabet: Alphabet,
        mean: float,
        conditional: FloatArray,
        gain: FloatArray,
        diffuse_variance: FloatArray,
        depth: float,
    ) -> None:
        representatives, own = _sent_points(alphabet, bool(diffuse_variance.any())), alphabet.axis or alphabet
        copies = 2 if alphabet.axis else 1
        candidates, sent = own.points / copies**0.5, representatives.point.repeat(len(conditional))[:, None]
        centre = np.outer(representatives.point, gain).reshape(-1, 1)
        width = np.sqrt(1 + np.outer(representatives.energy, diffuse_variance)).reshape(-1, 1)
        self.weight, self.prior = copies * np.outer(representatives.probability, conditional).ravel(), own.probabilities
        self.difference = 2 * mean * ((candidates - sent).conj() * (centre - mean * (candidates + sent) / 2)).real
        self.noise_gradient = 2 * mean * width * (candidates - sent)
        self.mean, self.depth, self.mean_difference = mean, depth, -2 * mean**2 * alphabet.variance

    def best(self, s: float, rough_rate: float) -> float | None:
        """Newton's method within a bracket; None if it fails."""
        low, high = 0.0, math.inf
        for _ in range(_MOST_STEPS):
            if (derivatives := self._derivatives(s)) is None:
                return None
            rate, slope, curvature = derivatives
            step = slope / max(curvature, 1e-300) if self.mean > _LINEAR else 0.0
            predicted_gain = slope * step / 2
            if predicted_gain * min(1.0, _DECIDED * abs(step) / s) <= math.exp(-self.depth) * rough_rate:
                return predicted_gain + (rate if rough_rate > _SMALL_RATE else self._small_rate(s))
            low, high = (s, high) if slope > 0 else (low, s)
            s = min(max(s + step, s / _LARGEST_FACTOR), s * _LARGEST_FACTOR)
            s = s if low < s < high else (low + high) / 2
        return None

    def _derivatives(self, s: float) -> FloatArray | None:
        """The rate, its slope, and minus its second derivative."""
        rows, best, difference, noise_gradient, log_weight = self._relative_to_the_best(s)
        if (grid := self._grid(s * noise_gradient, log_weight)) is None:
            return None
        own = self.difference[rows, best]
        totals = np.array([self.weight @ (s * own + np.log(self.prior[best])), self.weight @ own, 0.0])
        for batch in self._batches(max(grid.weights.size, len(grid.across) * len(self.prior))):
            a = difference[batch, None] + noise_gradient.real[batch, None] * grid.across[:, None]
            b = noise_gradient.imag[batch, :, None] * grid.up
            left = np.exp(log_weight[batch, None] / 2 + s * (a - difference[batch, None]))
            right = np.exp(log_weight[batch, :, None] / 2 + s * b)
            total, left_a, right_b = left @ right, left * a, right * b
            first = (left_a @ right + left @ right_b) / total
            second = ((left_a * a) @ right + (2 * left_a) @ right_b + left @ (right_b * b)) / total
            for index, values in enumerate((np.log(total), first, second - first**2)):
                totals[index] += self.weight[batch] @ (values.reshape(len(values), -1) @ grid.weights)
        return totals * [-1, -1, 1] if np.isfinite(totals).all() else None

    def _relative_to_the_best(self, s: float) -> tuple[IntArray, IntArray, FloatArray, ComplexArray, FloatArray]:
        """The metrics less that of the best candidate without noise. A candidate that never matters gets the log weight
        -inf.
        """
        scores = s * self.difference + np.log(self.prior)
        rows, best = np.arange(len(scores)), scores.argmax(axis=1)
        difference, noise_gradient, log_weight = (
            values - values[rows, best, None] for values in (self.difference, self.noise_gradient, scores)
        )
        matters = log_weight + reach_for(self.depth) * s * np.abs(noise_gradient) > -(reach_for(self.depth) ** 2)
        return rows, best, difference, noise_gradient, np.where(matters, log_weight, -np.inf)

    def _grid(self, noise_gradient: ComplexArray, log_weight: FloatArray) -> _Grid | None:
        competitors = np.isfinite(log_weight) & (noise_gradient != 0)
        slope = np.abs(noise_gradient[competitors])
        if (step := trapezoid_step(slope, -log_weight[competitors] / slope, self.depth)) < _FINEST_STEP:
            return None
        count = math.ceil(reach_for(self.depth) / step)
        z = step * np.arange(-count, count + 1)
        weights = np.exp(-(z**2)) / np.exp(-(z**2)).sum()
        if self.noise_gradient.imag.any():
            return _Grid(z, z, np.outer(weights, weights).ravel())
        return _Grid(z, np.zeros(1), weights)

    def _small_rate(self, s: float) -> float:
        """The rate as a closed form for the mean metric difference, less a term that is never negative."""
        _, _, _, noise_gradient, log_weight = self._relative_to_the_best(s)
        grid = self._grid(s * noise_gradient, log_weight)
        assert grid
        noise = np.add.outer(grid.across, 1j * grid.up).reshape(-1, 1)
        difference, noise_gradient = (
            values - (values @ self.prior)[:, None] for values in (self.difference, self.noise_gradient)
        )
        rate = -s * self.mean_difference
        for batch in self._batches(noise.size * len(self.prior)):
            excess = exp_excess(s * (difference[batch, None] + (noise_gradient[batch, None].conj() * noise).real))
            rate -= self.weight[batch] @ (np.log1p(excess @ self.prior) @ grid.weights)
        return float(rate)

    def _batches(self, size: int) -> Iterator[slice]:
        step = max(1, BATCH // size)
        return (slice(start, start + step) for start in range(0, len(self.weight), step))
