"""Waterfilling in all its forms: independent states that share one Lagrange multiplier.

Each transmitter state s gets the power Q that maximises E[log(1 + g Q / (1 + n Q)) | s] - lambda Q, where g is
the gain that the receiver can use and n the variance of what it does not know (Kramer 2023, Theorem 3). With
n = 0 that is the capacity's problem. A continuous CSIT has a state for each node, and the symbols of a
block that come before the CSIT are one more state.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rateplot.channel.gain import Profile
from rateplot.channel.joint import Joint
from rateplot.channel.model import Cells, Channel
from rateplot.channel.states import Estimate
from rateplot.core.arrays import FloatArray, IntArray, divide
from rateplot.core.errors import NotConvergedError
from rateplot.core.setting import Setting
from rateplot.power.base import Constant, Power, Stage, report_levels
from rateplot.rates import Rate

_MOST_STEPS = 200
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

    Newton's method: the reciprocal of a state's marginal rate is nearly linear in its level, and with its
    tangent the problem is plain waterfilling. So every iterate spends exactly `power`.
    """
    probability = states.sum(states.weight)
    levels = np.broadcast_to(power[:, None], probability.shape) if start is None else start
    for _ in range(_MOST_STEPS):
        marginal, fall = states.derivatives(levels)
        able = marginal > _USELESS
        height = np.where(able, probability / marginal, np.inf)
        slope = np.where(able, height * (fall / marginal), 1.0)
        previous, (levels, water) = levels, _pour(probability, height - slope * levels, slope, power)

        any_able = np.asarray(able.any(axis=1))
        levels = np.where(any_able[:, None], levels, power[:, None])
        moving = able & (np.abs(levels - previous) > tolerance * levels + _ROUNDING * height / slope)
        if states.is_plain or not moving.any():
            return levels, np.where(any_able, 1 / water, 0.0)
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


class Multiplier(Power):
    """The optimal levels for the GMI when the receiver knows the transmitter's state."""

    def suited_to(self, channel: Channel, rate: Rate, *, flash: bool) -> Power:
        return Constant() if channel.transmitter_states == 1 else self

    def states(self, joint: Joint) -> States:
        unit = joint.with_levels(np.ones((len(joint.weight), joint.states)))
        noise = unit.variance if unit.variance.any() else None
        return States(unit.probability, unit.mean**2, noise, joint.runs)

    def node_states(self, joint: Joint) -> States:
        weight = joint.flat(joint.weight)
        noise = None if joint.scatter is None else np.broadcast_to(joint.scatter[:, None], weight.shape)
        return States(weight, joint.flat(joint.gain), noise, np.ones(weight.shape[1], dtype=int))

    def stages(self, channel: Channel, early: float, setting: Setting, power: FloatArray) -> list[Stage]:
        if early == 1:
            return super().stages(channel, early, setting, power)
        blind = channel.without_csit()
        before = self.states(blind.joint(setting)) if early else None

        # The last step's square is what remains. A search on coarse rules can do with less.
        tolerance = 1e-7 if setting.level >= 0 else 3e-3

        def solve(states: States, start: FloatArray | None = None) -> tuple[FloatArray, FloatArray]:
            return share_power(states.after(before, early) if before else states, power, start, tolerance)

        if not channel.continuous_csit:
            joint = channel.joint(setting)
            levels = solve(self.states(joint))[0]
            report_levels(setting, levels[:, bool(early) :])
            gain = joint.with_levels(levels[:, bool(early) :])
        else:
            # The policy has a kink where it starts to transmit, and a panel must end there. Misplacing that
            # edge moves the solution only by the square of the error, so a few rounds find it.
            known = 1 - setting.number(channel.csir, "error") if isinstance(channel.csir, Estimate) else 1.0
            edge, start = 1 / (1 + power), None
            for _ in range(60):
                joint = channel.joint(setting, Cells.cut_at(edge), graded=not channel.receiver_sees_fading)
                states = self.node_states(joint)
                same_nodes = start is not None and start.shape[1] == len(states.runs) + bool(early)
                levels, cutoff = solve(states, start if same_nodes else None)
                previous, edge, start = edge, divide(cutoff, known), levels
                moving = np.abs(edge - previous) > (1e-7 if channel.receiver_sees_fading else 1e-11) * edge
                if not moving.any():
                    break
            else:
                raise NotConvergedError("the water level did not settle", int(moving.argmax()))
            setting.report["power_cutoff"] = cutoff
            profile = Profile(np.outer(cutoff**-0.5, [0.0, 1.0]), shift=cutoff[:, None])
            gain = joint.with_powers(levels[:, bool(early) :].reshape(joint.weight.shape), profile)
        if not early:
            return [Stage(1.0, gain)]
        setting.report["power_early"] = levels[:, 0]
        return [Stage(early, blind.at_constant_power(setting, levels[:, 0])), Stage(1 - early, gain)]


class BestCsir(Multiplier):
    """The levels that would be optimal if the receiver knew H sqrt(P(S_T))."""

    kind = "best-csir"

    def states(self, joint: Joint) -> States:
        joint = joint.revealed()
        return States(joint.flat(joint.weight), joint.flat(joint.gain), None, joint.runs)


class Waterfilling(Multiplier):
    """Conventional waterfilling, (1/lambda - 1/g)^+, on the gain g that is estimated in each state."""

    kind = "waterfilling"

    def states(self, joint: Joint) -> States:
        weight = joint.by_state(joint.weight)
        mean = divide(joint.by_state(joint.weight * np.sqrt(joint.gain) * joint.coherence), weight)
        probability = weight.sum(axis=1)
        gain = divide((weight * mean**2).sum(axis=1), probability)
        return States(probability, gain, None, np.ones(joint.states, dtype=int))

    def node_states(self, joint: Joint) -> States:
        states = super().node_states(joint)
        return States(states.weight, states.gain, None, states.runs)
