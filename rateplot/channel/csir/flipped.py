"""A noisy view of on-off fading."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.channel.cells import Cells
from rateplot.channel.csir.coarse import CoarseCsir
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.fields import Probability
from rateplot.core.needs import Need, Offer
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Reception


class Flipped(CoarseCsir):
    """On-off fading's state, sometimes wrong."""

    kind = "flipped"
    states = 2
    error: Annotated[Probability, Label("CSIR error"), Field(description="Pr[S_R is not H].")]

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        reason = "a flipped CSIR swaps the two states of on-off fading, and means nothing for other laws"
        yield Need(Offer.ON_OFF_FADING, reason)

    def tells_apart(self, channel: Channel, gains: FloatArray) -> bool:
        return self.error in (0, 1)

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        return Cells.cut_at(np.ones(len(setting)), setting.number(self, "error"))

    def observed_cell(self, channel: Channel, context: SimulationContext, g: FloatArray) -> IntArray:
        return (g > 0).astype(int) ^ context.flips(context.number(self, "error"), len(g))

    def receptions(self, channel: Channel, context: SimulationContext, g: FloatArray) -> list[tuple[float, Reception]]:
        error, h, state = context.number(self, "error"), np.sqrt(g), (g > 0).astype(int)
        return [(1 - error, Reception(h, h, g, state)), (error, Reception(h, h, g, 1 - state))]
