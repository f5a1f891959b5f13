"""How each fading law is drawn, from its definition."""

import math
from functools import lru_cache, reduce, singledispatch

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.extensions.diversity.combining import Combined, CombinedAtoms, CombinedDensity
from rateplot.extensions.laws.alpha_mu import AlphaMu
from rateplot.extensions.laws.kappa_mu import KappaMu
from rateplot.extensions.laws.lognormal import Lognormal
from rateplot.extensions.laws.nakagami import Nakagami
from rateplot.extensions.laws.own_density import OwnDensity
from rateplot.extensions.laws.product import Product
from rateplot.extensions.laws.rice import Rice
from rateplot.paper.fading.base import Fading
from rateplot.paper.fading.continuous import ContinuousFading
from rateplot.paper.fading.discrete import DiscreteFading
from rateplot.paper.fading.rayleigh import Rayleigh

_SAMPLING_CELLS = 200_000


@singledispatch
def draw_gains(law: Fading, random: np.random.Generator, count: int) -> FloatArray:
    """Draws of G."""
    raise NotImplementedError


@draw_gains.register
def _own_law(law: ContinuousFading, random: np.random.Generator, count: int) -> FloatArray:
    return law.sample(random, count)


@draw_gains.register
def _discrete(law: DiscreteFading, random: np.random.Generator, count: int) -> FloatArray:
    return random.choice(law.atoms.values, count, p=law.atoms.probabilities)


@draw_gains.register
def _rayleigh(law: Rayleigh, random: np.random.Generator, count: int) -> FloatArray:
    return random.exponential(size=count)


@draw_gains.register
def _nakagami(law: Nakagami, random: np.random.Generator, count: int) -> FloatArray:
    return random.gamma(law.m, 1 / law.m, count)


@draw_gains.register
def _lognormal(law: Lognormal, random: np.random.Generator, count: int) -> FloatArray:
    return random.lognormal(-(law.sigma**2) / 2, law.sigma, count)


@draw_gains.register
def _alpha_mu(law: AlphaMu, random: np.random.Generator, count: int) -> FloatArray:
    return random.gamma(law.mu, 1 / law.mu, count) ** (2 / law.alpha) / law.scale


@draw_gains.register
def _kappa_mu(law: KappaMu, random: np.random.Generator, count: int) -> FloatArray:
    shadowing = random.gamma(law.m, 1 / law.m, count) if law.m else np.ones(count)
    chi_square = random.noncentral_chisquare(2 * law.mu, 2 * law.kappa * law.mu * shadowing)
    return chi_square / (2 * law.mu * (1 + law.kappa))


@draw_gains.register
def _own_density(law: OwnDensity, random: np.random.Generator, count: int) -> FloatArray:
    cumulative, log_gains = _distribution_function(law)
    return np.exp(np.interp(random.random(count), cumulative, log_gains))


@lru_cache(maxsize=16)
def _distribution_function(law: OwnDensity) -> tuple[FloatArray, FloatArray]:
    """Pr[log G < t] at many t, by the midpoint rule on the scale of the peaks."""
    density = law.density
    t = density.scale.log_gain(np.linspace(density.grid[0], density.grid[-1], _SAMPLING_CELLS))
    middles = (t[1:] + t[:-1]) / 2
    cumulative = np.append(0.0, (np.exp(law.log_density(np.exp(middles)) + middles) * np.diff(t)).cumsum())
    return cumulative / cumulative[-1], t


@draw_gains.register
def _product(law: Product, random: np.random.Generator, count: int) -> FloatArray:
    return np.prod([draw_fading(factor, random, count)[0] for factor in law.of], axis=0)


@draw_gains.register(CombinedDensity)
def _combined(law: Combined, random: np.random.Generator, count: int) -> FloatArray:
    gains = (draw_fading(law.branch, random, count)[0] for _ in range(law.count))
    if law.combining == "selection":
        return reduce(np.maximum, gains)
    exponent = 1.0 if law.combining == "mrc" else 0.5
    return reduce(np.add, (gain**exponent for gain in gains)) ** (1 / exponent) / law.divisor


@draw_gains.register
def _combined_atoms(law: CombinedAtoms, random: np.random.Generator, count: int) -> FloatArray:
    """A sum is rounded to the law's own value, since the transmitter's state is found by it."""
    values = law.atoms.values
    return values[((values[1:] + values[:-1]) / 2).searchsorted(_combined(law, random, count))]


@singledispatch
def draw_fading(law: Fading, random: np.random.Generator, count: int) -> tuple[FloatArray, ComplexArray]:
    """Draws of G and of the phase factor H / |H|."""
    rotation = random.random(count) if law.phase_law == "uniform" else np.zeros(count)
    return draw_gains(law, random, count), np.exp(2j * np.pi * rotation)


@draw_fading.register
def _rice(law: Rice, random: np.random.Generator, count: int) -> tuple[FloatArray, ComplexArray]:
    diffuse = random.normal(size=count) + 1j * random.normal(size=count)
    h = (math.sqrt(law.k) + diffuse / math.sqrt(2)) / math.sqrt(law.k + 1)
    return np.abs(h) ** 2, h / np.abs(h)
