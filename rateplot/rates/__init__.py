"""Information rates, each written once against the law of the effective gain. One file for each."""

from rateplot.rates.base import Rate
from rateplot.rates.capacity import Capacity
from rateplot.rates.cells import CellGmi, InfiniteCellGmi
from rateplot.rates.forward import ForwardGmi
from rateplot.rates.hardening import HardeningBound
from rateplot.rates.inputs import Flash, Gaussian, Input
from rateplot.rates.mutual import MutualInformation
from rateplot.rates.reverse import ReverseGmi
from rateplot.rates.two_cells import TwoCellGmi

__all__ = [
    "Capacity",
    "CellGmi",
    "Flash",
    "ForwardGmi",
    "Gaussian",
    "HardeningBound",
    "InfiniteCellGmi",
    "Input",
    "MutualInformation",
    "Rate",
    "ReverseGmi",
    "TwoCellGmi",
]
