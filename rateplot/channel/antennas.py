"""Several antennas with i.i.d. Rayleigh fading, as parallel scalar channels on the eigenmodes."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.channel.fading import Fading, GainLaw, Scaled
from rateplot.channel.fading.eigenvalues import Eigenvalues
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number
from rateplot.core.needs import Need, Offer
from rateplot.core.records import Record
from rateplot.sampling.lab import Lab

Count = Annotated[int, Number(1, 64, whole=True)]


class Antennas(Record):
    """An rx by tx matrix of independent CN(0, 1) gains. P is the power of all antennas together."""

    tx: Annotated[Count, Field(description="Transmit antennas.")] = 1
    rx: Annotated[Count, Field(description="Receive antennas.")] = 1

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
        """The law of one mode's gain; or of its estimate, if only a share of each entry's scatter is `known`."""
        if not self.several:
            return fading if known is None else fading.estimated(known)
        mean = self.mean_eigenvalue * (np.ones(1) if known is None else known)
        return Scaled(Eigenvalues(modes=self.modes, mean=self.mean_eigenvalue), mean)

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        if not self.several:
            return
        yield Need(Offer.RAYLEIGH_FADING, "several antennas are built for i.i.d. Rayleigh fading", "fading")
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

    def simulate(self, channel: Channel, lab: Lab, count: int) -> tuple[FloatArray, FloatArray]:
        """For each of `count` matrices, the density of the AWGN model that the receiver fits, and the power sent."""
        h = lab.normal(count, self.rx, self.tx)
        guess, error = channel.csir.estimate(channel, lab, h)
        precoder = np.broadcast_to(np.sqrt(lab.data_power / self.tx) * np.eye(self.tx), (count, self.tx, self.tx))
        if cutoff := lab.design.get("power_cutoff"):
            gains, beams = np.linalg.eigh(h.conj().mT @ h)
            precoder = beams * np.sqrt(1 / cutoff - 1 / np.maximum(gains, cutoff))[:, None]

        u, z = lab.normal(count, self.tx, 1), lab.normal(count, self.rx, 1)
        y = h @ precoder @ u + np.concatenate([z, -z], axis=2)
        model, noise = guess @ precoder, 1 + error * lab.data_power
        output = np.eye(self.rx) + model @ model.conj().mT / noise
        quadratic = ((y.conj() * np.linalg.solve(output, y)).real - np.abs(y - model @ u) ** 2).sum(axis=1).mean(axis=1)
        return np.linalg.slogdet(output)[1] + quadratic / noise, (np.abs(precoder) ** 2).sum(axis=(1, 2))
