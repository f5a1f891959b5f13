"""The best CSIR."""

from rateplot.channel.csir.fine import FineCsir
from rateplot.core.needs import Offer


class EffectiveCsir(FineCsir):
    """S_R = H sqrt(P(S_T)): the best CSIR, which includes the transmitter's choice of power."""

    kind = "effective"
    offers = Offer.SEEN_FADING
    sees_power = True
