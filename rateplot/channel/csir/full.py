"""Full CSIR."""

from rateplot.channel.csir.fine import FineCsir
from rateplot.core.needs import Offer


class FullCsir(FineCsir):
    """S_R = H."""

    kind = "full"
    offers = Offer.OWN_CSIR | Offer.SEEN_FADING
