"""Waterfilling in all its forms. They differ in what they take each state's gain and noise to be.

A continuum of CSIT has a state for each node, and the symbols of a block that come before the CSIT are one more state.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray, divide
from rateplot.core.errors import NotConvergedError
from rateplot.core.results import Results
from rateplot.core.setting import CUTOFF, Setting
from rateplot.numerics.quadrature import Singularity
from rateplot.paper.cells import Cells
from rateplot.paper.channel import Channel
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.joint import Joint
from rateplot.paper.power.allocation import States, allocate_power
from rateplot.paper.power.base import EARLY_POWER, LEVEL, Allocation, Power, Stage
from rateplot.paper.profile import Profile

_LAST_STEP, _COARSE_LAST_STEP = 1e-7, 3e-3
"""Newton's method stops after a relative step of this size. The error that remains is about its square."""
_SETTLED, _SETTLED_FOR_ROOTS = 1e-7, 1e-11
"""The cutoff has converged when it moves by less than this fraction. A misplaced panel edge costs the square of its
error, but more where the amplitude rises as a root.
"""
_LEAST_CUTOFF = 1e-200
"""A smaller one counts as 0. Quadrature rules end just below, so that it could not settle."""
_MOST_ROUNDS = 60


class _Solution(NamedTuple):
    early: FloatArray
    """The power before the CSIT arrives."""
    levels: FloatArray
    cutoff: FloatArray


_Solver = Callable[[States, _Solution | None], _Solution]


class Multiplier(Power):
    """Quadratic waterfilling. In each state of the transmitter, Q solves E[g / ((1 + (g + n) Q) (1 + n Q))] = lambda,
    or is 0. The receiver knows the gain g = |E[H|S_R]|^2 but not the variance n = Var[H|S_R], and lambda makes the mean
    power P.

    Kramer (2023), Theorem 3, (238) and (245).
    """

    def states(self, joint: Joint, refinement: int) -> States:
        unit = joint.with_levels(np.ones((len(joint.weight), joint.states)))
        return States(unit.probability, unit.mean**2, unit.variance if unit.variance.any() else None, joint.runs)

    def node_states(self, joint: Joint) -> States:
        """For a transmitter that sees the very gain of each node."""
        weight = joint.flat(joint.weight)
        noise = (
            None if joint.diffuse_variance is None else np.broadcast_to(joint.diffuse_variance[:, None], weight.shape)
        )
        return States(weight, joint.flat(joint.gain), noise, np.ones(weight.shape[1], dtype=int))

    def for_the_input(self, states: States, setting: Setting) -> States:
        """With the rate that power buys in them; by default that of a Gaussian input."""
        return states

    def singularity(self, channel: Channel) -> Singularity:
        """How the integrands behave at the cutoff. The amplitude starts as a root, which matters unless it is known."""
        return None if channel.csir.sees_gain and channel.receiver_knows_csit else "root"

    def has_a_continuum_of_levels(self, channel: Channel) -> bool:
        return channel.csit_is_continuous

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        before = self.states(channel.without_csit().joint(setting), setting.refinement) if channel.early else None
        tolerance = _LAST_STEP if setting.refinement >= 0 else _COARSE_LAST_STEP

        def solve(states: States, last: _Solution | None) -> _Solution:
            fits = last is not None and last.levels.shape[1] == len(states.runs)
            if before is None:
                start = last.levels if last and fits else None
                return _Solution(power, *allocate_power(self.for_the_input(states, setting), power, start, tolerance))
            start = np.column_stack([last.early, last.levels]) if last and fits else None
            both = self.for_the_input(states.after(before, channel.early), setting)
            levels, cutoff = allocate_power(both, power, start, tolerance)
            return _Solution(levels[:, 0], levels[:, 1:], cutoff)

        waterfill = self._over_a_continuum if self.has_a_continuum_of_levels(channel) else self._over_few_states
        gain, results, early_power = waterfill(channel, setting, power, solve)
        if not channel.early:
            return Allocation([Stage(1.0, gain)], results)
        stages = [Stage(channel.early, channel.before_the_csit(setting, early_power)), Stage(1 - channel.early, gain)]
        return Allocation(stages, results | {EARLY_POWER: early_power})

    def _over_few_states(
        self, channel: Channel, setting: Setting, power: FloatArray, solve: _Solver
    ) -> tuple[EffectiveGain, Results, FloatArray]:
        joint = channel.joint(setting)
        early, levels, _ = solve(self.states(joint, setting.refinement), None)
        return joint.with_levels(levels), LEVEL.by_state(levels), early

    def _over_a_continuum(
        self, channel: Channel, setting: Setting, power: FloatArray, solve: _Solver
    ) -> tuple[EffectiveGain, Results, FloatArray]:
        """The policy has a kink where it starts to transmit, and a panel must end there. A few rounds find it."""
        singularity = self.singularity(channel)
        tolerance = _SETTLED_FOR_ROOTS if singularity == "root" else _SETTLED
        edge = cutoff = 1 / (1 + power)
        solution = None
        for _ in range(_MOST_ROUNDS):
            joint = channel.joint(setting, Cells.cut_at(edge), singularity=singularity)
            states = self.node_states(joint) if joint.variable is None else self.states(joint, setting.refinement)
            solution = solve(states, solution)
            previous, cutoff = cutoff, np.where(solution.cutoff > _LEAST_CUTOFF, solution.cutoff, 0.0)
            moving = np.abs(cutoff - previous) > tolerance * previous
            if not moving.any():
                return _with_levels_at_nodes(joint, solution), {CUTOFF: cutoff}, solution.early
            edge = cutoff if joint.variable is None else _where_the_mean_gain_is(cutoff, states, joint.variable)
        raise NotConvergedError("the water level did not settle", int(moving.argmax()))


def _with_levels_at_nodes(joint: Joint, solution: _Solution) -> EffectiveGain:
    if joint.variable is not None:
        return joint.with_levels(solution.levels)
    # Between the nodes, plain waterfilling has the amplitude sqrt((g - cutoff) / cutoff).
    profile = Profile(np.outer(solution.cutoff**-0.5, [0.0, 1.0]), shift=solution.cutoff[:, None])
    return joint.with_powers(solution.levels.reshape(joint.weight.shape), profile)


def _where_the_mean_gain_is(cutoff: FloatArray, states: States, variable: FloatArray) -> FloatArray:
    """A state gets power once its mean gain passes the cutoff. That gain is linear in the transmitter's variable."""
    probability = states.sum(states.weight)
    mean_gain = divide(states.sum(states.weight * states.gain), probability)
    centre, gain_there = (np.vecdot(probability, x) / probability.sum(axis=1) for x in (variable, mean_gain))
    offset = variable - centre[:, None]
    slope = np.vecdot(probability * offset, mean_gain) / np.vecdot(probability * offset, offset)
    return np.clip(centre + (cutoff - gain_there) / np.maximum(slope, 1e-200), 0.0, variable.max(axis=1))


class BestCsir(Multiplier):
    """Waterfilling for a receiver that knows the effective gain. In each state of the transmitter, the power Q solves
    E[G / (1 + G Q)] = lambda, or is 0. The cutoff lambda makes the mean power P. With full CSIT, Q = max(1/lambda -
    1/G, 0).

    Kramer (2023), (180) and (181).
    """

    kind = "best-csir"
    takes_means_only = True

    def states(self, joint: Joint, refinement: int) -> States:
        joint = joint.revealed(refinement)
        return States(joint.flat(joint.weight), joint.flat(joint.gain), None, joint.runs)


class Waterfilling(Multiplier):
    """Conventional waterfilling: Q = max(1/lambda - 1/g, 0), where g is the gain that is estimated in the state, and
    lambda makes the mean power P.

    Kramer (2023), (181).
    """

    kind = "waterfilling"

    def states(self, joint: Joint, refinement: int) -> States:
        """The gain is E[|E[H | S_R, S_T]|^2 | S_T]."""
        if joint.weight.shape[-1] == 1:
            weighted = joint.by_transmitter(joint.weight * joint.mean**2)
        else:
            weighted = divide(joint.by_state(joint.weight * joint.mean) ** 2, joint.by_state(joint.weight)).sum(axis=1)
        probability = joint.state_probability
        return States(probability, divide(weighted, probability), None, np.ones(joint.states, dtype=int))

    def node_states(self, joint: Joint) -> States:
        states = super().node_states(joint)
        return States(states.weight, states.gain, None, states.runs)
