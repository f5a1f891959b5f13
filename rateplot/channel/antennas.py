"""Several antennas. One receive array is a fading law of its own; a matrix is parallel channels on its eigenmodes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rateplot.channel.fading import Fading, GainLaw, Scaled
from rateplot.channel.fading.diversity import Combining, combined
from rateplot.channel.fading.eigenvalues import Eigenvalues
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import ChoiceOrParam, FieldError, Number
from rateplot.core.needs import NOTHING, Need, Offer, Remark
from rateplot.core.records import Record

MOST_STREAMS = 64
Count = Annotated[int, Number(1, 1024, whole=True)]


class Antennas(Record):
    """An rx by tx matrix of independent gains. P is the power of all antennas together."""

    tx: Annotated[Count, Field(description="Transmit antennas.")] = 1
    rx: Annotated[Count, Field(description="Receive antennas.")] = 1
    combining: Annotated[
        Combining,
        ChoiceOrParam("mrc", "egc", "selection"),
        Field(description="With tx: 1, mrc adds the gains, egc the amplitudes, and selection takes the largest."),
    ] = "mrc"

    @model_validator(mode="after")
    def _is_built(self) -> Self:
        if self.combining != "mrc" and self.tx > 1:
            raise FieldError(f"{self.combining} combines the receive antennas, and is built for `tx: 1`", "combining")
        if self.modes > MOST_STREAMS:
            raise FieldError(f"`tx` or `rx` must be at most the limit of {MOST_STREAMS} streams", "tx")
        return self

    @property
    def modes(self) -> int:
        return min(self.tx, self.rx)

    @property
    def mean_eigenvalue(self) -> int:
        return max(self.tx, self.rx)

    @property
    def several(self) -> bool:
        return self.mean_eigenvalue > 1

    def sharing(self, channel: Channel) -> int:
        """Without CSIT each antenna sends P / tx. With it the modes share P, over space and time."""
        return self.modes if Offer.FULL_CSIT in channel.offers else self.tx

    def gains(self, fading: Fading, known: FloatArray | None = None) -> GainLaw:
        """The law of one mode's gain; or of its estimate, if only a fraction of each entry's variance is `known`."""
        if not self.several:
            return fading if known is None else fading.estimated(known)
        mean = self.mean_eigenvalue * (np.ones(1) if known is None else known)
        return Scaled(Eigenvalues(modes=self.modes, mean=self.mean_eigenvalue), mean)

    def folded_into(self, channel: Channel, offers: Offer) -> Channel:
        """The same channel with one antenna at each end, and the combined gain as its fading; if there is one."""
        if not self.several or not all(need.any_of & offers for need in self._needs_for_one_gain(channel)):
            return channel
        law = combined(channel.fading, self.mean_eigenvalue, self.combining)
        assert law
        mean_gain, beam_gain = channel.mean_gain / self.sharing(channel), self.tx / self.sharing(channel)
        return replace(channel, fading=law, antennas=Antennas(), mean_gain=mean_gain, beam_gain=beam_gain)

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        if self.rx == 1:
            yield Remark.no_effect("combining", "one receive antenna has nothing to combine; set `rx`")
        elif self.tx > 1:
            yield Remark.no_effect("combining", "several transmit antennas give the MIMO rate; set `tx: 1` to combine")

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        """What antennas need if they cannot be folded into one fading law."""
        if not self.several:
            return
        is_estimated = Offer.ESTIMATED_FADING in offers and self.combining == "mrc"
        if Offer.QUASI_STATIC in offers or (self.tx == 1 and not is_estimated):
            yield from self._needs_for_one_gain(channel)
        yield from self._needs_for_eigenmodes(offers)

    def _needs_for_one_gain(self, channel: Channel) -> Iterator[Need]:
        if self.modes > 1:
            reason = (
                f"these antennas have {self.modes} eigenmodes, and outage is built for one: it would depend on their "
                "joint law, not on a single gain; set `tx` or `rx` to 1"
            )
            yield Need(NOTHING, reason)
        yield Need(Offer.SEEN_FADING, "to combine antennas, the receiver must know each gain: `csir: full`", "csir")
        if self.tx > 1:
            yield Need(Offer.QUASI_STATIC, "the mean rates of several transmit antennas follow from the eigenmodes")
            reason = "several transmit antennas are built for full CSIT or none"
            yield Need(Offer.NO_CSIT | Offer.FULL_CSIT, reason, "csit")
            reason = "without CSIT, several transmit antennas are built for Gaussian inputs"
            yield Need(Offer.GAUSSIAN_INPUT | Offer.FULL_CSIT, reason, "input")
            if channel.early:
                reason = (
                    "before the CSIT arrives there is no beam, and then several transmit antennas need Gaussian inputs"
                )
                yield Need(Offer.GAUSSIAN_INPUT, reason, "input")
        if combined(channel.fading, self.mean_eigenvalue, self.combining) is None:
            reason = (
                "the sum of the antennas' gains is built for laws with a density, and for discrete laws "
                "with up to a million sums; with `tx: 1`, `combining: selection` works for every law"
            )
            yield Need(NOTHING, reason)

    def _needs_for_eigenmodes(self, offers: Offer) -> Iterator[Need]:
        reason = "several transmit antennas, or several estimated ones, are built for i.i.d. Rayleigh fading"
        yield Need(Offer.RAYLEIGH_FADING, reason, "fading")
        yield Need(Offer.NO_BLOCK | Offer.TRAINING, "several antennas go with a block only for pilots", "block")
        yield Need(Offer.GAUSSIAN_INPUT, "several antennas are built for Gaussian inputs", "input")
        seen = Offer.SEEN_FADING | Offer.ESTIMATED_FADING
        yield Need(seen, "several antennas are built for a full or an estimated CSIR", "csir")
        if Offer.ESTIMATED_FADING in offers:
            yield Need(Offer.NO_CSIT, "with several antennas and an estimated CSIR, no CSIT is built", "csit")
            yield Need(Offer.AWGN_DECODER, "with several antennas and an estimated CSIR, only the GMI is built", "rate")
        yield Need(Offer.TIGHT_RATE, "partitions of the output are built for one antenna", "rate")
        yield Need(Offer.NO_CSIT | Offer.FULL_CSIT, "several antennas are built for full CSIT or none", "csit")
        reason = "with several antennas and full CSIT, only waterfilling is built"
        yield Need(Offer.NO_CSIT | Offer.WATERFILLING, reason, "power")

    def transmit_gain(self, knows_the_channel: bool) -> float:
        """For the simulation of one receive antenna: the received power for each unit of P and of the summed gains.

        A beam along the channel vector puts all of P on that sum. Without one, each antenna sends P / tx.
        """
        return 1.0 if knows_the_channel else 1 / self.tx
