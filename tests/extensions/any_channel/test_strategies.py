import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize
from scipy.special import entr

from rateplot import InputError, shannon_capacity


def binary_entropy(p):
    return (entr(p) + entr(1 - p)) / math.log(2)


def flip(p):
    return [[1 - p, p], [p, 1 - p]]


def by_state(*channels):
    return np.stack(channels, axis=1)


STUCK = by_state([[1, 0], [1, 0]], [[0, 1], [0, 1]], np.eye(2))


@pytest.mark.parametrize(
    "channel, states, csir, expected",
    [
        (by_state(flip(0), flip(1)), [0.5, 0.5], None, 1),
        (by_state(flip(0.1), flip(0.8)), [0.3, 0.7], None, 1 - binary_entropy(0.03 + 0.14)),
        (
            by_state(flip(0.1), flip(0.8)),
            [0.3, 0.7],
            ["a", "b"],
            1 - 0.3 * binary_entropy(0.1) - 0.7 * binary_entropy(0.2),
        ),
        (by_state([[1, 0], [0.5, 0.5]]), [1], None, math.log2(1.25)),
        (STUCK, [0.1, 0.1, 0.8], None, 1 - binary_entropy(0.1)),
        (STUCK, [0.1, 0.1, 0.8], np.eye(3), 0.8),
        (by_state(*(np.roll(np.eye(5), s, 1) for s in range(5))), [0.2] * 5, None, math.log2(5)),
        (by_state(flip(0.5), flip(0.5)), [0.5, 0.5], None, 0),
    ],
)
def test_shannon_capacity_in_closed_form(channel, states, csir, expected):
    found = shannon_capacity(channel, states, csir)
    assert found.capacity_bits - 1e-14 <= expected <= found.capacity_bits + found.gap_bits
    assert 0 <= found.gap_bits <= 1e-9


@settings(max_examples=60)
@given(st.integers(0, 999), st.integers(1, 4), st.integers(1, 4), st.integers(1, 6), st.sampled_from([0.05, 1, 30]))
def test_the_strategies_achieve_the_capacity_and_none_is_better(seed, inputs, states, outputs, evenness):
    random = np.random.default_rng(seed)
    channel, p = random.dirichlet([evenness] * outputs, (inputs, states)), random.dirichlet([1] * states)
    found = shannon_capacity(channel, p)
    rows = p @ channel[found.strategies, np.arange(states)]
    output = found.probabilities @ rows
    assert (entr(output).sum() - found.probabilities @ entr(rows).sum(axis=1)) / math.log(2) == pytest.approx(
        found.capacity_bits, abs=1e-12
    )
    every = p @ channel[np.array(list(product(range(inputs), repeat=states))), np.arange(states)]
    for weights in random.dirichlet([0.1] * len(every), 20):
        assert (entr(weights @ every).sum() - weights @ entr(every).sum(axis=1)) / math.log(
            2
        ) <= found.capacity_bits + found.gap_bits
    assert found.gap_bits <= 1e-9 and len(rows) <= outputs + 1


def test_too_many_strategies_and_bad_laws_are_refused():
    with pytest.raises(InputError, match="too many strategies: about 10\\^18"):
        shannon_capacity(np.random.default_rng(0).dirichlet([1, 1], (4, 30)), np.full(30, 1 / 30))
    with pytest.raises(InputError, match="sum to 1"):
        shannon_capacity(np.ones((2, 2, 2)), [0.5, 0.5])


@pytest.mark.parametrize("budget", [0, 1e-9, 0.01, 0.3, 0.5, 7])
def test_a_binary_channel_with_a_costly_one(budget):
    found = shannon_capacity(by_state(flip(0.1)), [1], cost=[0, 1], budget=budget)
    ones = min(budget, 0.5)
    expected = binary_entropy(0.1 + 0.8 * ones) - binary_entropy(0.1)
    assert found.capacity_bits - 1e-14 <= expected <= found.capacity_bits + found.gap_bits
    assert found.gap_bits <= 1e-9 and found.mean_cost <= budget * (1 + 1e-13)


def test_a_transmitter_spends_nothing_in_a_state_that_erases():
    channel = by_state([[1, 0, 0], [0, 1, 0]], [[0, 0, 1], [0, 0, 1]])
    found = shannon_capacity(channel, [0.5, 0.5], cost=[3, 2], budget=2.1)
    assert found.capacity_bits == pytest.approx(binary_entropy(0.2) / 2, abs=1e-9)
    assert found.strategies.tolist() == [[0, 1], [1, 1]] and found.mean_cost == pytest.approx(2.1)


def test_a_cost_may_depend_on_the_output():
    found = shannon_capacity(by_state(flip(0.1)), [1], cost=[[0, 1], [0, 1]], budget=0.2)
    assert found.capacity_bits == pytest.approx(binary_entropy(0.2) - binary_entropy(0.1), abs=1e-9)


@settings(max_examples=40)
@given(st.integers(0, 999), st.integers(2, 4), st.integers(1, 3), st.integers(2, 5), st.floats(0.001, 1))
def test_a_general_optimiser_cannot_beat_the_bound_within_the_budget(seed, inputs, states, outputs, share):
    random = np.random.default_rng(seed)
    channel, p = random.dirichlet([0.5] * outputs, (inputs, states)), random.dirichlet([1] * states)
    cost = random.exponential(size=inputs)
    budget = cost.min() + share * (cost.mean() - cost.min())
    found = shannon_capacity(channel, p, cost=cost, budget=budget)
    assert found.probabilities @ cost[found.strategies] @ p == pytest.approx(found.mean_cost)
    assert found.mean_cost <= budget * (1 + 1e-13) and found.gap_bits <= 1e-9

    every = np.array(list(product(range(inputs), repeat=states)))
    rows, costs = p @ channel[every, np.arange(states)], cost[every] @ p
    best = minimize(
        lambda w: (w @ entr(rows).sum(axis=1) - entr(w @ rows).sum()) / math.log(2),
        np.eye(len(every))[costs.argmin()],
        method="SLSQP",
        bounds=[(0, 1)] * len(every),
        constraints=[LinearConstraint(np.ones(len(every)), 1, 1), LinearConstraint(costs, ub=budget)],
        tol=1e-12,
    )
    assert -best.fun == pytest.approx(found.capacity_bits, abs=1e-7)


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"cost": [0, 1]}, "go together"),
        ({"budget": 1}, "go together"),
        ({"cost": [0, 1, 2], "budget": 1}, "shape"),
        ({"cost": [0, np.nan], "budget": 1}, "not finite"),
        ({"cost": [1, 2], "budget": 0.5}, "cheapest inputs have the mean cost 1"),
    ],
)
def test_bad_costs_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        shannon_capacity(by_state(flip(0.1)), [1], **options)
