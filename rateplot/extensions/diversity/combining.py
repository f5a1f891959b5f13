"""The gain after combining several antennas. Each branch has the mean gain 1, so this has more."""

import math
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.records import Sourced
from rateplot.core.text import Reading
from rateplot.extensions.laws.convolution import Addition, LogLaw, repeated
from rateplot.extensions.laws.convolved import ConvolvedFading, log_law_of
from rateplot.extensions.laws.nakagami import Nakagami
from rateplot.extensions.laws.noncentral import noncentral_gamma
from rateplot.extensions.laws.rice import Rice
from rateplot.extensions.laws.tails import POSSIBLE, tails_of
from rateplot.numerics.atoms import Atoms
from rateplot.numerics.special import log_gamma_density
from rateplot.paper.fading.base import Fading
from rateplot.paper.fading.continuous import ContinuousFading
from rateplot.paper.fading.discrete import DiscreteFading
from rateplot.paper.fading.rayleigh import Rayleigh

Combining: TypeAlias = Literal["mrc", "egc", "selection"]
_EXPONENTS = {"mrc": 1.0, "egc": 0.5}
"""Maximal-ratio combining adds the gains, and equal-gain combining the amplitudes."""

MOST_SUMS = 1 << 20
"""In one step of adding discrete branches: the distinct sums so far, times the gains of a branch."""
_FEW_BRANCHES, _MOST_SUMS_IN_ALL = 64, 1 << 23
"""With more branches, all steps together have a limit too, so that a refusal is quick."""
_SAME_SUM = 1e-14
"""Sums that differ by this fraction differ only in the order of their terms."""


def combined(branch: Fading, count: int, combining: Combining) -> Fading | None:
    """None if a discrete law has too many sums."""
    if isinstance(branch, DiscreteFading):
        is_built = combining == "selection" or _sums(branch.atoms, count, _EXPONENTS[combining]) is not None
        return CombinedAtoms(branch=branch, count=count, combining=combining) if is_built else None
    assert isinstance(branch, ContinuousFading)
    has_a_formula = combining == "selection" or (combining == "mrc" and isinstance(branch, Rayleigh | Nakagami | Rice))
    return (_ByFormula if has_a_formula else _ByConvolution)(branch=branch, count=count, combining=combining)


class Combined(Fading, Sourced):
    branch: Fading
    count: int
    combining: Combining

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self.branch.readings if isinstance(self.branch, Sourced) else ()

    @property
    def divisor(self) -> int:
        """Equal-gain combining adds the branches' noise too."""
        return self.count if self.combining == "egc" else 1


class CombinedDensity(Combined, ContinuousFading):
    branch: ContinuousFading

    @property
    def gain_range(self) -> tuple[float, float]:
        factor, (low, high) = 1 if self.combining == "selection" else self.count, self.branch.gain_range
        return factor * low, factor * high


class _ByFormula(CombinedDensity):
    @property
    def is_plain(self) -> bool:  # type: ignore[override]
        return self.branch.is_plain

    @property
    def kinks(self) -> tuple[float, ...]:
        return self.branch.kinks

    @property
    def peak_places(self) -> FloatArray:
        """The largest gain has its peaks where a branch has."""
        return self.branch.density.scale.log_gain(self.branch.density.grid)

    def log_density(self, g: FloatArray) -> FloatArray:
        if self.combining == "mrc":
            return _log_density_of_a_sum(self.branch, g, self.count)
        # One branch has the gain g, and all others lie below it.
        below = np.maximum(tails_of(self.branch).split(g)[0], 1e-300)
        return np.log(self.count) + self.branch.log_density(g) + (self.count - 1) * np.log(below)


def _log_density_of_a_sum(branch: ContinuousFading, g: FloatArray, count: int) -> FloatArray:
    """Rice gains add up to a noncentral chi-square law with 2 count degrees of freedom, and gamma laws to one."""
    if isinstance(branch, Rice):
        return noncentral_gamma(count, count * branch.k).log_density(g / count) - math.log(count)
    return log_gamma_density(g, count * branch.m if isinstance(branch, Nakagami) else count, mean=count)


class _ByConvolution(CombinedDensity, ConvolvedFading):
    @property
    def log_law(self) -> LogLaw:
        return _convolution(self)


@lru_cache(maxsize=64)
def _convolution(law: _ByConvolution) -> LogLaw:
    return repeated(log_law_of(law.branch), law.count, Addition(_EXPONENTS[law.combining])).divided_by(law.divisor)


class CombinedAtoms(Combined, DiscreteFading):
    branch: DiscreteFading

    @property
    def atoms(self) -> Atoms:
        if self.combining == "selection":
            return _largest(self.branch.atoms, self.count)
        atoms = _sums(self.branch.atoms, self.count, _EXPONENTS[self.combining])
        assert atoms
        return atoms


@lru_cache(maxsize=16)
def _largest(branch: Atoms, count: int) -> Atoms:
    """F(g)^n less the same at the gain before, in a form that does not cancel."""
    up_to = branch.probabilities.astype(np.longdouble).cumsum()
    with np.errstate(divide="ignore"):
        conditional = -np.expm1(count * np.log1p(-branch.probabilities / up_to))
    return Atoms(branch.values, np.maximum((up_to / up_to[-1]) ** count * conditional, POSSIBLE).astype(float))


@lru_cache(maxsize=16)
def _sums(branch: Atoms, count: int, exponent: float) -> Atoms | None:
    terms = branch.values**exponent
    values, probabilities, work = terms, branch.probabilities, 0
    for _ in range(count - 1):
        work += len(values) * len(terms)
        if len(values) * len(terms) > MOST_SUMS or (count > _FEW_BRANCHES and work > _MOST_SUMS_IN_ALL):
            return None
        sums = np.add.outer(values, terms).ravel()
        ranked = sums.argsort()
        firsts = np.flatnonzero(np.diff(sums[ranked], prepend=-1.0) > _SAME_SUM * sums[ranked])
        joint = np.outer(probabilities, branch.probabilities).ravel()
        values, probabilities = sums[ranked][firsts], np.add.reduceat(joint[ranked], firsts)
    return Atoms(values ** (1 / exponent) / count ** (1 / exponent - 1), np.maximum(probabilities, POSSIBLE))
