"""The outage rates, estimated from drawn codewords."""

import math
from functools import singledispatch

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT
from rateplot.extensions.outage.base import OutageRate
from rateplot.extensions.outage.outage_capacity import OutageCapacity
from rateplot.extensions.outage.throughput import CODE_BITS, Throughput
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.outage_codewords import DrawnCodewords, SampleMean


@singledispatch
def estimate_rate(rate: OutageRate, context: SimulationContext, codewords: DrawnCodewords, claim: float) -> SampleMean:
    """The `claim` serves only to break ties."""
    raise NotImplementedError


@estimate_rate.register
def _outage_capacity(
    rate: OutageCapacity, context: SimulationContext, codewords: DrawnCodewords, claim: float
) -> SampleMean:
    """The information at the drawn SNRs' quantile. A confidence interval for its rank gives the error."""
    allowed, count = context.number(rate, "probability"), len(codewords.snr)
    rank, reach = count * allowed, codewords.limit * math.sqrt(count * allowed * (1 - allowed))
    ranks = np.clip([rank - reach, rank, rank + reach], 0, count - 1).astype(int)
    low, middle, high = np.partition(codewords.snr, ranks)[ranks].tolist()

    if low < high and np.isin([low, high], codewords.atoms).all():
        # The probability falls between two atoms of the SNR, and the draws cannot tell which one it is.
        candidates = codewords.atoms[(low <= codewords.atoms) & (codewords.atoms <= high)].tolist()
        return min(map(codewords.information, candidates), key=lambda found: abs(found.nats - claim))
    least, found, most = map(codewords.information, (low, middle, high))
    std = max(found.nats - least.nats, most.nats - found.nats) / codewords.limit
    if not reach < rank < count - reach and not np.isin(middle, codewords.atoms):
        # The quantile may lie beyond all draws.
        std = max(std, found.nats)
    return SampleMean(found.nats, math.hypot(found.stderr, std))


@estimate_rate.register
def _throughput(rate: Throughput, context: SimulationContext, codewords: DrawnCodewords, claim: float) -> SampleMean:
    outage, stderr = codewords.outage(nats := code_nats(rate, context))
    return SampleMean(nats * (1 - outage), nats * stderr)


def code_nats(rate: OutageRate, context: SimulationContext) -> float:
    return NATS_PER_BIT * (context.design[CODE_BITS] if rate.varying_keys else context.number(rate, "bits"))
