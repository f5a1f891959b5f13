"""Rayleigh fading."""

import numpy as np

from rateplot.channel.fading.base import GainLaw
from rateplot.channel.fading.continuous import ContinuousFading
from rateplot.channel.fading.derived import Scaled
from rateplot.core.arrays import FloatArray
from rateplot.core.needs import Offer
from rateplot.numerics.special import log_gamma_density


class Rayleigh(ContinuousFading):
    """H ~ CN(0, 1), so that G is exponential."""

    kind = "rayleigh"
    is_plain = True
    has_sums = True

    @property
    def gaussian(self) -> tuple[float, float]:
        return 0.0, 1.0

    @property
    def offers(self) -> Offer:
        return Offer.GAUSSIAN_FADING | Offer.RAYLEIGH_FADING

    def estimated(self, known: FloatArray) -> GainLaw:
        return Scaled(self, known)

    def log_density(self, g: FloatArray) -> FloatArray:
        return -g

    def log_density_of_sum(self, g: FloatArray, count: int) -> FloatArray:
        return log_gamma_density(g, count, mean=count)

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.exponential(size=count)
