"""Expressions evaluated as a sign and a logarithm, so that a huge factor may meet a tiny one."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln, gammasgn, ive, kve, log_ndtr

from rateplot.core.arrays import BoolArray, FloatArray
from rateplot.core.expression import OPERATIONS, Expression, Tree
from rateplot.numerics.special import scaled_upper_gamma

_LARGE = 1e8
"""From here on, two terms of Hankel's expansion give a Bessel function, which SciPy soon gives up on."""
_UNDERFLOW, _SERIES_TERMS = -600.0, 20
_ROUNDING = 4e-16
_SCAN_STEP, _ZOOM, _ZOOMS = 0.1, 32, 7
"""A turning point is found by a scan in log x, and then by ever finer scans around it, to 1e-11."""
_NEEDLE_WIDTH, _NEEDLE_FALL = 1e-7, 100.0
"""A logarithm that falls by so much within this distance of its top is a needle. A pole falls by far less."""
_LEAST_TURN = 1e-9
"""A logarithm that turns by less than this fraction may be only rounding."""


class SignedLog(NamedTuple):
    sign: Any
    log: Any

    @classmethod
    def of(cls, value: Any) -> "SignedLog":
        return cls(np.where(value < 0, -1.0, 1.0), np.log(np.abs(value)))

    @property
    def value(self) -> Any:
        return self.sign * np.exp(self.log)

    def positive_part(self) -> FloatArray:
        """Its logarithm; -inf where it is negative or undefined."""
        return np.where((self.sign > 0) & ~np.isnan(self.log), self.log, -np.inf)


def signed_log_of(expression: float | Expression, log_variables: Mapping[str, FloatArray]) -> SignedLog:
    """For positive variables, given by their logarithms.

    >>> from rateplot.core.expression import parse
    >>> signed_log_of(parse("exp(-x) * (1 - exp(2 * x))", hints="x"), {"x": np.log([1000.0])}).log.round(9)
    array([1000.])
    """
    with np.errstate(all="ignore"):
        return _evaluate(expression.tree if isinstance(expression, Expression) else expression, log_variables)


class Turns(NamedTuple):
    places: FloatArray
    is_a_needle: BoolArray
    """Whether it is a peak that is too narrow to be evaluated."""


def turning_points(expression: float | Expression, variable: str, low: float, high: float) -> Turns:
    """The logs of the variable, between two limits, at which the magnitude of any subexpression has a peak or a dip.

    >>> from rateplot.core.expression import parse
    >>> turns = turning_points(parse("1 + exp(-(x - 1000)^2)", hints="x"), "x", -9, 9)
    >>> np.unique(np.exp(turns.places).round(4))
    array([1000.])
    """
    trees = set(_subtrees(expression.tree)) if isinstance(expression, Expression) else ()
    with np.errstate(all="ignore"):
        turns = [_turning_points(tree, variable, np.arange(low, high, _SCAN_STEP)) for tree in trees]
    places, is_a_needle = np.hstack([np.zeros((2, 0)), *turns])
    return Turns(places.round(10), is_a_needle > 0)


def _subtrees(tree: Tree) -> Iterator[Tree]:
    if isinstance(tree, tuple):
        yield tree
        for operand in tree[1:]:
            yield from _subtrees(operand)


def _turning_points(tree: Tree, variable: str, t: FloatArray) -> Turns:
    logs = np.clip(_evaluate(tree, {variable: t}).log, -1e300, 1e300)
    before, after = np.diff(logs)[:-1], np.diff(logs)[1:]
    is_clear = np.maximum(np.abs(before), np.abs(after)) > _LEAST_TURN * (1 + np.abs(logs[1:-1]))
    turns = np.flatnonzero(is_clear & (before != 0) & (np.sign(before) != np.sign(after)))
    places, direction = t[turns + 1], np.sign(before[turns, None])
    if not len(turns):
        return Turns(places, places > 0)
    for zoom in range(_ZOOMS):
        near = places[:, None] + _SCAN_STEP / _ZOOM**zoom * np.linspace(-1, 1, 2 * _ZOOM + 1)
        heights = np.fmax(direction * _evaluate(tree, {variable: near}).log, -np.inf)
        places = near[np.arange(len(near)), heights.argmax(axis=1)]
    top, beside = (_evaluate(tree, {variable: places + offset}).log for offset in (0.0, _NEEDLE_WIDTH))
    return Turns(places, (direction[:, 0] > 0) & (top - beside > _NEEDLE_FALL))


def _evaluate(tree: Tree, log_variables: Mapping[str, FloatArray]) -> SignedLog:
    if not isinstance(tree, tuple):
        return SignedLog(1.0, log_variables[tree]) if isinstance(tree, str) else SignedLog.of(tree)
    name, *branches = tree
    operands = [_evaluate(branch, log_variables) for branch in branches]
    # A number keeps its very digits, which a whole exponent needs.
    values = [
        branch if isinstance(branch, float) else each.value for branch, each in zip(branches, operands, strict=True)
    ]
    first, last = operands[0], operands[-1]
    match name:
        case "+":
            return _sum(first, last)
        case "-":
            return _sum(first, SignedLog(-last.sign, last.log))
        case "*":
            return SignedLog(first.sign * last.sign, first.log + last.log)
        case "/":
            return SignedLog(first.sign * last.sign, first.log - last.log)
        case "^" | "sqrt":
            exponent = values[1] if name == "^" else 0.5
            return SignedLog(np.power(first.sign, exponent), np.where(exponent == 0, 0.0, exponent * first.log))
        case "exp":
            return SignedLog(1.0, values[0])
        case "log" | "log2" | "log10":
            return SignedLog.of(np.where(first.sign > 0, first.log, np.nan) * OPERATIONS[name](math.e))
        case "gamma":
            return SignedLog(gammasgn(values[0]), gammaln(values[0]))
        case "E1" | "upper gamma":
            order = values[0] if len(values) == 2 else 0.0
            return SignedLog(1.0, np.log(scaled_upper_gamma(order, values[-1])) - values[-1])
        case "Q":
            return SignedLog(1.0, log_ndtr(-values[0]))
        case "erfc":
            return SignedLog(1.0, math.log(2) + log_ndtr(-math.sqrt(2) * values[0]))
        case "besseli":
            return _bessel_i(values[0], last)
        case "besselk":
            return _bessel_k(values[0], last)
    return SignedLog.of(OPERATIONS[name](*values))


def _sum(first: SignedLog, second: SignedLog) -> SignedLog:
    larger, gap = np.maximum(first.log, second.log), np.abs(first.log - second.log)
    # Terms that are equal but for their rounding cancel to 0, and not to a negative number.
    gap = np.where(np.isinf(larger), np.inf, np.where(gap < _ROUNDING * np.abs(larger), 0.0, gap))
    change = np.where(first.sign == second.sign, np.log1p(np.exp(-gap)), np.log(-np.expm1(-gap)))
    sign = np.where(first.log >= second.log, first.sign, second.sign)
    return SignedLog(np.where(np.isnan(first.sign + second.sign), np.nan, sign), larger + change)


def _bessel_i(order: Any, argument: SignedLog) -> SignedLog:
    order, log_x = np.broadcast_arrays(order, argument.log)
    x = np.exp(log_x)
    scaled = SignedLog.of(ive(order, argument.sign * np.minimum(x, _LARGE)))
    far_out = x - (math.log(2 * math.pi) + log_x) / 2 + np.log1p((1 - 4 * order**2) / (8 * x))
    logs = np.where(x > _LARGE, far_out, x + scaled.log)
    if (underflows := scaled.log < _UNDERFLOW).any():
        order, half, series = order[underflows], x[underflows] / 2, 1.0
        for k in range(_SERIES_TERMS + 3 * int(min(np.max(half**2 / (order + 1)), 1000)), 0, -1):
            series = 1 + series * half**2 / (k * (k + order))
        logs[underflows] = order * (log_x[underflows] - math.log(2)) - gammaln(order + 1) + np.log(series)
    return SignedLog(scaled.sign, logs)


def _bessel_k(order: Any, argument: SignedLog) -> SignedLog:
    x, order = argument.value, np.abs(order)
    log_scaled = np.log(kve(order, np.minimum(x, _LARGE)))
    near_zero = (
        gammaln(order) - math.log(2) - order * (argument.log - math.log(2)) - x * x / (4 * np.maximum(order - 1, 1))
    )
    far_out = -x + (math.log(math.pi / 2) - argument.log) / 2 + np.log1p((4 * order**2 - 1) / (8 * x))
    return SignedLog(1.0, np.where(x > _LARGE, far_out, np.where(log_scaled == np.inf, near_zero, log_scaled - x)))
