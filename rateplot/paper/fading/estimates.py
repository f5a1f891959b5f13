"""The law of an estimated gain, which may differ from one power to the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri_exp

from rateplot.core.arrays import FloatArray
from rateplot.numerics.peaks import Peak, PeakScale
from rateplot.numerics.quadrature import Singularity
from rateplot.numerics.rice import rice_rule
from rateplot.numerics.search import Axis
from rateplot.paper.fading.base import GainLaw
from rateplot.paper.fading.rayleigh import Rayleigh
from rateplot.paper.fading.thresholds import Quantiles, step_of_density, threshold_of_density


def _by_row(values: FloatArray, like: FloatArray) -> FloatArray:
    return values.reshape(-1, *[1] * (like.ndim - 1))


@dataclass(frozen=True)
class Scaled(GainLaw):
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
        factor = _by_row(self.factor, low)
        unit = np.maximum(factor, 1e-200)
        g, w = self.law.rule(low / unit, high / unit, refinement, effort=effort, singularity=singularity)
        return g * factor[..., None], w


@dataclass(frozen=True)
class GaussianGains(GainLaw):
    """|H|^2 for a complex Gaussian H, with Var H for each power. Its axes are those of the first power."""

    los_power: float
    variance: FloatArray

    def rule(
        self,
        low: FloatArray,
        high: FloatArray,
        refinement: int,
        *,
        effort: float = 1.0,
        singularity: Singularity = None,
    ) -> tuple[FloatArray, FloatArray]:
        if not self.los_power:
            return Scaled(Rayleigh(), self.variance).rule(low, high, refinement, effort=effort, singularity=singularity)
        std = np.sqrt(_by_row(self.variance, low))
        los_mean, is_graded = np.full_like(std, math.sqrt(self.los_power)), singularity == "root"
        radius, w = rice_rule(los_mean, std, np.sqrt(low), np.sqrt(high), refinement, effort=effort, graded=is_graded)
        return radius**2, w

    def threshold_axis(self, power: float, *, to_the_end: bool) -> Axis:
        return threshold_of_density(self._quantiles, power, to_the_end=to_the_end)

    def step_axis(self, power: float, cells: int, *, levels_adapt: bool) -> Axis:
        return step_of_density(self._quantiles, power, cells, levels_adapt=levels_adapt)

    @property
    def _quantiles(self) -> Quantiles:
        return _RoughQuantiles(self.los_power, float(self.variance[0]))


class _RoughQuantiles:
    """Rough quantiles of |H|^2 for one complex Gaussian H, which is all that a search needs of a law."""

    _NARROWEST = 1e-16

    def __init__(self, los_power: float, diffuse_variance: float) -> None:
        self._los_power, self._diffuse_variance = los_power, max(diffuse_variance, self._NARROWEST * los_power, 1e-60)
        low, middle, high = np.log([self.below(-1.85), self.beyond(-0.7), self.beyond(-1.85)]).tolist()
        self.whole = Peak(middle, 1.2 * (high - low))
        self.peaks, self.scale = [self.whole], PeakScale([self.whole])

    def flanks(self, log_fractions: Sequence[float]) -> list[float]:
        return []

    def _at_deviations(self, deviations: FloatArray) -> FloatArray:
        typical = math.sqrt(self._los_power + self._diffuse_variance / 2)
        return np.maximum(typical + deviations * math.sqrt(self._diffuse_variance / 2), 0.0) ** 2

    def beyond(self, log_probability: FloatArray | float) -> FloatArray:
        return self._at_deviations(-ndtri_exp(log_probability))

    def below(self, log_probability: FloatArray | float) -> FloatArray:
        """Near 0 the density is flat, and exp(-k) times that of the diffuse part alone."""
        near_zero = self._diffuse_variance * np.exp(
            np.minimum(log_probability + self._los_power / self._diffuse_variance, -1.2)
        )
        return np.maximum(self._at_deviations(ndtri_exp(log_probability)), near_zero)
