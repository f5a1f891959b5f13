"""Lognormal fading."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number
from rateplot.paper.fading.continuous import ContinuousFading


class Lognormal(ContinuousFading):
    """Lognormal fading: G is normal in decibels, and the phase is uniform."""

    kind = "lognormal"
    is_plain = True
    sigma_db: Annotated[float, Number(0.05, 20), Field(description="The standard deviation of G in dB.")]

    @property
    def sigma(self) -> float:
        return self.sigma_db * math.log(10) / 10

    def log_density(self, g: FloatArray) -> FloatArray:
        x, sigma = np.log(g), self.sigma
        return -((x / sigma + sigma / 2) ** 2) / 2 - x - math.log(sigma * math.sqrt(2 * math.pi))
