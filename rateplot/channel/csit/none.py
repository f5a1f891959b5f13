"""No CSIT."""

from rateplot.channel.csit.base import Csit


class NoCsit(Csit):
    """The transmitter knows only the statistics."""

    kind = "none"
