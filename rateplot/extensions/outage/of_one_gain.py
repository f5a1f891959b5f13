"""The method for the outage of one gain: the paper's policies and search, with the exact law of the SNR."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import cast

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.results import Result, Results
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.curves.method import Method, Solution
from rateplot.curves.model import Model
from rateplot.curves.quadrature_method import Quadrature
from rateplot.curves.refine import refined
from rateplot.extensions.outage.base import OutageRate
from rateplot.extensions.outage.codewords import Codewords, LongCodewords
from rateplot.extensions.outage.information import BlockInformation, information_of
from rateplot.extensions.outage.short_codewords import ShortCodewords
from rateplot.extensions.outage.slow_channel import snr_law_of, snr_ratios
from rateplot.numerics.search import LineSearch, SearchProblem, run_together
from rateplot.paper.channel import Channel, NoCsit
from rateplot.paper.csir import FullCsir
from rateplot.paper.fading.rayleigh import Rayleigh
from rateplot.paper.inputs import Input
from rateplot.paper.plan import Plan, plan_for
from rateplot.paper.power.base import Stage
from rateplot.paper.ranges import Parameter, RangeContext

_ACCURACY = 3e-11
"""The relative error of the tails and quantiles, which are not refined."""
_ANY_CHANNEL = Channel(Rayleigh(), FullCsir(), NoCsit())
_RESOLUTION = 1e-13
"""The least SNR for a code is found to this relative error. A success probability can change hundreds of times faster,
and on a discrete law it jumps.
"""


@lru_cache(maxsize=1024)
def best_for_a_code(input: Input, parameter: Parameter, nats: float) -> float:
    """The input's parameter that needs the least SNR for a code of this rate.

    A codeword succeeds if its SNR reaches that least one, so this input is the best for every fading law and power.
    That SNR is smooth in the parameter, while the throughput can be a staircase.
    """

    def function(points: FloatArray, owners: IntArray) -> FloatArray:
        setting = Setting(np.ones(len(points)), chosen={parameter.result: points[:, 0]})
        return 1 / information_of(input, setting).snr_for(np.full(len(points), nats))

    axis = parameter.range.axis(input, RangeContext(1.0, _ANY_CHANNEL, Rayleigh(), levels_adapt=False))
    line = LineSearch(SearchProblem(1, lambda outer: (axis, ()), _RESOLUTION))
    run_together([line.search()], function)
    return line.optimum().point[0]


class _OutageModel(Model):
    rate: OutageRate

    def __init__(self, plan: Plan) -> None:
        rate = cast(OutageRate, plan.rate)
        self.of_the_code = [each for each in plan.searched if each.part is plan.input and rate.needs_one_snr]
        super().__init__(plan, [each for each in plan.searched if each not in self.of_the_code])
        self.accuracy += _ACCURACY
        if rate.has_a_fixed_code:
            self.may_cancel, self.why_it_cancels = True, "depends on the last digits of the input's information"

    def setting(self, power: FloatArray, design: FloatArray, refinement: int) -> Setting:
        setting = super().setting(power, design, refinement)
        if not self.of_the_code or (nats := self.rate.fixed_nats(setting)) is None:
            return setting
        (parameter,) = self.of_the_code
        values = np.array([best_for_a_code(self.input, parameter, each) for each in nats.tolist()])
        return replace(setting, chosen={**setting.chosen, parameter.result: values})

    def total(self, stages: Sequence[Stage], setting: Setting) -> tuple[Terms, Results]:
        return self.rate.over(self._codewords(stages, setting), setting)

    def _codewords(self, stages: Sequence[Stage], setting: Setting) -> Codewords:
        snr_law, information, rows = snr_law_of(stages), information_of(self.input, setting), np.arange(len(setting))
        if self.rate.length:
            return ShortCodewords(snr_law, information, rows, self.rate.length, self.rate.added_nats)
        if (ratios := snr_ratios(stages))[0] != 1:
            information = BlockInformation(information, [stage.fraction for stage in stages], ratios)
        return LongCodewords(snr_law, information, rows)

    def results(self, power: float) -> set[Result]:
        return (super().results(power) - set(map(self.rate.result, self.rate.varying_keys))) | self.rate.results


class _Outage(Quadrature):
    """The law of the received SNR, from the fading law's tails or by quadrature rules, which are refined until two
    agree.
    """

    model: _OutageModel

    @property
    def shown(self) -> Result:
        return self.model.rate.shown

    @property
    def can_jump(self) -> bool:
        """A gain of a discrete law may pass what a code needs."""
        return self.model.rate.has_a_fixed_code and not self.model.channel.fading.is_continuous

    def solve(self, power: FloatArray, tolerance: float, *, strict: bool) -> Solution:
        csit = self.model.plan.parts.csit
        if not csit.varying_keys:
            return super().solve(power, tolerance, strict=strict)
        points = [refined(self._model_at(each), each, tolerance, strict=strict) for each in power[:, None]]
        results = Setting(power).varying(csit)
        for row, point in enumerate(points):
            for result, (value,) in point.results.items():
                results.setdefault(result, np.full(len(power), np.nan))[row] = value
        nats, error = (np.concatenate([point[index] for point in points]) for index in (0, 1))
        return Solution(nats, error, results)

    def _model_at(self, power: FloatArray) -> Model:
        """An expression may make the CSIT full at this power. Its nodes then no longer give an event's probability."""
        parts, setting = self.model.plan.parts, Setting(power)
        numbers = {key: setting.number(parts.csit, key).item() for key in parts.csit.varying_keys}
        fixed = plan_for(parts.model_copy(update={"csit": parts.csit.model_copy(update=numbers)}))
        return _OutageModel(fixed) if fixed.channel.has_full_csit else self.model


def method_for(plan: Plan) -> Method:
    return _Outage(_OutageModel(plan))
