"""A constellation of the user's own."""

from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from rateplot.core.errors import InputError
from rateplot.core.fields import FieldError, Number, Numbers, Reader, describe, params_of, read_each
from rateplot.data.keys import FileName, Header, Skip
from rateplot.data.numerals import number_in
from rateplot.data.sheet import Options, Reading
from rateplot.data.signal_set import MAX_POINTS, SignalSet, label_numbers, read_signal_set
from rateplot.data.text import file_version
from rateplot.inputs.constellation import Constellation, alphabet_of, is_a_power_of_two
from rateplot.numerics.alphabet import Alphabet

_EQUAL = 1e-9
"""Of the largest amplitude; points that are closer count as the same."""
_SUM_MISS = 1e-3
"""Probabilities in a table are often rounded."""


class _Rows(Reader):
    """A list with an item for each point."""

    def item(self, value: Any, info: ValidationInfo) -> Any:
        raise NotImplementedError

    def read(self, value: Any, info: ValidationInfo) -> tuple[Any, ...]:
        value = params_of(info).get(value, value) if isinstance(value, str) else value
        if not isinstance(value, list | tuple | range | np.ndarray):
            raise InputError(f"expected a list, not {describe(value)}")
        if len(value) > MAX_POINTS:
            raise InputError(f"there are more than the limit of {MAX_POINTS} points")
        plain = (item.tolist() if isinstance(item, np.ndarray | np.generic) else item for item in value)
        return read_each(plain, lambda item: self.item(item, info))

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": ["array", "string"], "maxItems": MAX_POINTS}


class _Points(_Rows):
    def item(self, value: Any, info: ValidationInfo) -> complex:
        if isinstance(value, list | tuple):
            if len(value) != 2:
                raise InputError(f"a point is [re, im]; points of {len(value)} dimensions are not built")
            return complex(*Numbers(Number()).read(value, info))
        if isinstance(value, str) and "," not in value and (number := number_in(_with_a_unit(value))) is not None:
            value = number
        if isinstance(value, complex):
            return complex(*Numbers(Number()).read([value.real, value.imag], info))
        return complex(*Numbers(Number()).read([value], info))


def _with_a_unit(text: str) -> str:
    """A lone j is 1j."""
    return text[:-1] + "1j" if text[-1:] in ("i", "j") and not text[:-1].rstrip().rstrip("*")[-1:].isalnum() else text


class _Labels(_Rows):
    def item(self, value: Any, info: ValidationInfo) -> int:
        if isinstance(value, list | tuple):
            return int("".join(map(str, Numbers(Number(0, 1, whole=True), most=15).read(value, info))))
        return Numbers(Number(0, 1e15, whole=True)).read([value], info)[0]


class OwnPoints(Constellation):
    """Any points, from a list or a file. They are scaled to the mean energy 1."""

    kind = "points"
    values: Annotated[tuple[complex, ...], _Points(), Field(description="Each as [re, im] or a complex number.")] = ()
    file: Annotated[FileName, Field(description="Or else a text, NumPy or MATLAB file, relative to the spec.")] = ""
    probabilities: Annotated[
        tuple[float, ...], Numbers(Number(0, 1), 0, MAX_POINTS), Field(description="By default all are equal.")
    ] = ()
    labels: Annotated[
        tuple[int, ...], _Labels(), Field(description="Whole numbers or rows of bits; by default each point's index.")
    ] = ()
    header: Header = None
    skip: Skip = ()

    @model_validator(mode="after")
    def _is_an_alphabet(self) -> Self:
        if bool(self.values) == bool(self.file):
            raise InputError("give the points as `values`, or else in a `file`")
        _read_once(self, self.version)
        return self

    @property
    def files(self) -> tuple[Path, ...]:
        return (Path(self.file),) if self.file else ()

    @property
    def version(self) -> Hashable:
        return file_version(Path(self.file)) if self.file else None

    @property
    def readings(self) -> tuple[Reading, ...]:
        return _read_once(self, self.version)[2]

    @property
    def has_bit_labels(self) -> bool:
        return _read_once(self, self.version)[1]

    def alphabet(self) -> Alphabet:
        return _read_once(self, self.version)[0]


@lru_cache(maxsize=64)
def _read_once(part: OwnPoints, version: Hashable) -> tuple[Alphabet, bool, tuple[Reading, ...]]:
    """Also whether the labels are all words of some bits, and what was read. The spec's keys go before the file's."""
    key, found, readings = "values", SignalSet(np.array(part.values), (), ()), tuple[Reading, ...]()
    try:
        if part.file:
            key = "file"
            found, reading = read_signal_set(Path(part.file), Options(part.header, part.skip))
            readings = (reading,)
        count = _checked_count(found.points)
        key = "labels" if part.labels else key
        labels = label_numbers(_one_each(part.labels or found.labels or range(count), count, "labels"))
        key = "probabilities" if part.probabilities else key
        chances = _one_each(part.probabilities or found.probabilities or [1 / count] * count, count, "probabilities")
        if abs(sum(chances) - 1) > _SUM_MISS:
            raise InputError(f"the probabilities sum to {sum(chances):.8g}, not 1; fractions such as 1/3 work")
        alphabet = alphabet_of(found.points, np.array(chances), labels)
    except InputError as error:
        raise FieldError(str(error), key) from None
    return alphabet, is_a_power_of_two(count) and labels.max() < count, readings


def _checked_count(points: Any) -> int:
    if len(points) < 2:
        raise InputError("a constellation needs at least two points")
    is_equal = np.triu(np.abs(points[:, None] - points) <= _EQUAL * np.abs(points).max(), 1)
    if is_equal.any():
        first, second = np.argwhere(is_equal)[0] + 1
        raise InputError(f"the points {first} and {second} are equal; list each point once")
    return len(points)


def _one_each(values: Any, count: int, name: str) -> list[Any]:
    if len(values) != count:
        raise InputError(f"there are {count} points but {len(values)} {name}")
    return list(values)
