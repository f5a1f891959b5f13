"""The gain after combining independent branches of one law. Each branch has the mean gain 1, so this has more."""

from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from rateplot.channel.fading.base import Fading
from rateplot.channel.fading.continuous import ContinuousFading
from rateplot.channel.fading.discrete import DiscreteFading
from rateplot.core.arrays import FloatArray
from rateplot.numerics.atoms import Atoms

Combining: TypeAlias = Literal["mrc", "selection"]

MOST_SUMS = 1 << 20
"""In one step of adding discrete branches: the distinct sums so far, times the gains of a branch."""
_SAME_SUM = 1e-14
"""Sums that differ by this fraction differ only in the order of their terms."""


def combined(branch: Fading, count: int, combining: Combining) -> Fading | None:
    """None if the law of the sum is not built."""
    if isinstance(branch, DiscreteFading):
        is_built = combining == "selection" or _sums(branch.atoms, count) is not None
        return _CombinedAtoms(branch=branch, count=count, combining=combining) if is_built else None
    if isinstance(branch, ContinuousFading) and (combining == "selection" or branch.has_sums):
        return _CombinedDensity(branch=branch, count=count, combining=combining)
    return None


class _Combined(Fading):
    branch: Fading
    count: int
    combining: Combining

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        combine = np.add if self.combining == "mrc" else np.maximum
        total = np.zeros(count)
        for _ in range(self.count):
            total = combine(total, self.branch.sample_complex(random, count)[0])
        return total


class _CombinedDensity(_Combined, ContinuousFading):
    branch: ContinuousFading

    @property
    def gain_range(self) -> tuple[float, float]:
        return self.branch.gain_range

    def log_density(self, g: FloatArray) -> FloatArray:
        if self.combining == "mrc":
            return self.branch.log_density_of_sum(g, self.count)
        # One branch has the gain g, and all others lie below it.
        below = np.maximum(self.branch.tails.split(g)[0], 1e-300)
        return np.log(self.count) + self.branch.log_density(g) + (self.count - 1) * np.log(below)


class _CombinedAtoms(_Combined, DiscreteFading):
    branch: DiscreteFading

    @property
    def atoms(self) -> Atoms:
        atoms = (_sums if self.combining == "mrc" else _largest)(self.branch.atoms, self.count)
        assert atoms
        return atoms

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        """A sum is rounded to the law's own value, since the transmitter's state is found by it."""
        values = self.atoms.values
        return values[((values[1:] + values[:-1]) / 2).searchsorted(super().sample(random, count))]


@lru_cache(maxsize=16)
def _largest(branch: Atoms, count: int) -> Atoms:
    """F(g)^n less the same at the gain before, in a form that does not cancel."""
    up_to = branch.probabilities.astype(np.longdouble).cumsum()
    with np.errstate(divide="ignore"):
        conditional = -np.expm1(count * np.log1p(-branch.probabilities / up_to))
    return Atoms(branch.values, ((up_to / up_to[-1]) ** count * conditional).astype(float))


@lru_cache(maxsize=16)
def _sums(branch: Atoms, count: int) -> Atoms | None:
    values, probabilities = branch.values, branch.probabilities
    for _ in range(count - 1):
        if len(values) * len(branch.values) > MOST_SUMS:
            return None
        sums = np.add.outer(values, branch.values).ravel()
        ranked = sums.argsort()
        firsts = np.flatnonzero(np.diff(sums[ranked], prepend=-1.0) > _SAME_SUM * sums[ranked])
        joint = np.outer(probabilities, branch.probabilities).ravel()
        values, probabilities = sums[ranked][firsts], np.add.reduceat(joint[ranked], firsts)
    return Atoms(values, probabilities)
