"""Where a rate times the probability of reaching it is largest. Like `boundary`, it divides ranges of bit patterns."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray

Factors: TypeAlias = Callable[[FloatArray, IntArray], tuple[FloatArray, FloatArray]]
_OCTAVE = 1 << 52
_FIRST, _ALL = np.float64(2.0**-768).view(np.int64), 1024 * _OCTAVE
"""A product is searched from 1e-231 to 1e77."""
_PARTS = 8
"""Each round of branch and bound cuts an interval into so many parts."""
_RESOLVED = _OCTAVE >> 8
"""On a smooth function, an interval this narrow hides no peak unless one of its ends is a local maximum."""
_NARROW, _FLAT = _OCTAVE >> 23, 1e-11
"""Such an interval, with ends that agree to this fraction, has nothing left to gain."""
_ROUNDING = 1e-13
"""An interval must promise more than this fraction, or rounding would keep a plateau's intervals alive."""


def best_product(factors: Factors, rows: int, *, is_smooth: bool) -> FloatArray:
    """For each row, where a rising function times a falling one is largest.

    No interval holds more than the rising factor at its right end times the falling one at its left. Intervals are
    divided while that bound beats the best so far, which finds the global maximum. Around a smooth peak ever more of
    them would, so if the factors are `is_smooth` but for a few kinks and jumps, narrow ones must also be at a peak.

    >>> best_product(lambda x, rows: (x, np.exp(-x)), 1, is_smooth=True).round(5)
    array([1.])
    """
    owner, start, width = np.arange(rows), np.full(rows, _FIRST), _ALL
    best, best_at = np.zeros(rows), np.zeros(rows)
    while len(owner) and width >= _PARTS:
        width //= _PARTS
        places = start[:, None] + width * np.arange(_PARTS + 1)
        rising, falling = factors(places.view(float), owner[:, None])
        products = rising * falling

        np.maximum.at(best, owner, products.max(axis=1))
        parent, part = np.nonzero(products == best[owner, None])
        best_at[owner[parent]] = places[parent, part].view(float)

        is_candidate = (rising[:, 1:] * falling[:, :-1] > (1 + _ROUNDING) * best[owner, None]).ravel()
        owner, start = owner.repeat(_PARTS), places[:, :-1].ravel()
        left, right = products[:, :-1].ravel(), products[:, 1:].ravel()
        if is_smooth and width <= _RESOLVED:
            is_candidate &= _is_at_a_peak(np.maximum(left, right), (np.diff(owner) == 0) & (np.diff(start) == width))
        if is_smooth and width <= _NARROW:
            is_candidate &= np.abs(right - left) > _FLAT * right
        owner, start = owner[is_candidate], start[is_candidate]
    return best_at


def _is_at_a_peak(tops: FloatArray, touches_next: BoolArray) -> BoolArray:
    rise = np.where(touches_next, np.diff(tops), 0.0)
    return np.append(True, rise >= 0) & np.append(rise <= 0, True)
