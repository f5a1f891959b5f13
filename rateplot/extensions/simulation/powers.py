"""The power that each policy sends, from its definition and the numbers of the computed design."""

import math
from collections.abc import Callable
from functools import lru_cache, singledispatch

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.setting import CUTOFF, P_HAT
from rateplot.extensions.constellations.mercury import Decay, Mercury, decay_of
from rateplot.extensions.outage.base import OutageInversion
from rateplot.extensions.simulation.context import SimulationContext, spiral_points
from rateplot.extensions.simulation.draws import Feedback
from rateplot.extensions.simulation.side_information import data_power, posterior, receptions
from rateplot.numerics.special import marcum_q
from rateplot.paper.channel import Channel
from rateplot.paper.power.base import EARLY_POWER, LEVEL, Constant, Levels, Power
from rateplot.paper.power.multiplier import BestCsir, Multiplier, Waterfilling
from rateplot.paper.power.optimal import SCALE, ManyLevels, MatchedLevels, MmsePrecoding, TwoLevels
from rateplot.paper.power.output_feedback import BURST_POWER, OutputLevels, Pilot
from rateplot.paper.power.truncated import BETAS, Tci, Tmmse, Truncated

_POSTERIOR_SAMPLES = 600
"""For a continuum of transmitter states, so many of them give the mean power to about three digits."""


@singledispatch
def transmit(
    policy: Power, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
) -> FloatArray:
    """The power of each draw."""
    raise NotImplementedError


@transmit.register
def _levels(
    policy: Levels | TwoLevels | ManyLevels,
    channel: Channel,
    context: SimulationContext,
    feedback: Feedback,
    receiver_state: IntArray,
) -> FloatArray:
    return context.series(LEVEL)[feedback.state]


@transmit.register
def _constant(
    policy: Constant, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
) -> FloatArray:
    return np.full(len(feedback.state), data_power(context))


@transmit.register
def _truncated(
    policy: Truncated, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
) -> FloatArray:
    threshold = context.number(policy, "threshold")
    is_on = context.note("sent", feedback.gain >= threshold, uncertain=threshold > 0)
    power = np.zeros(len(is_on))
    if p_hat := context.design[P_HAT]:
        power[is_on] = p_hat * _truncated_shape(policy, context, feedback.gain[is_on])
    return power


def _truncated_shape(policy: Truncated, context: SimulationContext, g: FloatArray) -> FloatArray:
    """The power for P_hat = 1."""
    if not isinstance(policy, Tmmse):
        return g**policy.exponent
    beta = context.design.get(policy.result("beta")) or context.number(policy, "beta")
    return g / (np.clip(beta, *BETAS) + g) ** 2


@transmit.register
def _theorem_2(
    policy: MmsePrecoding | MatchedLevels,
    channel: Channel,
    context: SimulationContext,
    feedback: Feedback,
    receiver_state: IntArray,
) -> FloatArray:
    scale, level = (context.series(name)[receiver_state] for name in (SCALE, LEVEL))
    return scale * feedback.gain / (1 + (feedback.gain + feedback.variance) * level) ** 2


@transmit.register
def _inversion(
    policy: OutageInversion, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
) -> FloatArray:
    is_inverted = (feedback.gain >= context.design[Tci.result("threshold")]) & (feedback.gain > 0)
    return context.design[P_HAT] / np.where(is_inverted, feedback.gain, np.inf)


@transmit.register
def _multiplier(
    policy: Multiplier, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
) -> FloatArray:
    if CUTOFF not in context.design:
        return context.series(LEVEL)[feedback.state]
    if not (cutoff := context.design[CUTOFF]):
        return np.full(len(feedback.gain), data_power(context))
    power = _power_for(policy, channel, context, feedback, cutoff)
    context.note("sent", power > 0)
    return power


@singledispatch
def _power_for(
    policy: Multiplier, channel: Channel, context: SimulationContext, feedback: Feedback, cutoff: float
) -> FloatArray:
    """The positive root Q of (1 + (g + n) Q) (1 + n Q) = g / cutoff."""
    g, n = feedback.gain, feedback.variance
    excess, linear = np.maximum(g / cutoff - 1, 0), g + 2 * n + 1e-300
    return 2 * excess / (linear + np.sqrt(linear**2 + 4 * n * (g + n) * excess))


@_power_for.register
def _waterfilling(
    policy: Waterfilling, channel: Channel, context: SimulationContext, feedback: Feedback, cutoff: float
) -> FloatArray:
    gain = feedback.gain + (feedback.variance if channel.receiver_knows_fading else 0.0)
    return 1 / cutoff - 1 / np.maximum(gain, cutoff)


@_power_for.register
def _best_csir(
    policy: BestCsir, channel: Channel, context: SimulationContext, feedback: Feedback, cutoff: float
) -> FloatArray:
    """The root Q of E[G / (1 + G Q) | S_T] = cutoff, by bisection on a table of states."""
    if not feedback.variance:
        return _power_for.dispatch(Multiplier)(policy, channel, context, feedback, cutoff)
    return np.interp(np.sqrt(feedback.gain), *_best_levels_by_bisection(feedback.variance, cutoff))


@_power_for.register
def _mercury(
    policy: Mercury, channel: Channel, context: SimulationContext, feedback: Feedback, cutoff: float
) -> FloatArray:
    ((alphabet, _),) = policy.alphabets(context.setting)
    decay, g = decay_of(alphabet), np.maximum(feedback.gain, cutoff)
    if not feedback.variance:
        return decay.snr_at(np.log(g) - math.log(cutoff)) / g
    return np.interp(np.sqrt(feedback.gain), *_levels_for_outdated(decay, feedback.variance, cutoff))


@lru_cache(maxsize=8)
def _best_levels_by_bisection(variance: float, cutoff: float) -> tuple[FloatArray, FloatArray]:
    return _levels_by_bisection(lambda snr: 1 / (1 + snr), variance, cutoff)


def _levels_by_bisection(
    marginal: Callable[[FloatArray], FloatArray], variance: float, cutoff: float
) -> tuple[FloatArray, FloatArray]:
    """Some values of |E[H | S_T]|, and for each the root Q of E[G marginal(G Q)] = cutoff."""
    weight, offsets = spiral_points(400)
    known = np.linspace(0, 6, 300)
    g = np.abs(known[:, None] + variance**0.5 * offsets) ** 2
    power = np.zeros(len(known))
    for step in 0.5 ** np.arange(1, 45) / cutoff:
        power += np.where((g * marginal(g * (power + step)[:, None])) @ weight > cutoff, step, 0.0)
    return known, power


@lru_cache(maxsize=8)
def _levels_for_outdated(decay: Decay, variance: float, cutoff: float) -> tuple[FloatArray, FloatArray]:
    return _levels_by_bisection(lambda snr: np.exp(-decay.tangent(snr)[0]), variance, cutoff)


@singledispatch
def mean_power(policy: Power, channel: Channel, context: SimulationContext, g: FloatArray) -> FloatArray:
    """What it sends on average over a block, given each gain."""
    power = np.zeros(len(g))
    for probability, reception in receptions(channel.csir, channel, context, g):
        for conditional, feedback in posterior(channel.csit, channel, context, reception, _POSTERIOR_SAMPLES):
            power += probability * conditional * transmit(policy, channel, context, feedback, reception.state)
    return channel.early * context.design.get(EARLY_POWER, context.power) + (1 - channel.early) * power


@mean_power.register
def _pilot_mean_power(policy: Pilot, channel: Channel, context: SimulationContext, g: FloatArray) -> FloatArray:
    pilot, threshold = channel.mean_gain * context.number(policy, "pilot"), context.number(channel.csit, "threshold")
    fraction = 1 / channel.block_length
    passing = marcum_q(np.sqrt(2 * g * pilot), np.full_like(g, np.sqrt(2) * threshold))
    return fraction * pilot + (1 - fraction) * passing * context.design[BURST_POWER]


@mean_power.register
def _levels_mean_power(policy: OutputLevels, channel: Channel, context: SimulationContext, g: FloatArray) -> FloatArray:
    first, (weak, strong), fraction = context.design[EARLY_POWER], context.series(LEVEL), 1 / channel.block_length
    probability = np.exp(-(context.number(channel.csit, "threshold") ** 2) / (1 + g * first))
    return fraction * first + (1 - fraction) * (weak + probability * (strong - weak))
