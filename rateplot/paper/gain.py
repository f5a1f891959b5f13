"""The law of the effective gain F given the receiver's state. Every rate is a function of it.

The receiver sees Y = F U + Z with U, Z ~ CN(0, 1) and F = H sqrt(P(S_T)) exp(j phi(S_T)). Arrays have the
axes (power, receiver state, component).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rateplot.core.arrays import FloatArray, divide
from rateplot.numerics.rice import rice_coherence, rice_rule
from rateplot.paper.fading.continuous import ContinuousFading
from rateplot.paper.profile import Profile


@dataclass(frozen=True)
class Branches:
    """A gain that is continuous given S_R, as pieces of the fading law with a profile on each.

    At high SNR no fixed set of nodes resolves p(y|u), so the mutual information integrates over these.
    """

    fading: ContinuousFading
    low: FloatArray
    high: FloatArray
    factor: FloatArray
    """The probability of the branch's transmitter state, given that G lies in [low, high)."""
    profile: Profile


@dataclass(frozen=True)
class EffectiveGain:
    """Given S_R, a mixture of amplitudes, or of complex Gaussians around them if there is `diffuse_variance`."""

    probability: FloatArray
    """Pr[S_R = s], for each receiver state."""
    conditional: FloatArray
    """The probability of each component, given the receiver's state."""
    amplitude: FloatArray
    coherence: FloatArray | float = 1.0
    """E[cos(arg F)] given the amplitude: 1 if someone knows the phase, and 0 if it is uniform."""
    diffuse_variance: FloatArray | None = None
    """The variance of each component."""
    branches: Branches | None = None
    location: FloatArray | None = None
    """The gain that each receiver state stands for, if the receiver sees one."""

    @classmethod
    def of_one_state(cls, amplitude: FloatArray, diffuse_variance: FloatArray | None = None) -> "EffectiveGain":
        """A gain with one receiver state, and one amplitude for each power."""
        ones = np.ones((len(amplitude), 1, 1))
        return cls(
            ones[..., 0],
            ones,
            amplitude[:, None, None],
            1.0,
            None if diffuse_variance is None else diffuse_variance[:, None, None],
        )

    def average(self, values: FloatArray) -> FloatArray:
        """The mean over the receiver's states."""
        return (self.probability * values).sum(axis=-1)

    def expectation(self, values: FloatArray) -> FloatArray:
        """The mean over the receiver's states and the components."""
        return self.average(values[..., 0] if values.shape[-1] == 1 else np.vecdot(self.conditional, values))

    @cached_property
    def mean(self) -> FloatArray:
        """E[F | S_R]."""
        return (self.conditional * self.amplitude * self.coherence).sum(axis=-1)

    @cached_property
    def variance(self) -> FloatArray:
        """Var[F | S_R], from centred values, so that it does not cancel at high SNR."""
        deviation = self.amplitude * self.coherence - self.mean[..., None]
        # A huge amplitude's rounding would pass for variance, unless it is taken out again.
        squared_deviation = (deviation - np.vecdot(self.conditional, deviation)[..., None]) ** 2
        if not self.coherent:
            squared_deviation += self.amplitude**2 * (1 - self.coherence**2)
        if self.diffuse_variance is not None:
            squared_deviation = squared_deviation + self.diffuse_variance
        return (self.conditional * squared_deviation).sum(axis=-1)

    @property
    def coherent(self) -> bool:
        return np.ndim(self.coherence) == 0 and self.coherence == 1

    def scaled(self, factor: FloatArray) -> "EffectiveGain":
        """The gain when each row's amplitudes are multiplied by a factor."""
        column, branches = factor[:, None, None], self.branches
        if branches:
            branches = replace(branches, profile=replace(branches.profile, scale=branches.profile.scale * column))
        diffuse_variance = None if self.diffuse_variance is None else self.diffuse_variance * column**2
        return replace(self, amplitude=self.amplitude * column, diffuse_variance=diffuse_variance, branches=branches)

    def mixture(self, refinement: int) -> "EffectiveGain":
        """The same law as a mixture of distinct, possible amplitudes."""
        if self.diffuse_variance is not None:
            return self._rice_mixture(self.diffuse_variance, refinement)
        if self.conditional.shape[-1] == 1 or np.ndim(self.coherence):
            return self
        return self._merged()

    def _merged(self) -> "EffectiveGain":
        """Equal amplitudes become one component, and impossible ones go."""
        ranked = np.argsort(np.where(self.conditional > 0, self.amplitude, np.inf), axis=-1)
        conditional, amplitude = (
            np.take_along_axis(values, ranked, -1) for values in (self.conditional, self.amplitude)
        )
        is_new = (np.diff(amplitude, prepend=amplitude[..., :1]) != 0) & (conditional > 0)
        group = np.cumsum(is_new, axis=-1)

        shape = (*self.probability.shape, group.max() + 1)
        index = group + shape[-1] * np.arange(self.probability.size).reshape(*shape[:2], 1)
        amplitudes = np.zeros(shape)
        amplitudes.flat[index[conditional > 0]] = amplitude[conditional > 0]
        conditionals = np.bincount(index.ravel(), conditional.ravel(), amplitudes.size).reshape(shape)
        return replace(self, conditional=conditionals, amplitude=amplitudes)

    def _rice_mixture(self, diffuse_variance: FloatArray, refinement: int) -> "EffectiveGain":
        """Each Gaussian component, spelt out as the nodes of its magnitude."""
        std = np.sqrt(diffuse_variance)
        radius, weight = rice_rule(self.amplitude, std, 0.0, np.inf, refinement)
        conditional = self.conditional[..., None] * divide(weight, weight.sum(axis=-1, keepdims=True))
        shape = (*self.probability.shape, -1)
        coherence: FloatArray | float = 0.0
        if self.amplitude.any():
            coherence = rice_coherence(self.amplitude[..., None], std[..., None], radius).reshape(shape)
        return EffectiveGain(self.probability, conditional.reshape(shape), radius.reshape(shape), coherence)
