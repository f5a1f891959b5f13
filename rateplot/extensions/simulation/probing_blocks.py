"""The schemes with output feedback, whose blocks are drawn whole."""

from functools import singledispatch

import numpy as np
from scipy.special import i0e

from rateplot.core.arrays import FloatArray
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.fading_draws import draw_fading
from rateplot.extensions.simulation.receiver_model import awgn_metric
from rateplot.paper.channel import Channel
from rateplot.paper.power.base import EARLY_POWER, LEVEL
from rateplot.paper.power.output_feedback import BURST_POWER, OutputLevels, Pilot, Probing


@singledispatch
def draw_blocks(
    policy: Probing, channel: Channel, context: SimulationContext, count: int
) -> tuple[FloatArray, FloatArray]:
    """Each block's mean information density and mean power."""
    raise NotImplementedError


@draw_blocks.register
def _pilot_blocks(
    policy: Pilot, channel: Channel, context: SimulationContext, count: int
) -> tuple[FloatArray, FloatArray]:
    """A block's first symbol, and one that stands for the others."""
    g, phase = draw_fading(channel.fading, context.random, count)
    h, pilot, burst = (
        np.sqrt(g) * phase,
        channel.mean_gain * context.number(policy, "pilot"),
        context.design[BURST_POWER],
    )
    x, u = np.sqrt(pilot) * np.exp(2j * np.pi * context.random.random(count)), context.normal(count)
    density, power, fraction, noise = (
        np.zeros(count),
        np.zeros(count),
        1 / channel.block_length,
        context.normal(2, count),
    )
    for first, second in (noise, -noise):
        received, sent = np.abs(h * x + first), np.abs(h * x)
        probe = (received - sent) ** 2 - np.log(i0e(2 * received * sent)) - np.abs(first) ** 2
        strong = context.note("strong", received >= context.number(channel.csit, "threshold"))
        rest = awgn_metric(h * np.sqrt(burst) * u + second, u, h * np.sqrt(burst), 1.0)
        density += fraction * probe + (1 - fraction) * np.where(strong, rest, 0.0)
        power += fraction * pilot + (1 - fraction) * np.where(strong, burst, 0.0)
    return density / 2, power / 2


@draw_blocks.register
def _levels_blocks(
    policy: OutputLevels, channel: Channel, context: SimulationContext, count: int
) -> tuple[FloatArray, FloatArray]:
    """A block's first symbol, and one that stands for the others."""
    g, phase = draw_fading(channel.fading, context.random, count)
    h, first, fraction = np.sqrt(g) * phase, context.design[EARLY_POWER], 1 / channel.block_length
    (probe, u), noise, (density, power) = context.normal(2, count), context.normal(2, count), np.zeros((2, count))
    for early_noise, later_noise in (noise, -noise):
        received = h * np.sqrt(first) * probe + early_noise
        is_strong = context.note("strong", np.abs(received) >= context.number(channel.csit, "threshold"))
        level = context.series(LEVEL)[is_strong.astype(int)]
        later = awgn_metric(h * np.sqrt(level) * u + later_noise, u, h * np.sqrt(level), 1.0)
        density += fraction * awgn_metric(received, probe, h * np.sqrt(first), 1.0) + (1 - fraction) * later
        power += fraction * first + (1 - fraction) * level
    return density / 2, power / 2
