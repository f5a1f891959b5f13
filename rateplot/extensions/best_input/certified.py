"""The search, with ever more nodes for a continuum of states, until their quadrature is good enough."""

import math
from typing import NamedTuple

from rateplot.core.errors import NotConvergedError
from rateplot.core.tolerance import COARSEST
from rateplot.extensions.best_input.channels import ChannelAtPower
from rateplot.extensions.best_input.mass_points import MassPoints, mean_information
from rateplot.extensions.best_input.search import ROUNDING, best_input, bound_for, rough_multiplier
from rateplot.extensions.best_input.states import SharedState

STATE_NODES = (4, 6, 9, 14, 21)
"""In each cell of a continuum of gains, for one try after another."""
_MORE_OUTPUT_NODES = 16
_SETTLED, _MOST_TRIES = 0.03, 6
"""A multiplier is good enough to cut the gains at once it changes by less than this fraction."""


class Certified(NamedTuple):
    states: list[SharedState]
    inputs: list[MassPoints]
    nats: float
    gap: float
    """No input has more than `nats` plus this, as far as the estimated error of the quadrature goes."""


def certified(at: ChannelAtPower, tolerance: float) -> Certified:
    """The receiver's states get a finer rule for the rate and the bound than for the search, and the change of the
    rate counts as an error. Shared nodes have inputs of their own, so there it is the change since the last try.
    """
    multiplier, before, counts = rough_multiplier(at.states(STATE_NODES[0]), at.power), math.inf, [*STATE_NODES]
    if at.shares_a_continuum:
        multiplier = _settled_multiplier(at, multiplier, counts.pop(0))
    for nodes in counts:
        states = at.states(nodes, multiplier)
        found = best_input(states, at.power, tolerance, multiplier)
        multiplier, upper = found.multiplier, found.upper
        if at.receiver_has_a_continuum:
            states = at.states(2 * nodes)
            upper = bound_for(states, found, at.power, tolerance)
        nats = mean_information(states, found.inputs, _MORE_OUTPUT_NODES) - ROUNDING
        error = abs(nats - found.nats) + (abs(nats - before) if at.shares_a_continuum else 0.0)
        if upper < nats - error - 2 * ROUNDING:
            raise NotConvergedError("the upper bound is below the rate that is achieved", 0)
        gap, before = max(upper - nats, 0.0) + error, nats
        if gap <= tolerance * nats or not found.upper - found.nats <= tolerance * nats:
            break
    return Certified(states, found.inputs, nats, gap)


def _settled_multiplier(at: ChannelAtPower, multiplier: float, nodes: int) -> float:
    """Two rules that are cut at the wrong gains could agree by chance."""
    for _ in range(_MOST_TRIES):
        last = multiplier
        multiplier = best_input(at.states(nodes, last), at.power, COARSEST, last).multiplier
        if abs(multiplier - last) < _SETTLED * last:
            break
    return multiplier
