"""A receiver with an LMMSE estimate of a Gaussian H. It knows the line of sight, and part of the scatter."""

from collections.abc import Iterator

from rateplot.channel.csir.fine import FineCsir, Sight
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

    def shares(self, channel: Channel, setting: Setting) -> tuple[FloatArray, FloatArray]:
        """Of the scatter's variance, the known and the unknown. Either may be too small to follow from the other."""
        raise NotImplementedError

    def sight(self, channel: Channel, setting: Setting) -> Sight:
        known, unknown = self.shares(channel, setting)
        # The errors of all transmit antennas add up.
        scatter = unknown * moments(channel)[1] * channel.antennas.tx
        return Sight(channel.antennas.gains(channel.fading, known), None if self.knows_fading(channel) else scatter)

    def ranges(self, channel: Channel, setting: Setting) -> GainRanges:
        (sight, scatter), (known, _) = moments(channel), self.shares(channel, setting)
        return GaussianRanges(sight, scatter * float(known[0]))


def moments(channel: Channel) -> tuple[float, float]:
    """|E H|^2 and Var H."""
    assert channel.fading.gaussian
    return channel.fading.gaussian
