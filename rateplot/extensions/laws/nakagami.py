"""Nakagami fading."""

from typing import Annotated

from pydantic import Field

from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number
from rateplot.numerics.special import log_gamma_density
from rateplot.paper.fading.continuous import ContinuousFading


class Nakagami(ContinuousFading):
    """Nakagami fading: G has a gamma law of the shape m, and the phase is uniform."""

    kind = "nakagami"
    is_plain = True
    m: Annotated[float, Number(0.5, 1000), Field(description="The shape; a larger m fades less.")]

    def log_density(self, g: FloatArray) -> FloatArray:
        return log_gamma_density(g, self.m)
