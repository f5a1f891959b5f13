"""What the transmitter knows of the fading. Each kind is one class in one file."""

from rateplot.channel.csit import fed_back, full, none, outdated, output, quantized
from rateplot.channel.csit.base import Csit

__all__ = ["Csit", "fed_back", "full", "none", "outdated", "output", "quantized"]
