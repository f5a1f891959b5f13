"""A few bits about the gain."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.channel.cells import Cells, rules_for
from rateplot.channel.csit.base import Csit
from rateplot.channel.link import Channel
from rateplot.channel.ranges import Nesting, Range, RangeContext
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.fields import OPTIMAL, Design, Number, Probability
from rateplot.core.needs import NOTHING, Need, Offer, Remark, offer_if
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.numerics.search import Axis
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Feedback, Reception

_MOST_STEPS = 4096
"""For a discrete law, the steps are tried one by one."""
_MANY_CELLS = 32


class _Step(Range):
    nesting = Nesting.TRANSMITTER_CELLS

    def axis(self, part: "Quantized", where: RangeContext) -> Axis:
        if part.bits == 1:
            return where.gains.threshold_axis(where.power, to_the_end=True)
        return where.gains.step_axis(where.power, 1 << part.bits, levels_adapt=where.levels_adapt)

    def cuts(self, part: "Quantized") -> Sequence[int]:
        return range(1, 1 << part.bits)


class Quantized(Csit):
    """G, or the receiver's estimate of it, through a uniform quantizer. Its bits (natural binary) may flip."""

    kind = "quantized"
    step: Annotated[
        Design,
        Number(0, design=True),
        _Step(),
        Label(r"Quantizer step $\Delta$"),
        Field(description="The width of a cell of G."),
    ]
    bits: Annotated[int, Number(1, 8, whole=True), Field(description="There are 2^bits cells.")] = 1
    error: Annotated[
        Probability, Label(r"Feedback error $\epsilon$"), Field(description="The probability that a bit flips.")
    ] = 0.0

    def offers(self, channel: Channel) -> Offer:
        return offer_if(self.error == 0 and channel.csir.sees_gain, Offer.FED_BACK)

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        values = channel.fading.values
        if self.step == OPTIMAL and self.bits > 1 and values is not None and len(values) << self.bits > _MOST_STEPS:
            reason = f"the best step for a discrete law is built while gains times cells is at most {_MOST_STEPS}"
            yield Need(NOTHING, reason)

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        yield from super().remarks(channel, offers)
        gains = channel.fading.values
        if self.step == 0 or (gains is not None and isinstance(self.step, float) and self.step > gains[-1]):
            yield Remark("step", "puts all gains into one cell, so the CSIT tells nothing; the gains have the mean 1")

    def states(self, channel: Channel) -> int:
        return 1 << self.bits

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        cuts = setting.number(self, "step")[:, None] * np.arange(1, 1 << self.bits)
        return Cells.cut_at(cuts, None if self.error == 0 else setting.number(self, "error"))

    def is_predictable(self, channel: Channel) -> bool:
        return super().is_predictable(channel) or (channel.receiver_knows_fading and not self.is_noisy())

    def is_noisy(self) -> bool:
        return self.error not in (0, 1)

    def branches(self, channel: Channel) -> int:
        return 4**self.bits if self.is_noisy() else 2**self.bits

    def condenses(self, channel: Channel) -> bool:
        return channel.means_only and self.error != 0 and channel.fading.is_continuous and 1 << self.bits >= _MANY_CELLS

    def size(self, channel: Channel, refinement: int) -> int:
        cells = 1 << self.bits
        rules = 1.0 if self.condenses(channel) else rules_for(cells) * (channel.csir.states or 1)
        return int(channel.fading.size(refinement) * rules * (cells if self.error != 0 else 1)) + cells

    def _true_cell(self, context: SimulationContext, reception: Reception) -> IntArray:
        return np.searchsorted(context.number(self, "step") * np.arange(1, 2**self.bits), reception.gain, side="right")

    def observe(self, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
        state = self._true_cell(context, reception)
        context.note("above the first cell", state > 0)
        for bit in range(self.bits):
            state = state ^ (context.flips(context.number(self, "error"), len(state)) << bit)
        return Feedback(state, reception.gain)

    def posterior(
        self, channel: Channel, context: SimulationContext, reception: Reception, size: int
    ) -> list[tuple[FloatArray, Feedback]]:
        cell, error, found = self._true_cell(context, reception), context.number(self, "error"), []
        for state in range(2**self.bits):
            flips = np.bitwise_count(cell ^ state)
            probability = error**flips * (1 - error) ** (self.bits - flips)
            found.append((probability, Feedback(np.full_like(cell, state), reception.gain)))
        return found
