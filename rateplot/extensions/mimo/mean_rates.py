"""Rates that follow from an ensemble of matrices and a receiver. This file has the mean rates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from rateplot.core.arrays import FloatArray, divide, from_db
from rateplot.core.results import Result
from rateplot.core.setting import CUTOFF, failure
from rateplot.core.tolerance import COARSEST, FINEST, as_typed
from rateplot.curves.answers.inverse import where_in_words
from rateplot.curves.method import Method, Solution
from rateplot.curves.points import WHY_TOO_RARE, Rates, is_too_rare
from rateplot.extensions.mimo.channels import MimoChannel
from rateplot.extensions.mimo.ensembles import Ensemble
from rateplot.extensions.mimo.linear_receivers import stream_nats
from rateplot.extensions.mimo.receivers import Receiver, ZeroForcingLikeTheLast
from rateplot.extensions.mimo.sample import Sample, choose_sample, most_matrices, work_of_a_matrix
from rateplot.paper.inputs import LowSnrSeries
from rateplot.paper.plan import Plan
from rateplot.paper.power.allocation import WaterLevel

ROUNDING = 2e-11
"""The relative error of a rate that is not sampled."""
_USUAL_FRACTION = 1 / 32
_WORK_OF_AN_INTEGRAL = 5000
_WORK_OF_A_DECOMPOSITION = 4
"""Array elements for a unit of `work_of_a_matrix`."""


@dataclass(frozen=True)
class MatrixMethod(Method):
    ensemble: Ensemble
    receiver: Receiver
    mean_gain: float

    @property
    def is_exact(self) -> bool:
        """Whether theory gives the rate without any matrices."""
        return False

    @property
    def finest_tolerance(self) -> float:
        return FINEST if self.is_exact or self.ensemble.is_finite else COARSEST

    @property
    def work(self) -> float:
        return (
            _WORK_OF_AN_INTEGRAL * self.ensemble.rx**0.5
            if self.is_exact
            else self.usual_matrices * self.ensemble.tx / 2
        )

    @property
    def shared_work(self) -> float:
        matrices = self.usual_matrices
        return (
            0.0
            if self.is_exact
            else _WORK_OF_A_DECOMPOSITION * work_of_a_matrix(self.ensemble, self.receiver) * matrices
        )

    @property
    def sample(self) -> Sample:
        """It depends on the scenario alone, so that all SNRs have the same."""
        return _sample_of(self)

    @property
    def most_matrices(self) -> float:
        return most_matrices(self.ensemble, self.receiver)

    @property
    def usual_matrices(self) -> float:
        return self.ensemble.count or self.most_matrices * _USUAL_FRACTION

    def warnings_about(self, points: Rates) -> Iterator[str]:
        if (is_unknown := is_too_rare(points)).any():
            yield f"the rate is unknown, and left out, {where_in_words(points, is_unknown)}: {WHY_TOO_RARE}"
        if (is_rough := points.error_bits > COARSEST * np.abs(points.rate_bits)).any():
            where = where_in_words(points, is_rough)
            yield f"the sampled rate is not known to {as_typed(COARSEST)} {where}; `error_bits` has its error"

    def probe(self, sample: Sample) -> float:
        """The largest relative error at some typical SNRs."""
        raise NotImplementedError

    def stream_snr(self, power: FloatArray) -> FloatArray:
        return self.mean_gain * power / self.ensemble.tx


@lru_cache(maxsize=6)
def _sample_of(method: MatrixMethod) -> Sample:
    return choose_sample(method.ensemble, method.receiver, method.probe, method.most_matrices).sample()


class EqualPowers(MatrixMethod):
    """The mean of the receiver's rate over the matrices, with the power P / tx in each stream. It is exact where a
    formula is known or the matrices are listed, and else taken from a sample.
    """

    _PROBES: ClassVar[FloatArray] = from_db(np.array([-70.0, -30.0, -15.0, 0.0, 10.0, 20.0, 35.0, 70.0]))

    @property
    def is_exact(self) -> bool:
        return self.ensemble.is_iid_rayleigh

    def solve(self, power: FloatArray, tolerance: float, *, strict: bool) -> Solution:
        snr = self.stream_snr(power)
        if not self.is_exact:
            nats, error = self._means(self.sample, snr)
            return Solution(nats, error + ROUNDING * nats, {})
        coarse, nats = (self._integral(snr, refinement) for refinement in (0, 1))
        error = np.abs(nats - coarse) + ROUNDING * nats
        if not np.all(is_settled := error <= tolerance * nats):
            raise failure("the integral does not settle", power[is_settled.argmin()], "set a looser `tolerance`")
        return Solution(nats, error, {})

    def _integral(self, snr: FloatArray, refinement: int) -> FloatArray:
        factors, counts = np.unique(self.receiver.factors or np.ones(self.ensemble.tx), return_counts=True)
        rx, tx, nats = self.ensemble.rx, self.ensemble.tx, np.zeros(len(snr))
        for factor, count in zip(factors[factors > 0], counts[factors > 0], strict=True):
            nats += count * stream_nats(self.receiver, rx, tx, factor * snr, refinement)
        return nats

    def probe(self, sample: Sample) -> float:
        nats, error = self._means(sample, self._PROBES)
        return float(divide(error, nats).max())

    def _means(self, sample: Sample, snrs: FloatArray) -> FloatArray:
        def mean(snr: float) -> tuple[float, float]:
            nats, error = sample.mean(sample.nats(snr), sample.control_means)
            return nats, error + self.ensemble.unseen_nats(snr, len(sample))

        return np.array([mean(snr) for snr in snrs.tolist()]).T

    def low_snr_series(self) -> LowSnrSeries:
        if self.receiver.needs_full_rank:
            return LowSnrSeries()
        curvature = self.receiver.curvature(self.ensemble.gram_moments())
        return LowSnrSeries(self.mean_gain * self.ensemble.rx, curvature * (self.mean_gain / self.ensemble.tx) ** 2)

    def high_snr_limit(self) -> float:
        return math.nan if self.receiver.is_linear else math.inf


class MatrixWaterfilling(MatrixMethod):
    """Each eigenvalue g gets the power max(1/lambda - 1/g, 0), with one lambda for all matrices. The mean is exact
    where a formula is known or the matrices are listed, and else taken from a sample.
    """

    _PROBES: ClassVar[FloatArray] = from_db(np.array([-15.0, 0.0, 20.0]))
    """At ever lower SNR, ever fewer matrices get power, and no sample is enough."""

    def solve(self, power: FloatArray, tolerance: float, *, strict: bool) -> Solution:
        nats, error, cutoff = self._filled(self.sample, self.mean_gain * power)
        return Solution(nats, np.where(np.isnan(nats), np.inf, error + ROUNDING * nats), {CUTOFF: cutoff})

    def probe(self, sample: Sample) -> float:
        nats, error, _ = self._filled(sample, self._PROBES)
        return float((error / nats).max())

    def _filled(self, sample: Sample, powers: FloatArray) -> FloatArray:
        """The rates, their errors and the cutoffs."""
        gains, largest = sample.decomposition, sample.decomposition.max()
        # Each 1 / g is taken less the least of them, to avoid cancellation at low SNR.
        with np.errstate(divide="ignore"):
            floors = (largest - gains) / (largest * gains)
        rising = np.sort(floors[gains > 0])
        water_level = WaterLevel(rising[None], np.arange(1, len(rising) + 1)[None] / len(sample))

        def filled(power: float) -> tuple[float, float, float]:
            (base,), (depth,) = water_level.at(np.array([power]))
            spent, cutoff = np.maximum(base - floors + depth, 0.0), 1 / (base + depth + 1 / largest)
            nats = np.log1p(gains * spent).sum(axis=0)
            if not sample.resolves(nats):
                return math.nan, math.nan, math.nan
            # The cutoff comes from the same sample, so the rate errs as the Lagrangian does.
            mean, error = sample.mean(nats - cutoff * spent.sum(axis=0), sample.control_means)
            return mean + cutoff * power, error, cutoff

        return np.array([filled(power) for power in powers.tolist()]).T

    def reports(self, result: Result, power: float) -> bool:
        return result == CUTOFF

    def high_snr_limit(self) -> float:
        return math.inf


def method_for(plan: Plan) -> Method:
    channel = plan.channel
    assert isinstance(channel, MimoChannel)
    ensemble, receiver = channel.ensemble, channel.antennas.decoder
    if not channel.has_no_csit:
        return MatrixWaterfilling(ensemble, receiver, channel.mean_gain)
    if receiver.needs_full_rank and (split := ensemble.without_transmit_correlation()):
        # Given the other columns, column k has the variance 1 / (T^-1)_kk, and their span has the same law for any T.
        white, transmit_root = split
        # With many antennas to spare, the streams' gains are nearly independent, and sampling all is better.
        if white.is_iid_rayleigh or white.rx <= 2 * white.tx:
            factors = receiver.decompose(transmit_root[None])[:, 0]
            ensemble, receiver = white, ZeroForcingLikeTheLast(tuple(factors.tolist()))
    return EqualPowers(ensemble, receiver, channel.mean_gain)
