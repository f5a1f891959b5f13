"""A scenario made ready to compute: its rate as a function of the power and the design parameters."""

from dataclasses import replace

import numpy as np

from rateplot.channel.antennas import Antennas, Eigenvalues
from rateplot.channel.fading import ContinuousFading
from rateplot.core.arrays import FloatArray, to_db
from rateplot.core.errors import ComputationError, NotConvergedError
from rateplot.core.setting import Setting
from rateplot.curves.design import SearchSpace
from rateplot.curves.parts import Parts
from rateplot.curves.rules import receiver_knows_gain
from rateplot.numerics.quadrature import BATCH
from rateplot.power import Pilot
from rateplot.rates import Capacity, Gaussian
from rateplot.rates.base import Terms


class Model:
    def __init__(self, parts: Parts) -> None:
        self.parts, self.policy, self.channel = parts, parts.working_policy, parts.channel
        if parts.antennas and parts.several_antennas:
            self.channel = replace(self.channel, fading=Eigenvalues(antennas=parts.antennas))
        self.input = parts.input if parts.flash else Gaussian()
        self.rate = Capacity() if parts.rate.tight and receiver_knows_gain(parts) else parts.rate
        self.space = SearchSpace(parts)
        self.axes = list(self.space.axes.values())
        self._csit_numbers = [key for key in type(parts.csit).model_fields if key != "bits"]
        size = self.channel.size(0)
        self.slow = size > 2000 or (self.rate.integrates and size > 50)
        """Whether a single point can take long enough to notice."""
        self.costly = self.slow or isinstance(self.policy, Pilot)
        """Whether a search should start on coarser rules."""

    def evaluate(self, power: FloatArray, position: FloatArray, level: int) -> tuple[FloatArray, dict[str, FloatArray]]:
        """The sums of the rate's positive and negative terms, and the parameters, at a position for each power."""
        step = max(1, BATCH // 2 // self.channel.size(level))
        batches = [self._batch(power[i : i + step], position[i : i + step], level) for i in range(0, len(power), step)]
        report = {name: np.concatenate([batch[1][name] for batch in batches]) for name in batches[0][1]}
        return np.concatenate([batch[0] for batch in batches], axis=1), report

    def _batch(self, power: FloatArray, position: FloatArray, level: int) -> tuple[FloatArray, dict[str, FloatArray]]:
        with np.errstate(all="ignore"):
            setting = Setting(power, level, self.space.values(power, position))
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
