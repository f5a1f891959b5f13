"""Power control on one bit of output feedback, with Gaussian symbols (Kramer 2023, "Achievable Rates" for blocks).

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
from rateplot.power.allocation import States, share_power
from rateplot.power.base import EARLY_POWER, LEVEL, Allocation
from rateplot.power.probing import FirstPower, Probing, known
from rateplot.rates.base import Stage
from rateplot.sampling.context import Lab
from rateplot.sampling.receiver_model import awgn_metric

_LAST_STEP = 1e-7


class OutputLevels(Probing):
    def unknowns(self, channel: Channel) -> dict[str, Range]:
        return {"first": FirstPower()}

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        length, first = channel.block_length, channel.mean_gain * setting.searched(self, "first")
        g, w = channel.fading.rule(np.zeros(len(setting)), np.full(len(setting), np.inf), setting.level, effort=2)
        # With a mass of exactly 1, a coarse rule's error is the same in both terms, and cannot mislead the search.
        w = w / w.sum(axis=1, keepdims=True)
        exponent = -(setting.number(channel.csit, "threshold")[:, None] ** 2) / (1 + g * first[:, None])
        weight, gain = np.hstack([-np.expm1(exponent) * w, np.exp(exponent) * w]), np.tile(g, 2)

        states = States(weight, gain, None, runs=np.full(2, g.shape[1]))
        levels = share_power(states, np.maximum(length * power - first, 0) / (length - 1), None, _LAST_STEP)[0]
        stages = [
            Stage(1 / length, known(w, np.sqrt(g * first[:, None]))),
            Stage(1 - 1 / length, known(weight, np.sqrt(gain * levels.repeat(states.runs, axis=1)))),
        ]
        return Allocation(stages, {EARLY_POWER: first} | LEVEL.by_state(levels))

    def mean_power(self, channel: Channel, lab: Lab, g: FloatArray) -> FloatArray:
        first, (weak, strong), share = lab.design[EARLY_POWER], lab.series(LEVEL), 1 / channel.block_length
        chance = np.exp(-(lab.number(channel.csit, "threshold") ** 2) / (1 + g * first))
        return share * first + (1 - share) * (weak + chance * (strong - weak))

    def simulate(self, channel: Channel, lab: Lab, count: int) -> tuple[FloatArray, FloatArray]:
        """A block's first symbol, and one that stands for the others."""
        g, phase = channel.fading.sample_complex(lab.random, count)
        h, first, share = np.sqrt(g) * phase, lab.design[EARLY_POWER], 1 / channel.block_length
        (probe, u), noise, (density, power) = lab.normal(2, count), lab.normal(2, count), np.zeros((2, count))
        for early_noise, later_noise in (noise, -noise):
            heard = h * np.sqrt(first) * probe + early_noise
            is_strong = lab.note("strong", np.abs(heard) >= lab.number(channel.csit, "threshold"))
            level = lab.series(LEVEL)[is_strong.astype(int)]
            later = awgn_metric(h * np.sqrt(level) * u + later_noise, u, h * np.sqrt(level), 1.0)
            density += share * awgn_metric(heard, probe, h * np.sqrt(first), 1.0) + (1 - share) * later
            power += share * first + (1 - share) * level
        return density / 2, power / 2
