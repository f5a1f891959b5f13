"""Full CSIT."""

from collections.abc import Iterator

import numpy as np

from rateplot.channel.cells import Cells
from rateplot.channel.csit.base import Csit
from rateplot.channel.fading import Phase
from rateplot.channel.link import Channel
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.core.setting import Setting
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Feedback, Reception


class FullCsit(Csit):
    """S_T = H, so that the transmitter can also undo the phase."""

    kind = "full"

    def offers(self, channel: Channel) -> Offer:
        return Offer.FULL_CSIT

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        if Offer.ESTIMATED_FADING in offers:
            yield Need(NOTHING, "a transmitter that knows more than the receiver's estimate is not built")

    def states(self, channel: Channel) -> int | None:
        values = channel.fading.few_values
        return None if values is None or channel.antennas.several else len(values)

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

    def observe(self, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
        values = channel.fading.values
        state = np.searchsorted([] if values is None else values, reception.gain)
        return Feedback(state, reception.gain, rotation=np.exp(-1j * np.angle(reception.h)))
