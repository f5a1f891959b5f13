"""Ticks whose labels say their whole value, and keep apart."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import count, pairwise

from rateplot.picture.layout.measure import Layout
from rateplot.picture.scene import NO_TICKS, Frame, Ticks

_PLAIN = (Decimal("1e-3"), Decimal("1e6"))
"""An axis whose largest value lies outside these is labelled with powers of ten."""


_MOST_DIVIDED_DECADES, _MOST_MINOR_DECADES = 13, 60
_MOST_INTERVALS = {"x": 11, "y": 8}
_BETWEEN_LABELS = {"x": 0.6, "y": 0.3}
"""In font sizes."""


def ticks_for(frame: Frame, name: str, length: float, font_size: float, layout: Layout, most: int = 0) -> Ticks:
    """For the axis `x` or `y`, of a length in points. `most` limits the number of intervals."""

    def room(label: str) -> float:
        return (layout.measure(label, font_size)["xy".index(name)] + _BETWEEN_LABELS[name] * font_size) / length

    scale, most = frame.view[name], most or _MOST_INTERVALS[name]
    if frame[name].is_whole and not scale.log:
        most = max(1, min(most, math.ceil(scale.span[1] - scale.span[0])))
    ticks = frame[name].ticks if frame[name].has_own_ticks else _fitting_ticks(scale.span, scale.log, most, room)
    return ticks._replace(minor=_minor_ticks(ticks, scale.span) if scale.log else (), font_size=font_size)


def with_ticks(frame: Frame, x: Ticks, y: Ticks) -> Frame:
    return replace(frame, x=replace(frame.x, ticks=x), y=replace(frame.y, ticks=y))


def _fitting_ticks(span: tuple[float, float], log: bool, most: int, room: Callable[[str], float]) -> Ticks:
    """The densest that keep apart. `room` is the fraction of the axis that a label needs."""
    scale = math.log if log else float
    length = scale(span[1]) - scale(span[0])
    for ticks in _choices(span, log, most):
        gaps = (scale(right) - scale(left) for left, right in pairwise(ticks.values))
        if min(gaps, default=math.inf) >= length * room(longest(ticks)):
            return ticks
    return NO_TICKS


def longest(ticks: Ticks) -> str:
    return max(ticks.labels, key=len, default="")


def _choices(span: tuple[float, float], log: bool, most: int) -> Iterator[Ticks]:
    """Ever fewer, down to the two outermost, and then to one."""
    last = None
    for ticks in _logarithmic(*span, most) if log else _linear(*span, most):
        if len(ticks.values) < 2 and last:
            break
        yield (last := ticks)
    assert last
    middle = len(last.values) // 2
    for chosen in (slice(None, None, max(len(last.values) - 1, 1)), slice(middle, middle + 1)):
        yield Ticks(last.values[chosen], last.labels[chosen])


def _linear(low: float, high: float, most: int) -> Iterator[Ticks]:
    # Fitted ranges are products of floats, and may miss a round number by a rounding.
    slack = Decimal(high - low) * Decimal("1e-9")
    start, end = Decimal(repr(float(low))) - slack, Decimal(repr(float(high))) + slack
    for exponent in count(((end - start) / most).adjusted()):
        for step in (Decimal(mantissa).scaleb(exponent) for mantissa in (1, 2, 5)):
            if (end - start - 4 * slack) / step <= most:
                values = [step * k for k in range(math.ceil(start / step), math.floor(end / step) + 1)]
                yield Ticks(tuple(map(float, values)), tuple(_labels(values)))


def _labels(values: list[Decimal]) -> list[str]:
    largest = max(map(abs, values), default=Decimal(0))
    if not largest or _PLAIN[0] <= largest < _PLAIN[1]:
        return list(map(_typeset, values))
    exponent = largest.adjusted()
    return [f"{_typeset(value.scaleb(-exponent))}×10$^{{{exponent}}}$" if value else "0" for value in values]


def _typeset(value: Decimal) -> str:
    return f"{value:zf}".replace("-", "−")


def _logarithmic(low: float, high: float, most: int) -> Iterator[Ticks]:
    decades = range(math.ceil(math.log10(low) - 1e-9), math.floor(math.log10(high) + 1e-9) + 1)
    if len(decades) < 3:
        rounds = [Decimal(m).scaleb(e) for e in range(decades.start - 1, decades.stop + 1) for m in (1, 2, 5)]
        if len(inside := [value for value in rounds if low * (1 - 1e-9) <= value <= high * (1 + 1e-9)]) >= 3:
            yield Ticks(tuple(map(float, inside)), tuple(_labels([value])[0] for value in inside))
    if len(decades) < 2:
        yield from (ticks for ticks in _linear(low, high, most) if all(ticks.values))
    for every in range(math.ceil(len(decades) / (most + 2)), len(decades) + 1):
        chosen = [decade for decade in decades if (decades[-1] - decade) % every == 0]
        yield Ticks(tuple(float(f"1e{each}") for each in chosen), tuple(f"10$^{{{each}}}$" for each in chosen))


def _minor_ticks(major: Ticks, span: tuple[float, float]) -> tuple[float, ...]:
    """For a log axis: 2 to 9 times each power of ten; or, if it is long, the powers of ten that have no label."""
    low, high = span
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    if len(decades) > _MOST_MINOR_DECADES:
        return ()
    digits = range(1, 10) if len(decades) <= _MOST_DIVIDED_DECADES else (1,)
    values = (float(f"{digit}e{decade}") for decade in decades for digit in digits)
    return tuple(value for value in values if low <= value <= high and value not in major.values)
