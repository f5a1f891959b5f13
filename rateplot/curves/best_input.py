"""The best input for a code of a fixed rate on a slowly fading channel.

A codeword succeeds if its SNR reaches the least one that carries the rate. So the best input needs the least SNR,
whatever the fading and the power. That SNR is smooth in the input's parameter, while the throughput can be a staircase.
"""

from functools import lru_cache

import numpy as np

from rateplot.channel.fading.rayleigh import Rayleigh
from rateplot.channel.ranges import Site
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.setting import Setting
from rateplot.curves.design import Parameter
from rateplot.inputs.base import Input
from rateplot.numerics.search import Line, Problem, run_together

_RESOLUTION = 1e-13
"""Of the SNR. A success probability can change hundreds of times faster, and on a discrete law it jumps."""


@lru_cache(maxsize=1024)
def best_for_a_code(input: Input, parameter: Parameter, nats: float) -> float:
    def objective(points: FloatArray, owners: IntArray) -> FloatArray:
        setting = Setting(np.ones(len(points)), chosen={parameter.name: points[:, 0]})
        return 1 / input.information(setting).snr_for(np.full(len(points), nats))

    axis = parameter.range.axis(input, Site(1.0, 1.0, Rayleigh(), 1, 1, levels_adapt=False))
    line = Line(Problem(1, lambda outer: (axis, ()), _RESOLUTION))
    run_together([line.search()], objective)
    return line.summit().point[0]
