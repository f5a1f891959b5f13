"""What a simulated receiver believes about the gain, as particles.

A receiver with few states learns the gain's law from a training draw. Where particles only approximate a
continuous law, a second, coarser set shows how much that matters.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.special import i0e

from rateplot.channel.states import EffectiveCsir, Estimate, NoCsir, Quantized
from rateplot.checks.world import Draw, World
from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.power import Constant

_TRAINING = 500_000
_BINS = 48


@dataclass(frozen=True)
class Belief:
    """Particles along the last axis; the first axis has one entry for each sample, or one for all."""

    chance: FloatArray
    mean: ComplexArray
    power: FloatArray
    shape: Literal["points", "line", "ring"] = "points"
    width: FloatArray | float = 0.0
    """The variance by which a bin's amplitude is smeared, so that neighbouring bins overlap."""
    gaussian: tuple[Any, Any] | None = None
    """The mean and variance, if the gain is known to be complex Gaussian."""

    def moments(self) -> tuple[ComplexArray, FloatArray]:
        if self.gaussian:
            return self.gaussian
        mean = (self.chance * self.mean).sum(axis=1)
        return mean, np.maximum((self.chance * self.power).sum(axis=1) - np.abs(mean) ** 2, 0)

    def log_output(self, y: ComplexArray, boost: float = 1.0) -> tuple[FloatArray, FloatArray]:
        """log(pi p(y)), and each particle's posterior, for a Gaussian input of power `boost`."""
        variance = 1 + boost * self.power
        return _log_sum(np.log(self.chance / variance) - np.abs(y[:, None]) ** 2 / variance)

    def log_output_given(self, y: ComplexArray, u: ComplexArray) -> FloatArray:
        """log(pi p(y|u))."""
        if self.gaussian:
            noise = 1 + self.gaussian[1] * np.abs(u) ** 2
            return -np.log(noise) - np.abs(y - self.gaussian[0] * u) ** 2 / noise
        y, u = y[:, None], u[:, None]
        if self.shape == "points":
            return _log_sum(np.log(self.chance) - np.abs(y - self.mean * u) ** 2)[0]
        noise = 1 + 2 * self.width * np.abs(u) ** 2
        if self.shape == "line":
            turned = y * np.exp(-1j * np.angle(u))
            logs = -((turned.real - self.mean.real * np.abs(u)) ** 2) / noise - turned.imag**2 - np.log(noise) / 2
        else:
            radius = np.sqrt(np.maximum(self.power - 2 * self.width, 0)) * np.abs(u)
            logs = np.log(i0e(2 * np.abs(y) * radius / noise) / noise) - (np.abs(y) - radius) ** 2 / noise
        return _log_sum(np.log(self.chance) + logs)[0]


def _log_sum(logs: FloatArray) -> tuple[FloatArray, FloatArray]:
    top = logs.max(axis=1, keepdims=True)
    terms = np.exp(logs - top)
    total = terms.sum(axis=1, keepdims=True)
    return (top + np.log(total))[:, 0], terms / total


def _points(chance: FloatArray, gains: ComplexArray) -> Belief:
    return Belief(chance, gains, np.abs(gains) ** 2)


class Receiver:
    def __init__(self, world: World, early: bool) -> None:
        self.world, self.early, scenario = world, early, world.scenario
        self.learnt: dict[int, list[Belief]] = {}
        if not scenario.channel.receiver_sees_fading:
            draw = world.draw(_TRAINING, early)
            for state in np.unique(draw.receiver_state):
                self.learnt[state] = self._learn(draw.gain[draw.receiver_state == state])

    def _learn(self, gains: ComplexArray) -> list[Belief]:
        scenario, size = self.world.scenario, np.abs(gains)
        aligned = not gains.imag.any()
        values, group = np.unique(np.round(np.log(size + 1e-300), 9), return_inverse=True)
        groups = [group]
        if len(values) > 2 * _BINS:
            sent = size[size > 0]
            shares = (np.linspace(0, 1, bins, endpoint=False) for bins in (_BINS, _BINS // 2))
            cuts = ([*np.quantile(sent, share), *(sent.min() + share * np.ptp(sent))] for share in shares)
            groups = [np.unique(np.searchsorted(np.sort(cut), size, "right"), return_inverse=True)[1] for cut in cuts]
        beliefs = []
        for group in groups:
            count = np.bincount(group)
            real, imaginary, first, second = (
                np.bincount(group, x)[None] / count for x in (gains.real, gains.imag, size, size**2)
            )
            width = 3 * np.bincount(group, (size - first[0, group]) ** 2)[None] / count
            mean = (real + 1j * imaginary) * (aligned or scenario.fading.phase_law != "uniform")
            beliefs.append(Belief(count[None] / len(size), mean, second, "line" if aligned else "ring", width))
        law, unchanged = scenario.fading.gaussian, self.early or isinstance(self.world.policy, Constant)
        if law and isinstance(scenario.csir, NoCsir) and unchanged and not aligned:
            power = self.world.design.get("power_early", self.world.power)
            return [replace(belief, gaussian=(np.sqrt(law[0] * power), law[1] * power)) for belief in beliefs]
        return beliefs

    def beliefs(self, draw: Draw) -> Iterator[tuple[Any, list[Belief]]]:
        """Groups of samples, each with its belief and perhaps a coarser one."""
        world, csir, csit = self.world, self.world.scenario.csir, self.world.scenario.csit
        levels = world.column("level")
        if self.learnt:
            yield from ((draw.receiver_state == state, beliefs) for state, beliefs in self.learnt.items())
        elif isinstance(csir, Estimate):
            mean, variance = draw.guess * np.sqrt(draw.power), world.number(csir, "error") * draw.power
            sizes = (96, 48) if world.scenario.rate.kind != "gmi" else (1,)
            yield slice(None), [self._cloud(mean, variance, size) for size in sizes]
        elif isinstance(csit, Quantized) and len(levels) and not (self.early or isinstance(csir, EffectiveCsir)):
            error, flips = (world.number(csit, "error"), np.bitwise_count(draw.cell[:, None] ^ np.arange(len(levels))))
            yield (
                slice(None),
                [_points(error**flips * (1 - error) ** (csit.bits - flips), draw.h[:, None] * np.sqrt(levels))],
            )
        else:
            yield slice(None), [_points(np.ones((1, 1)), draw.gain[:, None])]

    def _cloud(self, mean: ComplexArray, variance: FloatArray, size: int) -> Belief:
        """A sunflower of weighted points around each estimate, turned at random."""
        index = np.arange(size)
        radius = 3.6 * (index + 0.5) / size
        offsets = radius * np.exp(2j * np.pi * (index * (5**0.5 - 1) / 2 + self.world.random.random()))
        chance = radius * np.exp(-(radius**2))
        return replace(
            _points(chance[None] / chance.sum(), mean[:, None] + np.sqrt(variance)[:, None] * offsets),
            gaussian=(mean, variance),
        )
