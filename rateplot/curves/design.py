"""The design parameters that a scenario leaves to the search, and where to look for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rateplot.channel.fading import GainRanges
from rateplot.channel.fading.rayleigh import Rayleigh
from rateplot.channel.ranges import Nesting, Range, RangeContext
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.fields import OPTIMAL
from rateplot.core.records import Part
from rateplot.core.results import Result, Results
from rateplot.core.setting import Setting
from rateplot.curves.parts import Parts
from rateplot.inputs.base import Input
from rateplot.numerics.search import Axis, LineSearch, Problem, run_together


@dataclass(frozen=True)
class Parameter:
    part: Part
    key: str
    range: Range

    @property
    def result(self) -> Result:
        return self.part.result(self.key)

    @property
    def cuts(self) -> FloatArray:
        return np.array(self.range.cuts(self.part), dtype=float)


def _searchable(parts: Parts) -> Iterator[Parameter]:
    for part in (parts.csir, parts.csit, parts.working_policy, parts.input.simplest(), parts.rate):
        for key, field in type(part).model_fields.items():
            for note in field.metadata:
                if isinstance(note, Range) and getattr(part, key) is not None:
                    yield Parameter(part, key, note)


def open_parameters(parts: Parts) -> list[Parameter]:
    """Those that are marked `optimal`, and have no closed form."""
    return [parameter for parameter in _searchable(parts) if getattr(parameter.part, parameter.key) == OPTIMAL]


def gain_thresholds(parts: Parts) -> list[Parameter]:
    """Those that cut the gains into cells."""
    return [parameter for parameter in _searchable(parts) if len(parameter.cuts)]


class SearchSpace:
    """The parameters to search for, from the outermost search to the innermost."""

    def __init__(self, parts: Parts) -> None:
        policy, marked = parts.working_policy, open_parameters(parts)
        self.of_the_code = [p for p in marked if p.part.slot == "input" and parts.rate.needs_one_snr]
        """These are left to `best_for_a_code`."""
        marked = [parameter for parameter in marked if parameter not in self.of_the_code]
        self.channel, self._levels_adapt = parts.channel, policy.adapts
        unknowns = [Parameter(policy, key, span) for key, span in policy.unknowns(self.channel).items()]
        self.parameters = sorted(marked + unknowns, key=lambda parameter: parameter.range.nesting)
        self._training = sum(parameter.range.nesting == Nesting.TRAINING for parameter in self.parameters)
        self._given_cuts = [given for given in gain_thresholds(parts) if given not in marked]

    def __len__(self) -> int:
        return len(self.parameters)

    def named(self, points: FloatArray) -> Results:
        return {parameter.result: column for parameter, column in zip(self.parameters, points.T, strict=True)}

    def axis(self, power: float, outer: Sequence[float]) -> Axis:
        """That of the parameter after the `outer` ones."""
        channel, parameter = self.channel, self.parameters[len(outer)]
        gains: GainRanges = channel.fading
        if len(parameter.cuts):
            chosen = {known.result: np.array([value]) for known, value in zip(self.parameters, outer, strict=False)}
            gains = channel.csir.ranges(channel, Setting(np.array([power]), chosen=chosen))
        received = power * channel.mean_gain
        where = RangeContext(
            received, channel.mean_gain, gains, channel.block_length, channel.antennas.tx, self._levels_adapt
        )
        return parameter.range.axis(parameter.part, where)

    def typical(self, power: float) -> tuple[list[Axis], list[float]]:
        """An ordinary design, with the axes that it lies on."""
        axes: list[Axis] = []
        values: list[float] = []
        for _ in self.parameters:
            axes.append(axis := self.axis(power, values))
            values.append(axis.grid[len(axis.grid) // 2].value)
        return axes, values

    def problem(self, power: float, resolution: float) -> Problem:
        setting, multiples = Setting(np.array([power])), [parameter.cuts.tolist() for parameter in self.parameters]
        given = [cut for p in self._given_cuts for cut in (setting.number(p.part, p.key) * p.cuts).tolist()]
        axes: dict[tuple[int, tuple[float, ...]], Axis] = {}

        def next_axis(outer: tuple[float, ...]) -> tuple[Axis, list[float]]:
            """The kinks are where one of this parameter's cuts meets one that is already placed."""
            own = multiples[len(outer)]
            if (key := (len(outer), outer[: self._training] if own else ())) not in axes:
                axes[key] = self.axis(power, outer)
            placed = [value * k for value, ks in zip(outer, multiples, strict=False) for k in ks] if own else []
            return axes[key], [cut / k for k in own for cut in given + placed]

        return Problem(len(self), next_axis, resolution)


_RESOLUTION = 1e-13
"""The least SNR for a code is found to this relative error. A success probability can change hundreds of times faster,
and on a discrete law it jumps.
"""


@lru_cache(maxsize=1024)
def best_for_a_code(input: Input, parameter: Parameter, nats: float) -> float:
    """The input's parameter that needs the least SNR for a code of this rate.

    A codeword succeeds if its SNR reaches that least one, so this input is the best for every fading law and power.
    That SNR is smooth in the parameter, while the throughput can be a staircase.
    """

    def function(points: FloatArray, owners: IntArray) -> FloatArray:
        setting = Setting(np.ones(len(points)), chosen={parameter.result: points[:, 0]})
        return 1 / input.information(setting).snr_for(np.full(len(points), nats))

    axis = parameter.range.axis(input, RangeContext(1.0, 1.0, Rayleigh(), 1, 1, levels_adapt=False))
    line = LineSearch(Problem(1, lambda outer: (axis, ()), _RESOLUTION))
    run_together([line.search()], function)
    return line.optimum().point[0]
