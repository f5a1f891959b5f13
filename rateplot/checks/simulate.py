"""Checking a computed rate by Monte Carlo, with no quadrature or rate formula in common."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rateplot.checks.experiment import experiment, received_snrs
from rateplot.core.arrays import NATS_PER_BIT, FloatArray, from_db
from rateplot.core.needs import Offer
from rateplot.core.setting import P_HAT
from rateplot.curves.points import Rates
from rateplot.curves.scenario import Scenario
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.outage_codewords import Codewords

LIMIT = 4.5
"""Standard errors. By chance alone, one point in 150,000 lies further out."""
_BATCH = 4096
_ENOUGH = 100
"""Occurrences of a rare event, below which its effect is unknown."""
_TOO_VAGUE = 0.1
"""A standard error above this fraction of the rate decides nothing."""
_MOST_CODEWORDS = 10_000_000
"""A quantile needs them all in memory."""

Verdict = Literal["agrees", "too few samples", "DISAGREES"]


@dataclass(frozen=True)
class Check:
    snr_db: float
    computed_bits: float
    estimate_bits: float
    stderr_bits: float
    distance: float
    """Estimate less computed value, in standard errors."""
    power_ratio: float
    """The power that was sent, over P."""
    verdict: Verdict


class _Mean:
    """A running mean, in constant memory."""

    def __init__(self) -> None:
        self.sums = np.zeros(4)

    def add(self, values: FloatArray) -> None:
        square = values * values
        self.sums += [len(values), values.sum(), square.sum(), square @ square]

    @property
    def value(self) -> float:
        return float(self.sums[1] / self.sums[0])

    @property
    def stderr(self) -> float:
        return float(np.sqrt(max(self.sums[2] / self.sums[0] - self.value**2, 0) / (self.sums[0] - 1)))

    @property
    def rests_on_few(self) -> bool:
        """Whether a handful of samples make up the variance, which is then itself unknown."""
        return bool(self.sums[2] ** 2 < 20 * self.sums[3])


class _Finding(NamedTuple):
    bits: float
    stderr: float
    rests_on_few: bool
    power: _Mean
    """Over P."""


def simulate(
    scenario: Scenario, point: Rates, samples: int, seed: int, advance: Callable[[int], None] | None = None
) -> Check:
    """Checks the one point in `point`. `advance` is told how many more of the samples are done."""
    snr_db, computed = float(point.snr_db[0]), float(point.rate_bits[0])
    context = SimulationContext.at(snr_db, point.parameters, float(from_db(scenario.gain_db)), seed)
    measure = _over_codewords if Offer.QUASI_STATIC in scenario.offers else _over_symbols
    with np.errstate(divide="ignore", over="ignore"):
        bits, stderr, rests_on_few, power = measure(
            scenario, context, samples, advance or (lambda steps: None), computed
        )

    miss = max(bits, 0.0) if computed == 0 else bits - computed
    miss = math.copysign(max(abs(miss) - float(point.error_bits[0]), 0.0), miss)
    distance = miss / stderr if stderr else math.copysign(math.inf, miss) if miss else 0.0

    verdict: Verdict = "agrees"
    if computed and (stderr > _TOO_VAGUE * computed or rests_on_few or not stderr):
        verdict = "too few samples"
    elif not abs(distance) <= LIMIT or _is_misspent(power, context):
        verdict = "too few samples" if min(context.events.values(), default=_ENOUGH) < _ENOUGH else "DISAGREES"
    return Check(snr_db, computed, bits, stderr, distance, power.value, verdict)


def _over_codewords(
    scenario: Scenario, context: SimulationContext, samples: int, advance: Callable[[int], None], claim: float
) -> _Finding:
    draw, snr, power = received_snrs(scenario, context), np.empty(min(samples, _MOST_CODEWORDS)), _Mean()
    for start in range(0, len(snr), _BATCH):
        snr[start : start + _BATCH], sent = draw(min(_BATCH, len(snr) - start))
        power.add(sent / context.power)
        advance(len(sent) * samples // len(snr))
    codewords = Codewords(snr, scenario.input.simplest().information_in(context), LIMIT)
    nats, stderr = scenario.rate.estimate(context, codewords, claim * NATS_PER_BIT)
    return _Finding(nats / NATS_PER_BIT, stderr / NATS_PER_BIT, False, power)


def _over_symbols(
    scenario: Scenario, context: SimulationContext, samples: int, advance: Callable[[int], None], claim: float
) -> _Finding:
    """The error includes what a coarser receiver model would change."""
    draws, batch, antennas = samples, _BATCH, scenario.channel.antennas
    if antennas.several:
        # Each matrix is many samples of the fading, and costs as much.
        entries = antennas.mean_eigenvalue**2
        draws, batch = max(samples * 4 // entries, min(samples, 500)), max(16, 4 * _BATCH // entries)
    run, (rate, coarse, power) = experiment(scenario, context), (_Mean(), _Mean(), _Mean())
    # The receiver's training does not count.
    context.events.clear()
    for start in range(0, draws, batch):
        outcome = run(min(batch, draws - start))
        rate.add(outcome.density / NATS_PER_BIT)
        coarse.add(outcome.coarse_density / NATS_PER_BIT)
        power.add(outcome.power / context.power)
        advance(len(outcome.power) * samples // draws)
    return _Finding(rate.value, math.hypot(rate.stderr, rate.value - coarse.value), rate.rests_on_few, power)


def _is_misspent(power: _Mean, context: SimulationContext) -> bool:
    # A truncated policy that can never transmit rightly spends less than P.
    surplus = power.value - 1 if context.design.get(P_HAT) == 0 else abs(power.value - 1)
    return surplus > LIMIT * power.stderr + 1e-9 and power.value > 0 and not power.rests_on_few
