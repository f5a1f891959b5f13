"""A plan made ready to compute: its rate as a function of the power and the design parameters."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import ComputationError, NotConvergedError
from rateplot.core.results import Result, Results, with_powers_times
from rateplot.core.setting import P_HAT, Setting, TrialRangeError, failure
from rateplot.core.terms import Terms
from rateplot.curves.design import SearchSpace
from rateplot.curves.method import SLOW_WORK
from rateplot.numerics.quadrature import BATCH
from rateplot.paper.channel import Budget
from rateplot.paper.plan import Plan
from rateplot.paper.power.base import Allocation, Stage
from rateplot.paper.ranges import Parameter
from rateplot.paper.rates import Capacity

_KINK_ROUNDS = 2
"""The second round has nodes crowded around the first one's kinks, and so finds them exactly."""
_REFINING_TRIALS = 8
"""About so many trials follow a search's initial grid."""
_COARSE_FRACTION = 1 / 4
"""The fraction of its work that is left to a costly search, given coarse rules."""
_OVERHEAD = 200
"""The search's own work for a trial, in array elements."""


class Model:
    has_a_fixed_channel = True
    """Whether the side information is the same at every power, as long as its parameters are numbers."""

    def __init__(self, plan: Plan, searched: list[Parameter]) -> None:
        self.plan, self.policy, self.input, self.rate = plan, plan.policy, plan.input, plan.formula
        means_only = isinstance(self.rate, Capacity) and self.policy.takes_means_only and plan.input_is_gaussian
        self.channel = replace(plan.channel, means_only=means_only)
        self.space = SearchSpace(plan, searched)
        self.accuracy = self.input.accuracy(plan.receiver_knows_gain)
        """The relative error of what is not refined."""
        self.may_cancel, self.why_it_cancels = self.rate.signed, "is a small difference of large terms"
        node_work = self.rate.work(self.channel) + self.input.work(plan.receiver_knows_gain) + self.policy.work
        self.trial_work = self.channel.size(0) * node_work
        """Roughly how many array elements one evaluation takes."""
        self.slow = self.trial_work > SLOW_WORK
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
            try:
                return self._terms(self.setting(power, design, refinement))
            except NotConvergedError as error:
                raise failure(str(error), power[error.row]) from None

    def setting(self, power: FloatArray, design: FloatArray, refinement: int) -> Setting:
        return Setting(power, refinement, self.space.named(design))

    def budget(self, setting: Setting) -> Budget:
        return self.channel.budget(setting)

    def _typical_setting(self, power: float, refinement: int) -> Setting:
        return self.setting(np.array([power]), np.array([self.space.typical(power)[1]]), refinement)

    def stages(self, power: float, refinement: int) -> tuple[float, list[Stage], Setting]:
        """For one power and an ordinary design: the scalar channel uses in a symbol, the stages, and their setting."""
        with np.errstate(all="ignore"):
            setting = self._typical_setting(power, refinement)
            budget = self.budget(setting)
            return np.sum(budget.uses).item(), self._allocation(setting, budget.power).stages, setting

    def results(self, power: float) -> set[Result]:
        """The results that it reports. They follow from the policy for an ordinary design, and need no rate."""
        with np.errstate(all="ignore"):
            setting = self._typical_setting(power, -1)
            budget = self.budget(setting)
            names = {*budget.results, *self.policy.allocate(self.channel, setting, budget.power).results}
        varying = (self.policy, self.plan.parts.csit, self.plan.parts.csir, self.input, self.rate)
        return names | {part.result(key) for part in varying for key in part.varying_keys}

    def _terms(self, setting: Setting) -> tuple[Terms, Results]:
        """From the channel to what is left for data, to the policy's effective gains, to the rate."""
        budget = self.budget(setting)
        stages, results = self._allocation(setting, budget.power)
        results = self._as_sent(budget.results | results)
        setting = replace(setting, p_hat=results.get(P_HAT))
        terms, of_the_rate = self.total(stages, setting)
        given = (
            setting.varying(self.policy) | setting.varying(self.plan.parts.csit) | setting.varying(self.plan.parts.csir)
        )
        return terms.times(budget.uses), given | results | setting.varying(self.input) | of_the_rate

    def total(self, stages: Sequence[Stage], setting: Setting) -> tuple[Terms, Results]:
        """The terms of a whole block, and the rate's own columns."""
        terms = [
            (each.input or self.input).terms(self.rate, each.gain, setting).times(each.fraction) for each in stages
        ]
        return sum(terms[1:], terms[0]), setting.varying(self.rate)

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
