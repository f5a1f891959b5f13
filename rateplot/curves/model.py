"""A scenario made ready to compute: its rate as a function of the power and the design parameters."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from rateplot.channel.antennas import Antennas, Eigenvalues
from rateplot.channel.discrete import DiscreteFading
from rateplot.channel.fading import ContinuousFading
from rateplot.channel.model import Channel
from rateplot.channel.states import OutputFeedback, Quantized
from rateplot.core.arrays import FloatArray, to_db
from rateplot.core.errors import ComputationError, NotConvergedError
from rateplot.core.fields import OPTIMAL
from rateplot.core.parts import Part
from rateplot.core.setting import Setting
from rateplot.curves.parts import Parts
from rateplot.curves.rules import receiver_knows_gain
from rateplot.numerics.quadrature import BATCH
from rateplot.numerics.search import Axis, ratio_axis, stepped_axis
from rateplot.power import Pilot
from rateplot.rates import Capacity, Gaussian
from rateplot.rates.base import Terms


class Model:
    def __init__(self, parts: Parts) -> None:
        self.parts, self.policy = parts, parts.working_policy
        self.channel = Channel(
            parts.fading, parts.csir, parts.csit, self.policy if hasattr(self.policy, "threshold") else parts.policy
        )
        if parts.antennas and parts.several_antennas:
            self.channel = replace(self.channel, fading=Eigenvalues(antennas=parts.antennas))
        self.input = parts.input if parts.flash else Gaussian()
        self.rate = Capacity() if parts.rate.tight and receiver_knows_gain(parts) else parts.rate
        self.axes = self.policy.axes(self.channel, parts.early) | {
            f"{part.slot}_{key}": self._axis(part, key)
            for part in (parts.csir, parts.csit, self.policy, self.input, self.rate)
            for key in type(part).model_fields
            if getattr(part, key) == OPTIMAL and part.limits(key)
        }
        self._csit_numbers = [key for key in type(parts.csit).model_fields if key != "bits"]
        size = self.channel.size(0)
        self.slow = size > 2000 or (self.rate.integrates and size > 50)
        """Whether a single point can take long enough to notice."""
        self.costly = self.slow or isinstance(self.policy, Pilot)
        """Whether a search should start on coarser rules."""

    def _axis(self, part: Part, key: str) -> Axis:
        fading = self.parts.fading
        if isinstance(part, Quantized) and part.bits > 1:
            cells = np.arange(1, 1 << part.bits)
            if isinstance(fading, DiscreteFading):
                jumps = np.unique(fading.atoms.values[:, None] / cells)
                return stepped_axis(np.append((jumps[1:] + jumps[:-1]) / 2, 2 * jumps[-1]), ragged=True)
            # The rate peaks whenever one of the cells' edges lies well, so the grid is fine. The top cell begins
            # somewhere between the law's bulk and its far tail.
            assert isinstance(fading, ContinuousFading)
            spread = fading.density.width
            low, high = -np.log(len(cells)) - min(2.5, 1.5 * spread), np.log(fading.density.beyond(-40))
            spacing = 0.5 if self.channel.noisy_csit and part.bits > 5 else min(0.12, spread / 5)
            return Axis(np.linspace(low, high, min(int((high - low) / spacing) + 2, 600)), np.exp)
        if isinstance(part, OutputFeedback):
            return Axis(np.linspace(0, 3.2, 9), np.sinh)
        if part.slot == "rate":
            return Axis(np.linspace(0, 7.5, 16), np.sinh)
        if key in ("threshold", "step"):
            return fading.thresholds()
        return ratio_axis(11 if key == "pilot" else 17)

    def _chosen(self, power: FloatArray, position: FloatArray) -> dict[str, FloatArray]:
        chosen = {name: axis.value(x) for (name, axis), x in zip(self.axes.items(), position.T, strict=True)}
        if "power_beta" in chosen:
            chosen["power_beta"] = np.exp(np.clip(chosen["power_beta"], -46, 46)) / power
        if "input_duty" in chosen:
            chosen["input_duty"] = np.maximum(expit(chosen["input_duty"]), 1e-20)
        if "power_pilot" in chosen and self.parts.block:
            length = self.parts.block.length
            chosen["power_pilot"] = length * power * expit(chosen["power_pilot"] - np.log(length - 1))
        return chosen

    def evaluate(self, power: FloatArray, position: FloatArray, level: int) -> tuple[FloatArray, dict[str, FloatArray]]:
        """The rate's terms, on a first axis, and the parameters, at a position of the search for each power."""
        step = max(1, BATCH // 2 // self.channel.size(level))
        batches = [self._batch(power[i : i + step], position[i : i + step], level) for i in range(0, len(power), step)]
        report = {name: np.concatenate([batch[1][name] for batch in batches]) for name in batches[0][1]}
        return np.concatenate([batch[0] for batch in batches], axis=1), report

    def _batch(self, power: FloatArray, position: FloatArray, level: int) -> tuple[FloatArray, dict[str, FloatArray]]:
        """The terms are reduced to their positive and their negative sum."""
        with np.errstate(all="ignore"):
            setting = Setting(power, level, self._chosen(power, position))
            try:
                terms = np.array(self._terms(setting))
                # The CSIT's numbers are reported even if the policy had no use for them.
                for key in self._csit_numbers:
                    setting.number(self.parts.csit, key)
            except NotConvergedError as error:
                raise failure(str(error), power[error.row]) from None
        if not np.all(finite := np.isfinite(terms).all(axis=0)):
            raise failure("the rate is beyond the range of floating-point numbers", power[finite.argmin()])
        return np.stack([np.maximum(terms, 0).sum(axis=0), np.minimum(terms, 0).sum(axis=0)]), setting.report

    def _terms(self, setting: Setting) -> Terms:
        parts = self.parts
        if isinstance(self.policy, Pilot) and parts.block:
            return self.policy.terms(self.channel, parts.block.length, setting)
        if parts.antennas and parts.several_antennas:
            return self._eigenmode_terms(parts.antennas, setting)
        stages = self.policy.stages(self.channel, parts.early, setting, setting.power)
        # The second round has nodes crowded around the first one's cuts, and so finds the kinks exactly.
        for _ in range(2 * isinstance(parts.fading, ContinuousFading)):
            setting.cuts = self.rate.kinks(stages[-1].gain, setting)
            if setting.cuts is None:
                break
            stages = self.policy.stages(self.channel, parts.early, setting, setting.power)
        return [fraction * term for fraction, gain in stages for term in self.input.terms(self.rate, gain, setting)]

    def _eigenmode_terms(self, antennas: Antennas, setting: Setting) -> Terms:
        """Without CSIT each antenna sends P / tx; with it the modes share P, over space and time."""
        mean = antennas.mean_eigenvalue
        power = setting.power * mean / (antennas.modes if self.channel.full_csit else antennas.tx)
        ((_, gain),) = self.policy.stages(self.channel, 0.0, setting, power)
        if gain.scatter is not None:
            # The estimation errors of all antennas add up to noise of power error * P.
            gain = replace(gain, scatter=gain.scatter * antennas.tx / mean)
        if "power_cutoff" in setting.report:
            setting.report["power_cutoff"] = setting.report["power_cutoff"] * mean
        return [antennas.modes * term for term in self.rate.terms(gain, setting)]


def failure(cause: str, power: float) -> ComputationError:
    return ComputationError(
        f"at SNR {to_db(power):.6g} dB, {cause}; leave this SNR out of snr_db, or choose less extreme parameters"
    )
