"""The axes' ranges, fitted to the points where a spec leaves them open."""

import math

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.results import result_named
from rateplot.curves.points import Rates
from rateplot.curves.trace import Scale, View
from rateplot.spec.figure import Spec
from rateplot.spec.keys.format import Page

Span = tuple[float, float]
Lines = list[tuple[FloatArray, FloatArray]]

_HEADROOM = 0.02
_MOST_STEPS = 12
_NEAR_ZERO = 0.3
"""An axis starts at 0 if its values come this near to it, as a fraction of the largest."""
_RAREST_SHOWN = 2e-12
"""Of the largest outage probability. A curve that plunges for hundreds of decades would flatten all others."""


def is_classic(page: Page) -> bool:
    """Whether it shows the rate against the SNR or Eb/N0."""
    return page.quantities in (("ebn0_db", "rate_bits"), ("snr_db", "rate_bits")) and not page.sweep


def fitted_view(spec: Spec, curves: list[Rates]) -> View:
    page, anywhere = spec.page, (1.0, 2.0)
    view = View(*(Scale(name, anywhere, log) for name, log in zip(page.quantities, page.logs, strict=True)))
    lines = [*(view.coordinates(points) for points in curves), *((data.x, data.y) for data in spec.data)]
    lines += [(np.array([x]), np.array([y])) for note in page.notes for x, y in filter(None, (note.at, note.to))]
    lines = [(x[seen], y[seen]) for x, y in lines if (seen := np.isfinite(view.fractions(x, y)).all(axis=1)).any()]
    lines = lines or [(np.full(1, 1.0 if view.x.log else 0.0), np.ones(1))]
    x_span = page.axes.x.range or _across(spec, view, lines)
    return view.within(x_span, page.axes.y.range or _upwards(view.y, _values_within(lines, x_span)))


def _across(spec: Spec, view: View, lines: Lines) -> Span:
    x, y = (np.concatenate(column) for column in zip(*lines, strict=True))
    left, right, variable = x.min(), x.max(), spec.curves[0].variable
    if view.x.quantity == "ebn0_db" and view.y.quantity == "rate_bits":
        # Eb/N0 can run off to either side while the rate is too small to see, and to the right as it saturates.
        seen = y >= y.max() * (0 if view.y.log else 1e-3)
        ends = [line[0].min() + 6 for line in lines] + [data.x.max() for data in spec.data]
        left = x[seen].min() - 0.2
        right = min(x[seen].max(), max(left + 20, *ends))
    if view.x.quantity == variable.column != "snr_db" and (variable.span[0] > 0 or not view.x.log):
        left, right = min(left, variable.span[0]), max(right, variable.span[1])
        if right > left:
            return _with_room_for_markers(left, right, view.x.log) if variable.whole else (left, right)
    return _decades(left, right) if view.x.log else _rounded(left, right) if right > left else (left - 1, left + 1)


def _with_room_for_markers(left: float, right: float, log: bool) -> Span:
    low, high = Scale("", (left, right), log).value(np.array([-0.03, 1.03]))
    return float(low), float(high)


def _values_within(lines: Lines, span: Span) -> FloatArray:
    """The heights of the lines over a range of x, with those at which they leave it to the right."""
    inside = [y[(x >= span[0]) & (x <= span[1])] for x, y in lines]
    crossings = [
        np.interp(span[1], x[i : i + 2], y[i : i + 2])
        for x, y in lines
        for i in np.flatnonzero((x[:-1] <= span[1]) & (x[1:] > span[1]))
    ]
    values = np.concatenate([*inside, crossings])
    return values if values.any() else np.append(values, 1.0)


def _upwards(scale: Scale, values: FloatArray) -> Span:
    low, high = values.min(), values.max()
    if scale.log and result_named(scale.quantity).is_a_probability:
        return _decades(max(low, _RAREST_SHOWN * high), high)
    if scale.log:
        return _decades(low, high)
    if scale.quantity == "rate_bits" or 0 <= low < _NEAR_ZERO * high:
        return (
            _rounded(0, (1 + _HEADROOM) * high) if low >= 0 else _rounded(low, max(high, 0) + _HEADROOM * (high - low))
        )
    # A curve that is level but for its rounding should look level.
    margin = max(_HEADROOM * (high - low), 1e-6 * max(abs(low), abs(high)))
    return _rounded(low - margin, high + margin)


def _decades(low: float, high: float) -> Span:
    return 10.0 ** math.floor(math.log10(low) - 1e-9), 10.0 ** math.ceil(math.log10(high))


def _rounded(low: float, high: float) -> Span:
    decade = 10.0 ** math.floor(math.log10((high - low) / _MOST_STEPS))
    step = next(decade * factor for factor in (1, 2, 5, 10) if (high - low) / (decade * factor) <= _MOST_STEPS + 0.01)
    return math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
