"""Newton's method, in several parameters at once, from a search's best trial to the top of its peak.

It only saves the trials with which nested searches would close in on a smooth peak, and gives up on any other.
"""

from collections.abc import Callable, Generator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.numerics.search.batch import Point

_MOST_STEPS = 8
_LONGEST_STEP = 0.7
"""In positions, on which the objective's features are about 1 wide."""
_SAME_CURVATURE = 0.1
"""Second differences over two widths agree to this fraction at a smooth peak. At a kink they differ by half."""
_MULTIPLES = (1, -1, 2, -2)


class Maximum(NamedTuple):
    """A local one, at which the slope is 0 in each parameter that `is_free`."""

    positions: Sequence[float]
    is_free: Sequence[bool]
    objective: float

    @property
    def inner(self) -> "Maximum":
        return Maximum(self.positions[1:], self.is_free[1:], self.objective)


def newton_maximum(
    start: Sequence[float], is_free: Sequence[bool], point_at: Callable[[Sequence[float]], Point], resolution: float
) -> Generator[list[Point], list[float], Maximum | None]:
    """`point_at` turns positions into values.

    >>> from rateplot.numerics.search import run_together
    >>> def search():
    ...     print(np.round((yield from newton_maximum((0.2, 1.1), (True, True), tuple, 1e-12)).positions, 5) + 0)
    >>> run_together([search()], lambda p, _: np.cos(p[:, 0]) * np.cos(p[:, 1] - p[:, 0] - 1))
    [0. 1.]
    """
    # This width balances the differences' truncation against noise of the size of the resolution.
    axes = resolution**0.25 * np.eye(len(start))[list(is_free)]
    positions, stencil, before = np.array(start), _stencil(len(axes)) @ axes, -np.inf
    for _ in range(_MOST_STEPS):
        objectives = np.array((yield [point_at(row) for row in (positions + stencil).tolist()]))
        if not objectives[0] > before or (newton := _step(objectives, len(axes))) is None:
            return None
        step, gain = newton[0] @ axes, newton[1]
        if gain <= resolution * abs(objectives[0]):
            return Maximum(positions.tolist(), is_free, float(objectives[0]))
        positions, before = positions + step * min(1.0, _LONGEST_STEP / np.abs(step).max()), objectives[0]
    return None


def _step(objectives: FloatArray, count: int) -> tuple[FloatArray, float] | None:
    """In widths of the stencil, and what it would gain. None unless the objective is smooth and concave here."""
    rises = objectives[1:] - objectives[0]
    ahead, behind, far_ahead, far_behind = rises[: count * len(_MULTIPLES)].reshape(-1, count)
    bend, far_bend = ahead + behind, (far_ahead + far_behind) / 4
    gradient, hessian = (8 * (ahead - behind) - (far_ahead - far_behind)) / 12, np.diag(bend)
    for (i, j), rise in zip(combinations(range(count), 2), rises[count * len(_MULTIPLES) :], strict=True):
        hessian[i, j] = hessian[j, i] = rise - ahead[i] - ahead[j]
    if not (np.isfinite(rises.sum()) and (np.abs(far_bend - bend) < -_SAME_CURVATURE * bend).all()):
        return None
    curvatures, directions = np.linalg.eigh(hessian)
    if curvatures[-1] >= 0:
        return None
    step = directions @ (gradient @ directions / -curvatures)
    return step, float(gradient @ step) / 2


@cache
def _stencil(count: int) -> FloatArray:
    """The centre, four points along each axis, and one for each pair of axes."""
    unit = np.eye(count)
    pairs = [unit[[i]] + unit[[j]] for i, j in combinations(range(count), 2)]
    return np.vstack([np.zeros((1, count)), *(multiple * unit for multiple in _MULTIPLES), *pairs])
