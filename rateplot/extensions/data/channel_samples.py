"""Samples of a channel's gain, or of its matrix: find the array, name its axes, and reduce it."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, ValidationInfo

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray, to_db
from rateplot.core.errors import InputError, counted
from rateplot.core.fields import NameOrNumber, Number, read_each, word
from rateplot.core.text import Reading
from rateplot.extensions.data import meaning
from rateplot.extensions.data.axes import Axes, Naming, by_names, by_sizes
from rateplot.extensions.data.channel_array import Found, Wanted, find_array
from rateplot.extensions.data.formats import open_data
from rateplot.extensions.data.gain_units import AMPLITUDE, GainUnit, UnitKeys, is_stated, unit_of
from rateplot.extensions.data.keys import FileName
from rateplot.extensions.data.layout import Sought
from rateplot.extensions.data.plausible import doubts
from rateplot.extensions.data.sheet import Sheet, span_of

_SCALE_LIMITS = (1e-100, 1e100)
_SAME_PHASE = 1e-12
_STRAY_DB = 20.0
"""A first value of 0 dB, this far from all the others, is pandas' name for a column that has none."""


class _Code(Number):
    """A number. The word for cells that have none is read as infinite, since NaN would equal nothing."""

    def read(self, value: Any, info: ValidationInfo | None) -> Any:
        return math.inf if word(value) in ("nan", ".nan", "na") else super().read(value, info)


class _ColumnOrPair(NameOrNumber):
    def read(self, value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, list | tuple):
            return super().read(value, info)
        if len(value) != 2 or str(value[0]) == str(value[1]):
            raise InputError("expected two different columns, the real and the imaginary part, as in [re, im]")
        return read_each(value, lambda name: NameOrNumber().read(name, info))

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [super().schema(handler), {"type": "array", "minItems": 2, "maxItems": 2}]}


class ChannelKeys(UnitKeys):
    file: Annotated[FileName, Field(description="A text, workbook, NumPy or MATLAB file, relative to the spec.")]
    column: Annotated[
        str | tuple[str, ...],
        _ColumnOrPair(),
        Field(description="A name, a number, a path like run.gain, or [re, im]."),
    ] = ""
    missing: Annotated[float | None, _Code(), Field(description="The code for no value, or nan; it is left out.")] = (
        None
    )
    axes: Annotated[tuple[str, ...], Axes(), Field(description="What each axis is, as in [sample, rx, tx].")] = ()


class Gains(NamedTuple):
    values: FloatArray
    """Linear power gains, in any scale."""
    reading: Reading
    has_phases: bool
    """Whether they come from values of H that differ in their phase, or in their sign."""
    is_a_vector: bool
    """Whether the array has one axis, so that no number of antennas would read it otherwise."""


class Matrices(NamedTuple):
    h: ComplexArray
    """By (matrix, rx, tx), scaled to the mean |H_ij|^2 = 1."""
    reading: Reading
    if_transposed: str


def read_channel(keys: ChannelKeys, antennas: Mapping[str, int]) -> Gains | Matrices:
    """`antennas` has the numbers `rx` and `tx`, as far as the spec states them."""
    wanted = Wanted(keys.column, keys.axes, [count for count in antennas.values() if count > 1])
    found = find_array(open_data(Path(keys.file), keys, _sought(keys)), wanted)
    sheet = found.sheet
    if keys.axes:
        naming = by_names(sheet, found.values, keys.axes, antennas)
    else:
        naming = by_sizes(sheet, found.values, antennas, found.cell_axes)
    values, lines = _kept_samples(found, naming, keys)
    source = _source(found, naming, values, lines)
    if naming.size("complex") == 2:
        values = values.view(complex)
    values = values[..., 0, 0] if naming.size("path") == 1 else values[..., 0].sum(axis=-1)
    unit = _unit(found, naming, values, keys)
    if values.shape[1:] == (1, 1):
        return _gains(sheet, values.ravel(), lines, unit, source, naming.is_a_vector)
    return _matrices(sheet, values, lines, unit, source, naming.if_transposed)


def _sought(keys: ChannelKeys) -> Sought:
    given = [name for name in ([keys.column] if isinstance(keys.column, str) else keys.column) if name]
    names, numbers = [name for name in given if not name.isdecimal()], [int(name) for name in given if name.isdecimal()]

    def recognises(header: list[str]) -> bool:
        if names:
            return any(meaning.is_the_same(label, names[0]) for label in header)
        return any(map(meaning.names_a_gain, header))

    return Sought(recognises, max([2 if len(keys.axes) > 1 else 1, *numbers]), sees_all=True)


def _kept_samples(found: Found, naming: Naming, keys: ChannelKeys) -> tuple[NDArray[Any], IntArray]:
    """As `Naming.arranged` has them, with the line or the number of each. One gap leaves out a whole sample."""
    sheet, values = found.sheet, naming.arranged(found.values)
    if not values.size:
        raise InputError(f"{sheet.path}: there are no samples")
    lines = _lines(found, naming, are_named=bool(keys.axes))
    is_kept, entries = ~np.isin(lines, keys.skip), values.reshape(len(values), -1)
    is_complete = np.isfinite(entries).all(axis=1)
    if keys.missing is not None:
        parts = entries.view(float) if len(found.columns) > 1 else entries
        is_kept &= is_complete & (parts != keys.missing).all(axis=1)
    elif (is_wrong := is_kept & ~is_complete).any():
        place = sheet.place(int(lines[is_wrong.argmax()]))
        where = f"in column {found.columns[0]}, " if len(found.columns) == 1 and found.columns[0].label else ""
        raise InputError(f"{place}: {where}a value is missing or not a finite number; `missing: nan` leaves it out")
    if not is_kept.any():
        raise InputError(f"{sheet.path}: every sample is in `skip`, or has a value that is `missing`")
    return (values, lines) if is_kept.all() else (values[is_kept], lines[is_kept])


def _lines(found: Found, naming: Naming, *, are_named: bool) -> IntArray:
    """What `skip` refers to. A matrix that is pooled has its rows along its longer side, as a table has."""
    shape, rows, axis = found.values.shape, found.lines, 0
    if rows is None:
        if are_named or sum(size > 1 for size in shape) != 2 or set(naming.names) != {"sample"}:
            return np.arange(1, naming.size("sample") + 1)
        rows, axis = np.arange(1, max(shape) + 1), shape.index(max(shape))
    along = np.expand_dims(rows, [other for other in range(len(shape)) if other != axis])
    return naming.arranged(np.broadcast_to(along, shape))[:, 0, 0, 0, 0]


def _source(found: Found, naming: Naming, values: NDArray[Any], lines: IntArray) -> str:
    columns, count, (rx, tx) = found.columns, len(values), values.shape[1:3]
    name = " and ".join(map(str, columns)) if len(columns) <= 2 else f"{columns[0]} to {columns[-1]}"
    left_out = f", without {naming.size('sample') - count:,} others" if count < naming.size("sample") else ""
    if naming.is_a_vector and rx * tx == 1:
        return f"{counted(count, 'row')}{left_out}, column {name}"
    samples = f"{count:,} matri{'x' if count == 1 else 'ces'} of {rx} rx by {tx} tx" if rx * tx > 1 else ""
    return f"{name if columns[0].label else 'an array'} of {naming}, {samples or counted(count, 'sample')}{left_out}"


def _unit(found: Found, naming: Naming, values: NDArray[Any], keys: ChannelKeys) -> GainUnit:
    sheet, column = found.sheet, found.columns[0]
    if np.iscomplexobj(values):
        for key in (key for key in ("unit", "quantity") if getattr(keys, key) in ("db", "power", "loss")):
            sheet.warn(f"`{key}` has no effect on complex values, which are the fading H itself; leave it out")
        return AMPLITUDE
    if set(naming.names) != {"sample"} and not is_stated(column, keys):
        sheet.warn(
            "the numbers are real, and are taken for H itself. If they are gains, set `quantity`; if an axis holds the "
            "real and the imaginary part, name it in `axes`, as in [sample, rx, tx, complex]"
        )
        return AMPLITUDE
    unit = unit_of(sheet, column, values, keys)
    if naming.size("path") > 1 and unit != AMPLITUDE:
        raise InputError(f"{sheet.path}: a `path` in `axes` adds up values of H, but these are read as a {unit}")
    if naming.size("tx") > 1 and naming.size("rx") > 1:
        sheet.warn("the numbers are real, but a MIMO rate depends on the phases; an axis in `axes` may be `complex`")
    return unit


def _gains(
    sheet: Sheet, values: NDArray[Any], lines: IntArray, unit: GainUnit, source: str, is_a_vector: bool
) -> Gains:
    if line := sheet.counting_header:
        is_header = unit.in_decibels and np.abs(values[1:]).min() > _STRAY_DB
        role, other = ("a header, as pandas writes it", "false") if is_header else ("a sample", "true")
        sheet.warn(f"this 0 is taken for {role}; if it is not, set `header: {other}`", line)
        values, lines = (each[lines != line] if is_header else each for each in (values, lines))
        source = source.replace(counted(len(values) + 1, "row"), counted(len(values), "row"), 1)
    what = "complex H, whose magnitude is squared, linear" if np.iscomplexobj(values) else unit
    real = np.abs(values) if np.iscomplexobj(values) else values
    gains, scale_db = _power_gains(sheet, real, lines, unit)
    summary = f"{source}: {what}, {span_of(real)}; {_scaling(scale_db + to_db(gains.mean()))}"
    has_phases = unit == AMPLITUDE and np.abs(np.angle(values[real != 0] / values[gains.argmax()])).max() > _SAME_PHASE
    return Gains(gains, sheet.reading(summary), bool(has_phases), is_a_vector)


def _matrices(
    sheet: Sheet, values: NDArray[Any], lines: IntArray, unit: GainUnit, source: str, if_transposed: str
) -> Matrices:
    if line := sheet.counting_header:
        sheet.warn("this row is taken for a sample; if pandas wrote it, set `header: true`", line)
    h, scale_db, what = values, 0.0, "H itself"
    if unit != AMPLITUDE:
        gains, scale_db = _power_gains(sheet, values.ravel(), lines.repeat(values[0].size), unit)
        h, what = np.sqrt(gains).reshape(values.shape), str(unit)
    h = np.require(h, complex, ["C_CONTIGUOUS", "WRITEABLE"])
    parts = h.view(float)
    _check_the_scale(sheet, max(parts.max(), -parts.min()), "entry")
    mean_gain = np.einsum("nij,nij->n", parts, parts).sum() / h.size
    # In place, since a million matrices take a quarter of a gigabyte.
    h /= math.sqrt(mean_gain)
    return Matrices(h, sheet.reading(f"{source}: {what}; {_scaling(scale_db + to_db(mean_gain))}"), if_transposed)


def _power_gains(sheet: Sheet, values: FloatArray, lines: IntArray, unit: GainUnit) -> tuple[FloatArray, float]:
    gains, scale_db = unit.power_gains(sheet, values, lines)
    _check_the_scale(sheet, gains.max(), "gain")
    decibels = (-values if unit.quantity == "loss" else values) if unit.in_decibels else to_db(gains)
    for doubt in doubts(values, decibels):
        key = f"missing: {values[doubt.row]:g}" if doubt.is_code else f"skip: [{lines[doubt.row]}]"
        sheet.warn(f"{doubt.cause}; it counts as a sample unless you set `{key}`", int(lines[doubt.row]))
    return gains, scale_db


def _check_the_scale(sheet: Sheet, largest: float, what: str) -> None:
    if not _SCALE_LIMITS[0] < largest < _SCALE_LIMITS[1]:
        raise InputError(f"{sheet.path}: the largest {what} must lie between 1e-100 and 1e100, not at {largest:g}")


def _scaling(mean_db: FloatArray) -> str:
    return f"scaled by {-mean_db:+z.2f} dB to a mean gain of 1"
