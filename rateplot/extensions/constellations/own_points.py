"""A constellation of the user's own."""

from collections.abc import Hashable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from rateplot.core.arrays import ComplexArray, IntArray
from rateplot.core.errors import InputError
from rateplot.core.fields import Choice, FieldError, Number, Numbers
from rateplot.core.records import Sourced
from rateplot.core.text import Reading
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.bicm import Bicm
from rateplot.extensions.constellations.constellation import Constellation, alphabet_of, is_a_power_of_two
from rateplot.extensions.constellations.point_lists import LabelList, PointList
from rateplot.extensions.data.keys import FileKeys, FileName, complex_number
from rateplot.extensions.data.signal_set import (
    MAX_POINTS,
    ROLES,
    LabelFile,
    SignalSet,
    label_numbers,
    read_labels,
    read_signal_set,
)
from rateplot.paper.plan import Plan
from rateplot.paper.remarks import Remark, remarks

_EQUAL = 1e-9
"""Points that are closer than this fraction of the largest amplitude count as the same."""
_SUM_MISS = 1e-3
"""Probabilities in a table are often rounded."""


class _Points(PointList):
    def item(self, value: Any, info: ValidationInfo) -> complex:
        if isinstance(value, list | tuple):
            if len(value) != 2:
                raise InputError(f"a point is [re, im]; points of {len(value)} dimensions are not built")
            return complex(*Numbers(Number()).read(value, info))
        return complex_number(value, info)


class _Roles(PointList):
    def item(self, value: Any, info: ValidationInfo) -> str:
        return Choice(*ROLES).read(value, info)


class OwnPoints(Constellation, Sourced, FileKeys):
    """Any points, from a list or a file. They are scaled to the mean energy 1."""

    kind = "points"
    values: Annotated[tuple[complex, ...], _Points(), Field(description="Each as [re, im] or a complex number.")] = ()
    file: Annotated[FileName, Field(description="Or else a text, NumPy or MATLAB file, relative to the spec.")] = ""
    probabilities: Annotated[
        tuple[float, ...], Numbers(Number(0, 1), 0, MAX_POINTS), Field(description="By default all are equal.")
    ] = ()
    labels: Annotated[
        tuple[int, ...] | LabelFile,
        LabelList(),
        Field(description="Whole numbers, rows of bits, or {file}; by default each point's index."),
    ] = ()
    columns: Annotated[
        tuple[str, ...], _Roles(), Field(description=f"What each column of the file holds: {', '.join(ROLES)}.")
    ] = ()

    @model_validator(mode="after")
    def _is_an_alphabet(self) -> Self:
        if bool(self.values) == bool(self.file):
            raise InputError("give the points as `values`, or else in a `file`")
        _read_once(self, self.version)
        return self

    @property
    def files(self) -> tuple[Path, ...]:
        names = self.file, self.labels.file if isinstance(self.labels, LabelFile) else ""
        return tuple(Path(name) for name in names if name)

    @property
    def readings(self) -> tuple[Reading, ...]:
        return _read_once(self, self.version).readings

    @property
    def has_bit_labels(self) -> bool:
        return _read_once(self, self.version).has_bit_labels

    def alphabet(self) -> Alphabet:
        return _read_once(self, self.version).alphabet


class _Read(NamedTuple):
    alphabet: Alphabet
    has_labels: bool
    has_bit_labels: bool
    """Whether the labels, given or counted, are all words of some bits."""
    readings: tuple[Reading, ...]


@lru_cache(maxsize=64)
def _read_once(part: OwnPoints, version: Hashable) -> _Read:
    """The spec's keys go before the file's."""
    key, found, readings = "values", SignalSet(np.array(part.values), (), ()), []
    try:
        if part.file:
            key = "file"
            found, reading = read_signal_set(Path(part.file), part, part.columns)
            readings.append(reading)
        _check_points(found.points, has_labels := bool(part.labels or found.labels))
        key, given, count = "labels" if part.labels else key, part.labels or found.labels, len(found.points)
        if isinstance(given, LabelFile):
            given, reading = read_labels(given)
            readings.append(reading)
        labels = label_numbers(_one_each(given or range(count), count, "labels"))
        key = "probabilities" if part.probabilities else key
        weights = _one_each(part.probabilities or found.probabilities or [1 / count] * count, count, "probabilities")
        if abs(sum(weights) - 1) > _SUM_MISS:
            raise InputError(f"the probabilities sum to {sum(weights):.8g}, not 1; fractions such as 1/3 work")
        alphabet = alphabet_of(found.points[_first_equal(found.points)], np.array(weights), labels)
    except InputError as error:
        raise FieldError(str(error), key) from None
    return _Read(alphabet, has_labels, is_a_power_of_two(count) and labels.max() < count, tuple(readings))


def _first_equal(points: ComplexArray) -> IntArray:
    return (np.abs(points[:, None] - points) <= _EQUAL * np.abs(points).max()).argmax(axis=1)


def _check_points(points: ComplexArray, has_labels: bool) -> None:
    first = _first_equal(points)
    if not first.any():
        raise InputError("a constellation needs at least two different points")
    if not has_labels and len(again := np.flatnonzero(first != np.arange(len(points)))):
        numbers = f"{first[again[0]] + 1} and {again[0] + 1}"
        raise InputError(f"the points {numbers} are equal; list each point once, or give them different `labels`")


def _one_each(values: Any, count: int, name: str) -> list[Any]:
    if len(values) != count:
        raise InputError(f"there are {count} points but {len(values)} {name}")
    return list(values)


@remarks.register
def _of_own_points(input: OwnPoints, plan: Plan) -> Iterator[Remark]:
    uses_labels = isinstance(plan.rate, Bicm)
    if not uses_labels and not input.has_shared_points:
        yield Remark.no_effect("labels", "only `rate: bicm` depends on them")
    if uses_labels and not _read_once(input, input.version).has_labels:
        yield Remark("", "has no `labels`, so bicm counts the points in their order; give a list, or {file}")
    for key in () if input.file else ("columns", *FileKeys.model_fields):
        yield Remark.no_effect(key, "it is for points in a `file`")
