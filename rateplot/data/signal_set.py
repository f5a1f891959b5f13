"""A constellation's points from a file, perhaps with their labels and probabilities.

A column's name says what it holds. Without one, its values do: bits, a numbering of the points, or a law.
"""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.core.errors import InputError
from rateplot.data.formats import open_data, with_a_lone_row_upright
from rateplot.data.sheet import Column, Options, Reading, Sheet, counted

MAX_POINTS = 256
_MAX_BYTES = 1 << 20
_NAMES = {
    "labels": r"(bit_?)?(label(l?ing)?s?|bits?|mapping|gray|[bl])(_?\d+)?",
    "probabilities": r"prob[a-z]*|pmf|p(_?x)?",
    "coordinates": r"[iqxy]|re(al)?|im(ag[a-z]*)?|in_?phase|quadrature",
}
_IMAGINARY = r"q|im(ag[a-z]*)?|quadrature"


class SignalSet(NamedTuple):
    points: ComplexArray
    labels: tuple[int, ...]
    probabilities: tuple[float, ...]
    """These two are empty if the file has none."""


def read_signal_set(path: Path, options: Options) -> tuple[SignalSet, Reading]:
    sheet = open_data(path, lambda names: "coordinates" in map(_role_by_name, names), options, _MAX_BYTES)
    sheet = with_a_lone_row_upright(sheet, options).as_vectors()
    columns = [column for column in sheet.columns if not (_only_counts(sheet, column) or _is_a_remark(sheet, column))]
    values = dict(zip(columns, sheet.read(columns, complex).columns, strict=True))
    if (count := len(values[columns[0]])) > MAX_POINTS:
        raise InputError(f"{path}: {count:,} points are more than the limit of {MAX_POINTS}")
    if line := sheet.counting_header:
        sheet.warnings.append(f"{sheet.place(line)}: this row is taken for a point; if it is none, set `header: true`")

    roles = _roles(values)
    labels, chances = ([values[c].real for c in columns if roles[c] == role] for role in ("labels", "probabilities"))
    points = _points(path, {column: values[column] for column in columns if roles[column] == "coordinates"})
    if len(chances) > 1 or (chances and chances[0].min() < 0):
        raise InputError(f"{path}: the probabilities must be one column, and none may be negative")
    found = SignalSet(points, _labels(path, labels), tuple(chances[0].tolist()) if chances else ())
    extras = " and ".join(name for name, own in (("labels", labels), ("probabilities", chances)) if own)
    summary = f"{path}: {counted(count, 'point')}{f' with {extras}' if extras else ''}, scaled to a mean energy of 1"
    return found, Reading(summary, tuple(sheet.warnings))


def _only_counts(sheet: Sheet, column: Column) -> bool:
    """Without a header, a counting column may be the labels or a coordinate."""
    return any(other.label for other in sheet.columns) and not _role_by_name(column.name) and sheet.is_index(column)


def _is_a_remark(sheet: Sheet, column: Column) -> bool:
    """A column of text, beside coordinates that have their names."""
    if _role_by_name(column.name) or [_role_by_name(other.name) for other in sheet.columns].count("coordinates") < 2:
        return False
    try:
        sheet.read([column], complex)
    except InputError:
        return True
    return False


def _role_by_name(name: str) -> str:
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), "")


def _roles(values: dict[Column, ComplexArray]) -> dict[Column, str]:
    """From the last column, while more are left than the points need."""
    roles = {column: _role_by_name(column.name) or "coordinates" for column in values}
    needed = 1 if any(column.imag.any() for column in values.values()) else 2
    for column in reversed(values):
        if not _role_by_name(column.name) and Counter(roles.values())["coordinates"] > needed:
            roles[column] = _role_by_values(values[column])
    return roles


def _role_by_values(values: ComplexArray) -> str:
    real, count = values.real, len(values)
    if values.imag.any() or real.min() < 0:
        return "coordinates"
    if np.all(real == real.round()) and (real.max() <= count or _are_bits(real.astype(np.int64).tolist())):
        return "labels"
    return "probabilities" if abs(real.sum() - 1) < 0.05 else "coordinates"


def _points(path: Path, values: dict[Column, ComplexArray]) -> ComplexArray:
    parts = [values[column] for column in sorted(values, key=lambda c: bool(re.fullmatch(_IMAGINARY, c.name)))]
    dimensions = sum(2 if part.imag.any() else 1 for part in parts)
    if not 1 <= dimensions <= 2:
        raise InputError(
            f"{path}: the points have {dimensions} dimensions, and only two are built: I and Q, or one complex number. "
            "Name any other column `label` or `probability`"
        )
    return parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]


def _labels(path: Path, columns: list[FloatArray]) -> tuple[int, ...]:
    if not columns:
        return ()
    table = np.column_stack(columns)
    if np.any(table != table.round()) or not 0 <= table.min() <= table.max() <= (1e15 if len(columns) == 1 else 1):
        raise InputError(f"{path}: the labels must be one column of whole numbers from 0, or columns of bits")
    return tuple(int("".join(str(int(value)) for value in row)) for row in table)


def _are_bits(labels: Sequence[int]) -> bool:
    return all(set(str(label)) <= {"0", "1"} for label in labels)


def label_numbers(labels: Sequence[int]) -> IntArray:
    """Labels with no digits but 0 and 1 are rows of bits, and the labels 1 to M count from 1.

    >>> label_numbers([0, 1, 11, 10]).tolist(), label_numbers([1, 2, 4, 3]).tolist()
    ([0, 1, 3, 2], [0, 1, 3, 2])
    """
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        first, second = np.flatnonzero(np.equal(labels, repeated[0]))[:2] + 1
        raise InputError(f"the points {first} and {second} have the same label")
    numbers = np.array([int(str(label), 2) for label in labels] if _are_bits(labels) else labels)
    return numbers - 1 if (numbers.min(), numbers.max()) == (1, len(numbers)) else numbers
