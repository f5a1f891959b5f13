"""Kappa-mu fading, with or without shadowing."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number
from rateplot.extensions.laws.noncentral import noncentral_gamma
from rateplot.paper.fading.continuous import ContinuousFading
from rateplot.paper.plan import Plan
from rateplot.paper.remarks import Remark, remarks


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

    def log_density(self, g: FloatArray) -> FloatArray:
        return noncentral_gamma(self.mu, self.mu * self.kappa, self.m).log_density(g)


@remarks.register
def _of_kappa_mu(fading: KappaMu, plan: Plan) -> Iterator[Remark]:
    if not fading.kappa:
        yield Remark.no_effect("m", "with `kappa: 0` there is no dominant part to shadow")
