"""The design parameters that a scenario leaves to the search, and where to look for each."""

from collections.abc import Sequence

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.fields import OPTIMAL
from rateplot.core.results import Results
from rateplot.core.setting import Setting
from rateplot.numerics.search import Axis, SearchProblem
from rateplot.paper.fading.base import GainLaw
from rateplot.paper.plan import Plan
from rateplot.paper.ranges import Nesting, Parameter, RangeContext


class SearchSpace:
    """The parameters to search for, from the outermost search to the innermost."""

    def __init__(self, plan: Plan, parameters: list[Parameter]) -> None:
        self.channel, self._levels_adapt, self.parameters = plan.channel, plan.policy.adapts, parameters
        self._of_the_estimate = sum(parameter.range.nesting == Nesting.ESTIMATE for parameter in parameters)
        self._given_cuts = [given for given in plan.gain_thresholds if given.value != OPTIMAL]

    def __len__(self) -> int:
        return len(self.parameters)

    def named(self, points: FloatArray) -> Results:
        return {parameter.result: column for parameter, column in zip(self.parameters, points.T, strict=True)}

    def axis(self, power: float, outer: Sequence[float]) -> Axis:
        """That of the parameter after the `outer` ones."""
        channel, parameter = self.channel, self.parameters[len(outer)]
        gains: GainLaw = channel.fading
        if len(parameter.cuts):
            chosen = {known.result: np.array([value]) for known, value in zip(self.parameters, outer, strict=False)}
            gains = channel.csir.seen_gain(channel, Setting(np.array([power]), chosen=chosen)).law
        where = RangeContext(power * channel.mean_gain, channel, gains, self._levels_adapt)
        return parameter.range.axis(parameter.part, where)

    def typical(self, power: float) -> tuple[list[Axis], list[float]]:
        """An ordinary design, with the axes that it lies on."""
        axes: list[Axis] = []
        values: list[float] = []
        for _ in self.parameters:
            axes.append(axis := self.axis(power, values))
            values.append(axis.grid[len(axis.grid) // 2].value)
        return axes, values

    def problem(self, power: float, resolution: float) -> SearchProblem:
        setting, multiples = Setting(np.array([power])), [parameter.cuts.tolist() for parameter in self.parameters]
        given = [cut for p in self._given_cuts for cut in (setting.number(p.part, p.key) * p.cuts).tolist()]
        axes: dict[tuple[int, tuple[float, ...]], Axis] = {}

        def next_axis(outer: tuple[float, ...]) -> tuple[Axis, list[float]]:
            """The kinks are where one of this parameter's cuts meets one that is already placed."""
            own = multiples[len(outer)]
            if (key := (len(outer), outer[: self._of_the_estimate] if own else ())) not in axes:
                axes[key] = self.axis(power, outer)
            placed = [value * k for value, ks in zip(outer, multiples, strict=False) for k in ks] if own else []
            return axes[key], [cut / k for k in own for cut in given + placed]

        return SearchProblem(len(self), next_axis, resolution)
