"""Rice fading."""

import math
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import i0e

from rateplot.channel.fading.base import Fading, GainLaw, Phase
from rateplot.channel.fading.continuous import ContinuousFading
from rateplot.channel.fading.derived import GaussianGains
from rateplot.channel.fading.rayleigh import Rayleigh
from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.core.errors import InputError
from rateplot.core.fields import Number
from rateplot.numerics.noncentral import noncentral_gamma
from rateplot.numerics.rice import rice_coherence

if TYPE_CHECKING:
    from rateplot.channel.antennas import Antennas


class Rice(ContinuousFading):
    """A line of sight of known phase, plus a Rayleigh diffuse part. With k = 0 this is Rayleigh fading."""

    kind = "rice"
    is_plain = True
    has_sums = True
    k: Annotated[float, Number(0, 10_000), Field(description="Line-of-sight power over diffuse power.")] = 0.0
    k_db: Annotated[float | None, Number(-100, 40), Field(description="The same in dB, in place of k.")] = None

    @classmethod
    def required_keys(cls) -> list[str]:
        return ["k"]

    @model_validator(mode="after")
    def _has_one_factor(self) -> Self:
        if len(self.model_fields_set & {"k", "k_db"}) != 1:
            raise InputError("give the Rice factor as either `k` or `k_db`")
        # The record is frozen, but not yet in use.
        vars(self)["k"] = self.k if self.k_db is None else 10 ** (self.k_db / 10)
        return self

    @property
    def phase_law(self) -> Phase:
        return "partial" if self.k else "uniform"

    def between(self, antennas: "Antennas") -> Fading:
        return self if self.k or antennas.tx == 1 else Rayleigh()

    @property
    def gaussian(self) -> tuple[float, float]:
        return self.k / (self.k + 1), 1 / (self.k + 1)

    def log_density(self, g: FloatArray) -> FloatArray:
        radius, los_mean = np.sqrt((self.k + 1) * g), math.sqrt(self.k)
        return np.log((self.k + 1) * i0e(2 * los_mean * radius)) - (radius - los_mean) ** 2

    def log_density_of_sum(self, g: FloatArray, count: int) -> FloatArray:
        """A noncentral chi-square law with 2 count degrees of freedom."""
        return noncentral_gamma(count, count * self.k).log_density(g / count) - math.log(count)

    def coherence(self, g: FloatArray) -> FloatArray | float:
        los_mean, std = np.sqrt(self.gaussian)
        return rice_coherence(los_mean, std, np.sqrt(g)) if self.k else 0.0

    def estimated(self, known: FloatArray) -> GainLaw:
        los_power, diffuse_variance = self.gaussian
        return GaussianGains(np.full_like(known, los_power), diffuse_variance * known)

    def sample_complex(self, random: np.random.Generator, count: int) -> tuple[FloatArray, ComplexArray]:
        diffuse = random.normal(size=count) + 1j * random.normal(size=count)
        h = (math.sqrt(self.k) + diffuse / math.sqrt(2)) / math.sqrt(self.k + 1)
        return np.abs(h) ** 2, h / np.abs(h)
