"""The law of the output's energy r = |Y|^2, and what it tells of the input.

Given a component of amplitude a, r is exponential with mean v = 1 + a^2, and U given Y = y is Gaussian with
mean conj(F) y / v and variance 1 / v (Kramer 2023, Appendix C).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray, divide
from rateplot.numerics.quadrature import Integrand, integrate_outwards
from rateplot.numerics.special import divergence_density, exp_excess, log_mean_exp, softmax
from rateplot.paper.gain import EffectiveGain


class Output:
    """The possible receiver states of all powers in one list. Mixtures have the axes (component, state)."""

    def __init__(self, gain: EffectiveGain, refinement: int) -> None:
        self.refinement, self.gain = refinement, gain.mixture(refinement)
        self.possible = gain.probability > 0
        self.conditional, self.amplitude, self.coherence = map(
            self.listed, (self.gain.conditional, self.gain.amplitude, self.gain.coherence)
        )
        self.power = self.amplitude**2
        self.variance = 1 + self.power
        self._log_peak = np.log(self.conditional) - np.log1p(self.power)
        self.expect_at_least(gain.average(np.log1p(gain.mean**2 / (1 + gain.variance))))
        rarity = np.where(self.conditional > 0, np.minimum(-np.log(self.conditional), 600), 0.0)
        self.reach = 42 + 3 * refinement + rarity.max(axis=0)

    def expect_at_least(self, rate: FloatArray) -> None:
        """A lower bound on the rate says how well each state, however unlikely, must be integrated."""
        self.floor = divide(rate[:, None] / self.possible.shape[1], self.gain.probability)[self.possible]

    def listed(self, values: FloatArray | float) -> FloatArray:
        shape = (*self.possible.shape, np.shape(values)[-1] if np.ndim(values) else 1)
        return np.ascontiguousarray(np.broadcast_to(values, shape)[self.possible].T)

    def average(self, values: FloatArray) -> FloatArray:
        table = np.zeros(self.possible.shape)
        table[self.possible] = values
        return self.gain.average(table)

    def integrals(self, integrand: Integrand) -> FloatArray:
        """The integral over r in each receiver state."""
        end = self.reach * self.variance.max(axis=0)
        return integrate_outwards(integrand, end, self.refinement, floor=self.floor, cost=len(self.conditional))

    def integrate(self, integrand: Integrand) -> FloatArray:
        """The integral over r, averaged over the receiver's states."""
        return self.average(self.integrals(integrand))

    def posterior(self, r: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        """Each component's probability given r, and log p(r)."""
        return softmax(self._log_peak[:, rows, None] - r / self.variance[:, rows, None])

    def divergence_from(self, power: FloatArray, r: FloatArray, rows: IntArray) -> tuple[FloatArray, ...]:
        """p(r), the density q(r) under one gain of the given power, and log(p/q) to full relative accuracy."""
        own, variance = self.variance[:, rows, None], 1 + power[rows, None]
        excess = self.power[:, rows, None] - power[rows, None]
        log_variance_ratio = np.where(own > variance / 2, np.log1p(excess / variance), np.log(own / variance))
        log_ratio = log_mean_exp(self.conditional[:, rows, None], r * (excess / own / variance) - log_variance_ratio)
        density = (self.conditional[:, rows, None] / own * np.exp(-r / own)).sum(axis=0)
        return density, np.exp(-r / variance) / variance, log_ratio

    def information_density(self, r: FloatArray, rows: IntArray) -> FloatArray:
        """Integrates to I(|F|; Y | S_R)."""
        log_density = self.posterior(r, rows)[1]
        log_own = -r / self.variance[:, rows, None] - np.log1p(self.power[:, rows, None])
        each = divergence_density(np.exp(log_own), np.exp(log_density), log_own - log_density)
        return (self.conditional[:, rows, None] * each).sum(axis=0)

    def estimate(self, posterior: FloatArray, r: FloatArray, rows: IntArray) -> "InputEstimate":
        """The best linear estimate of U, where each component has a probability and a mean energy r."""
        a, v, coherence = (x[:, rows, None] for x in (self.amplitude, self.variance, self.coherence))
        energy = posterior * r
        slope, square = a * coherence / v, (a / v) ** 2
        mean_slope = divide((energy * slope).sum(axis=0), total := energy.sum(axis=0))
        # The error can be 1e-30, so the mean's own rounding has to be taken out of the deviations.
        deviation = slope - mean_slope
        squared_deviation = (deviation - divide((energy * deviation).sum(axis=0), total)) ** 2 + square * (
            1 - coherence**2
        )
        return InputEstimate(
            explained=total * mean_slope**2,
            error=(posterior / v + energy * squared_deviation).sum(axis=0),
            surplus=(posterior * square * (r - v)).sum(axis=0),
        )

    def average_over_outputs(self, cell_gmi: Callable[["InputEstimate"], FloatArray]) -> FloatArray:
        def integrand(r: FloatArray, rows: IntArray) -> FloatArray:
            posterior, log_density = self.posterior(r, rows)
            return np.exp(log_density) * cell_gmi(self.estimate(posterior, r, rows))

        return self.integrate(integrand)


@dataclass(frozen=True)
class InputEstimate:
    """Second moments of U in a cell of outputs, or at one output. E|U|^2 = explained + error = 1 + surplus."""

    explained: FloatArray
    error: FloatArray
    surplus: FloatArray
    """Kept for itself, since it is tiny at low SNR."""


def reverse_gmi_density(estimate: InputEstimate) -> FloatArray:
    """E|U|^2 - 1 - log(error), as a sum of two terms that are never negative.

    E|U|^2 - 1 has mean 0 over all outputs, and adding it keeps the integrand from cancelling at low SNR.
    """
    change = estimate.surplus - estimate.explained
    log_error = np.where(np.abs(change) < 0.5, np.log1p(change), np.log(estimate.error))
    return estimate.explained + exp_excess(log_error)
