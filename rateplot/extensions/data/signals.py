"""Samples of a channel's input and output."""

import re
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rateplot.core.errors import InputError, counted
from rateplot.core.text import Reading
from rateplot.extensions.data.formats import open_data
from rateplot.extensions.data.keys import FileKeys
from rateplot.extensions.data.layout import Sought
from rateplot.extensions.data.meaning import column_name
from rateplot.extensions.data.named_arrays import Arrays
from rateplot.extensions.data.sheet import Column, Sheet

_PART = "re|real|im|imag|i|q"
_COLUMN = re.compile(
    rf"(?:(?P<before>re|real|im|imag)_?)?(?P<signal>[xy])_?(?P<index>\d*)_?(?P<after>{_PART})?_?(?P<late>\d*)"
)
_EXPECTED = "x_re, x_im, y_re and y_im, or complex x and y (numbered for vectors, as in x1_re), or else --x and --y"
_FEW_ENTRIES, _MOST_ENTRIES = 16, 256
"""An axis this short may well run over antennas, and one that is longer than the most cannot."""

Entry: TypeAlias = list[Column]
"""A complex column, or the real and the imaginary one."""


class SampleOptions(FileKeys):
    x: tuple[str, ...] = ()
    y: tuple[str, ...] = ()
    """For each entry of the vector a column, or two with a comma between them."""
    state: str = ""
    vector_axis: int | None = None
    """The arrays' axis, from 1, that runs over a vector's entries; 0 if there is none."""


class Samples(NamedTuple):
    x: NDArray[Any]
    y: NDArray[Any]
    state: NDArray[Any] | None
    reading: Reading


def read_samples(path: Path, options: SampleOptions) -> Samples:
    sheet = open_data(path, options, Sought(lambda names: _recognises(names, options), 2))
    if len(sheet.columns) == 1:
        sheet = sheet.as_vectors()
    signals, state_column = _signals(sheet, options), _state_column(sheet, options)
    columns = [column for signal in signals for entry in signal for column in entry]
    if isinstance(sheet, Arrays):
        values, state = _from_arrays(sheet, signals, state_column, options.vector_axis)
    else:
        kind = complex if any(len(entry) == 1 for signal in signals for entry in signal) else float
        values = dict(zip(columns, sheet.read(columns, kind).columns, strict=True))
        state = _text_labels(sheet, state_column) if state_column else None
    x, y = (np.column_stack([_whole(entry, values) for entry in signal]) for signal in signals)
    described = [_described(*each) for each in zip("xy", signals, (x, y), strict=True)]
    described += [f"state in column {state_column}"] if state_column else []
    return Samples(x, y, state, sheet.reading(f"{counted(len(x), 'row')}; {'; '.join(described)}"))


def _recognises(names: list[str], options: SampleOptions) -> bool:
    if options.x:
        return column_name(options.x[0].split(",")[0]) in names
    return {found["signal"] for found in map(_COLUMN.fullmatch, names) if found} == {"x", "y"}


def _whole(entry: Entry, values: dict[Column, NDArray[Any]]) -> NDArray[Any]:
    return values[entry[0]] + 1j * values[entry[1]] if len(entry) == 2 else values[entry[0]]


def _described(name: str, signal: list[Entry], values: NDArray[Any]) -> str:
    columns = ", ".join([str(column) for entry in signal for column in entry][:8])
    vectors = f", vectors of {values.shape[1]}" if values.shape[1] > 1 else ""
    return (
        f"{name} in column {columns}{vectors}, linear, of mean power {np.vdot(values, values).real / len(values):.4g}"
    )


def _signals(sheet: Sheet, options: SampleOptions) -> list[list[Entry]]:
    """The entries of x, and those of y."""
    if options.x or options.y:
        if not (options.x and options.y) or any(entry.count(",") > 1 for entry in options.x + options.y):
            raise InputError("give both --x and --y, each as a column or as RE,IM")
        given = (("--x", options.x), ("--y", options.y))
        return [[[sheet.find(name, key) for name in entry.split(",")] for entry in signal] for key, signal in given]
    if all(column.is_unnamed for column in sheet.columns):
        return _by_position(sheet)
    return _by_name(sheet)


def _by_position(sheet: Sheet) -> list[list[Entry]]:
    columns = [column for column in sheet.columns if not sheet.is_index(column)]
    is_complex = [sheet.is_complex(column) for column in columns]
    if is_complex == [True, True]:
        return [[columns[:1]], [columns[1:]]]
    if is_complex != [False] * 4:
        raise InputError(f"{sheet.path}: expected {_EXPECTED}; {sheet.listing()}")
    a, b, c, d = (column.number for column in columns)
    sheet.warn(
        f"without a header, the columns are read as x_re, x_im, y_re and y_im; `--x {a},{b} --y {c},{d}` says so"
    )
    return [[columns[:2]], [columns[2:]]]


def _by_name(sheet: Sheet) -> list[list[Entry]]:
    entries: dict[tuple[str, int], dict[str, Column]] = {}
    for column in _without_capital_twins(sheet):
        if found := _COLUMN.fullmatch(column.name):
            part = {"": "whole", "re": "re", "real": "re", "i": "re"}.get(found["before"] or found["after"] or "", "im")
            entry = entries.setdefault((found["signal"], int(found["index"] or found["late"] or -1)), {})
            if entry.setdefault(part, column) != column:
                raise InputError(f"{sheet.path}: the columns {entry[part]} and {column} mean the same")
    if {signal for signal, _ in entries} != {"x", "y"}:
        raise InputError(f"{sheet.path}: expected {_EXPECTED}; {sheet.listing()}")
    for entry in entries.values():
        if entry.keys() not in ({"whole"}, {"re", "im"}):
            cause = (
                "is given both whole and in parts" if "whole" in entry else "lacks its other part, real or imaginary"
            )
            raise InputError(f"{sheet.path}: the column {min(entry.values())} {cause}")
    ordered = {
        key: [entries[key][part] for part in ("whole", "re", "im") if part in entries[key]] for key in sorted(entries)
    }
    return [[entry for key, entry in ordered.items() if key[0] == signal] for signal in "xy"]


def _without_capital_twins(sheet: Sheet) -> list[Column]:
    """Beside x, an X is something else, such as its spectrum."""
    labels = {column.label for column in sheet.columns}
    return [column for column in sheet.columns if column.label.islower() or column.label.lower() not in labels]


def _state_column(sheet: Sheet, options: SampleOptions) -> Column | None:
    if options.state or any(column.name == "state" for column in sheet.columns):
        return sheet.find(options.state or "state", "--state")
    return None


def _text_labels(sheet: Sheet, column: Column) -> NDArray[Any]:
    try:
        return sheet.read([column]).columns[0]
    except InputError:
        return sheet.read([column], str).columns[0]


def _from_arrays(
    sheet: Arrays, signals: list[list[Entry]], state_column: Column | None, axis: int | None
) -> tuple[dict[Column, NDArray[Any]], NDArray[Any] | None]:
    """Each array with a row for each sample, and the states."""
    arrays = {column: sheet.numbers(column, complex) for signal in signals for entry in signal for column in entry}
    if axis is None:
        axis = _likely_vector_axis(sheet, [array.shape for array in arrays.values()])
    rows = {column: _as_rows(sheet, column, array, axis) for column, array in arrays.items()}
    uneven = any(rows[entry[0]].shape != rows[entry[-1]].shape for signal in signals for entry in signal)
    if uneven or len({len(values) for values in rows.values()}) > 1:
        shapes = ", ".join(f"{column} has the shape {array.shape}" for column, array in arrays.items())
        raise InputError(f"{sheet.path}: the arrays differ in their number of samples: {shapes}")
    return rows, sheet.labels(state_column).ravel() if state_column else None


def _likely_vector_axis(sheet: Sheet, shapes: list[tuple[int, ...]]) -> int | None:
    """None stands for the shorter side of each matrix: there are more samples than antennas."""
    sizes = [size for size in shapes[0] if size > 1]
    if len(set(shapes)) > 1:
        differing = [axis for axis, across in enumerate(zip(*shapes, strict=False), 1) if len(set(across)) > 1]
        return differing[0] if len(differing) == 1 and min(map(len, shapes)) > 2 else None
    if len(sizes) == 2 and len(shapes[0]) == 2 and min(sizes) <= _MOST_ENTRIES:
        if min(sizes) > _FEW_ENTRIES:
            sheet.warn(
                f"the arrays are read as vectors of {min(sizes)} entries; "
                "if they are batches of single symbols, give --vector-axis 0"
            )
        return None
    if len(sizes) > 1 and min(sizes) <= _FEW_ENTRIES:
        sheet.warn(
            f"arrays of the shape {shapes[0]} are read as batches of single symbols; if an axis runs "
            f"over antennas, name it, as in --vector-axis {1 + shapes[0].index(min(sizes))}"
        )
    return 0


def _as_rows(sheet: Sheet, column: Column, array: NDArray[Any], axis: int | None) -> NDArray[Any]:
    if axis is None:
        axis = 0 if array.ndim != 2 else 1 if array.shape[0] < array.shape[1] else 2
    if axis > array.ndim or not array.size:
        raise InputError(f"{sheet.path}: {column} has the shape {array.shape}, and so no such samples")
    if not axis:
        return array.reshape(-1, 1)
    return np.moveaxis(array, axis - 1, -1).reshape(-1, array.shape[axis - 1])
