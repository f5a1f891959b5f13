"""Power control on one bit of output feedback, with Gaussian symbols (Kramer 2023, `eq:ibm-cap-f5`).

The first of L symbols has the power P_1. Given G its output is Gaussian, and so strong with the probability
exp(-threshold^2 / (1 + G P_1)). The others have the level Q(S) that this bit S selects. The rate is

    (1/L) E log(1 + G P_1) + (1 - 1/L) E log(1 + G Q(S)),   P_1 + (L - 1) E Q(S) = L P.

P_1 also moves the law of S, so it is searched for. Given P_1, the levels are waterfilling over two states.
"""

import numpy as np

from rateplot.channel.link import Channel
from rateplot.channel.ranges import Range
from rateplot.core.arrays import FloatArray
from rateplot.core.setting import Setting
from rateplot.power.allocation import States, allocate_power
from rateplot.power.base import EARLY_POWER, LEVEL, Allocation
from rateplot.power.probing import FirstPower, Probing, known
from rateplot.rates.base import Stage
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.receiver_model import awgn_metric

_LAST_STEP = 1e-7


class OutputLevels(Probing):
    def unknowns(self, channel: Channel) -> dict[str, Range]:
        return {"first": FirstPower()}

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        length, first = channel.block_length, channel.mean_gain * setting.searched(self, "first")
        g, w = channel.fading.rule(np.zeros(len(setting)), np.full(len(setting), np.inf), setting.refinement, effort=2)
        # With a mass of exactly 1, a coarse rule's error is the same in both terms, and cannot mislead the search.
        w = w / w.sum(axis=1, keepdims=True)
        exponent = -(setting.number(channel.csit, "threshold")[:, None] ** 2) / (1 + g * first[:, None])
        weight, gain = np.hstack([-np.expm1(exponent) * w, np.exp(exponent) * w]), np.tile(g, 2)

        states = States(weight, gain, None, runs=np.full(2, g.shape[1]))
        levels = allocate_power(states, np.maximum(length * power - first, 0) / (length - 1), None, _LAST_STEP)[0]
        stages = [
            Stage(1 / length, known(w, np.sqrt(g * first[:, None]))),
            Stage(1 - 1 / length, known(weight, np.sqrt(gain * levels.repeat(states.runs, axis=1)))),
        ]
        return Allocation(stages, {EARLY_POWER: first} | LEVEL.by_state(levels))

    def mean_power(self, channel: Channel, context: SimulationContext, g: FloatArray) -> FloatArray:
        first, (weak, strong), fraction = context.design[EARLY_POWER], context.series(LEVEL), 1 / channel.block_length
        probability = np.exp(-(context.number(channel.csit, "threshold") ** 2) / (1 + g * first))
        return fraction * first + (1 - fraction) * (weak + probability * (strong - weak))

    def simulate(self, channel: Channel, context: SimulationContext, count: int) -> tuple[FloatArray, FloatArray]:
        """A block's first symbol, and one that stands for the others."""
        g, phase = channel.fading.sample_complex(context.random, count)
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
