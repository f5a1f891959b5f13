"""What the transmitter knows: the kinds of S_T in Kramer (2023), Secs. VI and IX."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rateplot.core.fields import Design, Number, Probability, Threshold
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.numerics.search import Axis, SmoothAxis
from rateplot.paper.cells import Cells, rules_for
from rateplot.paper.channel import Channel, Csit, NoCsit
from rateplot.paper.fading.base import Phase
from rateplot.paper.ranges import Nesting, Range, RangeContext, spaced

_MANY_CELLS = 32


class FullCsit(Csit):
    """Knows H, and so can also undo its phase: full CSIT.

    Kramer (2023), Sec. VI-E.
    """

    kind = "full"
    is_full = True

    def states(self, channel: Channel) -> int | None:
        values = channel.fading.few_values
        return None if values is None else len(values)

    def is_continuum(self, channel: Channel) -> bool:
        return True

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        values = channel.fading.few_values
        return Cells.whole(len(setting)) if values is None else Cells.cut_at(np.tile(values[1:], (len(setting), 1)))

    def is_predictable(self, channel: Channel) -> bool:
        return channel.receiver_knows_fading

    def corrects_phase(self, channel: Channel) -> bool:
        return True

    def phase_left(self, channel: Channel) -> Phase:
        return "fixed"


class SameAsCsir(Csit):
    """Knows what the receiver knows, which is fed back without errors.

    Kramer (2023), Sec. VI-F.
    """

    kind = "csir"
    shares_cells = True

    def simplest(self, channel: Channel) -> Csit:
        if channel.receiver_sees_fading:
            return FullCsit()
        return NoCsit() if channel.has_no_csir else self

    def is_fed_back(self, channel: Channel) -> bool:
        return True

    def states(self, channel: Channel) -> int | None:
        return channel.csir.states

    def is_continuum(self, channel: Channel) -> bool:
        return channel.csir.sees_gain

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        return channel.csir.cells(channel, setting)


def _step_axis(part: "Quantized", where: RangeContext) -> Axis:
    if part.bits == 1:
        return where.gains.threshold_axis(where.power, to_the_end=True)
    return where.gains.step_axis(where.power, 1 << part.bits, levels_adapt=where.levels_adapt)


class Quantized(Csit):
    """Gets feedback of `bits` bits: the cell that G lies in, or the receiver's estimate of G if it has one. The cells
    have the width `step`, and the last has no end. Each bit flips with the probability `error`.

    S_T = min(floor(G / step), 2^bits - 1), in natural binary.

    Kramer (2023), Sec. II-I and (40).
    """

    kind = "quantized"
    step: Annotated[
        Design,
        Number(0, design=True),
        Range(_step_axis, Nesting.TRANSMITTER_CELLS, cuts=lambda part: range(1, 1 << part.bits)),
        Label(r"Quantizer step $\Delta$"),
        Field(description="The width of a cell of G."),
    ]
    bits: Annotated[int, Number(1, 8, whole=True), Field(description="There are 2^bits cells.")] = 1
    error: Annotated[
        Probability, Label(r"Feedback error $\epsilon$"), Field(description="The probability that a bit flips.")
    ] = 0.0

    def states(self, channel: Channel) -> int:
        return 1 << self.bits

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        cuts = setting.number(self, "step")[:, None] * np.arange(1, 1 << self.bits)
        return Cells.cut_at(cuts, None if self.error == 0 else setting.number(self, "error"))

    def is_fed_back(self, channel: Channel) -> bool:
        return self.error == 0 and channel.csir.sees_gain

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


_AMPLITUDE_HIGHEST = 1e9


def _amplitude_axis(part: Any, where: RangeContext) -> Axis:
    """In units of the noise. A block's first symbol may be strong, but a useful threshold is one that it can miss."""
    grid = [0.0, 0.1, *map(math.sinh, spaced(0.4, 2.5, 0.3))]
    ends = (0.0, _AMPLITUDE_HIGHEST)
    return SmoothAxis(math.asinh, math.sinh, ends=ends, limits=ends, grid=grid)


class OutputFeedback(Csit):
    """Gets one bit about a block's first output: whether |Y_1| reaches the `threshold`.

    Kramer (2023), Sec. IX-G.
    """

    kind = "output"
    needs_a_block = True
    threshold: Annotated[
        Threshold,
        Range(_amplitude_axis, Nesting.TRANSMITTER_CELLS),
        Label(r"Output threshold $\Delta$"),
        Field(description="The threshold on the amplitude |Y_1|."),
    ]
