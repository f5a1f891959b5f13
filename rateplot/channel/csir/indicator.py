"""One bit about the gain."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from rateplot.channel.cells import Cells
from rateplot.channel.csir.coarse import CoarseCsir
from rateplot.channel.link import Channel
from rateplot.channel.ranges import GainThreshold, Nesting
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.fields import OPTIMAL, Design, Number
from rateplot.core.needs import Need, Offer, Remark
from rateplot.core.records import Part
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.sampling.context import SimulationContext


class Indicator(CoarseCsir):
    """S_R = 1(G >= t)."""

    kind = "indicator"
    offers = Offer.OWN_CSIR | Offer.CLEAN_CELLS
    states = 2
    threshold: Annotated[
        Design | None,
        Number(0, design=True),
        GainThreshold(Nesting.RECEIVER_CELLS),
        Label("Receiver's threshold"),
        Field(description="t; by default the power policy's threshold."),
    ] = None

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        if self.threshold is None:
            yield Need(Offer.THRESHOLD, "the indicator needs a `threshold`, since the power policy has none to share")

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        if channel.is_unfaded:
            yield Remark.no_effect("threshold", "there is no `fading` to indicate")

    def _owner(self, channel: Channel) -> Part:
        """The part whose threshold counts."""
        return channel.truncation if channel.truncation and self.threshold is None else self

    def tells_apart(self, channel: Channel, gains: FloatArray) -> bool:
        cut = dict(self._owner(channel))["threshold"]
        return len(gains) == 1 or (len(gains) == 2 and isinstance(cut, float) and gains[0] < cut <= gains[1])

    def knows_silence(self, channel: Channel) -> bool:
        if channel.truncation is None:
            return False
        is_the_same = self.threshold != OPTIMAL and self.threshold == dict(channel.truncation)["threshold"]
        return self.threshold is None or is_the_same

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        return Cells.cut_at(setting.number(self._owner(channel), "threshold"))

    def observed_cell(self, channel: Channel, context: SimulationContext, g: FloatArray) -> IntArray:
        threshold = context.number(self._owner(channel), "threshold")
        return context.note("indicated", g >= threshold, uncertain=threshold > 0).astype(int)
