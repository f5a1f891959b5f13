"""Rayleigh fading."""

from rateplot.core.arrays import FloatArray
from rateplot.paper.fading.continuous import ContinuousFading


class Rayleigh(ContinuousFading):
    """H ~ CN(0, 1), so that G has the density exp(-g); Kramer (2023), Sec. VIII."""

    kind = "rayleigh"
    is_plain = True

    @property
    def gaussian(self) -> tuple[float, float]:
        return 0.0, 1.0

    def log_density(self, g: FloatArray) -> FloatArray:
        return -g
