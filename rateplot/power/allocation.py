"""Sharing power among independent states under one Lagrange multiplier.

Each state s gets the power Q that maximises E[log(1 + g Q / (1 + n Q)) | s] - lambda Q, where g is the gain that the
receiver can use and n the variance of what it does not know (Kramer 2023, Theorem 3). With n = 0 that is the
capacity's problem.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import NotConvergedError

_MOST_STEPS = 400
_BOLD_STEPS = 60
"""Later steps are shortened, since Newton's method can cycle where a height is not concave."""
_ROUNDING = 1e-14
_USELESS = 1e-280
"""A state whose marginal rate is below this gets no power."""


@dataclass(frozen=True)
class States:
    """Outcomes along the last axis, in one run for each state."""

    weight: FloatArray
    gain: FloatArray
    noise: FloatArray | None
    runs: IntArray
    """How many outcomes each state has."""

    def sum(self, values: FloatArray) -> FloatArray:
        if len(self.runs) == values.shape[1]:
            return values
        return np.add.reduceat(values, np.cumsum(self.runs) - self.runs, axis=1)

    @property
    def is_plain(self) -> bool:
        """Whether each state has one known gain, so that plain waterfilling is exact."""
        return self.noise is None and len(self.runs) == self.weight.shape[1]

    @cached_property
    def _floor(self) -> FloatArray:
        return 1 / self.gain

    def derivatives(self, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Of each state's rate by its level: the first, and minus the second."""
        level = levels.repeat(self.runs, axis=1)
        if self.noise is None:
            # In place, since there can be a quarter of a million outcomes.
            level += self._floor
            rise = np.reciprocal(level, out=level)
            weighted = self.weight * rise
            return self.sum(weighted), self.sum(np.multiply(weighted, rise, out=rise))
        total = self.gain + self.noise
        first, second = 1 / (1 + total * level), 1 / (1 + self.noise * level)
        weighted = self.weight * self.gain * first * second
        return self.sum(weighted), self.sum(weighted * (total * first + self.noise * second))

    def tangents(self, levels: FloatArray, probability: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each state's height, which is the reciprocal of its marginal rate, and the slope of that.

        The height is infinite for a state that can use no power.
        """
        marginal, fall = self.derivatives(levels)
        able = marginal > _USELESS
        height = np.where(able, probability / marginal, np.inf)
        return height, np.where(able, height * (fall / marginal), 1.0)

    def rounding(self, height: FloatArray) -> FloatArray:
        """The size of the numbers that a height is made of."""
        return height

    def cutoff(self, water: FloatArray) -> FloatArray:
        return 1 / water

    def after(self, early: "States", fraction: float) -> "States":
        noises = [np.zeros_like(part.gain) if part.noise is None else part.noise for part in (early, self)]
        return States(
            np.hstack([fraction * early.weight, (1 - fraction) * self.weight]),
            np.hstack([early.gain, self.gain]),
            None if early.noise is None and self.noise is None else np.hstack(noises),
            np.concatenate([early.runs, self.runs]),
        )


def share_power(
    states: States, power: FloatArray, start: FloatArray | None, tolerance: float
) -> tuple[FloatArray, FloatArray]:
    """The optimal level of each state, and the multiplier.

    Newton's method: a state's height is nearly linear in its level, and with its
    tangent the problem is plain waterfilling. So every iterate spends exactly `power`.
    """
    probability = states.sum(states.weight)
    levels = np.broadcast_to(power[:, None], probability.shape) if start is None else start
    for step in range(_MOST_STEPS):
        height, slope = states.tangents(levels, probability)
        able = height < np.inf
        previous, (levels, water) = levels, _pour(probability, height - slope * levels, slope, power)
        if step > _BOLD_STEPS:
            levels = previous + (levels - previous) / 3

        any_able = np.asarray(able.any(axis=1))
        levels = np.where(any_able[:, None], levels, power[:, None])
        moving = able & (np.abs(levels - previous) > tolerance * levels + _ROUNDING * states.rounding(height) / slope)
        if states.is_plain or not moving.any():
            return levels, np.where(any_able, states.cutoff(water), 0.0)
    raise NotConvergedError("the power levels did not settle", int(moving.any(axis=1).argmax()))


def _pour(
    probability: FloatArray, floor: FloatArray, slope: FloatArray, power: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Levels (water - floor)^+ / slope of mean `power`, and the water level."""
    width = np.where(np.isfinite(floor), probability / slope, 0.0)
    rows = np.arange(len(floor))
    ranked = rows[:, None], floor.argsort(axis=1)
    floors, surface, filled = floor[ranked], width[ranked].cumsum(axis=1), np.zeros_like(floor)
    filled[:, 1:] = ((floors[:, 1:] - floors[:, :-1]) * surface[:, :-1]).cumsum(axis=1)
    last = np.maximum((filled < power[:, None]).sum(axis=1) - 1, 0)
    # Measure from the highest wet floor: at low SNR the water is far shallower than the floors are high.
    base, depth = floors[rows, last], (power - filled[rows, last]) / surface[rows, last]
    return np.where(floor <= base[:, None], ((base[:, None] - floor) + depth[:, None]) / slope, 0.0), base + depth
