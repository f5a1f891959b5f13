"""A simulated receiver's model of the gain, as weighted particles, and the information densities that follow.

Where particles only approximate a continuous law, a second, coarser set shows how much that matters.
"""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import i0e

from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.extensions.simulation.draws import Symbols

_BINS = 48


@dataclass(frozen=True)
class ReceiverModel:
    """Particles along the last axis; the first axis has one entry for each sample, or one for all."""

    probability: FloatArray
    mean: ComplexArray
    power: FloatArray
    shape: Literal["points", "line", "circle"] = "points"
    width: FloatArray | float = 0.0
    """The variance by which a bin's amplitude is smeared, so that neighbouring bins overlap."""
    gaussian: tuple[Any, Any] | None = None
    """The mean and variance, if the gain is known to be complex Gaussian."""

    def moments(self) -> tuple[ComplexArray, FloatArray]:
        if self.gaussian:
            return self.gaussian
        mean = (self.probability * self.mean).sum(axis=1)
        return mean, np.maximum((self.probability * self.power).sum(axis=1) - np.abs(mean) ** 2, 0)

    def information_density(self, symbols: Symbols) -> FloatArray:
        """log p(y|u) / p(y) for a Gaussian input."""
        return self.log_output_given(symbols.y, symbols.u) - self.log_output(symbols.y)[0]

    def second_moments(self, posterior: FloatArray, energy: FloatArray) -> "Moments":
        """The second moments of Y and U. `energy` is each particle's posterior probability times its mean of |Y|^2."""
        variance = 1 + self.power
        return Moments(
            yy=energy.sum(axis=1),
            yu=(energy * self.mean / variance).sum(axis=1),
            uu=(posterior / variance + energy * self.power / variance**2).sum(axis=1),
        )

    def moments_at(self, y: ComplexArray) -> "Moments":
        """The second moments on the circle through each output."""
        posterior = self.log_output(y)[1]
        return self.second_moments(posterior, posterior * np.abs(y[:, None]) ** 2)

    def log_output(self, y: ComplexArray, boost: float = 1.0) -> tuple[FloatArray, FloatArray]:
        """log(pi p(y)), and each particle's posterior, for a Gaussian input of power `boost`."""
        variance = 1 + boost * self.power
        return _log_sum(np.log(self.probability / variance) - np.abs(y[:, None]) ** 2 / variance)

    def log_output_given(self, y: ComplexArray, u: ComplexArray) -> FloatArray:
        """log(pi p(y|u))."""
        if self.gaussian:
            noise = 1 + self.gaussian[1] * np.abs(u) ** 2
            return -np.log(noise) - np.abs(y - self.gaussian[0] * u) ** 2 / noise
        y, u = y[:, None], u[:, None]
        if self.shape == "points":
            return _log_sum(np.log(self.probability) - np.abs(y - self.mean * u) ** 2)[0]
        noise = 1 + 2 * self.width * np.abs(u) ** 2
        if self.shape == "line":
            turned = y * np.exp(-1j * np.angle(u))
            logs = -((turned.real - self.mean.real * np.abs(u)) ** 2) / noise - turned.imag**2 - np.log(noise) / 2
        else:
            radius = np.sqrt(np.maximum(self.power - 2 * self.width, 0)) * np.abs(u)
            logs = np.log(i0e(2 * np.abs(y) * radius / noise) / noise) - (np.abs(y) - radius) ** 2 / noise
        return _log_sum(np.log(self.probability) + logs)[0]


class Moments(NamedTuple):
    """E|Y|^2, E[Y conj(U)] and E|U|^2 within a cell of outputs."""

    yy: FloatArray
    yu: ComplexArray
    uu: FloatArray

    def forward_density(self, symbols: Symbols) -> FloatArray:
        """Under the LMMSE model of Y given U."""
        return awgn_metric(symbols.y, symbols.u, self.yu / self.uu, self.yy - np.abs(self.yu) ** 2 / self.uu)

    def reverse_density(self, symbols: Symbols, largest_error: float = np.inf) -> FloatArray:
        """Under the LMMSE model of U given Y."""
        error = np.minimum(self.uu - np.abs(self.yu) ** 2 / self.yy, largest_error)
        return reverse_metric(symbols.u, self.yu.conj() / self.yy * symbols.y, error)


def _log_sum(logs: FloatArray) -> tuple[FloatArray, FloatArray]:
    top = logs.max(axis=1, keepdims=True)
    terms = np.exp(logs - top)
    total = terms.sum(axis=1, keepdims=True)
    return (top + np.log(total))[:, 0], terms / total


def points(probability: FloatArray, gains: ComplexArray) -> ReceiverModel:
    return ReceiverModel(probability, gains, np.abs(gains) ** 2)


def learnt_from(gains: ComplexArray, *, uniform_phase: bool) -> list[ReceiverModel]:
    """The law of training draws: their distinct magnitudes if those are few, and else a fine and a coarse binning."""
    size = np.abs(gains)
    values, group = np.unique(np.round(np.log(size + 1e-300), 9), return_inverse=True)
    groupings = [group] if len(values) <= 2 * _BINS else [_binned(size, bins) for bins in (_BINS, _BINS // 2)]
    shape: Literal["line", "circle"] = "circle" if gains.imag.any() else "line"
    receivers = []
    for group in groupings:
        count = np.bincount(group)
        real, imaginary, first, second = (
            np.bincount(group, x) / count for x in (gains.real, gains.imag, size, size**2)
        )
        mean = np.zeros(len(count)) if uniform_phase and shape == "circle" else real + 1j * imaginary
        width = 3 * np.bincount(group, (size - first[group]) ** 2) / count
        receivers.append(ReceiverModel(count[None] / len(size), mean[None], second[None], shape, width[None]))
    return receivers


def _binned(size: FloatArray, bins: int) -> FloatArray:
    """Cut both at quantiles and evenly, so that neither the bulk nor the tail is coarse."""
    sent, shares = size[size > 0], np.linspace(0, 1, bins, endpoint=False)
    cuts = np.sort([*np.quantile(sent, shares), *(sent.min() + shares * np.ptp(sent))])
    return np.unique(np.searchsorted(cuts, size, "right"), return_inverse=True)[1]


def awgn_metric(y: ComplexArray, u: ComplexArray, h: Any, noise: Any) -> FloatArray:
    """For the model Y = h U + CN(0, noise)."""
    signal = np.abs(h) ** 2
    return np.log1p(signal / noise) + np.abs(y) ** 2 / (noise + signal) - np.abs(y - h * u) ** 2 / noise


def reverse_metric(u: ComplexArray, mean: ComplexArray, variance: FloatArray) -> FloatArray:
    """For the model U | Y ~ CN(mean, variance)."""
    return np.abs(u) ** 2 - np.log(variance) - np.abs(u - mean) ** 2 / variance
