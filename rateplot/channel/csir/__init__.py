"""What the receiver knows of the fading. Each kind is one class in one file."""

from rateplot.channel.csir import effective, estimate, flipped, full, indicator, none, pilots
from rateplot.channel.csir.base import Csir

__all__ = ["Csir", "effective", "estimate", "flipped", "full", "indicator", "none", "pilots"]
