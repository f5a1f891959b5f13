"""What a simulation knows, and its random numbers."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from rateplot.core.arrays import BoolArray, ComplexArray, FloatArray, IntArray, from_db
from rateplot.core.expression import Expression
from rateplot.core.records import Part
from rateplot.core.results import Result, by_result, with_powers_times
from rateplot.core.setting import P_HAT, Setting

_GOLDEN = (5**0.5 - 1) / 2
_SPIRAL_RADIUS = 3.6


@dataclass(frozen=True)
class SimulationContext:
    """From the main path it takes only the design: thresholds, power levels and their scale."""

    power: float
    """Like all powers here, it includes the channel's `mean_gain`."""
    design: dict[Result, float]
    random: np.random.Generator
    mean_gain: float = 1.0
    events: Counter[str] = field(default_factory=Counter)
    """How often each thing that can happen was drawn."""
    learnt: dict[tuple[float, ...], float] = field(default_factory=dict)
    """What the receiver has found out by trying, for each kind of state."""

    @classmethod
    def at(cls, snr_db: float, columns: Mapping[str, FloatArray], mean_gain: float, seed: int) -> Self:
        """For the design of one computed point."""
        results = with_powers_times(by_result(columns), mean_gain)
        design = {result: float(values[0]) for result, values in results.items()}
        return cls(mean_gain * float(from_db(snr_db)), design, np.random.default_rng(seed), mean_gain)

    @property
    def setting(self) -> Setting:
        """The design, as one row."""
        chosen = {result: np.array([value]) for result, value in self.design.items()}
        return Setting(np.array([self.power / self.mean_gain]), chosen=chosen)

    def number(self, part: Part, key: str) -> float:
        value = getattr(part, key)
        return self.design[part.result(key)] if isinstance(value, str | Expression) else float(value)

    def value_of(self, number: float | Expression) -> float:
        powers = {"P": self.power, "P_hat": self.design.get(P_HAT, 0.0)}
        variables = {name: np.array(power / self.mean_gain) for name, power in powers.items()}
        return float(number(variables)) if isinstance(number, Expression) else number

    def series(self, result: Result) -> FloatArray:
        """The design's numbered values, such as `power_level_0` and those after it."""
        values: list[float] = []
        while (following := result[len(values)]) in self.design:
            values.append(self.design[following])
        return np.array(values)

    def normal(self, *shape: int) -> ComplexArray:
        return self.random.normal(scale=0.5**0.5, size=(*shape, 2)).view(complex)[..., 0]

    def note(self, event: str, happened: BoolArray, *, uncertain: bool = True) -> BoolArray:
        """Counts an event, since one that is seldom drawn makes a verdict unsafe."""
        if uncertain:
            self.events.update({event: int(happened.sum()), f"not {event}": int((~happened).sum())})
        return happened

    def flips(self, probability: float, count: int) -> IntArray:
        return self.note("flipped", self.random.random(count) < probability, uncertain=0 < probability < 1).astype(int)

    def gaussian_points(self, size: int) -> tuple[FloatArray, ComplexArray]:
        """A `spiral_points`, turned at random."""
        weight, points = spiral_points(size)
        return weight, points * np.exp(2j * np.pi * self.random.random())


def spiral_points(size: int) -> tuple[FloatArray, ComplexArray]:
    """Weighted points that stand for CN(0, 1)."""
    index = np.arange(size)
    radius = _SPIRAL_RADIUS * (index + 0.5) / size
    weight = radius * np.exp(-(radius**2))
    return weight / weight.sum(), radius * np.exp(2j * np.pi * index * _GOLDEN)
