"""Nakagami fading."""

from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.channel.fading.continuous import ContinuousFading
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number
from rateplot.numerics.special import log_gamma_density


class Nakagami(ContinuousFading):
    """G has a gamma law of shape m, and the phase is uniform. With m = 1 this is Rayleigh fading."""

    kind = "nakagami"
    is_plain = True
    has_sums = True
    m: Annotated[float, Number(0.5, 1000), Field(description="The shape; a larger m fades less.")]

    @property
    def gamma_shape(self) -> float:
        return self.m

    def log_density(self, g: FloatArray) -> FloatArray:
        return log_gamma_density(g, self.m)

    def log_density_of_sum(self, g: FloatArray, count: int) -> FloatArray:
        return log_gamma_density(g, count * self.m, mean=count)

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.gamma(self.m, 1 / self.m, count)
