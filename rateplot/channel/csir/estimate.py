"""An estimate of a given quality."""

import math
from typing import Annotated

from pydantic import Field

from rateplot.channel.csir.lmmse import EstimatedCsir, moments
from rateplot.channel.link import Channel
from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.core.fields import Probability
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.sampling.context import SimulationContext


class Estimate(EstimatedCsir):
    """An LMMSE estimate of Rayleigh or Rice fading, at no cost in pilots."""

    kind = "estimate"
    error: Annotated[
        Probability, Label("CSIR error"), Field(description="The fraction of the diffuse variance that stays unknown.")
    ]

    def knows_fading(self, channel: Channel) -> bool:
        return self.error == 0

    def variance_fractions(self, channel: Channel, setting: Setting) -> tuple[FloatArray, FloatArray]:
        error = setting.number(self, "error")
        return 1 - error, error

    def estimate(self, channel: Channel, context: SimulationContext, h: ComplexArray) -> tuple[ComplexArray, float]:
        """Given H, an estimate whose error is independent of it lies around (1 - error) times the diffuse part."""
        (los_power, diffuse_variance), error = moments(channel), context.number(self, "error")
        mean, std = math.sqrt(los_power), math.sqrt(error * (1 - error) * diffuse_variance)
        return mean + (1 - error) * (h - mean) + std * context.normal(*h.shape), error * diffuse_variance
