"""The axes' ranges, fitted to the points where a spec leaves them open."""

import math
from itertools import compress

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.results import result_named
from rateplot.core.view import Scale, View
from rateplot.curves.points import Rates
from rateplot.curves.trace import coordinates
from rateplot.spec.figure import DEFAULT_SWEEP, Panel
from rateplot.spec.keys.format import Page

Span = tuple[float, float]
Lines = list[tuple[FloatArray, FloatArray]]

_HEADROOM = 0.02
_MOST_STEPS = 12
_NEAR_ZERO = 0.3
"""An axis starts at 0 if its values come this near to it, as a fraction of the largest."""
_DECADES_OF_OUTAGE, _DECADES_OF_SIMULATED_OUTAGE = 6, 5
"""A usual window. A curve that plunges much further would flatten all others, and could not be simulated."""
_FLAT = 0.015
"""A curve is flat where it stays within this fraction of the y axis of its end."""
_MARGIN_DB, _ROUND_DB = 2.0, 5.0
_ROOM_FOR_FORMULAS = 0.25
"""A formula is often an asymptote, which runs off. It may widen the y axis by this fraction."""


def is_classic(page: Page) -> bool:
    """Whether it shows the rate against the SNR or Eb/N0."""
    return page.quantities in (("ebn0_db", "rate_bits"), ("snr_db", "rate_bits")) and not page.sweep


def fitted_view(panel: Panel, curves: list[Rates], like: View | None = None) -> View:
    """The curves have been traced for the view that it is `like`, so it keeps that one's range of SNR."""
    page, anywhere = panel.page, (1.0, 2.0)
    view = View(*(Scale(name, anywhere, log) for name, log in zip(page.quantities, page.logs, strict=True)))
    has_a_channel = any(curve.scenario for curve in panel.curves)
    is_an_aside = [has_a_channel and not curve.scenario for curve in panel.curves]
    formulas = _drawable(view, [coordinates(view, points) for points in compress(curves, is_an_aside)])
    main = [coordinates(view, points) for points, aside in zip(curves, is_an_aside, strict=True) if not aside]
    marks = [(data.x, data.y) for data in panel.data]
    marks += [(np.array([x]), np.array([y])) for note in page.notes for x, y in filter(None, (note.at, note.to))]
    main, marks = _drawable(view, main), _drawable(view, marks)
    lines = main + marks or formulas or [(np.full(1, 1.0 if view.x.log else 0.0), np.ones(1))]

    def upwards(x_span: Span) -> Span:
        return page.axes.y.range or _upwards(panel, view.y, _heights(view.y, lines, formulas, x_span))

    x_span = page.axes.x.range or _across(panel, view, lines + formulas)
    if view.x.quantity == "snr_db" and not page.axes.x.range and main and _has_the_default_snrs(panel):
        x_span = like.x.span if like else _where_it_changes(view.within(x_span, upwards(x_span)), main, marks)
    return view.within(x_span, upwards(x_span))


def _drawable(view: View, lines: Lines) -> Lines:
    return [(x[seen], y[seen]) for x, y in lines if (seen := np.isfinite(view.fractions(x, y)).all(axis=1)).any()]


def _has_the_default_snrs(panel: Panel) -> bool:
    return all(curve.snr_db is DEFAULT_SWEEP for curve in panel.curves)


def _where_it_changes(view: View, curves: Lines, marks: Lines) -> Span:
    """The SNRs without the ends at which the curves are flat, or outside the window.

    If most curves saturate, those that keep rising, such as a capacity above some constellations, are cut off too.
    """
    starts, ends = [], []
    for x, y in curves:
        fine = np.arange(x[0], x[-1] + 0.1, 0.5)
        height = np.clip(np.interp(fine, x, view.y.fraction(y)), 0, 1)
        if np.ptp(height) > _FLAT:
            starts.append(fine[np.argmax(np.abs(height - height[0]) > _FLAT)])
            ends.append(fine[::-1][np.argmax(np.abs(height[::-1] - height[-1]) > _FLAT)])
    if not starts:
        return view.x.span
    (low, high), spots = view.x.span, [x for xs, _ in marks for x in xs.tolist()]
    settled = [end for end in ends if end < high - _ROUND_DB]
    saturates = 2 * len(settled) > len(ends) and not view.y.log
    left, right = min(starts + spots) - _MARGIN_DB, max((settled if saturates else ends) + spots) + _MARGIN_DB
    return max(low, _ROUND_DB * math.floor(left / _ROUND_DB)), min(high, _ROUND_DB * math.ceil(right / _ROUND_DB))


def _heights(scale: Scale, lines: Lines, formulas: Lines, x_span: Span) -> FloatArray:
    """The values that the y axis should cover. Each formula is seen somewhere."""
    values = _values_within(lines, x_span)
    low, high = values.min(), values.max()
    room = 0.0 if scale.log else _ROOM_FOR_FORMULAS * (high - low)
    for formula in formulas:
        if len(own := formula[1][(x_span[0] <= formula[0]) & (formula[0] <= x_span[1])]):
            nearest = own[np.abs(own - np.clip(own, low, high)).argmin()]
            values = np.concatenate(
                [values, [nearest], np.clip(own, min(low - room, nearest), max(high + room, nearest))]
            )
    return values


def _across(panel: Panel, view: View, lines: Lines) -> Span:
    x, y = (np.concatenate(column) for column in zip(*lines, strict=True))
    left, right, variable = x.min(), x.max(), panel.curves[0].variable
    if view.x.quantity == "ebn0_db" and view.y.quantity == "rate_bits":
        # Eb/N0 can run off to either side while the rate is too small to see, and to the right as it saturates.
        seen = y >= y.max() * (0 if view.y.log else 1e-3)
        ends = [line[0].min() + 6 for line in lines] + [data.x.max() for data in panel.data]
        left = x[seen].min() - 0.2
        right = min(x[seen].max(), max(left + 20, *ends))
    if view.x.quantity == variable.column != "snr_db" and (variable.span[0] > 0 or not view.x.log):
        left, right = min(left, variable.span[0]), max(right, variable.span[1])
        if right > left:
            return _with_room_for_markers(left, right, view.x.log) if variable.whole else (left, right)
    return _decades(left, right) if view.x.log else rounded(left, right) if right > left else (left - 1, left + 1)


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


def _upwards(panel: Panel, scale: Scale, values: FloatArray) -> Span:
    low, high = values.min(), values.max()
    if scale.log and result_named(scale.quantity).is_a_probability:
        is_simulated = any(curve.simulation for curve in panel.curves)
        bottom, top = _decades(min(low, 0.5), min(high, 1.0))
        return max(bottom, top / 10 ** (_DECADES_OF_SIMULATED_OUTAGE if is_simulated else _DECADES_OF_OUTAGE)), top
    if scale.log:
        return _decades(low, high)
    if scale.quantity == "rate_bits" or 0 <= low < _NEAR_ZERO * high:
        return rounded(0, (1 + _HEADROOM) * high) if low >= 0 else rounded(low, max(high, 0) + _HEADROOM * (high - low))
    # A curve that is level but for its rounding should look level.
    margin = max(_HEADROOM * (high - low), 1e-6 * max(abs(low), abs(high)))
    return rounded(low - margin, high + margin)


def _decades(low: float, high: float) -> Span:
    return 10.0 ** math.floor(math.log10(low) - 1e-9), 10.0 ** math.ceil(math.log10(high))


def rounded(low: float, high: float) -> Span:
    decade = 10.0 ** math.floor(math.log10((high - low) / _MOST_STEPS))
    step = next(decade * factor for factor in (1, 2, 5, 10) if (high - low) / (decade * factor) <= _MOST_STEPS + 0.01)
    return math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
