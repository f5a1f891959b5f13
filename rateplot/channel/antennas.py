"""Several antennas, in the simplest of three ways that fits.

1. One array is a fading law of its own, for the combined gain.
2. For mean rates with independent Rayleigh entries and a joint decoder, the eigenmodes are parallel channels.
3. Anything else follows from an ensemble of matrices; see `matrices/`.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rateplot.channel.fading import Fading, GainLaw, Scaled
from rateplot.channel.fading.diversity import Combining, combined
from rateplot.channel.fading.eigenvalues import Eigenvalues
from rateplot.channel.link import Channel
from rateplot.channel.matrices.correlation import Correlation, correlates
from rateplot.channel.matrices.ensembles import Ensemble, GaussianMatrices, IndependentEntries
from rateplot.channel.matrices.receivers import RECEIVERS, Receiver
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import ChoiceOrParam, FieldError, Number
from rateplot.core.needs import NOTHING, Need, Offer, Remark
from rateplot.core.records import Record
from rateplot.data.axes import MOST_ANTENNAS

MOST_STREAMS = 64
Count = Annotated[int, Number(1, MOST_ANTENNAS, whole=True)]


class Antennas(Record):
    """An rx by tx matrix of gains. P is the power of all antennas together."""

    tx: Annotated[Count, Field(description="Transmit antennas.")] = 1
    rx: Annotated[Count, Field(description="Receive antennas.")] = 1
    combining: Annotated[
        Combining,
        ChoiceOrParam("mrc", "egc", "selection"),
        Field(description="With tx: 1, mrc adds the gains, egc the amplitudes, and selection takes the largest."),
    ] = "mrc"
    receiver: Annotated[
        str,
        ChoiceOrParam(*RECEIVERS),
        Field(description="joint decodes all streams together; zf, mmse and mf filter out each one."),
    ] = "joint"
    correlation: Correlation = Field(
        default_factory=Correlation, description="Of the antennas at each end; by default none."
    )

    @model_validator(mode="after")
    def _is_built(self) -> Self:
        if self.combining != "mrc" and self.tx > 1:
            raise FieldError(f"{self.combining} combines the receive antennas, and is built for `tx: 1`", "combining")
        if self.modes > MOST_STREAMS:
            raise FieldError(f"`tx` or `rx` must be at most the limit of {MOST_STREAMS} streams", "tx")
        if self.combining != "mrc" and self.is_correlated:
            raise FieldError(
                f"{self.combining} is built for independent antennas; correlated ones have mrc", "combining"
            )
        return self

    @property
    def decoder(self) -> Receiver:
        """For one stream, all receivers are the same."""
        return RECEIVERS[self.receiver if self.tx > 1 else "joint"]

    @property
    def is_correlated(self) -> bool:
        return correlates(self.correlation.tx, self.tx) or correlates(self.correlation.rx, self.rx)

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

    def sized_for(self, fading: Fading) -> "Antennas":
        """A file whose axes are named has its own numbers of antennas."""
        listed = fading.matrices
        return self.model_copy(update={"rx": listed.rx, "tx": listed.tx}) if listed else self

    def need_matrices(self, channel: Channel) -> bool:
        """Unless they can be folded."""
        if self.is_correlated or self.decoder.is_linear or channel.fading.matrices is not None:
            return True
        if channel.quasi_static:
            return self.modes > 1
        return self.tx > 1 and Offer.RAYLEIGH_FADING not in channel.fading.offers

    def ensemble(self, fading: Fading) -> Ensemble:
        if moments := fading.gaussian:
            return GaussianMatrices(self.rx, self.tx, moments[0], self.correlation)
        return fading.matrices or IndependentEntries(self.rx, self.tx, fading)

    def folded_into(self, channel: Channel, offers: Offer) -> Channel:
        """The same channel with one antenna at each end, and the combined gain as its fading; if there is one."""
        if not self.several or self.modes > 1 or self.is_correlated or self.decoder.is_linear:
            return channel
        if not all(need.any_of & offers for need in self._needs_for_one_gain(channel, offers)):
            return channel
        law = combined(channel.fading, self.mean_eigenvalue, self.combining)
        assert law
        mean_gain, beam_gain = channel.mean_gain / self.sharing(channel), self.tx / self.sharing(channel)
        return replace(channel, fading=law, antennas=Antennas(), mean_gain=mean_gain, beam_gain=beam_gain)

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        if self.tx == 1:
            yield Remark.no_effect("receiver", "for one stream all receivers are the same; set `tx`")
        if idle := [end for end in ("tx", "rx") if getattr(self.correlation, end) and getattr(self, end) == 1]:
            yield Remark("correlation", f"has no effect at the end `{idle[0]}`, which has one antenna")
        if self.rx == 1:
            yield Remark.no_effect("combining", "one receive antenna has nothing to combine; set `rx`")
        elif self.tx > 1:
            yield Remark.no_effect("combining", "several transmit antennas give the MIMO rate; set `tx: 1` to combine")

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        """What antennas need if they cannot be folded into one fading law."""
        yield from self._needs_for_sizes()
        if Offer.MATRICES in offers:
            yield from self._needs_for_matrices(channel, offers)
            reason = "with several antennas and full CSIT, only waterfilling is built"
            yield Need(Offer.NO_CSIT | Offer.WATERFILLING, reason, "power")
            return
        if not self.several:
            return
        is_estimated = Offer.ESTIMATED_FADING in offers and self.combining == "mrc"
        if Offer.QUASI_STATIC in offers or (self.tx == 1 and not is_estimated):
            yield from self._needs_for_one_gain(channel, offers)
        yield from self._needs_for_eigenmodes(offers)

    def _needs_for_one_gain(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(Offer.SEEN_FADING, "to combine antennas, the receiver must know each gain: `csir: full`", "csir")
        if self.tx > 1:
            if Offer.MATRICES in offers:
                yield from self._needs_for_matrices(channel, offers)
            else:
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
                "with up to a million sums; with `tx: 1`, `combining: selection` works for every law, and a file of "
                "whole channel vectors needs `axes`"
            )
            yield Need(NOTHING, reason)

    def _needs_for_eigenmodes(self, offers: Offer) -> Iterator[Need]:
        reason = "several antennas are built for `csir: full`, or else for an estimate of Rayleigh fading"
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

    def _needs_for_sizes(self) -> Iterator[Need]:
        for end in ("tx", "rx"):
            matrix, count = getattr(self.correlation, end), getattr(self, end)
            if isinstance(matrix, tuple) and len(matrix) != count:
                yield Need(NOTHING, f"`correlation.{end}` has {len(matrix)} rows, but `{end}` is {count}")
        if self.decoder.needs_full_rank and self.rx < self.tx:
            yield Need(NOTHING, f"{self.receiver} needs `rx` at least as large as `tx`; `receiver: mmse` does not")
        if (self.tx if self.decoder.is_linear else self.modes) > MOST_STREAMS:
            yield Need(NOTHING, f"each of the `tx` antennas sends a stream, and the limit is {MOST_STREAMS} streams")

    def _needs_for_matrices(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        fading, these = channel.fading, "for these antennas the rates come from whole matrices, which are built"
        if self.combining != "mrc" and self.tx > 1:
            yield Need(NOTHING, f"{self.combining} combines the receive antennas, but the file has several `tx`")
        if self.is_correlated:
            reason = "`correlation` is built for Rayleigh and Rice fading"
            yield Need(
                Offer.GAUSSIAN_FADING, reason + ("; measured matrices have their own" if fading.matrices else "")
            )
        if fading.phase_law != "uniform" and not fading.matrices and (self.modes > 1 or self.decoder.is_linear):
            reason = (
                "independent entries of a matrix need a uniform phase, as `discrete` has with `phase: uniform`; "
                "for a line of sight, use `rice`; a file of whole matrices may need `axes`"
            )
            yield Need(Offer.GAUSSIAN_FADING, reason, "fading")
        yield Need(Offer.SEEN_FADING, f"{these} for a receiver that knows H: `csir: full`", "csir")
        yield Need(Offer.GAUSSIAN_INPUT, f"{these} for Gaussian inputs", "input")
        yield Need(Offer.NO_BLOCK, f"{these} without a block", "block")
        yield Need(Offer.TIGHT_RATE | Offer.QUASI_STATIC, f"{these} without partitions of the output", "rate")
        yield Need(Offer.NO_CSIT | Offer.FULL_CSIT, f"{these} for full CSIT or none", "csit")
        if Offer.QUASI_STATIC in offers:
            yield Need(Offer.NO_CSIT, "the outage of a matrix is built without CSIT", "csit")
        if self.decoder.is_linear:
            reason = "with CSIT the streams go on the eigenmodes and do not interfere, so leave `receiver` out"
            yield Need(Offer.NO_CSIT, reason)
        if (Offer.CAPACITY | Offer.NO_CSIT) in offers and (self.decoder.is_linear or not channel.ensemble.is_isotropic):
            reason = (
                f"{self.receiver} does not reach the capacity"
                if self.decoder.is_linear
                else "equal powers need not reach the capacity here, since some directions are better than others"
            )
            yield Need(NOTHING, reason, "rate")

    def transmit_gain(self, knows_the_channel: bool) -> float:
        """For the simulation of one receive antenna: the received power for each unit of P and of the summed gains.

        A beam along the channel vector puts all of P on that sum. Without one, each antenna sends P / tx.
        """
        return 1.0 if knows_the_channel else 1 / self.tx
