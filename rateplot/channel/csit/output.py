"""Feedback of the channel's output, rather than of its gain."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from rateplot.channel.csit.base import Csit
from rateplot.channel.link import Channel
from rateplot.channel.ranges import Nesting, Range, RangeContext, spaced
from rateplot.core.fields import Threshold
from rateplot.core.needs import Need, Offer, Remark
from rateplot.core.results import Label
from rateplot.numerics.search import Axis, SmoothAxis


class _Amplitude(Range):
    """In units of the noise. A block's first symbol may be strong, but a useful threshold is one that it can miss."""

    nesting = Nesting.TRANSMITTER_CELLS
    _HIGHEST = 1e9

    def axis(self, part: Any, where: RangeContext) -> Axis:
        grid = [0.0, 0.1, *map(math.sinh, spaced(0.4, 2.5, 0.3))]
        ends = (0.0, self._HIGHEST)
        return SmoothAxis(math.asinh, math.sinh, ends=ends, limits=ends, grid=grid)


class OutputFeedback(Csit):
    """One bit about a block's first output: 1(|Y_1| >= threshold)."""

    kind = "output"
    threshold: Annotated[
        Threshold,
        _Amplitude(),
        Label(r"Output threshold $\Delta$"),
        Field(description="The threshold on the amplitude |Y_1|."),
    ]

    def offers(self, channel: Channel) -> Offer:
        return Offer.OUTPUT_FEEDBACK

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        if channel.is_unfaded:
            yield Remark("", "tells nothing, since there is no `fading` to learn of")
        elif self.threshold == 0:
            yield Remark("threshold", "is 0, so the feedback is always the same")

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(
            Offer.PROBING, "`csit: output` needs a policy that probes the channel: `pilot` or `optimal`", "power"
        )
