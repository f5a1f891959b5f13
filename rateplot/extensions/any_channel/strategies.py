"""The capacity of a discrete channel whose transmitter knows the state causally (Shannon 1958).

C = max I(A; Y | S_R) over adaptive symbols A, which list an input for each transmitter state; see Kramer
(2023), "Channels with CSIT". That is an ordinary channel with |X|^|S| inputs.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import nnls
from scipy.special import entr

from rateplot.core.arrays import NATS_PER_BIT, FloatArray, IntArray
from rateplot.core.errors import ComputationError, InputError
from rateplot.extensions.any_channel.arguments import finite_array, probabilities
from rateplot.extensions.best_input.interior_point import Candidates, best_probabilities, dual_bound

MAX_STRATEGIES = 1 << 20
MAX_ENTRIES = 1 << 25
"""Strategies times outputs."""
_MOST_ROUNDS = 500
_NEGLIGIBLE_WEIGHTS = (1e-6, 1e-9, 0.0)
"""Strategies with no more than the first are left out of the answer; if the gap then grows too large, the next."""
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class ShannonCapacity:
    """The result of `shannon_capacity`.

    Attributes
    ----------
    capacity_bits : float
        The rate that `strategies`, used with `probabilities`, achieve.
    gap_bits : float
        No code has a rate above `capacity_bits + gap_bits`.
    strategies : ndarray
        A row for each adaptive symbol that is used: the input to send in each state.
    probabilities : ndarray
        The probability of each strategy.
    mean_cost : float
        What they spend, if the inputs have a `cost`.

    Examples
    --------
    >>> shannon_capacity([[[1, 0]], [[0, 1]]], [1]).probabilities.round(6)
    array([0.5, 0.5])
    """

    capacity_bits: float
    gap_bits: float
    strategies: IntArray
    probabilities: FloatArray
    mean_cost: float = 0.0


def shannon_capacity(
    channel: ArrayLike,
    state_probabilities: ArrayLike,
    csir: ArrayLike | None = None,
    *,
    tolerance: float = 1e-9,
    cost: ArrayLike | None = None,
    budget: float | None = None,
) -> ShannonCapacity:
    """The capacity of a discrete channel whose transmitter knows the state s causally; Kramer (2023), (138).

    Parameters
    ----------
    channel : array_like
        `channel[x, s, y]` is p(y | x, s).
    state_probabilities : array_like
        p(s).
    csir : array_like, optional
        What the receiver knows: a label for each state, or the matrix p(s_R | s) with a row for each state.
    tolerance : float, optional
        The largest gap to the upper bound, in bits.
    cost : array_like, optional
        `cost[x]` or `cost[x, y]`.
    budget : float, optional
        The most that the mean cost may be.

    Returns
    -------
    ShannonCapacity
        The capacity, its certified gap, and the strategies that achieve it.

    Examples
    --------
    >>> xor = [[[1, 0], [0, 1]], [[0, 1], [1, 0]]]
    >>> found = shannon_capacity(xor, [0.5, 0.5])
    >>> round(found.capacity_bits, 9), found.strategies.tolist()
    (1.0, [[0, 1], [1, 0]])
    """
    law, p = (probabilities(channel, "channel", axis=-1), probabilities(state_probabilities, "state_probabilities"))
    if law.ndim != 3 or p.shape != law.shape[1:2]:
        raise InputError(
            f"channel needs the axes (x, s, y), and a probability for each s; not {law.shape} and {p.shape}"
        )
    if not 1e-12 <= tolerance < np.inf:
        raise InputError("tolerance must be at least 1e-12 bits")
    costs, spare = _costs(law, p, cost, budget)
    joint = (law[..., None] * (p[:, None] * _receiver(csir, len(p)))[:, None]).reshape(len(law), len(p), -1)
    joint, extra = joint[..., joint.any(axis=(0, 1))], costs - costs.min(axis=0)

    choices = [_undominated(joint[:, s], extra[:, s], spare) for s in range(len(p))]
    _check_size(choices, outputs=joint.shape[-1])
    rows, excess = np.zeros((1, joint.shape[-1])), np.array([-spare])
    for s, inputs in enumerate(choices):
        rows = (rows[:, None] + joint[inputs, s]).reshape(-1, rows.shape[1])
        excess = np.add.outer(excess, extra[inputs, s]).ravel()
    every = Candidates(rows, entr(rows).sum(axis=1), excess / (spare or 1.0))
    used, weights, nats, upper = _capacity(every, tolerance * NATS_PER_BIT)

    strategies = np.empty((len(used), len(p)), dtype=int)
    for s in reversed(range(len(p))):
        used, digit = np.divmod(used, len(choices[s]))
        strategies[:, s] = choices[s][digit]
    spent = float(weights @ costs[strategies, np.arange(len(p))].sum(axis=1))
    return ShannonCapacity(nats / NATS_PER_BIT, (upper - nats) / NATS_PER_BIT, strategies, weights, spent)


def _costs(law: FloatArray, p: FloatArray, cost: ArrayLike | None, budget: float | None) -> tuple[FloatArray, float]:
    """What each input in each state adds to the mean cost, and what the cheapest strategy leaves of the budget."""
    if cost is None and budget is None:
        return np.zeros(law.shape[:2]), 0.0
    if cost is None or budget is None:
        raise InputError("cost and budget go together: a cost for each input, and the most that their mean may be")
    table, limit = finite_array(cost, "cost", float), finite_array(budget, "budget", float)
    if table.shape not in (law.shape[:1], law.shape[::2]) or limit.ndim:
        raise InputError(f"cost needs the shape {law.shape[:1]} or {law.shape[::2]}, and budget must be one number")
    costs = p * (table[:, None] if table.ndim == 1 else np.vecdot(law, table[:, None]))
    least, rounding = costs.min(axis=0).sum(), _ROUNDING * np.abs(costs.min(axis=0)).sum()
    if limit < least - rounding:
        raise InputError(f"budget is {limit:.8g}, but even the cheapest inputs have the mean cost {least:.8g}")
    return costs, float(limit - least) if limit > least + rounding else 0.0


def _receiver(csir: ArrayLike | None, states: int) -> FloatArray:
    labels = np.zeros(states) if csir is None else np.asarray(csir, dtype=object)
    if labels.ndim not in (1, 2) or len(labels) != states:
        raise InputError(f"csir needs a label, or a row p(s_R | s), for each of the {states} states")
    if csir is not None and labels.ndim == 2:
        return probabilities(csir, "csir", axis=-1)
    return (labels.astype(str)[:, None] == np.unique(labels.astype(str))).astype(float)


def _undominated(rows: FloatArray, extra_cost: FloatArray, spare: float) -> IntArray:
    """The cheapest of each set of inputs that act alike in a state. With no spare budget, only the cheapest."""
    ranked = np.argsort(extra_cost, kind="stable")
    ranked = ranked if spare else ranked[extra_cost[ranked] == 0]
    return np.sort(ranked[np.unique(rows[ranked], axis=0, return_index=True)[1]])


def _check_size(choices: list[IntArray], outputs: int) -> None:
    digits = sum(np.log10(len(inputs)) for inputs in choices)
    if digits > np.log10(min(MAX_STRATEGIES, MAX_ENTRIES / outputs)) + 1e-9:
        raise InputError(
            f"there are too many strategies: about 10^{digits:.1f}, with {outputs} outputs each. "
            f"The limits are {MAX_STRATEGIES} strategies and {MAX_ENTRIES} strategies times outputs; "
            "merge states or inputs"
        )


def _capacity(every: Candidates, tolerance: float) -> tuple[IntArray, FloatArray, float, float]:
    """Solves the problem on a few strategies, and adds those that the dual bound points to."""
    # Begin with strategies that reach every output, so that the bound is finite, and with one within the budget.
    working = np.union1d(every.rows.argmax(axis=0), every.excess.argmin())
    for _ in range(_MOST_ROUNDS):
        (weights,), multiplier = best_probabilities([every[working]], tolerance / 10)
        divergence = every.divergence(weights @ every.rows[working])
        upper = dual_bound([divergence], [every.excess]).nats + _ROUNDING
        if upper - weights @ divergence[working] <= tolerance / 2:
            break
        worst = np.argsort(multiplier * every.excess - divergence, kind="stable")[: 10 + min(every.rows.shape[1], 100)]
        working = np.union1d(working, worst)

    for floor in _NEGLIGIBLE_WEIGHTS:
        kept = working[weights > floor]
        if every.excess[kept].min() >= 0 and every.excess.max() > 0:
            kept = np.union1d(kept, every.excess.argmin())
        (probabilities,), _ = best_probabilities([every[kept]], tolerance / 100)
        few = _fewest(every[kept], probabilities)
        used, few = kept[few > 0], few[few > 0]
        nats = max(every[used].information(few), 0.0)
        if upper - nats <= tolerance:
            return used, few, nats, max(upper, nats)
    raise ComputationError(f"the gap stays at {(upper - nats) / NATS_PER_BIT:.1e} bits; pass a larger tolerance")


def _fewest(inputs: Candidates, weights: FloatArray) -> FloatArray:
    """Probabilities on few strategies, with the same output, rate and cost as the solver's."""
    system = np.vstack([inputs.rows.T, inputs.entropy, inputs.excess / max(np.abs(inputs.excess).max(), 1.0)])
    few = nnls(system, system @ weights, maxiter=100 * system.size)[0]
    few[few * np.maximum(inputs.excess, 1.0) < 1e-15] = 0.0
    # Rounding may have cost more than the solver left of the budget. The cheapest strategy makes up for it.
    if (over := few @ inputs.excess) > 0:
        few[inputs.excess.argmin()] += over / -inputs.excess.min()
    return few / few.sum()
