"""The GMI of an alphabet under the metric exp(-s |y - E[A] u|^2), with the best s in each receiver state.

The rate is -E log sum_j p_j exp(s L_j), where L_j is the lead of the candidate j over the point that was sent. That is
concave in s. The lead is linear in the noise, so the sum is a matrix product on a grid around each output's mean.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.core.errors import NotConvergedError
from rateplot.integrals.coded_modulation import depths
from rateplot.integrals.plane import reach_for, trapezoid_step
from rateplot.numerics.alphabet import Alphabet, distinct
from rateplot.numerics.quadrature import BATCH
from rateplot.numerics.special import exp_excess

_FAINT = 1e-3
"""A smaller rate is summed in a form that does not cancel."""
_LINEAR = 1e-10
"""With a smaller mean gain, the s of a Gaussian input is the best."""
_DECIDED = 30.0
"""A lead beyond which a larger s gains next to nothing."""
_FINEST_STEP = 0.006
_MOST_STEPS, _LARGEST_FACTOR = 100, 4.0


def nearest_neighbour_gmi(alphabet: Alphabet, gain: EffectiveGain) -> FloatArray:
    scatter = np.zeros(1) if gain.scatter is None else gain.scatter
    shares, amplitudes, scatters = np.broadcast_arrays(gain.share, gain.amplitude, scatter)
    rough = np.minimum(np.log1p(alphabet.variance * gain.mean**2 / (1 + gain.variance)), alphabet.entropy)
    rates = np.zeros(rough.shape)
    for state, depth in depths(gain, rough):
        possible, mean = shares[state] > 0, float(gain.mean[state])
        share, amplitude, scatter = (values[state][possible] for values in (shares, amplitudes, scatters))
        metric = _Metric(alphabet, mean, share, amplitude, scatter, depth)
        start = min(1 / (1 + gain.variance[state]), _DECIDED / (mean * alphabet.least_distance) ** 2)
        if (rate := metric.best(start, rough[state])) is None:
            raise NotConvergedError("the decoder's best metric is too sharp to integrate", state[0])
        rates[state] = rate
    return gain.average(rates)


class _Senders(NamedTuple):
    probability: FloatArray
    point: ComplexArray
    energy: FloatArray


@lru_cache(maxsize=64)
def _senders(alphabet: Alphabet, energy_matters: bool) -> _Senders:
    """One for all points that fare alike. Of a square alphabet, one axis stands for both."""
    points = alphabet.points.real + 0j if alphabet.axis else alphabet.points
    across, up = alphabet.mirrors
    folded = (np.abs(points.real) if across else points.real) + 1j * (np.abs(points.imag) if up else points.imag)
    first, which = distinct(folded, *([alphabet.energies] if energy_matters else []))
    return _Senders(np.bincount(which, alphabet.probabilities), folded[first], alphabet.energies[first])


class _Grid(NamedTuple):
    """For noise of the density exp(-|z|^2) / pi."""

    across: FloatArray
    up: FloatArray
    weights: FloatArray


class _Metric:
    """In one receiver state. Arrays have a row for each point and gain, and a column for each candidate."""

    def __init__(
        self, alphabet: Alphabet, mean: float, share: FloatArray, gain: FloatArray, scatter: FloatArray, depth: float
    ) -> None:
        senders, own = _senders(alphabet, bool(scatter.any())), alphabet.axis or alphabet
        copies = 2 if alphabet.axis else 1
        candidates, sent = own.points / copies**0.5, senders.point.repeat(len(share))[:, None]
        centre = np.outer(senders.point, gain).reshape(-1, 1)
        width = np.sqrt(1 + np.outer(senders.energy, scatter)).reshape(-1, 1)
        self.weight, self.prior = copies * np.outer(senders.probability, share).ravel(), own.probabilities
        self.lead = 2 * mean * ((candidates - sent).conj() * (centre - mean * (candidates + sent) / 2)).real
        self.tilt = 2 * mean * width * (candidates - sent)
        self.mean, self.depth, self.mean_lead = mean, depth, -2 * mean**2 * alphabet.variance

    def best(self, s: float, rough_rate: float) -> float | None:
        """Newton's method within a bracket; None if it fails."""
        low, high = 0.0, math.inf
        for _ in range(_MOST_STEPS):
            if (derivatives := self._derivatives(s)) is None:
                return None
            rate, slope, fall = derivatives
            step = slope / max(fall, 1e-300) if self.mean > _LINEAR else 0.0
            promise = slope * step / 2
            if promise * min(1.0, _DECIDED * abs(step) / s) <= math.exp(-self.depth) * rough_rate:
                return promise + (rate if rough_rate > _FAINT else self._faint_rate(s))
            low, high = (s, high) if slope > 0 else (low, s)
            s = min(max(s + step, s / _LARGEST_FACTOR), s * _LARGEST_FACTOR)
            s = s if low < s < high else (low + high) / 2
        return None

    def _derivatives(self, s: float) -> FloatArray | None:
        """The rate, its slope, and minus its second derivative."""
        rows, winner, lead, tilt, level = self._against_the_winner(s)
        if (grid := self._grid(s * tilt, level)) is None:
            return None
        own = self.lead[rows, winner]
        totals = np.array([self.weight @ (s * own + np.log(self.prior[winner])), self.weight @ own, 0.0])
        for batch in self._batches(max(grid.weights.size, len(grid.across) * len(self.prior))):
            a = lead[batch, None] + tilt.real[batch, None] * grid.across[:, None]
            b = tilt.imag[batch, :, None] * grid.up
            left = np.exp(level[batch, None] / 2 + s * (a - lead[batch, None]))
            right = np.exp(level[batch, :, None] / 2 + s * b)
            total, left_a, right_b = left @ right, left * a, right * b
            first = (left_a @ right + left @ right_b) / total
            second = ((left_a * a) @ right + (2 * left_a) @ right_b + left @ (right_b * b)) / total
            for index, values in enumerate((np.log(total), first, second - first**2)):
                totals[index] += self.weight[batch] @ (values.reshape(len(values), -1) @ grid.weights)
        return totals * [-1, -1, 1] if np.isfinite(totals).all() else None

    def _against_the_winner(self, s: float) -> tuple[IntArray, IntArray, FloatArray, ComplexArray, FloatArray]:
        """All is measured from the candidate that wins without noise. One that never counts gets the level -inf."""
        scores = s * self.lead + np.log(self.prior)
        rows, winner = np.arange(len(scores)), scores.argmax(axis=1)
        lead, tilt, level = (values - values[rows, winner, None] for values in (self.lead, self.tilt, scores))
        counts = level + reach_for(self.depth) * s * np.abs(tilt) > -(reach_for(self.depth) ** 2)
        return rows, winner, lead, tilt, np.where(counts, level, -np.inf)

    def _grid(self, tilt: ComplexArray, level: FloatArray) -> _Grid | None:
        rivals = np.isfinite(level) & (tilt != 0)
        slope = np.abs(tilt[rivals])
        if (step := trapezoid_step(slope, -level[rivals] / slope, self.depth)) < _FINEST_STEP:
            return None
        count = math.ceil(reach_for(self.depth) / step)
        z = step * np.arange(-count, count + 1)
        weights = np.exp(-(z**2)) / np.exp(-(z**2)).sum()
        if self.tilt.imag.any():
            return _Grid(z, z, np.outer(weights, weights).ravel())
        return _Grid(z, np.zeros(1), weights)

    def _faint_rate(self, s: float) -> float:
        """The mean lead has a closed form, and what remains is never negative."""
        _, _, _, tilt, level = self._against_the_winner(s)
        grid = self._grid(s * tilt, level)
        assert grid
        noise = np.add.outer(grid.across, 1j * grid.up).reshape(-1, 1)
        lead, tilt = (values - (values @ self.prior)[:, None] for values in (self.lead, self.tilt))
        rate = -s * self.mean_lead
        for batch in self._batches(noise.size * len(self.prior)):
            excess = exp_excess(s * (lead[batch, None] + (tilt[batch, None].conj() * noise).real))
            rate -= self.weight[batch] @ (np.log1p(excess @ self.prior) @ grid.weights)
        return float(rate)

    def _batches(self, size: int) -> Iterator[slice]:
        step = max(1, BATCH // size)
        return (slice(start, start + step) for start in range(0, len(self.weight), step))
