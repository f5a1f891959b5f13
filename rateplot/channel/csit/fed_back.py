"""The receiver's own state, fed back."""

from collections.abc import Iterator

from rateplot.channel.cells import Cells
from rateplot.channel.csit.base import Csit
from rateplot.channel.csit.full import FullCsit
from rateplot.channel.link import Channel
from rateplot.core.needs import Need, Offer
from rateplot.core.setting import Setting
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Feedback, Reception


class SameAsCsir(Csit):
    """S_T = S_R: the receiver feeds back what it knows."""

    kind = "csir"
    shares_cells = True

    def offers(self, channel: Channel) -> Offer:
        return Offer.FED_BACK

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(Offer.OWN_CSIR, "the effective CSIR depends on the CSIT, so it cannot also be the CSIT")

    def simplest(self, channel: Channel) -> Csit:
        if Offer.SEEN_FADING in channel.offers:
            return FullCsit()
        return self.withheld() if Offer.NO_CSIR in channel.offers else self

    def states(self, channel: Channel) -> int | None:
        return channel.csir.states

    def is_continuum(self, channel: Channel) -> bool:
        return channel.csir.sees_gain

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        return channel.csir.cells(channel, setting)

    def observe(self, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
        return Feedback(reception.state, reception.gain, reception.error)
