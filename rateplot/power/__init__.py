"""Power policies: how the transmitter spends an average power P over its states. One file for each family."""

from rateplot.power import levels, multiplier, pilot, truncated
from rateplot.power.base import Allocation, Constant, Power
from rateplot.power.optimal import Optimal

__all__ = ["Allocation", "Constant", "Optimal", "Power", "levels", "multiplier", "pilot", "truncated"]
