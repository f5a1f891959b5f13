"""Checking a computed rate by Monte Carlo, with no quadrature or rate formula in common."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT, FloatArray, from_db
from rateplot.core.results import Result
from rateplot.core.setting import P_HAT
from rateplot.curves.method import tolerance_of
from rateplot.curves.points import RATE, Rates
from rateplot.curves.scenario import Scenario
from rateplot.extensions.mimo.antennas import Antennas
from rateplot.extensions.mimo.channels import MimoChannel
from rateplot.extensions.outage.base import OUTAGE_ERROR, OUTAGE_PROBABILITY, OutageRate
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.experiment import experiment, received_snrs
from rateplot.extensions.simulation.matrix_links import MatrixLink
from rateplot.extensions.simulation.outage_codewords import DrawnCodewords, SampleMean
from rateplot.extensions.simulation.outage_estimates import code_nats, estimate_rate
from rateplot.extensions.simulation.symbols import information_at_one_snr
from rateplot.paper.plan import Plan

LIMIT = 4.5
"""Standard errors. By chance alone, one point in 150,000 lies further out."""
_BATCH, _BATCH_OF_CODEWORDS = 4096, 1 << 15
_LEAST_MATRICES = 500
_ENTRIES_OF_A_CODEWORD = 64
"""Up to this size, a matrix counts as one sample of outage."""
_ROUNDING = 1e-11
"""Of a drawn matrix's rate."""
_ENOUGH = 100
"""Occurrences of a rare event, below which its effect is unknown."""
_TOO_VAGUE = 0.1
"""A standard error above this fraction of the rate decides nothing."""
MOST_CODEWORDS = 10_000_000
"""A quantile needs them all in memory."""

Verdict = Literal["agrees", "too few samples", "DISAGREES"]


@dataclass(frozen=True)
class Check:
    snr_db: float
    computed_bits: float
    estimate_bits: float
    stderr_bits: float
    distance: float
    """SampleMean less computed value, in standard errors. Like the verdict, it is for the quantity that was checked."""
    power_ratio: float
    """The power that was sent, over P."""
    verdict: Verdict
    outage: tuple[float, float] | None = None
    """If the outage probability was checked: its estimate and standard error."""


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
    outage: tuple[float, float] | None = None


def simulate(
    scenario: Scenario,
    point: Rates,
    samples: int,
    seed: int,
    advance: Callable[[int], None] = lambda steps: None,
    quantity: Result = RATE,
) -> Check:
    """Checks the one point in `point`: its outage probability if that is the `quantity`, and else its rate.

    `advance` is told how many more of the samples are done.
    """
    snr_db, bits = float(point.snr_db[0]), float(point.rate_bits[0])
    context = SimulationContext.at(snr_db, point.parameters, float(from_db(scenario.gain_db)), seed)
    checks_outage = quantity == OUTAGE_PROBABILITY and quantity.column in point.parameters
    with np.errstate(divide="ignore", over="ignore"):
        if isinstance(scenario.rate, OutageRate):
            found = _over_codewords(scenario.plan, scenario.rate, context, samples, advance, bits, checks_outage)
        else:
            found = _over_symbols(scenario.plan, context, samples, advance)

    computed, error = bits, float(point.error_bits[0])
    if found.outage:
        computed = float(point.parameters[quantity.column][0])
        error = float(point.parameters.get(OUTAGE_ERROR.column, [tolerance_of(scenario.plan) * computed])[0])
    estimate, stderr = found.outage or (found.bits, found.stderr)
    miss = max(estimate, 0.0) if computed == 0 else estimate - computed
    miss = math.copysign(max(abs(miss) - error, 0.0), miss)
    distance = miss / stderr if stderr else math.copysign(math.inf, miss) if miss else 0.0

    verdict: Verdict = "agrees"
    if math.isnan(computed) or (
        computed and (stderr > _TOO_VAGUE * max(computed, estimate) or found.rests_on_few or not stderr)
    ):
        verdict = "too few samples"
    elif not abs(distance) <= LIMIT or _is_misspent(found.power, context):
        verdict = "too few samples" if min(context.events.values(), default=_ENOUGH) < _ENOUGH else "DISAGREES"
    return Check(snr_db, bits, found.bits, found.stderr, distance, found.power.value, verdict, found.outage)


def _over_codewords(
    plan: Plan,
    rate: OutageRate,
    context: SimulationContext,
    samples: int,
    advance: Callable[[int], None],
    claim: float,
    with_outage: bool,
) -> _Finding:
    count, batch = min(samples, MOST_CODEWORDS), _BATCH_OF_CODEWORDS
    draw: Callable[[int], tuple[FloatArray, FloatArray]]
    if isinstance(plan.channel, MimoChannel):
        # The rate that a matrix carries takes the place of the SNR.
        draw, information = (
            MatrixLink(plan.channel, context).codewords,
            lambda nats: SampleMean(nats, _ROUNDING * nats),
        )
        count, batch = _for_matrices(plan.channel.antennas, count, free_entries=_ENTRIES_OF_A_CODEWORD)
    else:
        draw, information = received_snrs(plan, context), information_at_one_snr(plan.input, context)
    snr, power = np.empty(count), _Mean()
    for start in range(0, count, batch):
        snr[start : start + batch], sent = draw(min(batch, count - start))
        power.add(sent / context.power)
        advance(len(sent) * samples // count)
    codewords = DrawnCodewords(snr, information, LIMIT)
    if rate.length:
        codewords = codewords.of_length(rate.length, rate.added_nats, context.random)
    nats, stderr, *_ = estimate_rate(rate, context, codewords, claim * NATS_PER_BIT)
    outage = codewords.outage(code_nats(rate, context)) if with_outage else None
    return _Finding(nats / NATS_PER_BIT, stderr / NATS_PER_BIT, False, power, outage)


def _over_symbols(plan: Plan, context: SimulationContext, samples: int, advance: Callable[[int], None]) -> _Finding:
    """The error includes what a coarser receiver model would change."""
    draws, batch = samples, _BATCH
    if isinstance(plan.channel, MimoChannel) and plan.channel.antennas.several:
        draws, batch = _for_matrices(plan.channel.antennas, samples, free_entries=4)
    run, (rate, coarse, power) = experiment(plan, context), (_Mean(), _Mean(), _Mean())
    # The receiver's training does not count.
    context.events.clear()
    for start in range(0, draws, batch):
        outcome = run(min(batch, draws - start))
        rate.add(outcome.density / NATS_PER_BIT)
        coarse.add(outcome.coarse_density / NATS_PER_BIT)
        power.add(outcome.power / context.power)
        advance(len(outcome.power) * samples // draws)
    return _Finding(rate.value, math.hypot(rate.stderr, rate.value - coarse.value), rate.rests_on_few, power)


def _for_matrices(antennas: Antennas, samples: int, free_entries: int) -> tuple[int, int]:
    """How many to draw, and how many at a time. A large matrix is many samples of the fading, and costs as much."""
    entries = antennas.tx * (antennas.mean_eigenvalue if antennas.decoder.is_linear else antennas.rx)
    count = max(samples * free_entries // max(entries, free_entries), min(samples, _LEAST_MATRICES))
    return count, max(1, 4 * _BATCH // entries)


def _is_misspent(power: _Mean, context: SimulationContext) -> bool:
    # A truncated policy that can never transmit rightly spends less than P.
    surplus = power.value - 1 if context.design.get(P_HAT) == 0 else abs(power.value - 1)
    # A state that is too rare to be drawn may get no power, and leave its share to the others.
    unseen = LIMIT**2 / 2 / power.sums[0]
    return surplus > LIMIT * power.stderr + unseen and power.value > 0 and not power.rests_on_few
