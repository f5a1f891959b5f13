"""Nakagami fading."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import gammaln

from rateplot.channel.fading.continuous import ContinuousFading
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number


class Nakagami(ContinuousFading):
    """G has a gamma law of shape m, and the phase is uniform. With m = 1 this is Rayleigh fading."""

    kind = "nakagami"
    m: Annotated[float, Number(0.5, 1000), Field(description="The shape; a larger m fades less.")]

    def log_density(self, g: FloatArray) -> FloatArray:
        return _log_height(self.m) + (self.m - 1) * np.log(g) - self.m * (g - 1)

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.gamma(self.m, 1 / self.m, count)


def _log_height(m: float) -> float:
    """m log m - m - log Gamma(m). For a large m those terms cancel, and Stirling's series takes over."""
    if m <= 30:
        return m * math.log(m) - m - gammaln(m)
    return math.log(m / (2 * math.pi)) / 2 - 1 / (12 * m) + 1 / (360 * m**3) - 1 / (1260 * m**5) + 1 / (1680 * m**7)
