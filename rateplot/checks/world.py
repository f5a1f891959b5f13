"""A scenario as a random experiment.

From the main path it takes only the design: thresholds, power levels and their scale. How the states arise
and what is sent is written out again here, from the definitions.
"""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from rateplot.channel.discrete import DiscreteFading
from rateplot.channel.states import Estimate, Flipped, Indicator, Quantized
from rateplot.core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from rateplot.core.parts import Part
from rateplot.curves.scenario import Scenario
from rateplot.power import Tmmse, Truncated, Waterfilling


@dataclass
class Draw:
    h: ComplexArray
    guess: ComplexArray
    """The receiver's estimate of H, if it has one; else H."""
    receiver_state: IntArray
    cell: IntArray
    """The quantizer's output before any bit flips."""
    power: FloatArray
    gain: ComplexArray


class World:
    def __init__(self, scenario: Scenario, power: float, design: dict[str, float], random: np.random.Generator) -> None:
        self.scenario, self.power, self.design, self.random = scenario, power, design, random
        self.policy = scenario.working_policy
        self.events: Counter[str] = Counter()
        """How often each thing that can happen was drawn."""

    def number(self, part: Part, key: str) -> float:
        value = getattr(part, key)
        return value if isinstance(value, float) else self.design[f"{part.slot}_{key}"]

    def column(self, name: str) -> FloatArray:
        return np.array([value for key, value in self.design.items() if key.startswith(f"power_{name}_")])

    def normal(self, *shape: int) -> ComplexArray:
        return self.random.normal(scale=0.5**0.5, size=(*shape, 2)).view(complex)[..., 0]

    def seen(self, name: str, happened: BoolArray, possible: bool = True) -> BoolArray:
        if possible:
            self.events.update({name: int(happened.sum()), f"not {name}": int((~happened).sum())})
        return happened

    def draw(self, count: int, early: bool) -> Draw:
        csir, csit, fading = self.scenario.csir, self.scenario.csit, self.scenario.fading
        g, phase = fading.sample_complex(self.random, count)
        h = guess = np.sqrt(g) * phase
        receiver = cell = np.zeros(count, dtype=int)
        if isinstance(csir, Estimate):
            error = self.number(csir, "error")
            guess, g = np.sqrt(1 - error) * h, (1 - error) * g
            h = guess + np.sqrt(error) * self.normal(count)
        elif isinstance(csir, Indicator):
            threshold = self.number(self.scenario.policy if csir.threshold is None else csir, "threshold")
            receiver = self.seen("indicated", g >= threshold, threshold > 0).astype(int)
        elif isinstance(csir, Flipped):
            receiver = (g > 0).astype(int) ^ self.flips(csir, count)
        state = receiver
        if isinstance(csit, Quantized):
            cuts = self.number(csit, "step") * np.arange(1, 2**csit.bits)
            cell = np.searchsorted(cuts, g, side="right")
            self.seen("above the first cell", cell > 0)
            state = cell ^ sum(self.flips(csit, count) << bit for bit in range(csit.bits))
        elif self.scenario.channel.full_csit and isinstance(fading, DiscreteFading):
            state = np.searchsorted(fading.atoms.values, g)
        power = np.full(count, self.design.get("power_early", self.power)) if early else self.spend(g, state, receiver)
        aligned = self.scenario.channel.full_csit and not early
        return Draw(h, guess, receiver, cell, power, (np.abs(h) + 0j if aligned else h) * np.sqrt(power))

    def flips(self, part: Part, count: int) -> Any:
        error = self.number(part, "error")
        return self.seen("flipped", self.random.random(count) < error, 0 < error < 1).astype(int)

    def spend(self, g: FloatArray, state: IntArray, receiver: IntArray) -> FloatArray:
        policy, levels = self.policy, self.column("level")
        if isinstance(policy, Truncated):
            threshold = self.number(policy, "threshold")
            on = self.seen("sent", g >= threshold, threshold > 0) & ((g > 0) | (self.policy.kind == "tcp"))
            if isinstance(policy, Tmmse):
                shape = g / (self.design.get("power_beta", policy.beta) + g) ** 2  # type: ignore[operator]
            else:
                shape = np.where(on, g, 1.0) ** policy.exponent
            return np.where(on, self.design["power_p_hat"] * shape, 0.0)
        if len(scales := self.column("scale")):
            return scales[receiver] * g / (1 + g * levels[receiver]) ** 2
        if cutoff := self.design.get("power_cutoff"):
            csir = self.scenario.csir
            noise = (
                self.number(csir, "error")
                if isinstance(csir, Estimate) and not isinstance(policy, Waterfilling)
                else 0.0
            )
            # The positive root Q of (1 + (g + noise) Q) (1 + noise Q) = g / cutoff.
            excess, linear = np.maximum(g / cutoff - 1, 0), g + 2 * noise + 1e-300
            self.seen("sent", excess > 0)
            return 2 * excess / (linear + np.sqrt(linear**2 + 4 * noise * (g + noise) * excess))
        return levels[state] if len(levels) else np.full(len(g), self.power)
