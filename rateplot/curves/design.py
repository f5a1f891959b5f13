"""The design parameters that a scenario leaves to the search, and where to look for each."""

import numpy as np
from scipy.special import expit

from rateplot.channel.discrete import DiscreteFading
from rateplot.channel.fading import ContinuousFading
from rateplot.channel.states import OutputFeedback, Quantized
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import OPTIMAL
from rateplot.core.parts import Part
from rateplot.curves.parts import Parts
from rateplot.numerics.search import Axis, ratio_axis, stepped_axis


def open_parameters(parts: Parts) -> list[tuple[Part, str]]:
    """Those that are marked `optimal`, and have no closed form."""
    return [
        (part, key)
        for part in (parts.csir, parts.csit, parts.working_policy, parts.input, parts.rate)
        for key in type(part).model_fields
        if getattr(part, key) == OPTIMAL and part.limits(key)
    ]


class SearchSpace:
    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self.axes = parts.working_policy.axes(parts.channel, parts.early) | {
            f"{part.slot}_{key}": self._axis(part, key) for part, key in open_parameters(parts)
        }

    def _axis(self, part: Part, key: str) -> Axis:
        if isinstance(part, Quantized) and part.bits > 1:
            return self._steps(part)
        if isinstance(part, OutputFeedback):
            return Axis(np.linspace(0, 3.2, 9), np.sinh)
        if part.slot == "rate":
            return Axis(np.linspace(0, 7.5, 16), np.sinh)
        if key in ("threshold", "step"):
            return self.parts.fading.thresholds()
        return ratio_axis(11 if key == "pilot" else 17)

    def _steps(self, quantizer: Quantized) -> Axis:
        """The rate peaks whenever one of the cells' edges lies well, so this grid is fine."""
        fading, cells = self.parts.fading, np.arange(1, 1 << quantizer.bits)
        if isinstance(fading, DiscreteFading):
            jumps = np.unique(fading.atoms.values[:, None] / cells)
            return stepped_axis(np.append((jumps[1:] + jumps[:-1]) / 2, 2 * jumps[-1]), ragged=True)
        assert isinstance(fading, ContinuousFading)
        # The top cell begins somewhere between the law's bulk and its far tail.
        spread = fading.density.width
        low, high = -np.log(len(cells)) - min(2.5, 1.5 * spread), np.log(fading.density.beyond(-40))
        spacing = 0.5 if self.parts.channel.noisy_csit and quantizer.bits > 5 else min(0.12, spread / 5)
        return Axis(np.linspace(low, high, min(int((high - low) / spacing) + 2, 600)), np.exp)

    def values(self, power: FloatArray, position: FloatArray) -> dict[str, FloatArray]:
        """The parameters at a position for each power. Three axes are log ratios, to scales that follow P."""
        chosen = {name: axis.value(x) for (name, axis), x in zip(self.axes.items(), position.T, strict=True)}
        if "power_beta" in chosen:
            chosen["power_beta"] = np.exp(np.clip(chosen["power_beta"], -46, 46)) / power
        if "input_duty" in chosen:
            chosen["input_duty"] = np.maximum(expit(chosen["input_duty"]), 1e-20)
        if "power_pilot" in chosen and self.parts.block:
            length = self.parts.block.length
            chosen["power_pilot"] = length * power * expit(chosen["power_pilot"] - np.log(length - 1))
        return chosen
