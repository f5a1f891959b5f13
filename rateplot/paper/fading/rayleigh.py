"""Rayleigh fading."""

from rateplot.core.arrays import FloatArray
from rateplot.paper.fading.continuous import ContinuousFading


class Rayleigh(ContinuousFading):
    """Rayleigh fading: H ~ CN(0, 1), so that the gain G has the density exp(-G).

    Kramer (2023), Sec. VIII.
    """

    kind = "rayleigh"
    is_plain = True

    @property
    def gaussian(self) -> tuple[float, float]:
        return 0.0, 1.0

    def log_density(self, g: FloatArray) -> FloatArray:
        return -g
