"""The rates of quasi-static fading for matrices. A codeword sees one matrix, and fails if its rate is too low."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rateplot.core.arrays import FloatArray, from_db
from rateplot.core.errors import NotConvergedError
from rateplot.core.results import Result
from rateplot.core.setting import Setting, failure
from rateplot.core.terms import Terms
from rateplot.core.tolerance import FINEST
from rateplot.curves.answers.inverse import where_in_words
from rateplot.curves.method import Method, Solution
from rateplot.curves.points import Rates, column_of
from rateplot.extensions.mimo.channels import MimoChannel
from rateplot.extensions.mimo.mean_rates import ROUNDING, MatrixMethod
from rateplot.extensions.mimo.sample import Sample
from rateplot.extensions.outage.base import OUTAGE_ERROR, OutageRate
from rateplot.extensions.outage.codewords import Success
from rateplot.extensions.outage.log_det import MOST_MODES, LogDetLaw
from rateplot.extensions.outage.rate_law import RateLaw, Split
from rateplot.extensions.outage.sampled_rate_law import sampled_rate_law
from rateplot.paper.plan import Plan

_MOST_MATRICES = 1 << 20
"""Where the energy is not sampled, each point takes longer, and each matrix tells more."""
_WORK_OF_AN_INVERSION = 1.5e5
_WORK_OF_A_SOLUTION = 12
"""Relative to one evaluation of the rates."""


@dataclass(frozen=True)
class _MatrixCodewords:
    """For one power."""

    law: RateLaw

    def largest_rate(self, allowed: FloatArray) -> Terms:
        nats, error = self.law.quantile(allowed.item())
        return Terms.of(np.array([nats]), error=error)

    def best_rate(self) -> FloatArray:
        return np.array([self.law.best_rate()])

    def throughput(self, nats: FloatArray, *, is_given: bool) -> Success:
        outage, success, error, is_resolved = self.law.split(nats.item()) if nats.item() else Split(0.0, 1.0, 0.0)
        is_known = is_resolved or outage > success
        if not is_resolved and success < outage:
            # A few successes would be drawn as a staircase.
            outage, success, error = 1.0, 0.0, success + error
        left_by_the_search = 0.0 if is_given else self.law.resolution * success
        terms = Terms.of(nats * success, error=nats * (error + left_by_the_search))
        return Success(terms, np.array([outage if is_known else math.nan]), np.array([error if is_known else math.inf]))


@dataclass(frozen=True)
class MatrixOutage(MatrixMethod):
    """The law of one matrix's rate, exactly where a formula is known, and else from a sample of matrices."""

    rate: OutageRate
    has_a_continuous_law: bool

    _PROBES: ClassVar[FloatArray] = from_db(np.array([-50.0, 0.0, 20.0, 50.0]))

    @property
    def is_exact(self) -> bool:
        is_small = min(self.ensemble.rx, self.ensemble.tx) <= MOST_MODES
        return self.ensemble.is_iid_rayleigh and not self.receiver.is_linear and is_small

    @property
    def work(self) -> float:
        if self.is_exact:
            return _WORK_OF_AN_INVERSION
        is_solved_each_time = self.ensemble.energy_shape and not self.rate.has_a_fixed_code
        return super().work * (_WORK_OF_A_SOLUTION if is_solved_each_time else 2)

    @property
    def usual_matrices(self) -> float:
        return self.most_matrices if self.ensemble.is_finite or self.rate.has_a_fixed_code else self.most_matrices / 2

    @property
    def most_matrices(self) -> float:
        return min(super().most_matrices, _MOST_MATRICES if self.ensemble.energy_shape else math.inf)

    @property
    def shown(self) -> Result:
        return self.rate.shown

    @property
    def can_jump(self) -> bool:
        return not self.has_a_continuous_law and self.rate.has_a_fixed_code

    def warnings_about(self, points: Rates) -> Iterator[str]:
        yield from super().warnings_about(points)
        if (is_unknown := np.isinf(column_of(points, OUTAGE_ERROR.column))).any():
            where = where_in_words(points, is_unknown)
            yield f"the outage probability is unknown, and left empty, {where}: it is too rare for the samples"

    def solve(self, power: FloatArray, tolerance: float, *, strict: bool) -> Solution:
        points = [self._point(each) for each in power.tolist()]
        nats, error = (np.concatenate([point[index] for point in points]) for index in (0, 1))
        error = error + ROUNDING * np.nan_to_num(nats)
        if self.is_exact and not np.all(is_settled := error <= tolerance * nats):
            raise failure("the outage does not settle", power[is_settled.argmin()], "set a looser `tolerance`")
        reported = [result for result in points[0].results if self.reports(result, power[0])]
        return Solution(
            nats, error, {key: np.concatenate([point.results[key] for point in points]) for key in reported}
        )

    def probe(self, sample: Sample) -> float:
        if self.rate.has_a_fixed_code:
            # Each further matrix lets the curve reach rarer outages.
            return math.inf
        return float(np.max([self.rate.typical_error(sampled_rate_law(sample, snr)) for snr in self._PROBES.tolist()]))

    def reports(self, result: Result, power: float) -> bool:
        errors = {each.error for each in self.rate.results} if self.finest_tolerance > FINEST else set()
        return result in self.rate.results | errors

    def _point(self, power: float) -> Solution:
        setting = Setting(np.array([power]))
        try:
            terms, results = self.rate.over(_MatrixCodewords(self._law(self.stream_snr(setting.power).item())), setting)
            return Solution(terms.nats, terms.error, results)
        except NotConvergedError as error:
            raise failure(str(error), power) from None

    def _law(self, snr: float) -> RateLaw:
        if self.is_exact:
            return LogDetLaw(self.ensemble.rx, self.ensemble.tx, snr)
        return sampled_rate_law(self.sample, snr)


def method_for(plan: Plan) -> Method:
    channel = plan.channel
    assert isinstance(channel, MimoChannel) and isinstance(plan.rate, OutageRate)
    receiver = channel.antennas.decoder
    return MatrixOutage(channel.ensemble, receiver, channel.mean_gain, plan.rate, channel.fading.is_continuous)
