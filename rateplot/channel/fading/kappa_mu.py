"""Kappa-mu fading, with or without shadowing."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rateplot.channel.fading.continuous import ContinuousFading
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number
from rateplot.core.needs import Offer, Remark
from rateplot.numerics.noncentral import noncentral_gamma


class KappaMu(ContinuousFading):
    """G is a noncentral chi-square variable with 2 mu degrees of freedom, and the phase is uniform.

    The noncentrality is 2 kappa mu S, where S is 1, or a gamma variable of the shape m and the mean 1.
    """

    kind = "kappa-mu"
    kappa: Annotated[float, Number(0, 10_000), Field(description="Dominant power over diffuse power.")]
    mu: Annotated[float, Number(0.1, 1000), Field(description="The number of clusters; 1 gives Rice's gain.")]
    m: Annotated[
        float | None, Number(0.1, 10_000), Field(description="The shape of the dominant part's shadowing, if any.")
    ] = None

    def remarks(self, channel: Any, offers: Offer) -> Iterator[Remark]:
        if not self.kappa:
            yield Remark.no_effect("m", "with `kappa: 0` there is no dominant part to shadow")

    def log_density(self, g: FloatArray) -> FloatArray:
        return noncentral_gamma(self.mu, self.mu * self.kappa, self.m).log_density(g)

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        shadowing = random.gamma(self.m, 1 / self.m, count) if self.m else np.ones(count)
        chi_square = random.noncentral_chisquare(2 * self.mu, 2 * self.kappa * self.mu * shadowing)
        return chi_square / (2 * self.mu * (1 + self.kappa))
