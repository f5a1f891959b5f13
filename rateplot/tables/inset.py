"""An inset's ranges, fitted to its curves where a spec leaves them open. Positions are fractions of the main axes."""

from collections.abc import Sequence

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray
from rateplot.core.view import Scale, View
from rateplot.curves.points import Rates
from rateplot.curves.trace import coordinates
from rateplot.spec.figure import Panel
from rateplot.spec.keys.appearance import Inset
from rateplot.tables.window import rounded

_START = 0.07
"""So much of the length of a curve's line counts as its start."""
_PAST_THE_TURN = 2.0
"""A curve that turns back is followed to this many times the height at which it does."""
_MARGIN = 0.04
_LEAST_SIZE = 1e-3
_STEPS = 20_000


def fitted_inset(inset: Inset, view: View, curves: Sequence[Rates]) -> View | None:
    """None if the curves have no point to fit it to."""
    lines = [_dense(view.fractions(*coordinates(view, points))) for points in curves]
    if inset.x:
        pieces = [line[_between(line[:, 0], view.x.fraction(np.array(inset.x)))] for line in lines]
    elif inset.y:
        pieces = [line[_between(line[:, 1], view.y.fraction(np.array(inset.y)))] for line in lines]
    else:
        pieces = [_start(line[_between(line[:, 0], (0, 1)) & _between(line[:, 1], (0, 1))]) for line in lines]
    if not len(points := np.vstack(pieces)):
        return None
    return view.within(inset.x or _around(points[:, 0], view.x), inset.y or _around(points[:, 1], view.y))


def _dense(corners: FloatArray) -> FloatArray:
    """Points all along the line, as far as it lies near the axes."""
    index = np.linspace(0, len(corners) - 1, _STEPS) if len(corners) else np.zeros(0)
    points = (
        np.stack([np.interp(index, np.arange(len(corners)), each) for each in corners.T], axis=1)
        if len(corners)
        else corners
    )
    return points[(np.abs(points - 0.5) < 1.5).all(axis=1)]


def _between(values: FloatArray, span: Sequence[float] | FloatArray) -> BoolArray:
    return (span[0] - 1e-9 <= values) & (values <= span[1] + 1e-9)


def _start(line: FloatArray) -> FloatArray:
    if not len(line):
        return line
    length = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    first, turn = int(np.searchsorted(length, _START)), int(line[:, 0].argmin())
    # Beyond the start itself, only a turn near the bottom belongs to it.
    if 0 < turn < len(line) - 1 and line[turn, 1] < _START:
        first = max(first, int((line[:, 1] <= _PAST_THE_TURN * line[turn, 1]).sum()))
    return line[: first + 1]


def _around(fractions: FloatArray, scale: Scale) -> tuple[float, float]:
    margin = max(_MARGIN * np.ptp(fractions), _LEAST_SIZE)
    start = fractions.min() - margin
    # What starts at the axis's end is shown from there.
    low, high = scale.value(np.array([0.0 if -margin <= start < 0 else start, fractions.max() + margin])).tolist()
    return (low, high) if scale.log else rounded(low, high)


def of_the_inset(panel: Panel, found: Sequence[Rates]) -> list[Rates]:
    ids = panel.page.inset.curves if panel.page.inset else []
    return [points for curve, points in zip(panel.curves, found, strict=True) if not ids or curve.id in ids]
