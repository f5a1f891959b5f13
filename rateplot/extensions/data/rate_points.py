"""A user's own rates against the SNR or Eb/N0, in one or more series."""

import re
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from rateplot.core.arrays import NATS_PER_BIT, FloatArray, IntArray, to_db
from rateplot.core.errors import InputError, counted, did_you_mean
from rateplot.core.fields import Choice, NameOrNumber
from rateplot.core.text import Reading
from rateplot.extensions.data import meaning
from rateplot.extensions.data.formats import open_data
from rateplot.extensions.data.keys import FileKeys
from rateplot.extensions.data.layout import Sought
from rateplot.extensions.data.sheet import Column, Sheet, span_of

MAX_POINTS = 100_000
_MAX_BYTES = 16 << 20
_MOST_SERIES = 20
_LAST_RANK = 9
_WORDS = {"ebn0_db": "Eb/N0", "snr_db": "SNR"}


class PointKeys(FileKeys):
    x: Annotated[str, NameOrNumber(), Field(description="The x column's name or number; by default SNR or Eb/N0.")] = ""
    y: Annotated[str, NameOrNumber(), Field(description="The rates' column; by default rate_bits or rate.")] = ""
    quantity: Annotated[
        str,
        Choice("auto", "ebn0_db", "snr_db"),
        Field(description="What the x column holds, if its name does not say."),
    ] = "auto"


class Series(NamedTuple):
    name: str
    x: FloatArray
    y: FloatArray


def read_points(path: Path, axes: tuple[str, str], keys: PointKeys) -> tuple[list[Series], Reading]:
    """`axes` are the quantities on the two axes. SNR and Eb/N0 are converted into each other."""
    sheet = open_data(path, keys, Sought(lambda names: _recognises(names, axes, keys), 2), _MAX_BYTES).as_vectors()
    if line := sheet.counting_header:
        sheet.warn("this row is taken for a point; if pandas wrote it, set `header: true`", line)
    found, summaries = zip(*(_series(sheet, x, y, axes, keys) for x, y in _pairs(sheet, axes, keys)), strict=True)
    if sum(len(series.x) for series in found) > MAX_POINTS:
        raise InputError(f"{path}: there are more than the limit of {MAX_POINTS} points")
    return list(found), sheet.reading("; ".join(summaries))


def _rank(name: str, axis: str, key: str) -> int | None:
    """How surely a column of this name belongs on the axis `x` or `y`, from 0; None if it does not."""
    if name in (meaning.column_name(axis), meaning.column_name(axis.removeprefix("param_"))):
        return 0
    if axis in _WORDS and (said := meaning.snr_quantity(name, whole=True)):
        return 0 if said == axis else 1 if key == "x" else None
    if axis == "rate_bits" and (rank := meaning.rate_rank(name)) is not None:
        return 1 + rank
    return _LAST_RANK if name == key else None


def _recognises(names: list[str], axes: tuple[str, str], keys: PointKeys) -> bool:
    return all(
        any(meaning.is_the_same(name, given) for name in names)
        if given
        else any(_rank(name, axis, key) is not None for name in names)
        for key, given, axis in zip("xy", (keys.x, keys.y), axes, strict=True)
    )


def _pairs(sheet: Sheet, axes: tuple[str, str], keys: PointKeys) -> list[tuple[Column, Column]]:
    columns = [column for column in sheet.columns if len(sheet.columns) == 2 or not sheet.is_index(column)]
    names = [column.name for column in columns]
    is_repeating = len(names) > 2 and len(names) % 2 == 0 and all(names) and names == names[:2] * (len(names) // 2)
    if is_repeating and not (keys.x + keys.y).isdigit():
        if len(names) > 2 * _MOST_SERIES:
            raise InputError(f"{sheet.path}: there are more than the limit of {_MOST_SERIES} series")
        groups = [columns[start : start + 2] for start in range(0, len(columns), 2)]
        return [_pair(sheet, group, axes, keys) for group in groups]
    return [_pair(sheet, columns, axes, keys)]


def _pair(sheet: Sheet, columns: list[Column], axes: tuple[str, str], keys: PointKeys) -> tuple[Column, Column]:
    is_off_the_list = all(
        _rank(c.name, axis, key) is None for c in columns for key, axis in zip("xy", axes, strict=True)
    )
    if len(columns) == 2 and is_off_the_list and not (keys.x or keys.y):
        if not all(column.is_unnamed for column in columns):
            sheet.warn(f"the columns {columns[0]} and {columns[1]} are taken for x and y; set `x` and `y`")
        return columns[0], columns[1]
    x, y = (
        Sheet(sheet.path, sheet.columns if given.isdecimal() else columns).find(given, f"`{key}`")
        if given
        else _by_name(sheet, columns, axis, key)
        for key, given, axis in zip("xy", (keys.x, keys.y), axes, strict=True)
    )
    if x == y:
        raise InputError(f"{sheet.path}: the column {x} would be both x and y; give `x` and `y`")
    return x, y


def _by_name(sheet: Sheet, columns: list[Column], axis: str, key: str) -> Column:
    """The column for the axis `x` or `y`. Two columns without names are taken in that order."""
    if len(columns) == 2 and all(column.is_unnamed for column in columns):
        return columns["xy".index(key)]
    ranked = sorted((rank, column) for column in columns if (rank := _rank(column.name, axis, key)) is not None)
    if not ranked:
        hint = did_you_mean(axis, [column.name for column in columns]) or f"; name one with `{key}`, or give its number"
        raise InputError(f"{sheet.path}: there is no column '{axis}': {sheet.listing()}{hint}")
    (rank, best), *others = ranked
    if others and others[0][1].name == best.name:
        raise InputError(f"{sheet.path}: there are two columns named {best}; give `{key}` a number")
    if others and (rank or not others[0][0]):
        sheet.warn(f"the column {best} is drawn, and not {others[0][1]}; choose one with `{key}`")
    elif best.name == "rate" and any(re.match("mod", column.name) for column in columns):
        sheet.warn(f"the column {best} is drawn as bits, but beside a modulation it may be a code's rate; set `{key}`")
    return best


def _series(
    sheet: Sheet, x_column: Column, y_column: Column, axes: tuple[str, str], keys: PointKeys
) -> tuple[Series, str]:
    x, y, lines = _complete_rows(sheet, x_column, y_column)
    quantity = _x_quantity(sheet, x_column, axes[0], keys) if axes[0] in _WORDS else axes[0]
    is_linear, converts = quantity in _WORDS and meaning.says_linear(x_column.name), quantity != axes[0]
    is_a_rate = axes[1] == "rate_bits"
    in_nats = is_a_rate and meaning.says_nats(y_column.name)
    if converts and not is_a_rate:
        raise InputError(
            f"{sheet.path}: without rates, the {_WORDS[quantity]} cannot be converted to {_WORDS[axes[0]]}"
        )
    if converts and (is_zero := y == 0).any() and not is_zero.all():
        more = f", as are {counted(is_zero.sum() - 1, 'more such point')}" if is_zero.sum() > 1 else ""
        cause = f"at the rate 0, the {_WORDS[quantity]} gives no {_WORDS[axes[0]]}"
        sheet.warn(f"{cause}, so this point is left out{more}", int(lines[is_zero.argmax()]))
        x, y, lines = x[~is_zero], y[~is_zero], lines[~is_zero]
    for what, values, bad in (
        ("rate", y, is_a_rate & ((y < 0) | (converts & (y == 0)))),
        ("linear SNR", x, is_linear & (x <= 0)),
    ):
        if bad.any():
            row = int(bad.argmax())
            raise InputError(f"{sheet.place(int(lines[row]))}: the {what} {values[row]:g} must be above 0")

    across = f"{_WORDS[quantity]}{', linear' if is_linear else ' in dB'}" if quantity in _WORDS else quantity
    upwards = ("rate in nats, converted to bits" if in_nats else "rate in bits") if is_a_rate else axes[1]
    summary = (
        f"{counted(len(x), 'row')}, column {x_column}: {across}, {span_of(x)}"
        f"{f', converted to {_WORDS[axes[0]]}' if converts else ''}; column {y_column}: {upwards}, {span_of(y)}"
    )
    x, y = to_db(x) if is_linear else x, y / NATS_PER_BIT if in_nats else y
    if converts:
        x = x - to_db(y) if axes[0] == "ebn0_db" else x + to_db(y)
    return Series(x_column.series or y_column.series, x, y), summary


def _complete_rows(sheet: Sheet, x_column: Column, y_column: Column) -> tuple[FloatArray, FloatArray, IntArray]:
    """A row with neither number is just where a shorter series has ended."""
    (x, y), lines = sheet.read([x_column, y_column], gaps=True)
    if len(halves := lines[np.isnan(x) != np.isnan(y)].tolist()):
        more = f", as are {counted(len(halves) - 1, 'more such row')}" if len(halves) > 1 else ""
        sheet.warn(f"this point lacks a number, and is left out{more}", halves[0])
    complete = ~np.isnan(x + y)
    if not complete.any():
        raise InputError(f"{sheet.path}: no row has a number in both column {x_column} and column {y_column}")
    return x[complete], y[complete], lines[complete]


def _x_quantity(sheet: Sheet, column: Column, axis: str, keys: PointKeys) -> str:
    if keys.quantity != "auto":
        return keys.quantity
    if said := meaning.snr_quantity(column.name):
        return said
    sheet.warn(
        f"nothing says what column {column} holds, so it is drawn as {_WORDS[axis]} in dB; "
        "set `quantity: ebn0_db` or `quantity: snr_db`"
    )
    return axis
