"""The two root finders: one by brackets, for functions that may jump, and Newton's, for costly smooth ones."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray
from rateplot.core.errors import NotConvergedError

Condition: TypeAlias = Callable[[FloatArray, IntArray], BoolArray]

_TRIALS_IN_A_ROUND = 256
"""Fewer would cost no less, since NumPy's overhead dominates."""

_MOST_NEWTON_STEPS = 100


def boundary(holds: Condition, rows: int, cost: int = 1) -> tuple[FloatArray, FloatArray]:
    """For each row, the last number at which a condition holds, and the next. It is taken to hold at 0, and not at inf.

    Positive floats are ordered like their bit patterns, which are nearly a logarithmic scale. Dividing a range of those
    integers needs no first bracket, and ends on neighbouring numbers. The condition takes values and the row of each.
    `cost` is its array size for each trial.

    >>> boundary(lambda x, rows: np.sqrt(x) <= 3, 1)[0]
    array([9.])
    """
    index, parts = np.arange(rows), int(np.clip(_TRIALS_IN_A_ROUND // (rows * cost), 2, 64))
    low, high = np.zeros(rows, dtype=np.int64), np.full(rows, np.inf).view(np.int64)
    while (high - low).max() > 1:
        step = -((low - high) // parts)
        trials = low[:, None] + np.minimum(step[:, None] * np.arange(1, parts), (high - low - 1)[:, None])
        count = np.logical_and.accumulate(holds(trials.view(float), index[:, None]), axis=1).sum(axis=1)
        places = np.column_stack([low, trials, high])
        low, high = places[index, count], places[index, count + 1]
    return low.view(float), np.maximum(high, low + 1).view(float)


def newton_root(step_from: Callable[[float], float], x: float, failure: str, low: float = -math.inf) -> float:
    """The x at which the step is 0. Steps must point to the root, and one that leaves the bracket becomes a bisection.

    >>> round(newton_root(lambda x: (2 - x * x) / (2 * x) if abs(2 - x * x) > 1e-12 else 0.0, 9.0, "none"), 9)
    1.414213562
    """
    high = math.inf
    for _ in range(_MOST_NEWTON_STEPS):
        if not (step := step_from(x)):
            return x
        low, high = (x, high) if step > 0 else (low, x)
        x = x + step if low < x + step < high else (low + high) / 2
    raise NotConvergedError(failure)
