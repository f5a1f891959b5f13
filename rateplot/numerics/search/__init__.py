"""Global maximisation over a few parameters, for many problems at once.

There is one global method, for one parameter (`line.py`). With several, each trial of a parameter is itself a
search over the next one. So a ridge is followed wherever it runs, and a parameter that has no effect hides
nothing. No problem learns anything from another.
"""

from rateplot.numerics.search.axis import Axis, SmoothAxis, SteppedAxis
from rateplot.numerics.search.batch import Objective, run_together
from rateplot.numerics.search.line import LineSearch, Optimum, SearchProblem

__all__ = [
    "Axis",
    "LineSearch",
    "Objective",
    "Optimum",
    "SearchProblem",
    "SmoothAxis",
    "SteppedAxis",
    "run_together",
]
