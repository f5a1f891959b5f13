"""Waterfilling in all its forms. They differ in what they take each state's gain and noise to be.

A continuum of CSIT has a state for each node, and the symbols of a block that come before the CSIT are one more state.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rateplot.channel.cells import Cells
from rateplot.channel.gain import EffectiveGain
from rateplot.channel.joint import Joint
from rateplot.channel.link import Channel
from rateplot.channel.profile import Profile
from rateplot.core.arrays import FloatArray, IntArray, divide
from rateplot.core.errors import NotConvergedError
from rateplot.core.needs import NOTHING, Need, Offer, offer_if
from rateplot.core.results import Results
from rateplot.core.setting import CUTOFF, Setting
from rateplot.numerics.quadrature import Singularity
from rateplot.power.allocation import States, allocate_power
from rateplot.power.base import EARLY_POWER, LEVEL, Allocation, Constant, Power, early_stage
from rateplot.rates.base import Stage
from rateplot.sampling.context import SimulationContext, spiral_points
from rateplot.sampling.draws import Feedback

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
    """The optimal levels for the GMI when the receiver knows the transmitter's state."""

    def suited_to(self, channel: Channel, offers: Offer) -> Power:
        return Constant() if channel.csit_is_useless else self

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
        """An outage needs each SNR to all digits, so a few gains get a level each: at low power, a cutoff would round
        to the largest gain.
        """
        return channel.csit.is_continuum(channel) and not (channel.quasi_static and channel.transmitter_states)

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
        stages = [early_stage(channel, setting, early_power), Stage(1 - channel.early, gain)]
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

    def transmit(
        self, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
    ) -> FloatArray:
        if CUTOFF not in context.design:
            return super().transmit(channel, context, feedback, receiver_state)
        if not (cutoff := context.design[CUTOFF]):
            return np.full(len(feedback.gain), channel.csir.data_power(context))
        power = self.power_for(channel, context, feedback, cutoff)
        context.note("sent", power > 0)
        return power

    def power_for(self, channel: Channel, context: SimulationContext, feedback: Feedback, cutoff: float) -> FloatArray:
        """The positive root Q of (1 + (g + n) Q) (1 + n Q) = g / cutoff."""
        g, n = feedback.gain, feedback.variance
        excess, linear = np.maximum(g / cutoff - 1, 0), g + 2 * n + 1e-300
        return 2 * excess / (linear + np.sqrt(linear**2 + 4 * n * (g + n) * excess))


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
    """The levels that would be optimal if the receiver knew H sqrt(P(S_T))."""

    kind = "best-csir"
    takes_means_only = True

    def offers(self, channel: Channel) -> Offer:
        return super().offers(channel) | Offer.BEST_POWERS | Offer.WATERFILLING

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        if Offer.ESTIMATED_FADING in offers and channel.csit.is_continuum(channel):
            yield Need(NOTHING, "the best-CSIR levels are not built for a transmitter that sees the whole estimate")

    def states(self, joint: Joint, refinement: int) -> States:
        joint = joint.revealed(refinement)
        return States(joint.flat(joint.weight), joint.flat(joint.gain), None, joint.runs)

    def power_for(self, channel: Channel, context: SimulationContext, feedback: Feedback, cutoff: float) -> FloatArray:
        """The root Q of E[G / (1 + G Q) | S_T] = cutoff, by bisection on a table of states."""
        if not feedback.variance:
            return super().power_for(channel, context, feedback, cutoff)
        return np.interp(np.sqrt(feedback.gain), *_best_levels_by_bisection(feedback.variance, cutoff))


@lru_cache(maxsize=8)
def _best_levels_by_bisection(variance: float, cutoff: float) -> tuple[FloatArray, FloatArray]:
    return levels_by_bisection(lambda snr: 1 / (1 + snr), variance, cutoff)


def levels_by_bisection(
    marginal: Callable[[FloatArray], FloatArray], variance: float, cutoff: float
) -> tuple[FloatArray, FloatArray]:
    """For the simulation: some values of |E[H | S_T]|, and for each the root Q of E[G marginal(G Q)] = cutoff."""
    weight, offsets = spiral_points(400)
    known = np.linspace(0, 6, 300)
    g = np.abs(known[:, None] + variance**0.5 * offsets) ** 2
    power = np.zeros(len(known))
    for step in 0.5 ** np.arange(1, 45) / cutoff:
        power += np.where((g * marginal(g * (power + step)[:, None])) @ weight > cutoff, step, 0.0)
    return known, power


class Waterfilling(Multiplier):
    """Conventional waterfilling, (1/lambda - 1/g)^+, on the gain g that is estimated in each state."""

    kind = "waterfilling"

    def offers(self, channel: Channel) -> Offer:
        is_exact = Offer.FULL_CSIT in channel.offers and not channel.early
        return super().offers(channel) | Offer.WATERFILLING | offer_if(is_exact, Offer.BEST_POWERS)

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        if channel.phase == "uniform":
            yield Need(
                NOTHING, "nobody knows the phase, so the estimated gain is 0 and waterfilling on it means nothing"
            )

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

    def power_for(self, channel: Channel, context: SimulationContext, feedback: Feedback, cutoff: float) -> FloatArray:
        gain = feedback.gain + (feedback.variance if channel.receiver_knows_fading else 0.0)
        return 1 / cutoff - 1 / np.maximum(gain, cutoff)
