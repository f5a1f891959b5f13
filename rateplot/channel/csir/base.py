"""What a kind of CSIR is. It observes either a cell of gains (`coarse.py`) or a gain itself (`fine.py`)."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from rateplot.channel.cells import Cells
from rateplot.channel.fading import GainRanges
from rateplot.channel.joint import Joint
from rateplot.channel.link import Budget, Channel
from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.core.needs import Need, Offer
from rateplot.core.records import Part
from rateplot.core.setting import Setting
from rateplot.numerics.quadrature import Singularity
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Reception


class Csir(Part):
    slot = "csir"

    offers: ClassVar[Offer] = Offer.OWN_CSIR
    sees_gain: ClassVar[bool] = False
    """Whether each gain, true or estimated, is a state of its own."""
    sees_power: ClassVar[bool] = False
    """Whether it reveals the transmitter's choice of power."""
    states: ClassVar[int | None] = None
    """How many values S_R has; None for a continuum."""

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield from ()

    def knows_fading(self, channel: Channel) -> bool:
        raise NotImplementedError

    def knows_silence(self, channel: Channel) -> bool:
        """Whether its two states say just when a truncated policy transmits."""
        return False

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        """The cells of G that it observes."""
        return Cells.whole(len(setting))

    def joint(
        self, channel: Channel, setting: Setting, cells: Cells, *, shared: bool, singularity: Singularity
    ) -> Joint:
        """The joint law with a transmitter that observes `cells` of the gain."""
        raise NotImplementedError

    def budget(self, channel: Channel, setting: Setting) -> Budget:
        """What is left for data, once this knowledge is paid for."""
        return Budget(1.0, channel.mean_gain * setting.power, {})

    def ranges(self, channel: Channel, setting: Setting) -> GainRanges:
        """Where the gain that thresholds refer to lies, in a setting of one row."""
        return channel.fading

    # For the simulation

    def observe(self, channel: Channel, context: SimulationContext, g: FloatArray, phase: ComplexArray) -> Reception:
        h = np.sqrt(g) * phase
        h_estimate, error = self.estimate(channel, context, h)
        return Reception(
            h, h_estimate, np.abs(h_estimate) ** 2 if error else g, self.observed_cell(channel, context, g), error
        )

    def receptions(self, channel: Channel, context: SimulationContext, g: FloatArray) -> list[tuple[float, Reception]]:
        """All that it can observe of some gains, each with its probability; if it makes no estimate."""
        return [(1.0, self.observe(channel, context, g, np.ones(len(g))))]

    def observed_cell(self, channel: Channel, context: SimulationContext, g: FloatArray) -> IntArray:
        return np.zeros(len(g), dtype=int)

    def estimate(self, channel: Channel, context: SimulationContext, h: ComplexArray) -> tuple[ComplexArray, float]:
        """The estimate of each entry of H, and the variance of its error."""
        return h, 0.0

    def data_power(self, context: SimulationContext) -> float:
        """The mean power of the symbols that are not pilots."""
        return context.power

    def overhead(self, channel: Channel, context: SimulationContext) -> tuple[float, float]:
        """The fraction of the symbols that carry no data, and their power."""
        return 0.0, 0.0
