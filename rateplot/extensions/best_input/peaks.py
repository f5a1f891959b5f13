"""The local maxima of a smooth function of one amplitude, or of a pair, from its values at 0, 1, 2, ..."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rateplot.core.arrays import FloatArray

_STENCIL = np.arange(-2.0, 4.0)
"""Between two values, a function is the polynomial through the six nearest."""
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_STENCIL)).T
_TRIALS = np.linspace(-1, 1, 9)
_NEAR, _FAR = (1, 1 / 8), (4, 1 / 2, 1 / 16)
"""The half widths of the ever narrower intervals in which a maximum is sought."""
_STEEPEST = 2
"""A ridge is followed from one value of the second amplitude to the next if the first moves by at most this."""


class EvenFunction:
    """An even function, interpolated. It keeps its last value beyond the end."""

    def __init__(self, values: FloatArray) -> None:
        self.values = values
        padded = np.pad(np.pad(values, (2, 0), "reflect"), (0, 3), "reflect", reflect_type="odd")
        self._coefficients = (sliding_window_view(padded, len(_STENCIL)) @ _TO_COEFFICIENTS).T

    def inside(self, x: FloatArray) -> FloatArray:
        return np.minimum(np.abs(x), len(self.values) - 1)

    def __call__(self, x: FloatArray) -> FloatArray:
        offset, cell = np.modf(self.inside(x))
        index, value = cell.astype(int), np.zeros(x.shape)
        for coefficient in self._coefficients:
            value = value * offset + coefficient[index]
        return value


def peaks_of_one(function: EvenFunction) -> FloatArray:
    """As a column."""
    starts = np.flatnonzero(_is_a_peak(function.values))
    return function.inside(_climbed(function, starts, _NEAR))[:, None]


class PairFunction:
    """first(x) + second(y) - penalty(x - y). Its maxima lie on narrow ridges, which are followed along y."""

    def __init__(self, first: EvenFunction, second: EvenFunction, penalty: EvenFunction) -> None:
        self._first, self._second, self._penalty = first, second, penalty
        count = len(first.values)
        penalties = sliding_window_view(np.pad(penalty.values, (count - 1, 0), "reflect"), count)[::-1]
        self._table = second.values[:, None] + first.values - penalties

    def __call__(self, x: FloatArray, y: FloatArray) -> FloatArray:
        return self._first(x) + self._second(y) - self._penalty(self._first.inside(x) - self._second.inside(y))

    def best_pairs(self, y: FloatArray) -> FloatArray:
        """Each y with the best x for it."""
        return self._pairs(self._table[np.rint(y).astype(int)].argmax(axis=1), y)

    def peaks(self, floor: float, most: int) -> FloatArray:
        """The `most` highest of those that reach the `floor` at a point of the table."""
        y, x = np.nonzero(_is_a_peak(self._table) & (self._table >= floor))
        heights = self(self._best_x(x, y, _NEAR), y)
        ridges = np.full(np.add(self._table.shape, (2, 2 * _STEEPEST)), -np.inf)
        ridges[y + 1, x + _STEEPEST] = heights
        before, after = (ridges[y[:, None] + row, x[:, None] + np.arange(2 * _STEEPEST + 1)] for row in (0, 2))
        is_a_peak = (heights > before.max(axis=1)) & (heights >= after.max(axis=1))
        x, y = x[is_a_peak], y[is_a_peak]

        def along_the_ridge(trials: FloatArray) -> FloatArray:
            return self(self._best_x(x[:, None] + np.zeros_like(trials), trials, _FAR), trials)

        pairs = self._pairs(x, _climbed(along_the_ridge, y, _NEAR))
        return pairs[np.argsort(-self(*pairs.T), kind="stable")[:most]]

    def _pairs(self, x: FloatArray, y: FloatArray) -> FloatArray:
        return self._first.inside(np.column_stack([self._best_x(x, y, _FAR), y]))

    def _best_x(self, start: FloatArray, y: FloatArray, widths: Sequence[float]) -> FloatArray:
        return _climbed(lambda trials: self(trials, y[..., None]), start, widths)


def _is_a_peak(values: FloatArray) -> FloatArray:
    """Along the last axis, with both ends."""
    rises = np.diff(values, prepend=-np.inf, append=-np.inf) > 0
    return rises[..., :-1] & ~rises[..., 1:]


def _climbed(function: Callable[[FloatArray], FloatArray], x: FloatArray, widths: Sequence[float]) -> FloatArray:
    """Each x moves to the vertex of the parabola around the best of some trials."""
    for width in widths:
        heights = function(x[..., None] + width * _TRIALS)
        best = np.clip(heights.argmax(axis=-1), 1, len(_TRIALS) - 2)
        left, middle, right = np.moveaxis(np.take_along_axis(heights, best[..., None] + [-1, 0, 1], axis=-1), -1, 0)
        shift = np.clip((right - left) / np.maximum(2 * (2 * middle - left - right), 1e-300), -1, 1)
        x = x + width * (_TRIALS[best] + shift * (_TRIALS[1] - _TRIALS[0]))
    return x
