"""Mercury/waterfilling: the best powers for a constellation whose receiver knows the gain.

A state gets the power Q at which E[G mmse(G Q)] is the same for all that get any (Lozano, Tulino and Verdu 2006). The
mmse is the slope of the mutual information, which is concave, so this is the global maximum.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.setting import Setting
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.coded_modulation import information_table
from rateplot.numerics.quadrature import Singularity
from rateplot.paper.channel import Channel
from rateplot.paper.power.allocation import States
from rateplot.paper.power.multiplier import BestCsir

_SPACING = 1e-3
"""The spacing of the mmse's samples in log SNR. An error in the policy costs the rate only its square."""
_NEARLY_SATURATED = 1e-8
"""Where less than this is left of the entropy, the table's slope is noise."""


class Decay:
    """log(mmse(0) / mmse(snr)), as a polygon. Its last side goes on for ever, as the mmse falls exponentially."""

    def __init__(self, alphabet: Alphabet) -> None:
        table = information_table(alphabet)
        snr = table.low_snr * np.expm1(np.arange(0, math.log(table.saturated / table.low_snr), _SPACING))
        self.snr = snr[alphabet.entropy - table(snr) > _NEARLY_SATURATED]
        slopes = -np.diff(np.log(table.slope(self.snr))) / np.diff(self.snr)
        self.slopes = np.maximum(slopes, alphabet.least_distance**2 / 100)
        self.slopes[-1] = alphabet.least_distance**2 / 4 + 0.5 / self.snr[-1]
        self.decays = np.append(0.0, np.cumsum(self.slopes * np.diff(self.snr)))

    def tangent(self, snr: FloatArray) -> tuple[FloatArray, FloatArray]:
        side = np.clip(self.snr.searchsorted(snr, "right") - 1, 0, len(self.slopes) - 1)
        return self.decays[side] + self.slopes[side] * (snr - self.snr[side]), self.slopes[side]

    def snr_at(self, inverse_marginal: FloatArray) -> FloatArray:
        beyond = np.maximum(inverse_marginal - self.decays[-1], 0) / self.slopes[-1]
        return np.interp(inverse_marginal, self.decays, self.snr) + beyond


decay_of = lru_cache(maxsize=64)(Decay)


@dataclass(frozen=True)
class _MercuryStates(States):
    """Newton's method works on -log E[G mmse(G Q) / mmse(0)] here, which is nearly linear in Q where the rate
    saturates.
    """

    decays: tuple[tuple[Decay, IntArray], ...] = ()
    """Each with its rows."""

    @property
    def is_plain(self) -> bool:
        return False

    def tangents(self, levels: FloatArray, probability: FloatArray) -> tuple[FloatArray, FloatArray]:
        snr = self.gain * levels.repeat(self.runs, axis=1)
        decay, slope = np.zeros((2, *snr.shape))
        for own, rows in self.decays:
            decay[rows], slope[rows] = own.tangent(snr[rows])
        logs = np.log(self.weight * self.gain) - decay
        top = np.maximum.reduceat(logs, np.cumsum(self.runs) - self.runs, axis=1)
        terms = np.exp(logs - top.repeat(self.runs, axis=1))
        total, is_usable = self.sum(terms), np.isfinite(top)
        inverse_marginal = np.where(is_usable, np.log(probability / total) - top, np.inf)
        return inverse_marginal, np.where(is_usable, self.sum(terms * self.gain * slope) / total, 1.0)

    def rounding(self, inverse_marginal: FloatArray) -> FloatArray:
        """The logarithms of small weights are large."""
        return np.abs(inverse_marginal) + 100

    def cutoff(self, water_level: FloatArray) -> FloatArray:
        return np.exp(-water_level)


class Mercury(BestCsir):
    """Mercury/waterfilling. In each state of the transmitter, Q solves E[G mmse(G Q)] = lambda, or is 0. Here mmse is
    the constellation's mean squared error at an SNR, and lambda makes the mean power P.
    """

    takes_means_only = False
    alphabets: Callable[[Setting], Iterator[tuple[Alphabet, IntArray]]]
    """The input's, each with its rows."""

    def for_the_input(self, states: States, setting: Setting) -> States:
        decays = tuple((decay_of(alphabet), rows) for alphabet, rows in self.alphabets(setting))
        return _MercuryStates(states.weight, states.gain, None, states.runs, decays)

    def singularity(self, channel: Channel) -> Singularity:
        """Near saturation the power is about 1 / g, so that very rare fades take much of it."""
        return "pole" if channel.has_full_csit else super().singularity(channel)

    def has_a_continuum_of_levels(self, channel: Channel) -> bool:
        """A few gains get a level each, since their cutoff soon falls below all floating-point numbers."""
        return channel.csit_is_continuous and channel.transmitter_states is None
