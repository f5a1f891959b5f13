"""Where to look for a parameter that is `optimal`. Each such field names its `Range` in its annotation."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Design
from rateplot.core.records import Part
from rateplot.core.results import Result
from rateplot.numerics.search import Axis, SmoothAxis
from rateplot.paper.channel import Channel
from rateplot.paper.fading.base import GainLaw


@dataclass(frozen=True)
class RangeContext:
    """What the range of a parameter may depend on."""

    power: float
    """P times the channel's `mean_gain`."""
    channel: Channel
    gains: GainLaw
    """The law of the gain that thresholds refer to."""
    levels_adapt: bool
    """Whether the policy fits its powers to the transmitter's states."""


class Nesting(IntEnum):
    """The order of the searches, from the outermost. A threshold has no effect until levels make use of it."""

    ESTIMATE = -2
    """These change the law of the estimated gain, which the others' ranges follow."""
    INPUT_TABLES = -1
    """Each trial of these needs its own tables, which the searches inside it then share."""
    TRANSMITTER_CELLS = 0
    RECEIVER_CELLS = 1
    SIGNAL = 2
    LEVELS = 3
    DECODER = 4


@dataclass(frozen=True)
class Range:
    axis: Callable[[Any, RangeContext], Axis]
    """From the part that has the parameter, and from where it is used."""
    nesting: Nesting = Nesting.LEVELS
    cuts: Callable[[Any], Sequence[int]] = lambda part: ()
    """The multiples of the parameter at which it cuts the gains into cells. Two cuts that meet make a kink."""


def gain_threshold(nesting: Nesting, *, silences: bool = False) -> Range:
    """`silences` if nothing is sent below it, so that an infinite threshold is of no use."""

    def axis(part: Any, where: RangeContext) -> Axis:
        return where.gains.threshold_axis(where.power, to_the_end=not silences)

    return Range(axis, nesting, cuts=lambda part: (1,))


_LOG_RATIO_GRID = (0.0, 0.6, 1.5, 3.0, 6.0, 12.0, 30.0, math.inf)
_LOG_RATIO_AROUND_THE_NOISE = (-2.0, 0.5, 3.0)
"""Far from 0 dB, the ratio P or 1 / P makes one of the two about as strong as the noise."""
_LOG_RATIO_LIMITS = 120.0
"""Even a state of probability e^-90 then gets all of the energy."""


def _log_ratio_axis(part: Any, where: RangeContext) -> Axis:
    """The logarithm of a ratio of two powers. The grid points are closest at equal powers, and hold both ends."""
    far = [log for offset in _LOG_RATIO_AROUND_THE_NOISE if (log := abs(math.log(where.power)) + offset) > 7]
    return SmoothAxis(
        math.asinh,
        math.sinh,
        ends=(-math.inf, math.inf),
        limits=(-_LOG_RATIO_LIMITS, _LOG_RATIO_LIMITS),
        grid=[sign * grid_value for grid_value in (*_LOG_RATIO_GRID, *far) for sign in (1, -1)],
        spacing=0.08,
    )


LOG_RATIO = Range(_log_ratio_axis)


def fraction_axis(whole: float, log_odds: Iterable[float], *, least: float = 0.0) -> Axis:
    """A part of a `whole`, from `least` to all of it, with grid points at the given log odds."""
    limits = (max(least, 1e-20 * whole), (1 - 1e-13) * whole)

    def position(value: float) -> float:
        return math.log(value / (whole - value))

    def value(log_odds: float) -> float:
        return whole / (1 + math.exp(-log_odds))

    return SmoothAxis(position, value, ends=(least, whole), limits=limits, grid=map(value, log_odds))


def spaced(low: float, high: float, step: float) -> list[float]:
    """From `low` to `high`, at most `step` apart."""
    count = max(1, math.ceil((high - low) / step))
    return [low + (high - low) * index / count for index in range(count + 1)]


@dataclass(frozen=True)
class Parameter:
    """A number of a part that may be searched for."""

    part: Part
    key: str
    range: Range

    @property
    def result(self) -> Result:
        return self.part.result(self.key)

    @property
    def cuts(self) -> FloatArray:
        return np.array(self.range.cuts(self.part), dtype=float)

    @property
    def name(self) -> str:
        return f"{self.part.slot}.{self.key}"

    @property
    def value(self) -> Design:
        return getattr(self.part, self.key)
