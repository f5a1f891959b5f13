"""What a kind of CSIT is. The defaults are those of a transmitter that knows nothing."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import ClassVar

import numpy as np

from rateplot.channel.cells import Cells, rules_for
from rateplot.channel.fading import Phase
from rateplot.channel.joint import Joint
from rateplot.channel.link import Channel
from rateplot.channel.outage_snr import CellwiseSnrLaw, SnrLaw
from rateplot.channel.profile import Profile
from rateplot.core.arrays import FloatArray
from rateplot.core.needs import Need, Offer, Remark
from rateplot.core.records import Part
from rateplot.core.setting import Setting
from rateplot.numerics.quadrature import Singularity
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Feedback, Reception


class Csit(Part):
    slot = "csit"

    shares_cells: ClassVar[bool] = False
    """Whether its state is the very cell that the receiver observes."""

    def offers(self, channel: Channel) -> Offer:
        return Offer.NO_CSIT | Offer.FED_BACK

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield from ()

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        if Offer.NO_CSIT in self.offers(channel):
            return
        undoes_the_phase = (
            channel.csit.corrects_phase(channel) and not channel.csir.sees_gain and channel.fading.phase_law != "fixed"
        )
        if channel.early == 1:
            yield Remark.no_effect("", "it never arrives, since the block's `delay` is its `length`")
        elif undoes_the_phase or channel.beam_gain > 1 or channel.antennas.tx > 1:
            return
        elif Offer.NO_CSIT in offers:
            yield Remark.no_effect("", "it tells nothing of the fading; see `csir`")
        elif channel.is_unfaded and not (channel.csit.is_noisy() or Offer.THRESHOLD in offers):
            yield Remark.no_effect("", "there is no `fading` to know of")
        elif Offer.ONE_LEVEL in offers:
            yield Remark.no_effect("", "the power is constant; set `power`, as in `power: optimal`")

    def simplest(self, channel: Channel) -> "Csit":
        """The plainest kind that knows the same."""
        return self

    def withheld(self) -> "Csit":
        """What the transmitter knows before this arrives."""
        return Csit()

    # What it observes

    def states(self, channel: Channel) -> int | None:
        """How many values S_T has; None if they are too many to list."""
        return 1

    def is_continuum(self, channel: Channel) -> bool:
        """Whether a policy is a function of a continuous variable, so that it cuts `cells` of its own."""
        return False

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        return Cells.whole(len(setting))

    def joint(
        self, channel: Channel, setting: Setting, cells: Cells, *, shared: bool, singularity: Singularity
    ) -> Joint:
        return channel.csir.joint(channel, setting, cells, shared=shared, singularity=singularity)

    def snr_law(self, channel: Channel, setting: Setting, cells: Cells, joint: Joint) -> Callable[[Profile], SnrLaw]:
        """The exact law of the received SNR, for any profile that a policy gives the states of `joint`."""
        return partial(CellwiseSnrLaw, channel.fading.tails, cells)

    # What that reveals

    def is_predictable(self, channel: Channel) -> bool:
        """Whether the receiver can tell S_T from its own state."""
        return Offer.FED_BACK in self.offers(channel)

    def is_noisy(self) -> bool:
        """Whether one gain can lead to several states."""
        return False

    def corrects_phase(self, channel: Channel) -> bool:
        return False

    def phase_left(self, channel: Channel) -> Phase:
        """The law of the phase for a receiver that does not see it."""
        return channel.fading.phase_law

    # What it costs

    def branches(self, channel: Channel) -> int:
        """In how many pieces it cuts the gain's law, for a receiver that does not know S_T."""
        return 1

    def condenses(self, channel: Channel) -> bool:
        """Whether its cells' nodes may be replaced by a few; see `Cells.condensed`."""
        return False

    def size(self, channel: Channel, refinement: int) -> int:
        return int(channel.fading.size(refinement) * rules_for(2) * (1 + (channel.antennas.modes - 1) / 6))

    # For the simulation

    def observe(self, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
        return Feedback(np.zeros(len(reception.h), dtype=int), reception.gain)

    def posterior(
        self, channel: Channel, context: SimulationContext, reception: Reception, size: int
    ) -> list[tuple[FloatArray, Feedback]]:
        """For a receiver that sees the gain but not S_T: about `size` possible states, each with its probabilities."""
        return [(np.ones(len(reception.h)), self.observe(channel, context, reception))]
