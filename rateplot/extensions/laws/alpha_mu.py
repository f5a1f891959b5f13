"""Alpha-mu fading."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import poch

from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number
from rateplot.numerics.special import exp_excess, log_poisson
from rateplot.paper.fading.continuous import ContinuousFading


class AlphaMu(ContinuousFading):
    """|H|^alpha has a gamma law of shape mu, and the phase is uniform. With mu = 1 this is Weibull fading."""

    kind = "alpha-mu"
    alpha: Annotated[float, Number(0.5, 50), Field(description="The exponent; 2 gives Nakagami fading.")]
    mu: Annotated[float, Number(0.25, 1000), Field(description="The shape; a larger mu fades less.")] = 1.0

    @property
    def scale(self) -> float:
        """E[X^(2/alpha)], for a gamma variable X of the mean 1."""
        return float(poch(self.mu, 2 / self.alpha)) / self.mu ** (2 / self.alpha)

    def log_density(self, g: FloatArray) -> FloatArray:
        log_x = np.minimum(self.alpha / 2 * np.log(self.scale * g), 600.0)
        log_peak = log_poisson(self.mu, self.mu) + math.log(self.mu * self.alpha / 2)
        return log_peak - self.mu * exp_excess(log_x) - np.log(g)
