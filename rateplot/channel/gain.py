"""The law of the effective gain A given the receiver's state. Every rate is a function of it.

The receiver sees Y = A U + Z with U, Z ~ CN(0, 1) and A = H sqrt(P(S_T)) exp(j phi(S_T)). Arrays have the
axes (power, receiver state, component).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rateplot.channel.fading import ContinuousFading
from rateplot.channel.outage_snr import Fades
from rateplot.channel.profile import Profile
from rateplot.core.arrays import FloatArray, IntArray, divide
from rateplot.numerics.rice import rice_coherence, rice_rule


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
    """Given S_R, a mixture of amplitudes, or of complex Gaussians around them if there is `scatter`."""

    probability: FloatArray
    """Of each receiver state."""
    share: FloatArray
    """Of each component, given the receiver's state."""
    amplitude: FloatArray
    coherence: FloatArray | float = 1.0
    """E[cos(arg A)] given the amplitude: 1 if someone knows the phase, and 0 if it is uniform."""
    scatter: FloatArray | None = None
    """The variance of each component."""
    branches: Branches | None = None
    location: FloatArray | None = None
    """The gain that each receiver state stands for, if the receiver sees one."""
    fades: Fades | None = None
    """For slow fading."""

    @classmethod
    def known(cls, amplitude: FloatArray, scatter: FloatArray | None = None) -> "EffectiveGain":
        """A gain with one receiver state, and one amplitude for each power."""
        ones = np.ones((len(amplitude), 1, 1))
        return cls(
            ones[..., 0], ones, amplitude[:, None, None], 1.0, None if scatter is None else scatter[:, None, None]
        )

    def average(self, values: FloatArray) -> FloatArray:
        """The mean over the receiver's states."""
        return (self.probability * values).sum(axis=-1)

    @cached_property
    def mean(self) -> FloatArray:
        return (self.share * self.amplitude * self.coherence).sum(axis=-1)

    @cached_property
    def variance(self) -> FloatArray:
        deviation = self.amplitude * self.coherence - self.mean[..., None]
        # A huge amplitude's rounding would pass for variance, unless it is taken out again.
        spread = (deviation - np.vecdot(self.share, deviation)[..., None]) ** 2
        if not self.coherent:
            spread += self.amplitude**2 * (1 - self.coherence**2)
        if self.scatter is not None:
            spread = spread + self.scatter
        return (self.share * spread).sum(axis=-1)

    @property
    def coherent(self) -> bool:
        return np.ndim(self.coherence) == 0 and self.coherence == 1

    def moment(self, exponent: int) -> float:
        """E|A|^exponent of a mixture, at a single power."""
        return self.average((self.share * self.amplitude**exponent).sum(axis=-1)).item()

    def limit_with_a_known_gain(self, entropy: float) -> float:
        """At high SNR, every gain above 0 carries the input's whole entropy."""
        is_heard = self.amplitude > 0 if self.scatter is None else (self.amplitude > 0) | (self.scatter > 0)
        probability = self.average((self.share * is_heard).sum(axis=-1)).item()
        return entropy * min(probability, 1.0) if probability else 0.0

    @property
    def informed_rate(self) -> FloatArray:
        """E log(1 + |A|^2) of a mixture: the rate of a receiver that is told A."""
        rates = np.log1p(self.amplitude**2)
        return self.average(rates[..., 0] if rates.shape[-1] == 1 else np.vecdot(self.share, rates))

    @property
    def forward_gmi(self) -> FloatArray:
        """E log(1 + |E[A|S_R]|^2 / (1 + Var[A|S_R])), by Kramer (2023), Theorem 1.

        >>> EffectiveGain.known(np.ones(1)).forward_gmi.round(4)
        array([0.6931])
        """
        return self.average(np.log1p(self.mean**2 / (1 + self.variance)))

    def of_rows(self, rows: IntArray) -> "EffectiveGain":
        """Some of the powers, for a coherent gain."""
        shape = np.broadcast_shapes(self.share.shape, self.amplitude.shape)
        share, amplitude = (np.broadcast_to(values, shape)[rows] for values in (self.share, self.amplitude))
        scatter = None if self.scatter is None else np.broadcast_to(self.scatter, shape)[rows]
        return EffectiveGain(self.probability[rows], share, amplitude, scatter=scatter)

    def scaled(self, factor: FloatArray) -> "EffectiveGain":
        """The gain when each row's amplitudes are multiplied by a factor."""
        column, branches = factor[:, None, None], self.branches
        if branches:
            branches = replace(branches, profile=replace(branches.profile, scale=branches.profile.scale * column))
        scatter = None if self.scatter is None else self.scatter * column**2
        return replace(self, amplitude=self.amplitude * column, scatter=scatter, branches=branches)

    def mixture(self, level: int) -> "EffectiveGain":
        """The same law as a mixture of distinct, possible amplitudes."""
        if self.scatter is not None:
            return self._rice_mixture(self.scatter, level)
        if self.share.shape[-1] == 1 or np.ndim(self.coherence):
            return self
        return self._merged()

    def _merged(self) -> "EffectiveGain":
        """Equal amplitudes become one component, and impossible ones go."""
        ranked = np.argsort(np.where(self.share > 0, self.amplitude, np.inf), axis=-1)
        share, amplitude = (np.take_along_axis(values, ranked, -1) for values in (self.share, self.amplitude))
        is_new = (np.diff(amplitude, prepend=amplitude[..., :1]) != 0) & (share > 0)
        group = np.cumsum(is_new, axis=-1)

        shape = (*self.probability.shape, group.max() + 1)
        index = group + shape[-1] * np.arange(self.probability.size).reshape(*shape[:2], 1)
        amplitudes = np.zeros(shape)
        amplitudes.flat[index[share > 0]] = amplitude[share > 0]
        shares = np.bincount(index.ravel(), share.ravel(), amplitudes.size).reshape(shape)
        return replace(self, share=shares, amplitude=amplitudes)

    def _rice_mixture(self, scatter: FloatArray, level: int) -> "EffectiveGain":
        """Each Gaussian component, spelt out as the nodes of its magnitude."""
        spread = np.sqrt(scatter)
        radius, weight = rice_rule(self.amplitude, spread, 0.0, np.inf, level)
        share = self.share[..., None] * divide(weight, weight.sum(axis=-1, keepdims=True))
        shape = (*self.probability.shape, -1)
        coherence: FloatArray | float = 0.0
        if self.amplitude.any():
            coherence = rice_coherence(self.amplitude[..., None], spread[..., None], radius).reshape(shape)
        return EffectiveGain(self.probability, share.reshape(shape), radius.reshape(shape), coherence)
