"""The best input for some shared states, and how far any other can be above it.

The channel is the same at every phase, and the information is concave in the input's law. So a best input has a uniform
phase and a few mass points. Their probabilities are found on a grid of amplitudes. The amplitudes at which the upper
bound peaks then join the grid, until the two are close.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import NotConvergedError
from rateplot.extensions.best_input.bound import AmplitudeScan, Lagrangian, upper_bound
from rateplot.extensions.best_input.interior_point import Candidates, best_probabilities
from rateplot.extensions.best_input.mass_points import MassPoints, at_power, distinct, mean_information, pruned
from rateplot.extensions.best_input.states import SharedState

ROUNDING = 1e-14
"""In nats. The information is a difference of two entropies."""
_LEAST_POWER = 5e-11
_FINE_GOAL, _COARSE_GOAL = 1 / 100, 1 / 5
"""The search aims at such a fraction of the tolerance. The first gives the rate more digits than the bound has to
promise, and the second is for rounds that are slow.
"""
_SLOW_ROUND = 200
"""Mass points times receiver states."""
_MOST_ROUNDS = 12
_FIRST_STEP, _STEP_GROWTH, _WIDEST_STEP = 0.15, 0.02, 1.7
"""The spacing of the first grid, in positions. Near 0 it matters where the mass points lie; far out, any even spacing
will do.
"""
_RATIOS = 1001
"""Of a pair's amplitudes, from which the best for Gaussian symbols is chosen."""
_NEIGHBOURS, _OUTWEIGHED = 2, 1e-2
"""A pair loses if its probability is below this fraction of one of so many on either side."""
_MULTIPLIER_MARGIN = 0.7
"""A scan serves for multipliers down to this fraction of the expected one."""


class BoundedInput(NamedTuple):
    inputs: list[MassPoints]
    """One for each state."""
    nats: float
    upper: float
    """No input has more."""
    multiplier: float
    unpruned: list[MassPoints]
    """Those of the last round, whose outputs suit a bound."""


def rough_multiplier(states: Sequence[SharedState], power: float) -> float:
    """The slope of the capacity if H were known, with half of the diffuse part lost."""
    slope = 0.0
    for state in states:
        slopes = (state.gains - state.diffuse_variance / 2) / (1 + state.gains * power)
        slope += state.probability * float((state.weights * slopes).sum())
    return slope


def best_input(states: Sequence[SharedState], power: float, tolerance: float, multiplier: float) -> BoundedInput:
    """The `multiplier` is a first guess."""
    if power < _LEAST_POWER:
        raise NotConvergedError("the capacity is too small beside its rounding", 0)
    state_probabilities, nats, upper = [state.probability for state in states], math.log1p(power) / 2, math.inf
    scans: list[AmplitudeScan] = []
    for _ in range(_MOST_ROUNDS):
        if not scans:
            tail_weight = _tail_weight(tolerance, nats)
            scans = [AmplitudeScan(state, _MULTIPLIER_MARGIN * multiplier, tail_weight) for state in states]
            grids = [_first_grid(scan, power) for scan in scans]
        candidates = [scan.outputs.inputs(grid, power) for scan, grid in zip(scans, grids, strict=True)]
        goal = _aim(states, grids) * tolerance * nats
        probabilities, multiplier = best_probabilities(candidates, goal / 4, state_probabilities)
        if multiplier < scans[0].least_multiplier:
            scans, multiplier = [], max(multiplier, scans[0].least_multiplier / 100)
            continue

        unpruned = list(map(MassPoints, grids, probabilities))
        nats = float(np.dot(state_probabilities, list(map(Candidates.information, candidates, probabilities))))
        lagrangians = [Lagrangian(*each, power) for each in zip(scans, candidates, probabilities, strict=True)]
        upper = min(upper, upper_bound(lagrangians, multiplier, goal / 10))
        if upper - nats < goal:
            break
        grids = [_next_grid(*each, multiplier, goal / 10) for each in zip(unpruned, lagrangians, strict=True)]
    if upper == math.inf or not scans:
        raise NotConvergedError("the Lagrange multiplier did not settle", 0)

    spares = (goal + ROUNDING) / 4 / len(states) / np.array(state_probabilities)
    few = map(pruned, at_power(states, unpruned, power), [scan.outputs for scan in scans], spares)
    best = at_power(states, list(few), power)
    return BoundedInput(best, mean_information(states, best), upper, multiplier, unpruned)


def bound_for(states: Sequence[SharedState], found: BoundedInput, power: float, tolerance: float) -> float:
    """The upper bound that an input gives for other states than it was found for."""
    tail_weight, lagrangians = _tail_weight(tolerance, found.nats), []
    for state, (amplitudes, probabilities) in zip(states, found.unpruned, strict=True):
        scan = AmplitudeScan(state, _MULTIPLIER_MARGIN * found.multiplier, tail_weight, least_reach=amplitudes.max())
        lagrangians.append(Lagrangian(scan, scan.outputs.inputs(amplitudes, power), probabilities, power))
    return upper_bound(lagrangians, found.multiplier, _FINE_GOAL * tolerance * found.nats)


def _tail_weight(tolerance: float, nats: float) -> float:
    """The tail raises the bound by at most so many nats."""
    return _FINE_GOAL * tolerance * nats / 10


def _aim(states: Sequence[SharedState], grids: Sequence[FloatArray]) -> float:
    size = sum(len(grid) * len(state.receiver_probability) for state, grid in zip(states, grids, strict=True))
    return _FINE_GOAL if size < _SLOW_ROUND else _COARSE_GOAL


def _first_positions(scan: AmplitudeScan) -> list[float]:
    positions, last = [0.0], scan.positions[-1]
    while positions[-1] < last:
        positions.append(positions[-1] + min(_FIRST_STEP + _STEP_GROWTH * positions[-1], _WIDEST_STEP))
    return [position * last / positions[-1] for position in positions]


def _first_grid(scan: AmplitudeScan, power: float) -> FloatArray:
    state = scan.state
    amplitudes = state.amplitudes(np.array(_first_positions(scan)))
    if len(state.duties) == 1:
        return amplitudes[:, None]
    # The two of a pair are equal if the bit tells nothing. If it is exact, they are in the ratio of the best powers.
    ratios = np.column_stack([np.linspace(0, 1, _RATIOS), np.ones(_RATIOS)])
    powers = power * ratios**2 / state.power(ratios)[:, None]
    best = (state.weights * np.log1p(state.gains * powers[:, None])).sum(axis=(1, 2)).argmax()
    return distinct(np.vstack([np.outer(amplitudes, ratios[each]) for each in (best, -1)]))[0]


def _next_grid(last: MassPoints, lagrangian: Lagrangian, multiplier: float, least_gain: float) -> FloatArray:
    """With the mass points that would improve the input. Pairs are many, so those that lose to a neighbour go."""
    peaks = lagrangian.peaks(multiplier, along=_first_positions(lagrangian.scan))
    better = peaks[lagrangian.at(peaks, multiplier) > lagrangian.mean(multiplier) + least_gain]
    kept, probabilities = last
    if kept.shape[1] == 2:
        nearby = sliding_window_view(np.pad(probabilities, _NEIGHBOURS), 2 * _NEIGHBOURS + 1).max(axis=1)
        kept = kept[(probabilities > _OUTWEIGHED * nearby) | ~kept.any(axis=1)]
    return distinct(np.vstack([kept, better]))[0]
