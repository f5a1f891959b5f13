"""What theory says of a scenario at very low and very high SNR. `paper/limits.py` has each rate's part in it."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import RateplotError
from rateplot.core.tolerance import FINEST
from rateplot.curves.method import method_of
from rateplot.curves.model import Model
from rateplot.curves.quadrature_method import Quadrature
from rateplot.numerics.extrapolation import Approximation
from rateplot.paper import limits
from rateplot.paper.csir import FullCsir
from rateplot.paper.plan import Plan, plan_for
from rateplot.paper.power.base import Constant
from rateplot.paper.rates import Capacity, ForwardGmi

_REFINEMENTS = range(1, 6)
"""A moment is accepted once two successive refinements of the quadrature agree."""


def low_snr_series(plan: Plan) -> tuple[Approximation | None, Approximation | None]:
    """R'(0) and -R''(0) in nats, from the moments of the effective gain, if all powers are proportional to P."""
    if not isinstance(method := method_of(plan), Quadrature):
        first, second = method.low_snr_series()
        return _exact(first), _exact(second)
    if not _is_proportional(plan):
        return None, None
    model = method.model

    @cache
    def series(refinement: int) -> FloatArray:
        uses, stages, setting = model.stages(1.0, refinement)
        with np.errstate(over="ignore", invalid="ignore"):
            return uses * np.array(limits.low_snr_series(model.rate, stages, model.input, setting))

    return _refined(lambda refinement: series(refinement)[0]), _refined(lambda refinement: series(refinement)[1])


def high_snr_limit(plan: Plan) -> Approximation | None:
    """In nats, and infinite if the rate grows without bound."""
    if not isinstance(method := method_of(plan), Quadrature):
        return _exact(method.high_snr_limit())
    model = method.model
    if _is_proportional(plan):
        return _limit(model, model)
    if plan.parts.follows_the_power or not plan.receiver_knows_gain or not model.has_a_fixed_channel:
        return None
    # With a known gain, all that matters in the end is which states get any power.
    if model.policy.powers_every_state:
        constant = method_of(plan_for(plan.parts.model_copy(update={"power": Constant(), "csir": FullCsir()})))
        limit = _limit(model, constant.model) if isinstance(constant, Quadrature) else None
        # A limit of 0 comes from fades that no constant power overcomes, though an adaptive one may.
        return limit if limit and limit.value else None
    has_given_powers = model.policy.is_proportional and plan.has_a_given_policy
    return _limit(model, model) if has_given_powers else None


def is_bounded(plan: Plan) -> bool:
    """An estimate's fixed error also bounds the rate, since it acts as noise that grows with the power."""
    errs = plan.channel.csir.is_estimate and not plan.receiver_knows_gain and _has_a_fixed_channel(plan)
    return min(limits.highest_rate(plan.rate, plan), plan.input.entropy) < math.inf or (
        errs and not plan.parts.follows_the_power
    )


def gains_without_bound(plan: Plan) -> bool:
    """Whether R / P surely grows without bound as P falls: waterfilling then waits for ever larger known gains."""
    channel = plan.channel
    sees_every_gain = channel.csit_is_continuous and not channel.csit_is_useless
    waterfills = plan.waterfills and isinstance(plan.formula, Capacity)
    return waterfills and sees_every_gain and plan.parts.fading.is_unbounded and not plan.parts.follows_the_power


def may_gain_without_bound(plan: Plan) -> bool:
    """That takes a transmitter that can wait for ever larger gains, and a receiver that can make use of them."""
    channel = plan.channel
    if not plan.parts.fading.is_unbounded or channel.csit_is_useless or channel.transmitter_states == 1:
        return False
    if (isinstance(plan.rate, ForwardGmi) and channel.has_no_csir) or _is_proportional(plan):
        return False
    thresholds_move = not plan.has_a_given_policy or plan.parts.follows_the_power
    return channel.transmitter_states is None or thresholds_move


def _is_proportional(plan: Plan) -> bool:
    """Whether F is sqrt(P) times a gain whose law is the same at every P."""
    is_fixed = not plan.parts.follows_the_power and not plan.open_parameters
    return is_fixed and plan.policy.is_proportional and _has_a_fixed_channel(plan)


def _has_a_fixed_channel(plan: Plan) -> bool:
    return not isinstance(method := method_of(plan), Quadrature) or method.model.has_a_fixed_channel


def _exact(value: float) -> Approximation | None:
    return None if math.isnan(value) else Approximation(value, 0.0)


def _limit(model: Model, sender: Model) -> Approximation | None:
    """The high-SNR limit of the `model`'s rate, with the `sender`'s powers."""

    def limit(refinement: int) -> float:
        uses, stages, setting = sender.stages(1.0, refinement)
        return uses * limits.high_snr_limit(model.rate, stages, model.input, setting)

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
