"""A power policy as a curve: the mean transmit power over P, given the gain."""

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.needs import Offer
from rateplot.core.results import Accuracy, Result, declare
from rateplot.curves.parts import Parts
from rateplot.curves.points import Rates, with_results
from rateplot.sampling.context import SimulationContext

GAIN = declare(Result("gain", "Gain $G$", accuracy=Accuracy.RATE))
RELATIVE_POWER = declare(Result("power", "Transmit power over $P$", accuracy=Accuracy.RATE))


def objection_to_a_shape(parts: Parts) -> str:
    if parts.channel.antennas.several or Offer.MATRICES in parts.offers:
        return "several antennas have no single gain to draw the power against"
    if Offer.ESTIMATED_FADING in parts.offers and Offer.ONE_LEVEL not in parts.offers:
        return "this power follows an estimate, and is not built as a function of the true gain"
    return ""


def policy_shape(parts: Parts, point: Rates, gains: FloatArray) -> Rates:
    """The one `point`, once for each gain, with the columns `gain` and `power`."""
    channel = parts.channel
    context = SimulationContext.at(point.snr_db[0], point.parameters, channel.mean_gain, seed=0)
    power = np.full(len(gains), context.power)
    if Offer.ONE_LEVEL not in parts.offers and (Offer.PROBING in parts.offers or channel.early < 1):
        with np.errstate(divide="ignore", invalid="ignore"):
            power = parts.working_policy.mean_power(channel, context, gains)
    repeated = point[np.zeros(len(gains), dtype=int)]
    return with_results(repeated, {GAIN: gains, RELATIVE_POWER: power / context.power}, first=True)
