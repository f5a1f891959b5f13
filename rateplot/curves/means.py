"""mean(...) in a formula: the average over a fading law's gain G, with its error."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.expression import GAIN_VARIABLE, MEAN, Expression, Tree, subtrees
from rateplot.core.setting import failure
from rateplot.numerics.quadrature import FINEST_REFINEMENT
from rateplot.paper.fading.base import Fading

_TOLERANCE = 1e-11
"""Of a mean, relative to the mean of its absolute value."""
_SCANNED_GAINS = np.geomspace(1e-30, 1e10, 801)
_BISECTIONS = 50
_ROWS_AT_ONCE = 200

Variables = Mapping[str, FloatArray]


def uses_a_bare_gain(tree: Tree) -> bool:
    return (
        tree[0] != MEAN and any(map(uses_a_bare_gain, tree[1:])) if isinstance(tree, tuple) else tree == GAIN_VARIABLE
    )


def with_means(expression: Expression, law: Fading, power: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Its values, and how far the errors of its means can move them."""
    variables, errors = {"P": power}, dict[str, FloatArray]()

    def resolved(tree: Tree) -> Tree:
        """With a variable in place of each mean, from the innermost."""
        if not isinstance(tree, tuple):
            return tree
        operands = [resolved(operand) for operand in tree[1:]]
        if tree[0] != MEAN:
            return (tree[0], *operands)
        batches = (
            {name: column[start : start + _ROWS_AT_ONCE] for name, column in variables.items()}
            for start in range(0, len(power), _ROWS_AT_ONCE)
        )
        found = np.hstack([np.zeros((2, 0)), *(_mean(operands[0], batch, law) for batch in batches)])
        name = f"mean {len(errors)}"
        variables[name], errors[name] = found
        return name

    outer = Expression(expression.text, resolved(expression.tree))
    values = outer(variables)
    with np.errstate(invalid="ignore"):
        moves = [np.abs(outer(variables | {name: variables[name] + error}) - values) for name, error in errors.items()]
    return values, np.sum(moves, axis=0)


def _at(tree: Tree, gains: FloatArray, variables: Variables) -> FloatArray:
    """The gains have a row for each power."""
    columns = {name: column.reshape(-1, *[1] * (gains.ndim - 1)) for name, column in variables.items()}
    return Expression("", tree)(columns | {GAIN_VARIABLE: gains}) + np.zeros((len(variables["P"]), *gains.shape[1:]))


def _mean(tree: Tree, variables: Variables, law: Fading) -> FloatArray:
    """The mean and its error. Rules are refined until two agree, and the gains beyond their nodes do not matter."""

    def terms(low: FloatArray, high: FloatArray, refinement: int) -> tuple[FloatArray, FloatArray]:
        gains, weights = law.rule(low, high, refinement)
        products = np.where(weights > 0, weights * _at(tree, gains, variables), 0.0)
        return np.where(weights > 0, gains, np.nan).reshape(len(low), -1), products.reshape(len(low), -1)

    with np.errstate(all="ignore"):
        edges, last = _edges(tree, variables), np.nan
        for refinement in range(FINEST_REFINEMENT):
            gains, products = terms(edges[:, :-1], edges[:, 1:], refinement)
            mean, size = products.sum(axis=1), np.abs(products).sum(axis=1)
            error = np.abs(mean - last) + np.finfo(float).eps * size * 16
            if law.is_continuous:
                # The parts of the law beyond the nodes are tiny, but may hold a pole or a fast growth.
                lowest, highest = np.nanmin(gains, axis=1), np.nanmax(gains, axis=1)
                below, above = (
                    terms(edges[:, 0], lowest / 2, refinement)[1],
                    terms(2 * highest, edges[:, -1], refinement)[1],
                )
                error += np.abs(below).sum(axis=1) + np.abs(above).sum(axis=1)
            if not (is_open := np.isfinite(mean) & ~(error <= _TOLERANCE * size)).any():
                return np.array([mean, error])
            last = mean
    remedy = "make sure that it is finite, and smooth but for min and max"
    raise failure("a mean in this formula does not settle", variables["P"][is_open.argmax()], remedy)


def _edges(tree: Tree, variables: Variables) -> FloatArray:
    """From 0 to inf in each row, with the gains at which a min or a max changes its operand."""
    found: list[list[float]] = [[] for _ in variables["P"]]
    for first, second in (pair for operands in subtrees(tree, "min", "max") for pair in combinations(operands, 2)):
        difference = ("-", first, second)
        is_above = _at(difference, _SCANNED_GAINS[None], variables) > 0
        rows, steps = np.nonzero(is_above[:, :-1] != is_above[:, 1:])
        own, low, high = {name: each[rows] for name, each in variables.items()}, *_SCANNED_GAINS[[steps, steps + 1]]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_like_low = (_at(difference, middle, own) > 0) == is_above[rows, steps]
            low, high = np.where(is_like_low, middle, low), np.where(is_like_low, high, middle)
        for row, kink in zip(rows.tolist(), high.tolist(), strict=True):
            found[row].append(kink)
    most = max(map(len, found))
    return np.array([[0.0, *sorted(kinks), *[np.inf] * (most + 1 - len(kinks))] for kinks in found])
