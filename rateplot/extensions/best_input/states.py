"""A channel in one state that both ends know, as the receiver sees it.

A mass point has one amplitude, or a pair of them with one for each value of a bit that only the transmitter knows.
Its phase is uniform. Arrays of mass points have a row for each, and a column for each amplitude.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import entr

from rateplot.core.arrays import FloatArray
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.coded_modulation import information_table

NOISE_ENTROPY = math.log(math.pi * math.e)
_LEAST_BEND = 1e-9
"""Without a diffuse part the positions are linear in the amplitude, which is the limit of a small bend."""


@dataclass(frozen=True, eq=False)
class SharedState:
    """In each of its own states, the receiver is unsure between two branches, in which H is CN(`los_mean`,
    `diffuse_variance`). They are on and off, or the values of the transmitter's bit. A diffuse H has only one branch.

    The arrays have a row for each of the receiver's states.
    """

    probability: float
    receiver_probability: FloatArray
    """Given this shared state."""
    branch_probability: FloatArray
    """Given the receiver's state."""
    los_mean: FloatArray
    diffuse_variance: float = 0.0
    duties: tuple[float, ...] = (1.0,)
    """How often each of a mass point's amplitudes is sent."""

    @property
    def amplitude_of_branch(self) -> list[int]:
        return [0, len(self.duties) - 1]

    @property
    def weights(self) -> FloatArray:
        """The joint probability of each receiver state and branch."""
        return self.receiver_probability[:, None] * self.branch_probability

    @property
    def gains(self) -> FloatArray:
        return self.los_mean**2 + self.diffuse_variance

    def by_amplitude(self, by_branch: FloatArray) -> FloatArray:
        """Sums a last axis of branches into one of the amplitudes that they get."""
        return by_branch if len(self.duties) == 2 else by_branch.sum(axis=-1, keepdims=True)

    def power(self, amplitudes: FloatArray) -> FloatArray:
        return amplitudes**2 @ self.duties

    def entropy(self, amplitudes: FloatArray) -> FloatArray:
        """h(Y | A, S_R) for each mass point."""
        centres = self.los_mean * amplitudes[:, None, self.amplitude_of_branch]
        entropy = NOISE_ENTROPY + np.log1p(self.diffuse_variance * amplitudes[:, 0] ** 2)
        # What Y tells about the branch is the information of two points, such as those of BPSK.
        snr, rarer = (np.diff(centres)[..., 0] / 2) ** 2, self.branch_probability.min(axis=1)
        for probability in np.unique(rarer[rarer > 0]).tolist():
            alike = rarer == probability
            entropy += information_table(_two_points(probability))(snr[:, alike]) @ self.receiver_probability[alike]
        return entropy

    @property
    def branch_entropy(self) -> float:
        return float(self.receiver_probability @ entr(self.branch_probability).sum(axis=1))

    # An amplitude's position counts how many standard deviations of the output it lies from 0, at the largest gain.

    def position(self, amplitudes: FloatArray | float) -> FloatArray:
        return self._pace * np.arcsinh(self._bend * amplitudes) / self._bend

    def amplitudes(self, positions: FloatArray) -> FloatArray:
        return np.sinh(self._bend * positions / self._pace) / self._bend

    @cached_property
    def _pace(self) -> float:
        return math.sqrt(2 * self.los_mean.max() ** 2 + 4 * self.diffuse_variance)

    @property
    def _bend(self) -> float:
        return max(math.sqrt(self.diffuse_variance), _LEAST_BEND)


@lru_cache(maxsize=64)
def _two_points(rarer: float) -> Alphabet:
    return Alphabet.scaled(np.array([-1.0, 1.0]), np.array([1 - rarer, rarer]), np.arange(2))
