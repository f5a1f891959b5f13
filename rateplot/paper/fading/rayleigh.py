"""Rayleigh fading."""

from dataclasses import dataclass

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.numerics.quadrature import Singularity
from rateplot.paper.fading.base import GainLaw
from rateplot.paper.fading.continuous import ContinuousFading


class Rayleigh(ContinuousFading):
    """H ~ CN(0, 1), so that G has the density exp(-g); Kramer (2023), Sec. VIII."""

    kind = "rayleigh"
    is_plain = True

    @property
    def gaussian(self) -> tuple[float, float]:
        return 0.0, 1.0

    def estimated(self, known: FloatArray) -> GainLaw:
        return Scaled(self, known)

    def log_density(self, g: FloatArray) -> FloatArray:
        return -g


def by_row(values: FloatArray, like: FloatArray) -> FloatArray:
    return values.reshape(-1, *[1] * (like.ndim - 1))


@dataclass(frozen=True)
class Scaled:
    """The gains of a law, times a factor for each power."""

    law: GainLaw
    factor: FloatArray

    def rule(
        self,
        low: FloatArray,
        high: FloatArray,
        refinement: int,
        *,
        effort: float = 1.0,
        singularity: Singularity = None,
    ) -> tuple[FloatArray, FloatArray]:
        factor = by_row(self.factor, low)
        unit = np.maximum(factor, 1e-200)
        g, w = self.law.rule(low / unit, high / unit, refinement, effort=effort, singularity=singularity)
        return g * factor[..., None], w
