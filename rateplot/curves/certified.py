"""The capacity without any CSI. Its error is the distance to an upper bound, so it needs no refinement."""

import math

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT, FloatArray, from_db
from rateplot.core.errors import NotConvergedError
from rateplot.core.needs import Offer
from rateplot.curves.model import failure
from rateplot.curves.parts import Parts
from rateplot.curves.points import Rates, join
from rateplot.curves.tolerance import COARSEST, as_typed
from rateplot.integrals.ring_channel import BlindGain
from rateplot.rates.best_rings import best_rings


def certified_rates(parts: Parts, snr_db: FloatArray) -> Rates:
    return join([_point(parts, snr) for snr in snr_db.tolist()])


def _point(parts: Parts, snr_db: float) -> Rates:
    power, mean_gain, tolerance = float(from_db(snr_db)), parts.channel.mean_gain, parts.working_tolerance
    try:
        with np.errstate(all="ignore"):
            rings, nats, gap = best_rings(_gain(parts), mean_gain * power, tolerance)
    except NotConvergedError as error:
        raise failure(str(error), power) from None
    if not 0 <= gap <= tolerance * nats:
        remedy = f"set `tolerance: {as_typed(COARSEST)}`" if 0 <= gap <= COARSEST * nats / 2 else ""
        raise failure(f"the upper bound does not come within {as_typed(tolerance)} of the rate", power, remedy)

    columns = {}
    for number, (radius, probability) in enumerate(zip(*rings, strict=True)):
        columns[f"ring_amplitude_{number}"] = np.array([radius / math.sqrt(mean_gain)])
        columns[f"ring_probability_{number}"] = np.array([probability])
    return Rates(np.array([snr_db]), np.array([nats / NATS_PER_BIT]), np.array([gap / NATS_PER_BIT]), columns)


def _gain(parts: Parts) -> BlindGain:
    if Offer.ON_OFF_FADING in parts.offers:
        return BlindGain(sight=math.sqrt(2), scatter=0.0, is_on_off=True)
    assert parts.fading.gaussian
    sight, scatter = parts.fading.gaussian
    return BlindGain(math.sqrt(sight), scatter)
