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
_PEAKS = 12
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
    return climb(objective, axes, grid[point], spacing=0.35, problem=problem)


def _relative(values: FloatArray, reference: FloatArray) -> FloatArray:
    with np.errstate(over="ignore"):
        return np.clip((values - reference) / (np.abs(reference) + 1e-300), -1e200, 1e200)


def _peaks(values: FloatArray) -> tuple[IntArray, IntArray]:
    """The grid points worth a climb: local maxima whose peak, between the grid's points, could be the highest."""
    flat = values.reshape(len(values), -1)
    # Rounding makes a plateau level, and only its first point counts.
    height = np.round(_relative(flat, flat.max(axis=1, keepdims=True)) / (10 * _NOISE)).reshape(values.shape)
    peak, hope = np.ones(values.shape, dtype=bool), height.copy()
    for axis in range(1, values.ndim):
        rise = np.diff(height, axis=axis, prepend=np.nan, append=np.nan)
        before, after = np.delete(rise, -1, axis), np.delete(rise, 0, axis)
        peak &= ~(before <= 0) & ~(after > 0)
        hope += np.fmax(before, -after)
    score = np.where(peak & (hope >= 0), height, -np.inf).reshape(flat.shape)
    ranked = np.argsort(-score, axis=1, kind="stable")[:, :_PEAKS]
    keep = np.take_along_axis(score, ranked, axis=1) > -np.inf
    keep[:, 0] = True
    return np.nonzero(keep)[0], ranked[keep]


def climb(
    objective: Objective, axes: Sequence[Axis], start: FloatArray, spacing: float, problem: IntArray | None = None
) -> Summit:
    """For each problem, the best local maximum near its starts. `spacing` is the first stencil's, in grid steps."""
    free = [index for index, axis in enumerate(axes) if not axis.stepped]
    best = Summit(start.copy(), np.full(len(start), -np.inf), np.zeros(len(start)))
    active = np.arange(len(start))
    problem = active if problem is None else problem
    if not free:
        return Summit(start, objective(start, problem), best.residual)
    low, high = (np.array([axis.grid[end] for axis in axes]) for end in (0, -1))
    steps = np.array([np.diff(axis.grid).max(initial=1e-9) for axis in axes])
    directions, offsets = np.diag(steps)[free], _stencil(len(free))
    centre, width, radius = start.copy(), np.full((len(start), len(free)), spacing), np.full(len(start), 0.7)
    expected, stride = best.value.copy(), np.zeros(len(start))
    for _ in range(200):
        points = np.clip(centre[:, None] + (offsets * width[:, None]) @ directions, low, high)
        values = objective(points.reshape(-1, len(axes)), problem[active].repeat(len(offsets))).reshape(len(active), -1)
        change, size, every = (
            _relative(values, values[:, :1]).clip(-1e6, 1e6),
            np.abs(values[:, 0]),
            np.arange(len(active)),
        )
        top = np.where(change.max(axis=1) > _NOISE, change.argmax(axis=1), 0)
        overshot = values[every, top] < best.value[active] - _NOISE * size
        stalled = (values[:, 0] < expected) & (stride > 0)
        higher = values[every, top] > best.value[active]
        best.position[active[higher]] = points[every, top][higher]
        best.value[active[higher]] = values[every, top][higher]

        step, gain, drop = _newton_step(change, width, radius)
        settled = ~overshot & (gain <= _GAIN) & (drop.max(axis=1) <= _DROP)
        # At a kink the model understates the gain, but the stencil has then shrunk until it bounds it.
        best.residual[active] = size * (2 * gain + _NOISE + np.where(drop < 1e-10, drop, 0.0).max(axis=1))
        # A climb is given up once a better one of the same problem is next to it, or out of its reach.
        leader = best.best_of(problem)
        lead = leader.value[problem[active]] - best.value[active]
        beside = np.abs((leader.position[problem[active]] - best.position[active]) / steps).max(axis=1) < 0.5
        beaten = (lead > 0) & (beside | (~overshot & (lead > 30 * size * (gain + drop.max(axis=1)))))
        going = ~(settled | beaten)

        # The trust radius follows how well the last step kept its promise.
        radius = np.where(stalled, np.minimum(radius, stride) / 4, np.minimum(np.maximum(radius, 2 * stride), 1))
        stride = np.where(overshot, 0.0, np.abs(step).max(axis=1))
        centre = np.where(overshot[:, None], best.position[active], centre + step @ directions)
        wanted = np.clip(np.where(overshot, radius, stride)[:, None] / 5, width / 30, width)
        # A direction that is already flat keeps its width while a steeper one is being resolved.
        flat = (drop < 1e-3 * _DROP) & (drop < 0.1 * drop.max(axis=1, keepdims=True))
        width = np.where(flat, np.minimum(width * np.where(np.abs(step) > width, 3, 1), 0.35), wanted)
        expected = np.where(overshot, -np.inf, values[:, 0] + 0.1 * gain * size)[going]
        active, centre, width, radius, stride = (
            x[going] for x in (active, centre.clip(low, high), width, radius, stride)
        )
        if not len(active):
            return leader
    raise NotConvergedError("the search for the optimal parameters did not settle", int(problem[active[0]]))


def _stencil(dimensions: int) -> FloatArray:
    unit = np.eye(dimensions)
    half = np.array([*unit, *(unit[i] + unit[j] for i, j in combinations(range(dimensions), 2))])
    return np.concatenate([np.zeros((1, dimensions)), half, -half])


def _newton_step(
    change: FloatArray, width: FloatArray, radius: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The quadratic model's step within a trust radius, its gain, and the change along each axis."""
    dimensions = width.shape[1]
    ahead, behind = change[:, 1 : 1 + change.shape[1] // 2], change[:, 1 + change.shape[1] // 2 :]
    gradient, bend = (ahead - behind)[:, :dimensions] / 2, ahead + behind
    hessian = bend[:, :dimensions, None] * np.eye(dimensions)
    for k, (i, j) in enumerate(combinations(range(dimensions), 2)):
        hessian[:, i, j] = hessian[:, j, i] = (bend[:, dimensions + k] - bend[:, i] - bend[:, j]) / 2
    curvature, frame = np.linalg.eigh(hessian)
    slope, frame = np.einsum("ni,nij->nj", gradient, frame), frame * width[..., None]
    slope[np.abs(slope) < _NOISE] = 0.0
    farthest = radius[:, None] / np.abs(frame).max(axis=1)
    move = slope / np.maximum(np.maximum(-curvature, np.abs(slope) / farthest), 1e-300)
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

        try:
            found = maximize(inner, [*axes[:index], *axes[index + 1 :]], len(steps))
        except NotConvergedError as error:
            raise NotConvergedError(str(error), int(problem[error.row])) from None
        if (last - first).max() < len(shares) and not start:
            found.position = np.insert(found.position, index, steps, axis=1)
            return found.best_of(problem)
        table, every = steps.reshape(count, -1), np.arange(count)
        peak = table[every, found.value.reshape(count, -1).argmax(axis=1)][:, None]
        first = np.where(table < peak, table, table[:, :1]).max(axis=1)
        last = np.where(table > peak, table, table[:, -1:]).min(axis=1)
