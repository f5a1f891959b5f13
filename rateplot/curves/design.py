"""The design parameters that a scenario leaves to the search, and where to look for each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rateplot.channel.ranges import Range, Site
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import OPTIMAL
from rateplot.core.parts import Part
from rateplot.core.setting import Setting
from rateplot.curves.parts import Parts
from rateplot.numerics.search import Axis, Problem


@dataclass(frozen=True)
class Parameter:
    part: Part
    key: str
    range: Range

    @property
    def name(self) -> str:
        return f"{self.part.slot}_{self.key}"

    @property
    def cuts(self) -> FloatArray:
        return np.array(self.range.cuts(self.part), dtype=float)


def _searchable(parts: Parts) -> Iterator[Parameter]:
    for part in (parts.csir, parts.csit, parts.working_policy, parts.input, parts.rate):
        for key, field in type(part).model_fields.items():
            for note in field.metadata:
                if isinstance(note, Range) and getattr(part, key) is not None:
                    yield Parameter(part, key, note)


def open_parameters(parts: Parts) -> list[Parameter]:
    """Those that are marked `optimal`, and have no closed form."""
    return [parameter for parameter in _searchable(parts) if getattr(parameter.part, parameter.key) == OPTIMAL]


class SearchSpace:
    """The parameters to search for, from the outermost search to the innermost."""

    def __init__(self, parts: Parts) -> None:
        self.parts, policy, marked = parts, parts.working_policy, open_parameters(parts)
        unknowns = [Parameter(policy, key, span) for key, span in policy.unknowns(parts.channel, parts.early).items()]
        self.parameters = sorted(marked + unknowns, key=lambda parameter: parameter.range.nesting)
        self._given_cuts = [given for given in _searchable(parts) if given not in marked and len(given.cuts)]

    def __len__(self) -> int:
        return len(self.parameters)

    def named(self, points: FloatArray) -> dict[str, FloatArray]:
        return {parameter.name: column for parameter, column in zip(self.parameters, points.T, strict=True)}

    def axes(self, power: float) -> list[Axis]:
        parts = self.parts
        site = Site(power, parts.fading, parts.block.length if parts.block else 1, parts.policy.adapts)
        return [parameter.range.axis(parameter.part, site) for parameter in self.parameters]

    def problem(self, power: float, resolution: float) -> Problem:
        axes, multiples = self.axes(power), [parameter.cuts.tolist() for parameter in self.parameters]
        setting = Setting(np.array([power]))
        given = [cut for p in self._given_cuts for cut in (setting.number(p.part, p.key) * p.cuts).tolist()]

        def next_axis(outer: tuple[float, ...]) -> tuple[Axis, list[float]]:
            """The kinks are where one of this parameter's cuts meets one that is already placed."""
            own = multiples[len(outer)]
            placed = [value * k for value, ks in zip(outer, multiples, strict=False) for k in ks] if own else []
            return axes[len(outer)], [cut / k for k in own for cut in given + placed]

        return Problem(len(axes), next_axis, resolution)
