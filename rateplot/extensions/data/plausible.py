"""Values among a file's gains that may be no samples at all."""

from collections.abc import Iterator
from typing import NamedTuple

from rateplot.core.arrays import FloatArray, from_db

_NO_VALUE = (99, 127, 128, 200, 255, 999, 999.9, 999.99, 9999, 99999, 999999, 32767, 32768, 65535, 9.9e37, 9.91e37)
"""With either sign, these are what loggers and instruments write when they have no reading."""
_APART_DB = 20.0
"""A logger's code is suspect if it lies this far from all the other samples."""
_FAR_BELOW_DB = 70.0
"""A value this far below the others is suspect too. The deepest fades of a measurement are much closer together."""
_NEARLY_ALL = 0.9
_EQUAL = 1e-3
"""Values that differ by less than this fraction are equal but for their rounding, and so each is their mean."""
_FEWEST = 4
"""Among fewer samples, nothing stands out."""


class Doubt(NamedTuple):
    row: int
    cause: str
    is_code: bool = False
    """Whether every equal value is as doubtful."""


def doubts(values: FloatArray, decibels: FloatArray) -> Iterator[Doubt]:
    """`values` are as in the file, and `decibels` the power gains that follow from them."""
    if len(values) < _FEWEST - 1:
        return
    if codes := list(_codes(values, decibels)):
        yield from codes
    elif len(values) >= _FEWEST and (fraction := 1 / from_db(decibels - decibels.max()).sum()) > _NEARLY_ALL:
        yield Doubt(int(decibels.argmax()), f"this one sample carries {fraction:.1%} of the power")
    if len(values) >= _FEWEST:
        yield from _summary_row(values)


def _codes(values: FloatArray, decibels: FloatArray) -> Iterator[Doubt]:
    for row in {int(values.argmin()), int(values.argmax())}:
        others = decibels[values != values[row]]
        # A gain of 0 is an outage, and one other value makes a channel with two states.
        if values[row] == 0 or not len(others) or others.min() == others.max():
            continue
        below, above = others.min() - decibels[row], decibels[row] - others.max()
        if below > _FAR_BELOW_DB or (abs(values[row]) in _NO_VALUE and max(below, above) > _APART_DB):
            yield Doubt(row, f"{values[row]:g} looks like a code for a missing value", is_code=True)


def _summary_row(values: FloatArray) -> Iterator[Doubt]:
    """A spreadsheet shows a few digits of the mean or the sum under a column."""
    for count in (1, 2, 3):
        others = values[:-count]
        if len(others) < _FEWEST - 1 or (std := others.std()) <= _EQUAL * abs(others[0]):
            return
        for word, summary in (("mean", others.mean()), ("sum", others.sum())):
            if abs(values[-count] - summary) < 1e-3 * std:
                yield Doubt(len(values) - count, f"this value is the {word} of those above it")
