"""A scenario made ready to compute: its rate as a function of the power and the design parameters."""

import math
from dataclasses import replace

import numpy as np

from rateplot.channel.antennas import Antennas, Eigenvalues
from rateplot.channel.fading import ContinuousFading
from rateplot.core.arrays import FloatArray, Terms, to_db
from rateplot.core.errors import ComputationError, NotConvergedError
from rateplot.core.setting import Setting, TrialRangeError
from rateplot.curves.design import SearchSpace
from rateplot.curves.parts import Parts
from rateplot.curves.rules import receiver_knows_gain
from rateplot.numerics.quadrature import BATCH
from rateplot.power import BestCsir, Pilot
from rateplot.rates import Capacity, Gaussian

_SLOW = 3000
_REFINING_TRIALS = 8
_COARSE_SHARE = 1 / 4
"""What a costly search saves by coarse rules and by its neighbours' results."""
_OVERHEAD = 200
"""The search's own work for a trial, in array elements."""


class Model:
    def __init__(self, parts: Parts) -> None:
        self.parts, self.policy, self.channel = parts, parts.working_policy, parts.channel
        if parts.antennas and parts.several_antennas:
            self.channel = replace(self.channel, fading=Eigenvalues(antennas=parts.antennas))
        self.input = parts.input if parts.flash else Gaussian()
        self.rate = Capacity() if parts.rate.tight and receiver_knows_gain(parts) else parts.rate
        if isinstance(self.rate, Capacity) and isinstance(self.policy, BestCsir):
            self.channel = replace(self.channel, means_only=not parts.flash)
        self.space = SearchSpace(parts)
        self._csit_numbers = [key for key in type(parts.csit).model_fields if key != "bits"]
        self.trial_work = self.channel.size(0) * (self.rate.work(self.channel) + self.input.work + self.policy.work)
        """Roughly how many array elements one evaluation takes."""
        self.slow = self.trial_work > _SLOW
        """Whether a single point can take long enough to notice."""
        self.costly = self.slow or self.policy.work > 0
        """Whether a search should start on coarser rules."""

    @property
    def work(self) -> float:
        """Roughly how many array elements one point takes."""
        trials = math.prod(len(axis.landmarks) + _REFINING_TRIALS for axis in self.space.axes(1.0))
        return (_OVERHEAD + self.trial_work) * (2 + trials * (_COARSE_SHARE if self.costly else 1))

    def evaluate(self, power: FloatArray, design: FloatArray, level: int) -> tuple[FloatArray, dict[str, FloatArray]]:
        """The sums of the rate's positive and negative terms, and the parameters, for a design at each power."""
        batches = [self._batch(power[rows], design[rows], level) for rows in self._batches(len(power), level)]
        sums = np.concatenate([batch[0] for batch in batches], axis=1)
        if not np.all(finite := np.isfinite(sums).all(axis=0)):
            raise failure("the rate is beyond the range of floating-point numbers", power[finite.argmin()])
        return sums, {name: np.concatenate([batch[1][name] for batch in batches]) for name in batches[0][1]}

    def attempt(self, power: FloatArray, design: FloatArray, level: int) -> FloatArray:
        """The rates of a search's trials; NaN for those that cannot be computed."""
        rates = np.concatenate([self._attempt(power[i], design[i], level) for i in self._batches(len(power), level)])
        return np.where(np.isfinite(rates), rates, np.nan)

    def _attempt(self, power: FloatArray, design: FloatArray, level: int) -> FloatArray:
        try:
            with np.errstate(invalid="ignore"):
                return self._batch(power, design, level)[0].sum(axis=0)
        except (ComputationError, TrialRangeError):
            if len(power) == 1:
                return np.full(1, np.nan)
        halves = np.array_split(np.arange(len(power)), 2)
        return np.concatenate([self._attempt(power[half], design[half], level) for half in halves])

    def _batches(self, count: int, level: int) -> list[slice]:
        step = max(1, BATCH // 2 // self.channel.size(level))
        return [slice(start, start + step) for start in range(0, count, step)]

    def _batch(self, power: FloatArray, design: FloatArray, level: int) -> tuple[FloatArray, dict[str, FloatArray]]:
        with np.errstate(all="ignore"):
            setting = Setting(power, level, self.space.named(design))
            try:
                terms = np.array(self._terms(setting))
                # The CSIT's numbers are reported even if the policy had no use for them.
                for key in self._csit_numbers:
                    setting.number(self.parts.csit, key)
            except NotConvergedError as error:
                raise failure(str(error), power[error.row]) from None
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


def failure(cause: str, power: float, remedy: str = "") -> ComputationError:
    remedy = remedy or "choose less extreme parameters"
    return ComputationError(f"at SNR {to_db(power):.6g} dB, {cause}; {remedy}, or leave this SNR out of snr_db")
