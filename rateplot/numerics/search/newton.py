"""Newton's method for a single smooth peak whose place is nearly known, in all parameters at once.

It proves nothing about other peaks. So it serves only between neighbouring problems in which the global search has
found this peak and no other. At the first sign that the peak is not smooth, it gives up.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.numerics.search.batch import Point, Steps
from rateplot.numerics.search.line import Optimum, Problem

_MOST_STEPS = 6
_LONGEST_STEP = 0.5
"""In positions, on which the objective's features are about 1 wide. A longer step might reach another peak."""
_SAME_CURVATURE = 0.1
"""Second differences over two widths agree to this fraction at a smooth peak. At a kink they differ by half."""
_MULTIPLES = (1, -1, 2, -2)


class NewtonSearch:
    """
    >>> from rateplot.numerics.search import SmoothAxis, run_together
    >>> axis = SmoothAxis(float, float, ends=(-9, 9), limits=(-9, 9), grid=[0])
    >>> newton = NewtonSearch(Problem(2, lambda outer: (axis, ()), resolution=1e-12), start=(0.2, 1.1))
    >>> run_together([newton.search()], lambda p, _: np.cos(p[:, 0]) * np.cos(p[:, 1] - p[:, 0] - 1))
    >>> np.round(newton.optimum().point, 5) + 0
    array([0., 1.])
    """

    def __init__(self, problem: Problem, start: Sequence[float]) -> None:
        self.problem, self.positions = problem, np.array(start, dtype=float)
        self._optimum: Optimum | None = None
        # This balances the differences' truncation against noise of the size of the resolution.
        self._width = problem.resolution**0.25

    @property
    def has_converged(self) -> bool:
        return self._optimum is not None

    def optimum(self) -> Optimum:
        assert self._optimum
        return self._optimum

    def search(self) -> Steps:
        stencil = self._width * _stencil(len(self.positions))
        for _ in range(_MOST_STEPS):
            points = [point for row in (self.positions + stencil).tolist() if (point := self._point_at(row))]
            if len(points) < len(stencil):
                return
            objectives = np.array((yield points))
            if (newton := self._step(objectives)) is None:
                return
            step, gain = newton
            if gain <= self.problem.resolution * abs(objectives[0]):
                best = int(objectives.argmax())
                self._optimum = Optimum(points[best], float(objectives[best]), gain)
                return
            self.positions = self.positions + step

    def _point_at(self, positions: Sequence[float]) -> Point | None:
        """None beyond the end of an axis."""
        values: Point = ()
        for position in positions:
            axis = self.problem.axis(values)[0]
            if not (point := axis.point_between(position, axis.low.position, axis.high.position)):
                return None
            values += (point.value,)
        return values

    def _step(self, objectives: FloatArray) -> tuple[FloatArray, float] | None:
        """And what it would gain. None unless the objective is smooth and concave here, with its peak nearby."""
        count, rises = len(self.positions), objectives[1:] - objectives[0]
        ahead, behind, far_ahead, far_behind = rises[: count * len(_MULTIPLES)].reshape(-1, count)
        bend, far_bend = ahead + behind, (far_ahead + far_behind) / 4
        gradient, hessian = (8 * (ahead - behind) - (far_ahead - far_behind)) / 12, np.diag(bend)
        for (i, j), rise in zip(combinations(range(count), 2), rises[count * len(_MULTIPLES) :], strict=True):
            hessian[i, j] = hessian[j, i] = rise - ahead[i] - ahead[j]
        is_smooth = math.isfinite(rises.sum()) and np.all(np.abs(far_bend - bend) < -_SAME_CURVATURE * bend)
        if not is_smooth or np.linalg.eigvalsh(hessian)[-1] >= 0:
            return None
        step = np.linalg.solve(-hessian, gradient)
        is_near = self._width * np.abs(step).max() < _LONGEST_STEP
        return (self._width * step, float(gradient @ step) / 2) if is_near else None


@cache
def _stencil(count: int) -> FloatArray:
    """The centre, four points along each axis, and one for each pair of axes."""
    unit = np.eye(count)
    pairs = [unit[[i]] + unit[[j]] for i, j in combinations(range(count), 2)]
    return np.vstack([np.zeros((1, count)), *(multiple * unit for multiple in _MULTIPLES), *pairs])
