"""What theory says of a scenario at very low and very high SNR. Each part contributes its own factor."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from rateplot.channel.csir.full import FullCsir
from rateplot.core.arrays import FloatArray
from rateplot.core.errors import RateplotError
from rateplot.core.needs import Offer
from rateplot.core.setting import Setting
from rateplot.core.tolerance import FINEST
from rateplot.curves.design import open_parameters
from rateplot.curves.model import Model
from rateplot.curves.parts import Parts
from rateplot.numerics.extrapolation import Approximation
from rateplot.power import Constant

_REFINEMENTS = range(1, 6)
"""A moment is accepted once two successive refinements of the quadrature agree."""


def low_snr_series(parts: Parts) -> tuple[Approximation | None, Approximation | None]:
    """R'(0) and -R''(0) in nats, from the moments of the effective gain, if all powers are proportional to P."""
    if solver := parts.solver:
        return _exact(solver.low_snr_series().first), _exact(solver.low_snr_series().second)
    if not _is_proportional(parts):
        return None, None
    model = Model(parts)

    @cache
    def series(refinement: int) -> FloatArray:
        uses, stages, setting = model.stages(1.0, refinement)
        with np.errstate(over="ignore", invalid="ignore"):
            return uses * np.array(model.rate.low_snr_series(stages, model.input, setting))

    return _refined(lambda refinement: series(refinement)[0]), _refined(lambda refinement: series(refinement)[1])


def high_snr_limit(parts: Parts) -> Approximation | None:
    """In nats, and infinite if the rate grows without bound."""
    if solver := parts.solver:
        return _exact(solver.high_snr_limit())
    model = Model(parts)
    if _is_proportional(parts):
        return _limit(model, model)
    if parts.follows_the_power or Offer.KNOWN_GAIN not in parts.offers or Offer.TRAINING in parts.offers:
        return None
    # With a known gain, all that matters in the end is which states get any power.
    if model.policy.powers_every_state:
        limit = _limit(model, Model(parts.model_copy(update={"power": Constant(), "csir": FullCsir()})))
        # A limit of 0 comes from fades that no constant power overcomes, though an adaptive one may.
        return limit if limit and limit.value else None
    has_given_powers = model.policy.is_proportional and Offer.GIVEN_POLICY in parts.offers
    return _limit(model, model) if has_given_powers else None


def highest_rate(parts: Parts) -> float:
    """In nats. No rate exceeds the input's entropy, or the rate of a given code."""
    is_constant = parts.rate.has_a_fixed_code and not parts.follows_the_power
    code = parts.rate.fixed_nats(Setting(np.ones(1))) if is_constant else None
    return min(
        math.inf if parts.rate.may_exceed_the_entropy else parts.input.entropy,
        math.inf if code is None else code.item(),
    )


def is_bounded(parts: Parts) -> bool:
    """An estimate's fixed error also bounds the rate, since it acts as noise that grows with the power."""
    offers = parts.offers
    errs = Offer.ESTIMATED_FADING in offers and not offers & (Offer.KNOWN_GAIN | Offer.TRAINING)
    return min(highest_rate(parts), parts.input.entropy) < math.inf or (errs and not parts.follows_the_power)


def gains_without_bound(parts: Parts) -> bool:
    """Whether R / P surely grows without bound as P falls: waterfilling then waits for ever larger known gains."""
    channel = parts.channel
    sees_every_gain = channel.csit.is_continuum(channel) and not channel.csit_is_useless
    waterfills = (Offer.WATERFILLING | Offer.KNOWN_GAIN | Offer.TIGHT_RATE) in parts.offers
    return waterfills and sees_every_gain and parts.fading.is_unbounded and not parts.follows_the_power


def may_gain_without_bound(parts: Parts) -> bool:
    """That takes a transmitter that can wait for ever larger gains, and a receiver that can make use of them."""
    channel = parts.channel
    if not parts.fading.is_unbounded or channel.csit_is_useless or channel.transmitter_states == 1:
        return False
    if (Offer.AWGN_DECODER | Offer.NO_CSIR) in parts.offers or _is_proportional(parts):
        return False
    thresholds_move = Offer.GIVEN_POLICY not in parts.offers or parts.follows_the_power
    return channel.transmitter_states is None or thresholds_move


def _is_proportional(parts: Parts) -> bool:
    """Whether A is sqrt(P) times a gain whose law is the same at every P."""
    is_fixed = not parts.follows_the_power and not open_parameters(parts)
    return is_fixed and parts.working_policy.is_proportional and Offer.TRAINING not in parts.offers


def _exact(value: float) -> Approximation | None:
    return None if math.isnan(value) else Approximation(value, 0.0)


def _limit(model: Model, sender: Model) -> Approximation | None:
    """The high-SNR limit of the `model`'s rate, with the `sender`'s powers."""

    def limit(refinement: int) -> float:
        uses, stages, setting = sender.stages(1.0, refinement)
        return uses * model.rate.high_snr_limit(stages, model.input, setting)

    return _refined(limit)


def _refined(value_at: Callable[[int], float]) -> Approximation | None:
    """None if the value is NaN, or does not settle."""
    previous = math.nan
    for refinement in _REFINEMENTS:
        try:
            value = float(value_at(refinement))
        except RateplotError:
            return None
        if math.isnan(value):
            return None
        if value == previous == math.inf:
            return Approximation(value, 0.0)
        if abs(value - previous) <= FINEST * abs(value) / 2 < math.inf:
            return Approximation(value, FINEST * abs(value))
        previous = value
    return None
