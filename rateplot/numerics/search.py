"""Global maximisation in a few dimensions, for many problems at once.

A coarse grid finds every promising peak. Newton's method then climbs each, on a finite-difference stencil
that shrinks as it closes in, so that one call of the objective serves all problems and all peaks.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import NotConvergedError

Objective = Callable[[FloatArray, IntArray], FloatArray]
"""Takes positions of shape (points, axes) and the problem that each point belongs to."""

_GAIN = 1e-12
"""A climb ends when it can gain no more than this share of the value..."""
_DROP = 1e-6
"""...and the value differs by less than this across the stencil, so that the quadratic model holds."""
_NOISE = 1e-14
_PEAKS = 3
EXHAUSTIVE = 4096
"""The most positions of a stepped axis that may be tried one by one."""


@dataclass(frozen=True)
class Axis:
    """One searched parameter: rising grid positions, and the parameter's value at any position."""

    grid: FloatArray
    value: Callable[[FloatArray], FloatArray]
    stepped: bool = False
    """Only the grid's positions exist. Unless `ragged`, a long one is taken to vary smoothly."""
    ragged: bool = False


@dataclass
class Summit:
    position: FloatArray
    value: FloatArray
    residual: FloatArray
    """What a longer search could still gain."""

    def best_of(self, problem: IntArray) -> "Summit":
        """The highest summit of each problem; the first among equals."""
        ranked = np.lexsort((-self.value, problem))
        best = ranked[np.unique(problem[ranked], return_index=True)[1]]
        return Summit(self.position[best], self.value[best], self.residual[best])


def stepped_axis(values: FloatArray, *, ragged: bool = False) -> Axis:
    return Axis(np.arange(float(len(values))), lambda index: values[index.astype(int)], True, ragged)


def ratio_axis(count: int = 17) -> Axis:
    """A ratio from 0 to infinity, as its logarithm. The grid is finest at 1, and holds both ends."""
    end = np.arcsinh(46 / 2)
    return Axis(
        np.linspace(-end, end, count),
        lambda s: np.where(np.abs(s) < end * (1 - 1e-12), 2 * np.sinh(s), np.copysign(np.inf, s)),
    )


def maximize(objective: Objective, axes: Sequence[Axis], count: int, survey: Objective | None = None) -> Summit:
    """The global maximum of each of `count` problems. The grid uses `survey`, if a rough objective is cheaper.

    >>> axis = Axis(np.linspace(-5, 5, 11), lambda x: x)
    >>> maximize(lambda x, rows: np.exp(-((x[:, 0] - rows / 3) ** 2)), [axis], 2).position.round(5)
    array([[0.     ],
           [0.33333]])
    """
    problems = np.arange(count)
    if not axes:
        return Summit(np.empty((count, 0)), objective(np.empty((count, 0)), problems), np.zeros(count))
    if any(axis.stepped for axis in axes):
        return _step_through(objective, axes, count)
    shape = [len(axis.grid) for axis in axes]
    grid = np.stack(np.meshgrid(*(axis.grid for axis in axes), indexing="ij"), axis=-1).reshape(-1, len(axes))
    values = (survey or objective)(np.tile(grid, (count, 1)), problems.repeat(len(grid)))
    problem, point = _peaks(values.reshape(count, *shape))
    summits = climb(lambda x, rows: objective(x, problem[rows]), axes, grid[point], spacing=0.5, names=problem)
    return summits.best_of(problem)


def _peaks(values: FloatArray) -> tuple[IntArray, IntArray]:
    """The grid points worth a climb: local maxima of a height comparable to the best."""
    flat = values.reshape(len(values), -1)
    top = flat.max(axis=1, keepdims=True)
    # Rounding makes a plateau level, and only its first point counts.
    height = np.nan_to_num(np.round((flat - top) / (np.abs(top) + 1e-300) / (10 * _NOISE)), nan=-np.inf)
    heights, peak = height.reshape(values.shape), np.ones(values.shape, dtype=bool)
    for axis in range(1, values.ndim):
        rise = np.diff(heights, axis=axis, prepend=-np.inf, append=-np.inf)
        peak &= (np.delete(rise, -1, axis) > 0) & (np.delete(rise, 0, axis) <= 0)
    score = np.where(peak.reshape(flat.shape) & (flat >= top - 0.3 * np.abs(top)), height, -np.inf)
    ranked = np.argsort(-score, axis=1, kind="stable")[:, :_PEAKS]
    keep = np.take_along_axis(score, ranked, axis=1) > -np.inf
    keep[:, 0] = True
    return np.nonzero(keep)[0], ranked[keep]


def climb(
    objective: Objective, axes: Sequence[Axis], start: FloatArray, spacing: float, names: IntArray | None = None
) -> Summit:
    """The local maximum near each start. `spacing` is the first stencil's, in grid steps."""
    free = [index for index, axis in enumerate(axes) if not axis.stepped]
    best = Summit(start.copy(), np.full(len(start), -np.inf), np.zeros(len(start)))
    active = np.arange(len(start))
    if not free:
        return Summit(start, objective(start, active), best.residual)
    low, high = (np.array([axis.grid[end] for axis in axes]) for end in (0, -1))
    directions, offsets = np.eye(len(axes))[free], _stencil(len(free))
    widest = np.array([np.diff(axes[index].grid).max() for index in free])
    centre, width = start.copy(), np.tile(spacing * widest, (len(start), 1))
    for _ in range(200):
        points = np.clip(centre[:, None] + (offsets * width[:, None]) @ directions, low, high)
        values = objective(points.reshape(-1, len(axes)), active.repeat(len(offsets))).reshape(len(active), -1)
        size = np.abs(values[:, 0]) + 1e-300
        overshot = values[:, 0] < best.value[active] - _NOISE * size
        top = np.where(values.max(axis=1) > values[:, 0] + _NOISE * size, values.argmax(axis=1), 0)
        every = np.arange(len(active))
        higher = ~(values[every, top] <= best.value[active])
        best.position[active[higher]] = points[every, top][higher]
        best.value[active[higher]] = values[every, top][higher]

        change = np.clip(np.nan_to_num((values - values[:, :1]) / size[:, None]), -1e6, 1e6)
        step, gain, drop = _newton_step(change, len(free))
        # Past a bound there is nothing to gain, and nothing at all within a few units of rounding.
        settled = ~overshot & (gain <= _GAIN) & (drop.max(axis=1) <= _DROP)
        done = settled | (width.max(axis=1) < 1e-13) | ~np.isfinite(values).all(axis=1)
        best.residual[active] = size * np.where(settled, 2 * gain + _NOISE, np.abs(change).max(axis=1))

        centre = np.where(overshot[:, None], best.position[active], centre + (step * width) @ directions)
        factor = np.where(overshot[:, None], 0.25, np.clip(np.abs(step), 1 / 20, 2))
        # A direction that is already flat keeps its width while a steeper one is being resolved.
        flat = (drop < 1e-3 * _DROP) & (drop < 0.1 * drop.max(axis=1, keepdims=True))
        width = np.minimum(width * np.where(flat, np.maximum(factor, 1), factor), widest)
        active, centre, width = active[~done], np.clip(centre, low, high)[~done], width[~done]
        if not len(active):
            return best
    row = active[0] if names is None else names[active[0]]
    raise NotConvergedError("the search for the optimal parameters did not settle", int(row))


def _stencil(dimensions: int) -> FloatArray:
    unit = np.eye(dimensions)
    half = np.array([*unit, *(unit[i] + unit[j] for i, j in combinations(range(dimensions), 2))])
    return np.concatenate([np.zeros((1, dimensions)), half, -half])


def _newton_step(change: FloatArray, dimensions: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The step (in stencil widths) and gain of the quadratic model, and the change along each axis."""
    ahead, behind = np.split(change[:, 1:], 2, axis=1)
    gradient, bend = (ahead - behind)[:, :dimensions] / 2, ahead + behind
    hessian = bend[:, :dimensions, None] * np.eye(dimensions)
    for k, (i, j) in enumerate(combinations(range(dimensions), 2)):
        hessian[:, i, j] = hessian[:, j, i] = (bend[:, dimensions + k] - bend[:, i] - bend[:, j]) / 2
    curvature, frame = np.linalg.eigh(hessian)
    slope = np.einsum("ni,nij->nj", gradient, frame)
    move = slope / np.maximum(np.maximum(-curvature, np.abs(slope) / 2), 10 * _NOISE)
    gain = (move * (slope + np.minimum(curvature, 0) * move / 2)).sum(axis=1)
    drop = np.maximum(np.abs(ahead), np.abs(behind))[:, :dimensions]
    return np.einsum("nij,nj->ni", frame, move), np.maximum(gain, change.max(axis=1)), drop


def _step_through(objective: Objective, axes: Sequence[Axis], count: int) -> Summit:
    """Tries a stepped axis position by position, zooming in if it is long, and maximises over the others."""
    index = next(i for i, axis in enumerate(axes) if axis.stepped)
    length = len(axes[index].grid)
    tries = length if length <= 256 or axes[index].ragged else 9
    first, last = np.zeros(count), np.full(count, length - 1.0)
    while True:
        start = tries == 9 and first.max() == 0 and last.min() == length - 1
        # Tails are short in number of values, and the best threshold often lies in one.
        shares = np.sin(np.linspace(0, np.pi / 2, 33)) ** 2 if start else np.linspace(0, 1, tries)
        steps = np.round(first[:, None] + shares * (last - first)[:, None]).ravel()
        problem = np.arange(count).repeat(len(shares))

        def inner(x: FloatArray, rows: IntArray, at: FloatArray = steps, of: IntArray = problem) -> FloatArray:
            return objective(np.insert(x, index, at[rows], axis=1), of[rows])

        found = maximize(inner, [*axes[:index], *axes[index + 1 :]], len(steps))
        if (last - first).max() < len(shares) and not start:
            found.position = np.insert(found.position, index, steps, axis=1)
            return found.best_of(problem)
        table, every = steps.reshape(count, -1), np.arange(count)
        peak = table[every, found.value.reshape(count, -1).argmax(axis=1)][:, None]
        first = np.where(table < peak, table, table[:, :1]).max(axis=1)
        last = np.where(table > peak, table, table[:, -1:]).min(axis=1)
