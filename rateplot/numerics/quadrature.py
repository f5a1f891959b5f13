"""Gauss-Legendre rules, and adaptive integration of many integrands at once."""

import math
from collections.abc import Callable
from functools import cache
from typing import Literal, TypeAlias

import numpy as np
from numpy.polynomial import legendre

from rateplot.core.arrays import FloatArray, IntArray

Integrand = Callable[[FloatArray, IntArray], FloatArray]
"""Takes points of shape (panels, nodes) and the integral that each panel belongs to."""

Singularity: TypeAlias = Literal["root", "pole"] | None
"""How an integrand behaves at its lower limit: it starts as a square root, or grows as 1 / g towards it."""
FINEST_REFINEMENT = 7
"""Each refinement has 1.5 times the nodes. An integral that has not converged by this one never does."""
BATCH = 100_000
"""Array elements to work on at a time. More falls out of the processor's cache."""
_MOST_HALVINGS = 40


def node_count(base: float, refinement: float) -> int:
    """The number of nodes at a refinement, for a rule that has `base` at refinement 0."""
    return max(2, math.ceil(base * 1.5**refinement))


@cache
def gauss_legendre(count: int) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights on [0, 1]; several panels where one rule would be slow to build."""
    if count > 150:
        panels = math.ceil(count / 96)
        nodes, weights = gauss_legendre(96)
        return (np.arange(panels)[:, None] + nodes).ravel() / panels, np.tile(weights / panels, panels)
    # NumPy's outer weights are good to 1e-13 only: polish the rule in extended precision.
    x: FloatArray = legendre.leggauss(count)[0].astype(np.longdouble)
    for _ in range(2):
        before, value = np.ones_like(x), x
        for k in range(2, count + 1):
            before, value = value, ((2 * k - 1) * x * value - (k - 1) * before) / k
        slope = count * (before - x * value) / (1 - x * x)
        x = x - value / slope
    return ((x + 1) / 2).astype(float), (1 / ((1 - x * x) * slope**2)).astype(float)


@cache
def _last_coefficients(count: int) -> FloatArray:
    nodes, weights = gauss_legendre(count)
    return (2 * count - 1) * weights[:, None] * legendre.legvander(2 * nodes - 1, count - 1)[:, -2:]


def integrate(
    integrand: Integrand, edges: FloatArray, refinement: float, *, floor: FloatArray | float = 0.0, cost: int = 1
) -> FloatArray:
    """One integral for each row of rising panel `edges`; panels are halved until they are resolved.

    The tolerance is relative to the integral's size plus `floor`. The caller learns the true error by
    asking for a second `refinement`. `cost` is the integrand's array size for each point.

    >>> integrate(lambda x, rows: np.exp(-x), np.array([[0.0, 1.0, 50.0]]), refinement=0).round(12)
    array([1.])
    """
    count = max(8, round(14 + 3 * refinement))
    tolerance = max(10.0 ** (-11 - 3 * refinement), 1e-15)
    nodes, weights = gauss_legendre(count)
    widths = np.diff(edges, axis=1)
    rows, columns = np.nonzero(widths > 0)
    start, width = edges[rows, columns], widths[rows, columns]
    total, size = np.zeros(len(edges)), np.zeros(len(edges)) + floor
    step = max(1, BATCH // (count * cost))
    # Noise in an integrand would make every panel split for ever.
    most = 2 * len(rows) + 200
    for depth in range(_MOST_HALVINGS):
        if not len(rows):
            break
        points = start[:, None] + width[:, None] * nodes
        values = np.concatenate(
            [integrand(points[i : i + step], rows[i : i + step]) for i in range(0, len(rows), step)]
        )
        area, bulk = width * (values @ weights), width * (np.abs(values) @ weights)
        # The last Legendre coefficients give the error of interpolation; Gauss's is about its square.
        tail = width * np.abs(values @ _last_coefficients(count)).sum(axis=1)
        error = tail * np.minimum(1.0, tail / (bulk + 1e-300))
        split = error > tolerance * (size + np.bincount(rows, bulk, len(edges)))[rows]
        split &= depth < _MOST_HALVINGS - 1 and len(rows) < most
        total += np.bincount(rows[~split], area[~split], len(edges))
        size += np.bincount(rows[~split], bulk[~split], len(edges))
        start, width = start[split], width[split] / 2
        rows, start, width = (np.tile(rows[split], 2), np.concatenate([start, start + width]), np.tile(width, 2))
    return total


_LOG_NODES, _LOG_TOLERANCE = 20, 3e-15
_NEGLIGIBLE_LOG = 50.0
_NO_LOG = -1e300
_NARROWEST, _MOST_PANELS = 1e-12, 100


def log_integrals(log_integrand: Integrand, edges: FloatArray, least: float = -np.inf) -> FloatArray:
    """The logarithm of an integral for each row of rising panel `edges`, to about 1e-14 if it is above `least`.

    The integrand's logarithm shows where a narrow peak lies, even from nodes at which the integrand underflows.

    >>> log_integrals(lambda x, rows: -1000 - np.pi * (1e4 * x) ** 2, np.array([[-7.0, 9.0]])) + np.log(1e4)
    array([-1000.])
    """
    nodes = gauss_legendre(_LOG_NODES)[0]
    rows, start, width = _panels_that_matter(log_integrand, edges)
    total, step = np.full(len(edges), -np.inf), BATCH // (4 * _LOG_NODES)
    for _ in range(_MOST_HALVINGS):
        if not len(rows):
            return total
        points = start[:, None] + width[:, None] * nodes
        logs = np.concatenate(
            [log_integrand(points[i : i + step], rows[i : i + step]) for i in range(0, len(rows), step)]
        )
        log_area, log_error = _log_area_and_error(np.fmax(logs, _NO_LOG), width)
        so_far = total.copy()
        np.logaddexp.at(so_far, rows, log_area)
        split = log_error > np.maximum(so_far[rows], least) + math.log(_LOG_TOLERANCE)
        # The rounding of the nodes would keep a narrow panel splitting, as noise would keep all of them.
        split &= (width > _NARROWEST * (1 + np.abs(start))) & (np.bincount(rows)[rows] < edges.shape[1] + _MOST_PANELS)
        np.logaddexp.at(total, rows[~split], log_area[~split])
        start, width = start[split], width[split] / 2
        rows, start, width = np.tile(rows[split], 2), np.concatenate([start, start + width]), np.tile(width, 2)
    return so_far


def _panels_that_matter(log_integrand: Integrand, edges: FloatArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """Their rows, starts and widths. By the values at the middles, each is at or beside a high one or a peak."""
    widths = np.diff(edges, axis=1)
    middles = np.fmax(log_integrand(edges[:, :-1] + widths / 2, np.arange(len(edges))), _NO_LOG)
    around = np.pad(middles, [(0, 0), (1, 1)], constant_values=_NO_LOG)
    is_a_peak = (middles > around[:, :-2]) & (middles >= around[:, 2:])
    is_high = np.pad(is_a_peak | (middles > middles.max(axis=1, keepdims=True) - _NEGLIGIBLE_LOG), [(0, 0), (1, 1)])
    rows, columns = np.nonzero((is_high[:, :-2] | is_high[:, 1:-1] | is_high[:, 2:]) & (widths > 0))
    return rows, edges[rows, columns], widths[rows, columns]


def _log_area_and_error(logs: FloatArray, width: FloatArray) -> tuple[FloatArray, FloatArray]:
    panel, highest = np.arange(len(logs)), logs.argmax(axis=1)
    top = logs[panel, highest]
    values = np.exp(logs - top[:, None])
    area = values @ gauss_legendre(_LOG_NODES)[1]
    # The last Legendre coefficients give the error of interpolation; Gauss's is about its square.
    tail = np.abs(values @ _last_coefficients(_LOG_NODES)).sum(axis=1) / area
    # A peak between two nodes exceeds the higher one by about as much as that exceeds its neighbours.
    neighbours = logs[panel[:, None], np.clip(highest[:, None] + [-1, 1], 0, _LOG_NODES - 1)]
    hidden = np.where(tail > 0.1, top - np.where(neighbours > _NO_LOG, neighbours, top[:, None]).min(axis=1), 0.0)
    log_area = top + np.log(area * width)
    return log_area, log_area + 2 * np.log(tail + 1e-20) + hidden


def integrate_outwards(
    integrand: Integrand, end: FloatArray, refinement: int, *, floor: FloatArray | float = 0.0, cost: int = 1
) -> FloatArray:
    """Integrals from 0 to `end` of functions with features on every scale from 1 up."""
    top = np.log1p(end)
    edges = np.minimum(1.25 * np.arange(math.ceil(top.max(initial=0) / 1.25) + 1), top[:, None])

    def stretched(z: FloatArray, rows: IntArray) -> FloatArray:
        x = np.expm1(z)
        return integrand(x, rows) * (1 + x)

    return integrate(stretched, edges, refinement, floor=floor, cost=cost)


def tail_depth(refinement: int) -> int:
    """A density is followed until it has fallen by exp(-depth). The depth grows with the refinement, so that the error
    estimate includes the cut.
    """
    return 34 + 6 * refinement
