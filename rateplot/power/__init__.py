"""Power policies: how the transmitter spends an average power P over its states. One file for each family."""

from rateplot.power.base import Constant, Power, Stage
from rateplot.power.levels import Levels
from rateplot.power.multiplier import BestCsir, Waterfilling
from rateplot.power.optimal import Optimal
from rateplot.power.pilot import Pilot
from rateplot.power.truncated import Tci, Tcp, Tmf, Tmmse, Truncated

__all__ = [
    "BestCsir",
    "Constant",
    "Levels",
    "Optimal",
    "Pilot",
    "Power",
    "Stage",
    "Tci",
    "Tcp",
    "Tmf",
    "Tmmse",
    "Truncated",
    "Waterfilling",
]
