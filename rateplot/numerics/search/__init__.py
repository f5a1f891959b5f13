"""Global maximisation over a few parameters, for many problems at once.

There is one global method, for one parameter (`line.py`). With several, each trial of a parameter is itself a
search over the next one. So a ridge is followed wherever it runs, and a parameter that has no effect hides
nothing. Between problems that have the same single peak, `newton.py` follows it.
"""

from rateplot.numerics.search.axis import Axis, SmoothAxis, SteppedAxis
from rateplot.numerics.search.batch import Objective, run_together
from rateplot.numerics.search.line import LineSearch, Optimum, Problem
from rateplot.numerics.search.newton import NewtonSearch

__all__ = [
    "Axis",
    "LineSearch",
    "NewtonSearch",
    "Objective",
    "Optimum",
    "Problem",
    "SmoothAxis",
    "SteppedAxis",
    "run_together",
]
