"""A receiver with an LMMSE estimate of a Gaussian H. It knows the line of sight, and some of the diffuse part."""

from collections.abc import Iterator

from rateplot.channel.csir.fine import FineCsir, SeenGain
from rateplot.channel.fading import GainRanges
from rateplot.channel.fading.derived import GaussianRanges
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray
from rateplot.core.needs import Need, Offer
from rateplot.core.setting import Setting


class EstimatedCsir(FineCsir):
    offers = Offer.OWN_CSIR | Offer.ESTIMATED_FADING

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(
            Offer.GAUSSIAN_FADING, "an estimate is built for Rayleigh and Rice fading, where its error is Gaussian"
        )

    def knows_fading(self, channel: Channel) -> bool:
        return False

    def variance_fractions(self, channel: Channel, setting: Setting) -> tuple[FloatArray, FloatArray]:
        """The known and the unknown fraction of the diffuse variance. Each keeps its own relative accuracy."""
        raise NotImplementedError

    def seen_gain(self, channel: Channel, setting: Setting) -> SeenGain:
        known, unknown = self.variance_fractions(channel, setting)
        # The errors of all transmit antennas add up.
        diffuse_variance = unknown * moments(channel)[1] * channel.antennas.tx
        return SeenGain(
            channel.antennas.gains(channel.fading, known), None if self.knows_fading(channel) else diffuse_variance
        )

    def ranges(self, channel: Channel, setting: Setting) -> GainRanges:
        (los_power, diffuse_variance), (known, _) = moments(channel), self.variance_fractions(channel, setting)
        return GaussianRanges(los_power, diffuse_variance * float(known[0]))


def moments(channel: Channel) -> tuple[float, float]:
    """|E H|^2 and Var H."""
    assert channel.fading.gaussian
    return channel.fading.gaussian
