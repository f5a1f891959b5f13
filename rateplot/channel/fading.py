"""Fading laws: the distribution of G = |H|^2, scaled to E[G] = 1, and what is known of the phase of H."""

import math
from collections.abc import Hashable
from functools import lru_cache
from typing import Annotated, ClassVar, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator
from scipy.special import gammaln, i0e, i1e

from rateplot.channel.thresholds import step_of_density, threshold_of_density
from rateplot.core.arrays import ComplexArray, FloatArray, divide
from rateplot.core.errors import InputError
from rateplot.core.fields import Number
from rateplot.core.parts import Part
from rateplot.numerics.density import Density
from rateplot.numerics.quadrature import order
from rateplot.numerics.search import Axis

Phase: TypeAlias = Literal["fixed", "uniform", "partial"]


def _depth(level: int) -> int:
    """How far into a density's tails to go. It grows with the level, so that refinement sees the cuts' error."""
    return 34 + 6 * level


class Fading(Part):
    slot = "fading"
    is_continuous: ClassVar[bool] = False

    @property
    def phase_law(self) -> Phase:
        """Whether H is real, has a uniform phase, or something in between."""
        return "uniform"

    @property
    def gaussian(self) -> tuple[float, float] | None:
        """|E H|^2 and Var H, if H is complex Gaussian."""
        return None

    @property
    def version(self) -> Hashable:
        """Changes whenever the law does although its parameters do not, as when its file is saved."""
        return None

    def coherence(self, g: FloatArray) -> FloatArray | float:
        """E[cos(arg H) | G = g]."""
        return float(self.phase_law == "fixed")

    def size(self, level: int) -> int:
        """About how many nodes a rule has."""
        raise NotImplementedError

    def rule(
        self, low: FloatArray, high: FloatArray, level: int, *, effort: float = 1.0, graded: bool = False
    ) -> tuple[FloatArray, FloatArray]:
        """Nodes g and weights w along a new last axis, with sum w f(g) = E[f(G); low <= G < high]."""
        raise NotImplementedError

    def inverse_moment(self, threshold: FloatArray, level: int) -> FloatArray:
        """E[1/G; G >= threshold], which may be infinite."""
        raise NotImplementedError

    def threshold_axis(self, power: float, *, to_the_end: bool) -> Axis:
        """Where to look for the best threshold on G; `to_the_end` if one that no gain reaches may be the best."""
        raise NotImplementedError

    def step_axis(self, power: float, cells: int, *, levels_adapt: bool) -> Axis:
        """Where to look for the best step of a uniform quantizer."""
        raise NotImplementedError

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        """Draws of G. Only `simulate` needs them."""
        raise InputError(f"to be simulated, the fading law {type(self).__name__} needs a method `sample`")

    def sample_complex(self, random: np.random.Generator, count: int) -> tuple[FloatArray, ComplexArray]:
        """Draws of G and of the phase factor H / |H|."""
        turn = random.random(count) * (self.phase_law == "uniform")
        return self.sample(random, count), np.exp(2j * np.pi * turn)


class ContinuousFading(Fading):
    """A fading law with a smooth density and a uniform phase. Subclass it to add a law of your own.

    Define `log_density`, for a law with E[G] = 1, and `sample` if it is to be simulated.
    """

    is_continuous = True
    support: ClassVar[tuple[float, float]] = (0.0, math.inf)

    def log_density(self, g: FloatArray) -> FloatArray:
        """log p(g), for an array of positive g."""
        raise NotImplementedError

    @property
    def density(self) -> Density:
        return _density_of(self)

    @model_validator(mode="after")
    def _is_normalised(self) -> Self:
        if not type(self).__module__.startswith("rateplot."):
            with np.errstate(all="ignore"):
                g, w = self.rule(np.zeros(1), np.full(1, np.inf), level=4)
            if not np.allclose([w.sum(), (w * g).sum()], 1, rtol=1e-9, atol=0):
                raise InputError(
                    f"the density must be smooth and have mass 1 and mean 1, not {w.sum():.12g} and "
                    f"{(w * g).sum():.12g}"
                )
        return self

    def size(self, level: int) -> int:
        return order(64, level)

    def span(self, low: FloatArray, high: FloatArray, level: int) -> tuple[FloatArray, FloatArray]:
        return self.density.span(low, high, _depth(level))

    def rule(
        self, low: FloatArray, high: FloatArray, level: int, *, effort: float = 1.0, graded: bool = False
    ) -> tuple[FloatArray, FloatArray]:
        count = max(1, round(effort * self.size(level)))
        return self.density.rule(*self.span(low, high, level), count, graded)

    def inverse_moment(self, threshold: FloatArray, level: int) -> FloatArray:
        tiny = 1e-100
        low, depth = np.maximum(threshold, tiny), _depth(level)
        span = self.density.span(low, np.full_like(low, np.inf), depth, depth + np.maximum(-np.log(low), 0))
        g, w = self.density.rule(*span, self.size(level), graded=False)
        moment = (w / g).sum(axis=-1)
        if self.support[0] > 0 or threshold.min() >= tiny:
            return moment
        # Below `tiny` the density is a power g^a, and the rest of the integral is known.
        near, nearer = self.log_density(np.array([tiny, tiny**2]))
        if near < -700:
            return moment
        a, log_ratio = (near - nearer) / -math.log(tiny), np.log(np.minimum(threshold / tiny, 1))
        return moment - np.exp(near) * (log_ratio if abs(a) < 1e-13 else np.expm1(a * log_ratio) / a)

    def threshold_axis(self, power: float, *, to_the_end: bool) -> Axis:
        return threshold_of_density(self.density, power, to_the_end=to_the_end)

    def step_axis(self, power: float, cells: int, *, levels_adapt: bool) -> Axis:
        return step_of_density(self.density, power, cells, levels_adapt=levels_adapt)


@lru_cache(maxsize=64)
def _density_of(fading: ContinuousFading) -> Density:
    return Density(fading.log_density, fading.support)


class Rayleigh(ContinuousFading):
    """H ~ CN(0, 1), so that G is exponential."""

    kind = "rayleigh"

    @property
    def gaussian(self) -> tuple[float, float]:
        return 0.0, 1.0

    def log_density(self, g: FloatArray) -> FloatArray:
        return -g

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.exponential(size=count)


class Nakagami(ContinuousFading):
    """G has a gamma law of shape m, and the phase is uniform. With m = 1 this is Rayleigh fading."""

    kind = "nakagami"
    m: Annotated[float, Number(0.5, 1000), Field(description="The shape; a larger m fades less.")]

    def log_density(self, g: FloatArray) -> FloatArray:
        m = self.m
        # Stirling's series for m log m - m - log Gamma(m), whose terms cancel for a large m.
        series = math.log(m / (2 * math.pi)) / 2 - (1 - (1 / 30 - (1 / 105 - 1 / (140 * m * m)) / m**2) / m**2) / (
            12 * m
        )
        constant = series if m > 30 else m * math.log(m) - m - gammaln(m)
        return constant + (m - 1) * np.log(g) - m * (g - 1)

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.gamma(self.m, 1 / self.m, count)


class Rice(ContinuousFading):
    """A line of sight of known phase, plus Rayleigh scatter. With k = 0 this is Rayleigh fading."""

    kind = "rice"
    k: Annotated[float, Number(0, 10_000), Field(description="Line of sight over scatter, as a power ratio.")]

    @property
    def phase_law(self) -> Phase:
        return "partial" if self.k else "uniform"

    @property
    def gaussian(self) -> tuple[float, float]:
        return self.k / (self.k + 1), 1 / (self.k + 1)

    def log_density(self, g: FloatArray) -> FloatArray:
        radius, sight = np.sqrt((self.k + 1) * g), math.sqrt(self.k)
        return np.log((self.k + 1) * i0e(2 * sight * radius)) - (radius - sight) ** 2

    def coherence(self, g: FloatArray) -> FloatArray | float:
        argument = 2 * np.sqrt(self.k * (self.k + 1) * g)
        return divide(i1e(argument), i0e(argument)) if self.k else 0.0

    def sample_complex(self, random: np.random.Generator, count: int) -> tuple[FloatArray, ComplexArray]:
        scatter = random.normal(size=count) + 1j * random.normal(size=count)
        h = (math.sqrt(self.k) + scatter / math.sqrt(2)) / math.sqrt(self.k + 1)
        return np.abs(h) ** 2, h / np.abs(h)


class Lognormal(ContinuousFading):
    """G is normal in decibels, and the phase is uniform."""

    kind = "lognormal"
    sigma_db: Annotated[float, Number(0.05, 20), Field(description="The standard deviation of G in dB.")]

    @property
    def _sigma(self) -> float:
        return self.sigma_db * math.log(10) / 10

    def log_density(self, g: FloatArray) -> FloatArray:
        x, sigma = np.log(g), self._sigma
        return -((x / sigma + sigma / 2) ** 2) / 2 - x - math.log(sigma * math.sqrt(2 * math.pi))

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.lognormal(-(self._sigma**2) / 2, self._sigma, count)
