"""Samples of a channel's gain."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray, from_db, to_db
from rateplot.core.errors import InputError
from rateplot.data import meaning
from rateplot.data.formats import open_data, with_a_lone_row_upright
from rateplot.data.plausible import doubts
from rateplot.data.sheet import Column, Options, Reading, Sheet, counted, span_of

_WORDS = {"power": "power gain", "amplitude": "amplitude, which is squared", "loss": "loss"}
_SCALE_LIMITS = (1e-100, 1e100)
_STRAY_DB = 20.0
"""A first value of 0 dB, this far from all the others, is pandas' name for a column that has none."""


@dataclass(frozen=True)
class GainOptions(Options):
    column: str = ""
    unit: str = "auto"
    quantity: str = "auto"
    missing: float | None = None
    """The code for a sample that has no value; NaN for any cell without a number."""


class Gains(NamedTuple):
    values: FloatArray
    """Linear power gains, in any scale."""
    reading: Reading


def read_gains(path: Path, options: GainOptions) -> Gains:
    sheet = with_a_lone_row_upright(open_data(path, lambda names: _recognises(names, options), options), options)
    sheet = sheet.as_vectors()
    columns = _choose(sheet, options)
    values, lines, is_complex = _values(sheet, columns, options)
    in_decibels = not is_complex and _is_in_decibels(sheet, columns[0], values, options)
    if line := sheet.counting_header:
        is_header = in_decibels and np.abs(values[1:]).min() > _STRAY_DB
        role, key = ("a header, as pandas writes it", "false") if is_header else ("a sample", "true")
        sheet.warnings.append(f"{sheet.place(line)}: this 0 is taken for {role}; if it is not, set `header: {key}`")
        if is_header:
            return _again(path, replace(options, header=True), sheet.warnings)

    quantity = "amplitude" if is_complex else _quantity(sheet, columns[0], values, in_decibels, options)
    gains, scale_db = _power_gains(sheet, values, lines, in_decibels, quantity)
    decibels = (-values if quantity == "loss" else values) if in_decibels else to_db(gains)
    for doubt in doubts(values, decibels):
        line = int(lines[doubt.row])
        key = f"missing: {values[doubt.row]:g}" if doubt.is_code else f"skip: [{line}]"
        sheet.warnings.append(f"{sheet.place(line)}: {doubt.cause}; it counts as a sample unless you set `{key}`")

    what = "complex H, whose magnitude is squared" if is_complex else _WORDS[quantity]
    summary = (
        f"{path}: {counted(len(values), 'row')}, column {' and '.join(map(str, columns))}: "
        f"{what}, {'in dB' if in_decibels else 'linear'}, {span_of(values)}; "
        f"scaled by {-scale_db - to_db(gains.mean()):+z.2f} dB to a mean gain of 1"
    )
    return Gains(gains, Reading(summary, tuple(sheet.warnings)))


def _again(path: Path, options: GainOptions, warnings: list[str]) -> Gains:
    gains, reading = read_gains(path, options)
    return Gains(gains, Reading(reading.summary, tuple(dict.fromkeys([*warnings, *reading.warnings]))))


def _recognises(names: list[str], options: GainOptions) -> bool:
    return meaning.column_name(options.column) in names if options.column else any(map(meaning.names_a_gain, names))


def _choose(sheet: Sheet, options: GainOptions) -> list[Column]:
    """One column, or the real and the imaginary part."""
    if options.column:
        column = sheet.find(options.column, "`column`")
        return _with_its_other_part(sheet, column) or [column]
    named = [column for column in sheet.columns if meaning.names_a_gain(column.name)]
    named = named or [column for column in sheet.columns if column.name == "h" or sheet.is_complex(column)]
    candidates = named or [column for column in sheet.columns if not sheet.is_index(column)]
    if len(candidates) == 1:
        return candidates
    pairs = {tuple(pair) for column in candidates if (pair := _with_its_other_part(sheet, column))}
    if len(pairs) == 1:
        return list(pairs.pop())
    hint = "" if any(c.label for c in sheet.columns) else ", without which a decimal comma looks like a second column"
    raise InputError(
        f"{sheet.path}: expected one column named 'gain' or 'gain_db' (or set `column` to a name or a number); "
        f"{sheet.listing()}{hint}"
    )


def _with_its_other_part(sheet: Sheet, column: Column) -> list[Column]:
    parts = {meaning.complex_part(other.name): other for other in sheet.columns}
    own = meaning.complex_part(column.name)
    pair = [parts.get((own[0], part)) for part in ("re", "im")] if own else [None]
    return [part for part in pair if part] if all(pair) else []


def _values(sheet: Sheet, columns: list[Column], options: GainOptions) -> tuple[FloatArray, IntArray, bool]:
    """The numbers, or the magnitudes of complex ones; their lines; and whether they were complex."""
    is_complex, missing = len(columns) == 2 or sheet.is_complex(columns[0]), options.missing
    kind = complex if is_complex and len(columns) == 1 else float
    parts, lines = sheet.read(columns, kind, gaps=missing is not None)
    values = parts[0] + 1j * parts[1] if len(parts) == 2 else parts[0]
    if missing is not None:
        kept = ~np.isnan(values) & np.all([part != missing for part in parts], axis=0)
        values, lines = values[kept], lines[kept]
        if not len(values):
            raise InputError(f"{sheet.path}: every value is missing")
    return np.abs(values) if is_complex else values, lines, is_complex


def _is_in_decibels(sheet: Sheet, column: Column, values: FloatArray, options: GainOptions) -> bool:
    if options.unit != "auto":
        return options.unit == "db"
    if column.label and (meaning.says_decibels(column.label) or meaning.says_linear(column.name)):
        return meaning.says_decibels(column.label)
    line = next((line for line, text in reversed(sheet.prose) if meaning.says_decibels(text)), None)
    if line is None or meaning.names_a_gain(column.name):
        return False
    # No linear gain is negative, so then the values themselves settle it.
    in_decibels = bool(values.min() < 0) and not column.label
    sheet.warnings.append(
        f"{sheet.path}:{line}: this text speaks of dB, but text sets no unit; the gains are read as "
        f"{'dB, since some are negative' if in_decibels else 'linear'}. Set `unit: db` or `unit: linear`"
    )
    return in_decibels


def _quantity(sheet: Sheet, column: Column, values: FloatArray, in_decibels: bool, options: GainOptions) -> str:
    if options.quantity != "auto":
        return options.quantity
    said, start = meaning.gain_quantity(column.name), f"{sheet.path}: the column {column}"
    if said == "loss":
        is_loss = values.min() >= 0 and (in_decibels or values.min() >= 1)
        how = (
            "a loss, so that the gain has the other sign in dB"
            if is_loss
            else "a gain, by the sign of its values in dB"
        )
        sheet.warnings.append(f"{start} sounds like a loss, and is read as {how}; set `quantity: loss` or `power`")
        return "loss" if is_loss else "power"
    if not in_decibels and (said == "amplitude" or column.name == "h"):
        how = "squared" if said == "amplitude" else "not squared"
        sheet.warnings.append(f"{start} may hold |H|, and is {how}; set `quantity: amplitude` or `power`")
    return "power" if in_decibels else said


def _power_gains(
    sheet: Sheet, values: FloatArray, lines: IntArray, in_decibels: bool, quantity: str
) -> tuple[FloatArray, float]:
    """The gains, and the decibels that were taken off them to keep them in range."""
    if in_decibels:
        decibels = -values if quantity == "loss" else values
        return from_db(decibels - decibels.max()), float(decibels.max())
    if np.any(bad := values <= 0 if quantity == "loss" else (values < 0) & (quantity == "power")):
        row = int(bad.argmax())
        raise InputError(
            f"{sheet.place(int(lines[row]))}: a linear {'loss' if quantity == 'loss' else 'gain'} cannot be "
            f"{values[row]:g}; for decibels, name the column gain_db or set `unit: db`. If it stands for no value, set "
            f"`missing: {values[row]:g}`"
        )
    with np.errstate(over="ignore"):
        gains = values ** {"power": 1.0, "amplitude": 2.0, "loss": -1.0}[quantity]
    if not _SCALE_LIMITS[0] < gains.max() < _SCALE_LIMITS[1]:
        raise InputError(f"{sheet.path}: the largest gain must lie between 1e-100 and 1e100, not at {gains.max():g}")
    return gains, 0.0
