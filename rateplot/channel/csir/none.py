"""No CSIR."""

from rateplot.channel.csir.coarse import CoarseCsir
from rateplot.core.needs import Offer


class NoCsir(CoarseCsir):
    """The receiver knows only the statistics."""

    kind = "none"
    offers = Offer.OWN_CSIR | Offer.NO_CSIR | Offer.CLEAN_CELLS
    states = 1
