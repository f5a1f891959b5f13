"""A scenario made ready to compute: its rate as a function of the power and the design parameters."""

import math
from dataclasses import replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import ComputationError, NotConvergedError
from rateplot.core.needs import Offer
from rateplot.core.results import Result, Results, with_powers_times
from rateplot.core.setting import P_HAT, Setting, TrialRangeError, failure
from rateplot.core.terms import Terms
from rateplot.curves.design import SearchSpace, best_for_a_code
from rateplot.curves.parts import Parts
from rateplot.numerics.quadrature import BATCH
from rateplot.power import Allocation
from rateplot.rates import Capacity
from rateplot.rates.base import Stage

_KINK_ROUNDS = 2
"""The second round has nodes crowded around the first one's kinks, and so finds them exactly."""
_SLOW = 3000
"""A rate that takes more array elements than this for one evaluation is searched on coarse rules first."""
_REFINING_TRIALS = 8
"""About so many trials follow a search's initial grid."""
_COARSE_FRACTION = 1 / 4
"""The fraction of its work that is left to a costly search, given coarse rules."""
_OVERHEAD = 200
"""The search's own work for a trial, in array elements."""


class Model:
    def __init__(self, parts: Parts) -> None:
        self.parts, self.policy, self.input = parts, parts.working_policy, parts.input.simplest()
        # Every tight rate is then the mean of one function of |A|^2.
        is_informed = (Offer.TIGHT_RATE | Offer.KNOWN_GAIN) in parts.offers
        self.rate = Capacity() if is_informed else parts.rate
        means_only = is_informed and self.policy.takes_means_only and Offer.GAUSSIAN_INPUT in parts.offers
        self.channel = replace(parts.channel, means_only=means_only)
        self.accuracy = self.input.accuracy(parts.offers) + self.rate.accuracy
        self.space = SearchSpace(parts)
        node_work = self.rate.work(self.channel) + self.input.work(parts.offers) + self.policy.work
        self.solver = parts.solver
        self.trial_work = self.solver.work / 2 if self.solver else self.channel.size(0) * node_work
        """Roughly how many array elements one evaluation takes."""
        self.slow = self.trial_work > _SLOW
        """Whether a single point can take long enough to notice."""
        self.costly = self.slow or self.policy.work > 0
        """Whether a search should start on coarser rules."""

    @property
    def work(self) -> float:
        """Roughly how many array elements one point takes."""
        trials = math.prod(len(axis.grid) + _REFINING_TRIALS for axis in self.space.typical(1.0)[0])
        return (_OVERHEAD + self.trial_work) * (2 + trials * (_COARSE_FRACTION if self.costly else 1))

    def evaluate(self, power: FloatArray, design: FloatArray, refinement: int) -> tuple[Terms, Results]:
        """The rate and the parameters, for a design at each power."""
        batches = [self._batch(power[rows], design[rows], refinement) for rows in self._batches(len(power), refinement)]
        terms = Terms(*np.concatenate([batch[0].stacked() for batch in batches], axis=1))
        if not np.all(finite := np.isfinite(terms.magnitude)):
            raise failure("the rate is beyond the range of floating-point numbers", power[finite.argmin()])
        return terms, {name: np.concatenate([batch[1][name] for batch in batches]) for name in batches[0][1]}

    def attempt(self, power: FloatArray, design: FloatArray, refinement: int) -> FloatArray:
        """The rates of a search's trials; NaN for those that cannot be computed."""
        rates = np.concatenate(
            [self._attempt(power[i], design[i], refinement) for i in self._batches(len(power), refinement)]
        )
        return np.where(np.isfinite(rates), rates, np.nan)

    def _attempt(self, power: FloatArray, design: FloatArray, refinement: int) -> FloatArray:
        try:
            with np.errstate(invalid="ignore"):
                return self._batch(power, design, refinement)[0].nats
        except (ComputationError, TrialRangeError):
            if len(power) == 1:
                return np.full(1, np.nan)
        halves = np.array_split(np.arange(len(power)), 2)
        return np.concatenate([self._attempt(power[half], design[half], refinement) for half in halves])

    def _batches(self, count: int, refinement: int) -> list[slice]:
        step = max(1, BATCH // 2 // self.channel.size(refinement))
        return [slice(start, start + step) for start in range(0, count, step)]

    def _batch(self, power: FloatArray, design: FloatArray, refinement: int) -> tuple[Terms, Results]:
        with np.errstate(all="ignore"):
            setting = Setting(power, refinement, self.space.named(design))
            try:
                return self._terms(self._with_the_best_input(setting))
            except NotConvergedError as error:
                raise failure(str(error), power[error.row]) from None

    def _with_the_best_input(self, setting: Setting) -> Setting:
        if not self.space.of_the_code or (nats := self.rate.fixed_nats(setting)) is None:
            return setting
        (parameter,) = self.space.of_the_code
        values = np.array([best_for_a_code(self.input, parameter, each) for each in nats.tolist()])
        return replace(setting, chosen={**setting.chosen, parameter.result: values})

    def stages(self, power: float, refinement: int) -> tuple[float, list[Stage], Setting]:
        """For one power and an ordinary design: the scalar channel uses in a symbol, the stages, and their setting."""
        design = self.space.named(np.array([self.space.typical(power)[1]]))
        with np.errstate(all="ignore"):
            setting = self._with_the_best_input(Setting(np.array([power]), refinement, design))
            budget = self.channel.budget(setting)
            return np.sum(budget.uses).item(), self._allocation(setting, budget.power).stages, setting

    def results(self, power: float) -> set[Result]:
        """The results that it reports. They follow from the policy for an ordinary design, and need no rate."""
        design = self.space.named(np.array([self.space.typical(power)[1]]))
        with np.errstate(all="ignore"):
            setting = self._with_the_best_input(Setting(np.array([power]), -1, design))
            budget = self.channel.budget(setting)
            names = {*budget.results, *self.policy.allocate(self.channel, setting, budget.power).results}
        varying = (self.policy, self.parts.csit, self.parts.csir, self.input)
        return names | self.rate.results | {part.result(key) for part in varying for key in part.varying_keys}

    def _terms(self, setting: Setting) -> tuple[Terms, Results]:
        """From the channel to what is left for data, to the policy's effective gains, to the rate."""
        budget = self.channel.budget(setting)
        stages, results = self._allocation(setting, budget.power)
        results = self._as_sent(budget.results | results)
        setting = replace(setting, p_hat=results.get(P_HAT))
        terms, of_the_rate = self.rate.total(stages, self.input, setting)
        given = setting.varying(self.policy) | setting.varying(self.parts.csit) | setting.varying(self.parts.csir)
        return terms.times(budget.uses), given | results | setting.varying(self.input) | of_the_rate

    def _as_sent(self, results: Results) -> Results:
        return with_powers_times(results, 1 / self.channel.mean_gain)

    def _allocation(self, setting: Setting, power: FloatArray) -> Allocation:
        """The policy's stages, with panels that end where the rate has kinks."""
        allocation = self.policy.allocate(self.channel, setting, power)
        if not self.channel.fading.is_continuous:
            return allocation
        for _ in range(_KINK_ROUNDS):
            with_p_hat = replace(setting, p_hat=self._as_sent(allocation.results).get(P_HAT))
            if (kinks := self.rate.kinks(allocation.stages[-1].gain, with_p_hat)) is None:
                break
            allocation = self.policy.allocate(replace(self.channel, kinks=kinks), setting, power)
        return allocation
