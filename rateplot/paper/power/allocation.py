"""Dividing power among independent states under one Lagrange multiplier lambda.

Each state s gets the power Q that maximises E[log(1 + g Q / (1 + n Q)) | s] - lambda Q, where g is the gain that the
receiver can use and n the variance of what it does not know (Kramer 2023, Theorem 3). With n = 0 that is the
capacity's problem, (179) and (180). A state's marginal rate is the derivative of its rate by Q.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import NotConvergedError

_MOST_STEPS = 400
_FULL_STEPS = 60
"""Later steps are shortened, since Newton's method can cycle where 1 / marginal rate is not concave in the power."""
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
    def _inverse_gain(self) -> FloatArray:
        return 1 / self.gain

    def derivatives(self, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The first derivative of each state's rate by its power level, and minus the second."""
        level = levels.repeat(self.runs, axis=1)
        if self.noise is None:
            # In place, since there can be a quarter of a million outcomes.
            level += self._inverse_gain
            rise = np.reciprocal(level, out=level)
            weighted = self.weight * rise
            return self.sum(weighted), self.sum(np.multiply(weighted, rise, out=rise))
        total = self.gain + self.noise
        first, second = 1 / (1 + total * level), 1 / (1 + self.noise * level)
        weighted = self.weight * self.gain * first * second
        return self.sum(weighted), self.sum(weighted * (total * first + self.noise * second))

    def tangents(self, levels: FloatArray, probability: FloatArray) -> tuple[FloatArray, FloatArray]:
        """1 / marginal rate in each state, and its derivative by the level. It is infinite for a state that can use no
        power.
        """
        marginal, curvature = self.derivatives(levels)
        is_usable = marginal > _USELESS
        inverse_marginal = np.where(is_usable, probability / marginal, np.inf)
        return inverse_marginal, np.where(is_usable, inverse_marginal * (curvature / marginal), 1.0)

    def rounding(self, inverse_marginal: FloatArray) -> FloatArray:
        """The size of the numbers that `inverse_marginal` is computed from, which sets its rounding error."""
        return inverse_marginal

    def cutoff(self, water_level: FloatArray) -> FloatArray:
        return 1 / water_level

    def after(self, early: "States", fraction: float) -> "States":
        noises = [np.zeros_like(part.gain) if part.noise is None else part.noise for part in (early, self)]
        return States(
            np.hstack([fraction * early.weight, (1 - fraction) * self.weight]),
            np.hstack([early.gain, self.gain]),
            None if early.noise is None and self.noise is None else np.hstack(noises),
            np.concatenate([early.runs, self.runs]),
        )


def allocate_power(
    states: States, power: FloatArray, start: FloatArray | None, tolerance: float
) -> tuple[FloatArray, FloatArray]:
    """The optimal level of each state, and the multiplier.

    This is Newton's method. 1 / marginal rate is nearly linear in the level, and with its tangent the problem is
    plain waterfilling. So every iterate spends exactly `power`.
    """
    probability = states.sum(states.weight)
    levels = np.broadcast_to(power[:, None], probability.shape) if start is None else start
    for step in range(_MOST_STEPS):
        inverse_marginal, slope = states.tangents(levels, probability)
        is_usable = inverse_marginal < np.inf
        previous, (levels, water_level) = (
            levels,
            _waterfill(probability, inverse_marginal - slope * levels, slope, power),
        )
        if step > _FULL_STEPS:
            levels = previous + (levels - previous) / 3

        any_usable = np.asarray(is_usable.any(axis=1))
        levels = np.where(any_usable[:, None], levels, power[:, None])
        moving = is_usable & (
            np.abs(levels - previous) > tolerance * levels + _ROUNDING * states.rounding(inverse_marginal) / slope
        )
        if states.is_plain or not moving.any():
            return levels, np.where(any_usable, states.cutoff(water_level), 0.0)
    raise NotConvergedError("the power levels did not settle", int(moving.any(axis=1).argmax()))


class WaterLevel:
    """For rising bottoms in each row, and the width of the water's surface above each."""

    def __init__(self, bottoms: FloatArray, surface: FloatArray) -> None:
        self._bottoms, self._surface, self._filled = bottoms, surface, np.zeros_like(bottoms)
        self._filled[:, 1:] = ((bottoms[:, 1:] - bottoms[:, :-1]) * surface[:, :-1]).cumsum(axis=1)

    def at(self, power: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The highest bottom that is under water, and the depth there. Their sum would lose the depth at low SNR."""
        last = np.arange(len(power)), np.maximum((self._filled < power[:, None]).sum(axis=1) - 1, 0)
        return self._bottoms[last], (power - self._filled[last]) / self._surface[last]


def _waterfill(
    probability: FloatArray, bottom: FloatArray, slope: FloatArray, power: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The levels (water_level - bottom)^+ / slope that have the mean `power`, and that water level."""
    width = np.where(np.isfinite(bottom), probability / slope, 0.0)
    ranked = np.arange(len(bottom))[:, None], bottom.argsort(axis=1)
    base, depth = WaterLevel(bottom[ranked], width[ranked].cumsum(axis=1)).at(power)
    return np.where(bottom <= base[:, None], ((base[:, None] - bottom) + depth[:, None]) / slope, 0.0), base + depth
