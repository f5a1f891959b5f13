"""The law of the effective gain A given the receiver's state. Every rate is a function of it.

The receiver sees Y = A U + Z with U, Z ~ CN(0, 1) and A = H sqrt(P(S_T)) exp(j phi(S_T)). Arrays have the
axes (power, receiver state, component).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import i0e, i1e

from rateplot.channel.fading import ContinuousFading
from rateplot.core.arrays import FloatArray, divide
from rateplot.numerics.quadrature import gauss_legendre, order


@dataclass(frozen=True)
class Profile:
    """|A| as a rising function of G: scale (g - shift)^exponent, or scale g / (1 + knee g).

    Fixed power levels, the truncated policies, waterfilling and Theorem 2's policy all have this form.
    Arrays have a column for each transmitter state.
    """

    scale: FloatArray
    exponent: float = 0.5
    shift: FloatArray | float = 0.0
    knee: FloatArray | float = 0.0

    def amplitude(self, g: FloatArray) -> FloatArray:
        if np.ndim(self.knee):
            return self.scale / (1 / g + self.knee)
        return self.scale * (np.maximum(g - self.shift, 0.0) if np.ndim(self.shift) else g) ** self.exponent

    def gain(self, amplitude: FloatArray) -> FloatArray:
        """The inverse of `amplitude`; infinite past the largest amplitude."""
        root = (np.maximum(amplitude, 0.0) / self.scale) ** (1 / self.exponent)
        return self.shift + root / np.maximum(1 - self.knee * root, 0.0)

    def map(self, rearrange: Callable[[FloatArray], FloatArray]) -> "Profile":
        shift, knee = (
            rearrange(np.broadcast_to(x, self.scale.shape)) if np.ndim(x) else x for x in (self.shift, self.knee)
        )
        return Profile(rearrange(self.scale), self.exponent, shift, knee)

    def __getitem__(self, index: Any) -> "Profile":
        return self.map(lambda values: values[index])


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
    """Given S_R, a mixture of amplitudes, or a complex Gaussian if there is `scatter`."""

    probability: FloatArray
    """Of each receiver state."""
    share: FloatArray
    """Of each component, given the receiver's state."""
    amplitude: FloatArray
    coherence: FloatArray | float = 1.0
    """E[cos(arg A)] given the amplitude: 1 if someone knows the phase, and 0 if it is uniform."""
    scatter: FloatArray | None = None
    """The variance of a Gaussian gain, whose mean is the one amplitude."""
    branches: Branches | None = None
    location: FloatArray | None = None
    """The gain that each receiver state stands for, if the receiver sees one."""

    @classmethod
    def known(cls, amplitude: FloatArray, scatter: FloatArray | None = None) -> "EffectiveGain":
        """A gain with one receiver state, and one amplitude for each power."""
        ones = np.ones((len(amplitude), 1, 1))
        return cls(ones[..., 0], ones, amplitude[:, None, None], 1.0, None if scatter is None else scatter[:, None])

    def average(self, values: FloatArray) -> FloatArray:
        """The mean over the receiver's states."""
        return (self.probability * values).sum(axis=-1)

    @cached_property
    def mean(self) -> FloatArray:
        return (self.share * self.amplitude * self.coherence).sum(axis=-1)

    @cached_property
    def variance(self) -> FloatArray:
        if self.scatter is not None:
            return self.scatter
        deviation = self.amplitude * self.coherence - self.mean[..., None]
        # A huge amplitude's rounding would pass for variance, unless it is taken out again.
        spread = (deviation - np.vecdot(self.share, deviation)[..., None]) ** 2
        if not self.coherent:
            spread += self.amplitude**2 * (1 - self.coherence**2)
        return (self.share * spread).sum(axis=-1)

    @property
    def coherent(self) -> bool:
        return np.ndim(self.coherence) == 0 and self.coherence == 1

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

    def scaled(self, factor: FloatArray) -> "EffectiveGain":
        """The gain when each row's amplitudes are multiplied by a factor."""
        column, branches = factor[:, None, None], self.branches
        if branches:
            branches = replace(branches, profile=replace(branches.profile, scale=branches.profile.scale * column))
        scatter = None if self.scatter is None else self.scatter * column[..., 0] ** 2
        return replace(self, amplitude=self.amplitude * column, scatter=scatter, branches=branches)

    def mixture(self, level: int) -> "EffectiveGain":
        """The same law as a mixture of distinct, possible amplitudes."""
        if self.scatter is not None:
            return self._rice_mixture(self.scatter, level)
        if self.share.shape[-1] == 1 or np.ndim(self.coherence):
            return self
        ranked = np.argsort(np.where(self.share > 0, self.amplitude, np.inf), axis=-1)
        share, amplitude = (np.take_along_axis(x, ranked, -1) for x in (self.share, self.amplitude))
        fresh = (np.diff(amplitude, prepend=amplitude[..., :1]) != 0) & (share > 0)
        group = np.cumsum(fresh, axis=-1)
        shape = (*self.probability.shape, group.max() + 1)
        index = group + shape[-1] * np.arange(self.probability.size).reshape(*shape[:2], 1)
        merged = np.zeros(shape)
        merged.flat[index[share > 0]] = amplitude[share > 0]
        return replace(
            self, share=np.bincount(index.ravel(), share.ravel(), merged.size).reshape(shape), amplitude=merged
        )

    def _rice_mixture(self, scatter: FloatArray, level: int) -> "EffectiveGain":
        sigma = np.sqrt(scatter)[..., None] + 1e-30 * self.amplitude + 1e-140
        sight, reach = self.amplitude / sigma, 6.5 + level / 2
        nodes, weights = gauss_legendre(order(28, level))
        # Two panels, of offsets from the line of sight. Near the origin p(y) depends on log(1 + |A|^2), so
        # a panel that reaches it is stretched.
        start, origin = -np.minimum(sight, reach), sight < reach
        middle = np.where(origin, start + np.maximum(1.0, sight / 3), 0.0)
        stretch = np.arcsinh(np.where(origin, sigma * (middle - start), 1e-3))
        lower = (middle - start) / np.sinh(stretch)
        offset = np.concatenate([start + lower * np.sinh(stretch * nodes), middle + (reach - middle) * nodes], -1)
        width = np.concatenate([lower * stretch * np.cosh(stretch * nodes) * weights, (reach - middle) * weights], -1)
        radius = sight + offset
        bessel = i0e(2 * radius * sight)
        share = width * radius * np.exp(-(offset**2)) * bessel
        coherence = i1e(2 * radius * sight) / bessel if self.amplitude.any() else 0.0
        return EffectiveGain(self.probability, divide(share, share.sum(-1, keepdims=True)), sigma * radius, coherence)
