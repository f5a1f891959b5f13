"""A channel without any CSI, for inputs with a few amplitudes (the mass points) and a uniform phase.

The output's phase is then uniform too, so a grid of its amplitudes makes this a channel with finitely many outputs.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import i0e

from rateplot.core.arrays import FloatArray
from rateplot.extensions.best_input.interior_point import Inputs
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.coded_modulation import information_table
from rateplot.numerics.quadrature import BATCH, gauss_legendre

_DEPTH = 50.0
"""A density is followed until it has fallen by exp(-depth)."""


@dataclass(frozen=True)
class NoncoherentFading:
    """H is CN(`los_mean`, `diffuse_variance`). If it `is_on_off`, it is 0 half of the time."""

    los_mean: float
    diffuse_variance: float
    is_on_off: bool = False

    def density(self, radii: FloatArray, amplitudes: FloatArray) -> FloatArray:
        """The output's density in the plane, with a row for each input amplitude."""
        centre, noise = self.los_mean * radii[:, None], 1 + self.diffuse_variance * radii[:, None] ** 2
        exponent = (amplitudes - centre) ** 2 / noise
        near, density = exponent < _DEPTH, np.zeros(exponent.shape)
        density[near] = np.exp(-exponent[near]) * i0e((2 * centre / noise * amplitudes)[near])
        density /= np.pi * noise
        return (density + np.exp(-(amplitudes**2)) / np.pi) / 2 if self.is_on_off else density

    def entropy(self, radii: FloatArray) -> FloatArray:
        """h(Y | X), which never falls as the amplitude grows."""
        entropy = math.log(math.pi * math.e) + np.log1p(self.diffuse_variance * radii**2)
        # On and off are two points, as those of BPSK are.
        return (
            entropy + information_table(_two_points())((self.los_mean * radii / 2) ** 2) if self.is_on_off else entropy
        )

    def cross_entropy_bound(self, weight: float, variance: float) -> float:
        """For every radius r, -E log q(Y) is at most this plus r^2 / variance.

        Here q is a mixture of any input's output and, with that `weight`, a Gaussian of that `variance`.
        """
        by_the_gaussian = math.log(math.pi * variance / weight) + 1 / variance
        if not self.is_on_off:
            return by_the_gaussian
        # Half of every output is the noise alone, which q need not explain by its Gaussian part.
        return (by_the_gaussian + math.log(2 * math.pi * math.e / (1 - weight))) / 2

    # An amplitude's position counts how many standard deviations of the output it lies from 0.

    def position(self, radius: FloatArray | float) -> FloatArray:
        return self._pace * np.arcsinh(self._bend * radius) / self._bend

    def radii(self, positions: FloatArray) -> FloatArray:
        return np.sinh(self._bend * positions / self._pace) / self._bend

    @property
    def _pace(self) -> float:
        return math.sqrt(2 * self.los_mean**2 + 4 * self.diffuse_variance)

    @property
    def _bend(self) -> float:
        return max(math.sqrt(self.diffuse_variance), 1e-9)


@cache
def _two_points() -> Alphabet:
    return Alphabet.scaled(np.array([-1.0, 1.0]), np.ones(2), np.arange(2))


class NoncoherentChannel:
    """For amplitudes up to `reach`, under a mean `power`. Each panel of output amplitudes has so many `nodes`."""

    def __init__(self, gain: NoncoherentFading, power: float, reach: float, nodes: int) -> None:
        self.gain, self.power, self.reach = gain, power, reach
        edges, end = [0.0], gain.los_mean * reach + math.sqrt(_DEPTH * (1 + gain.diffuse_variance * reach**2))
        while edges[-1] < end:
            # Panels are narrow where a rare mass point takes over from the noise, and later as wide as its output.
            edges.append(
                edges[-1] + min(0.6 + 0.15 * edges[-1], 2 * math.sqrt(1 + gain.diffuse_variance * edges[-1] ** 2))
            )
        along, weights = gauss_legendre(nodes)
        self._amplitudes = (np.array(edges[:-1])[:, None] + np.outer(np.diff(edges), along)).ravel()
        self._areas = 2 * np.pi * self._amplitudes * np.outer(np.diff(edges), weights).ravel()

    def inputs(self, radii: FloatArray) -> Inputs:
        rows = self.gain.density(radii, self._amplitudes) * self._areas
        rows /= rows.sum(axis=1, keepdims=True)
        return Inputs(rows, self.gain.entropy(radii) - rows @ np.log(self._areas), radii**2 - self.power)

    def divergence(self, radii: FloatArray, output: FloatArray) -> FloatArray:
        """D(p(y | r) || output) for each amplitude r. Batches keep a fine scan within the memory."""
        batches = np.array_split(radii, 1 + len(radii) * len(output) // BATCH)
        return np.concatenate([self.inputs(batch).divergence(output) for batch in batches])

    def gaussian_output(self, variance: float) -> FloatArray:
        return self._areas * np.exp(-(self._amplitudes**2) / variance) / (np.pi * variance)
