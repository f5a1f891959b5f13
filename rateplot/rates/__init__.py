"""Information rates, each written once against the law of the effective gain. One file for each."""

from rateplot.rates import bicm, forward, hardening, mutual, outage, output_cells, reverse, two_cells
from rateplot.rates.base import Rate
from rateplot.rates.capacity import Capacity

__all__ = [
    "Capacity",
    "Rate",
    "bicm",
    "forward",
    "hardening",
    "mutual",
    "outage",
    "output_cells",
    "reverse",
    "two_cells",
]
