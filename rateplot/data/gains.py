"""Samples of a channel's gain."""

import math
import re
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field, ValidationInfo

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray, from_db, to_db
from rateplot.core.errors import InputError
from rateplot.core.fields import Choice, NameOrNumber, Number, word
from rateplot.data import meaning
from rateplot.data.formats import open_data
from rateplot.data.keys import FileKeys, FileName
from rateplot.data.layout import Sought
from rateplot.data.plausible import doubts
from rateplot.data.sheet import Column, Reading, Sheet, counted, span_of

_WORDS = {"power": "power gain", "amplitude": "amplitude, which is squared", "loss": "loss"}
SCALE_LIMITS = (1e-100, 1e100)
_SAME_PHASE = 1e-12
_STRAY_DB = 20.0
"""A first value of 0 dB, this far from all the others, is pandas' name for a column that has none."""


class _Code(Number):
    """A number. The word for cells that have none is read as infinite, since NaN would equal nothing."""

    def read(self, value: Any, info: ValidationInfo | None) -> Any:
        return math.inf if word(value) in ("nan", ".nan", "na") else super().read(value, info)


class GainKeys(FileKeys):
    file: Annotated[FileName, Field(description="A text, workbook, NumPy or MATLAB file, relative to the spec.")]
    column: Annotated[str, NameOrNumber(), Field(description="Its name or number, unless it is the only gain.")] = ""
    unit: Annotated[
        str, Choice("auto", "linear", "db"), Field(description="With auto, dB if the column's name says so.")
    ] = "auto"
    quantity: Annotated[
        str, Choice("auto", "power", "amplitude", "loss"), Field(description="Whether it holds |H|^2, |H| or a loss.")
    ] = "auto"
    missing: Annotated[float | None, _Code(), Field(description="The code for no value, or nan; it is left out.")] = (
        None
    )


class Gains(NamedTuple):
    values: FloatArray
    """Linear power gains, in any scale."""
    reading: Reading
    has_phases: bool
    """Whether they come from values of H that differ in their phase, or in their sign."""


def read_gains(keys: GainKeys) -> Gains:
    sought = Sought(lambda names: _recognises(names, keys), int(keys.column) if keys.column.isdecimal() else 1)
    sheet = open_data(Path(keys.file), keys, sought).upright().as_vectors()
    columns = _choose(sheet, keys)
    values, lines, is_complex = _values(sheet, columns, keys)
    h, values = values, np.abs(values) if is_complex else values
    if is_complex and sheet.dimensions(columns[0]) > 2:
        sheet.warn("all entries are pooled as single gains; to read matrices, set `axes`, as in [sample, rx, tx]")
    in_decibels = not is_complex and _is_in_decibels(sheet, columns[0], values, keys)
    if line := sheet.counting_header:
        is_header = in_decibels and np.abs(values[1:]).min() > _STRAY_DB
        role, other = ("a header, as pandas writes it", "false") if is_header else ("a sample", "true")
        sheet.warn(f"this 0 is taken for {role}; if it is not, set `header: {other}`", line)
        values, lines = (each[lines != line] if is_header else each for each in (values, lines))
    if is_complex and (keys.unit == "db" or keys.quantity not in ("auto", "amplitude")):
        sheet.warn("complex values are the fading H itself, so `unit` and `quantity` have no effect")
    quantity = "amplitude" if is_complex else _quantity(sheet, columns[0], values, in_decibels, keys)
    gains, scale_db = _power_gains(sheet, values, lines, in_decibels, quantity)
    decibels = (-values if quantity == "loss" else values) if in_decibels else to_db(gains)
    for doubt in doubts(values, decibels):
        key = f"missing: {values[doubt.row]:g}" if doubt.is_code else f"skip: [{lines[doubt.row]}]"
        sheet.warn(f"{doubt.cause}; it counts as a sample unless you set `{key}`", int(lines[doubt.row]))
    what = "complex H, whose magnitude is squared" if is_complex else _WORDS[quantity]
    source = f"column {' and '.join(map(str, columns))}" if len(columns) <= 2 else f"{len(columns)} columns, pooled"
    rows = counted(len(np.unique(lines)) if len(columns) > 2 else len(lines), "row")
    scaling = f"scaled by {-scale_db - to_db(gains.mean()):+z.2f} dB to a mean gain of 1"
    summary = f"{rows}, {source}: {what}, {'in dB' if in_decibels else 'linear'}, {span_of(values)}; {scaling}"
    return Gains(gains, sheet.reading(summary), quantity == "amplitude" and not in_decibels and _differ_in_phase(h))


def _differ_in_phase(h: ComplexArray) -> bool:
    return bool(np.abs(np.angle(h[h != 0] / h[np.abs(h).argmax()])).max() > _SAME_PHASE)


def _recognises(names: list[str], keys: GainKeys) -> bool:
    if keys.column and not keys.column.isdecimal():
        return any(meaning.is_the_same(name, keys.column) for name in names)
    return any(map(meaning.names_a_gain, names))


def _choose(sheet: Sheet, keys: GainKeys) -> list[Column]:
    """One column; the real and the imaginary part; or the columns of a complex matrix."""
    if keys.column:
        matrix = [c for c in sheet.columns if meaning.is_the_same(re.sub(r"_\d+$", "", c.name), keys.column) and c.name]
        if len(matrix) > 1 and all(map(sheet.is_complex, matrix)):
            return matrix
        column = sheet.find(keys.column, "`column`")
        return with_its_other_part(sheet, column) or [column]
    named = [column for column in sheet.columns if meaning.names_a_gain(column.name)]
    named = named or [column for column in sheet.columns if column.name == "h" or sheet.is_complex(column)]
    candidates = named or [column for column in sheet.columns if not sheet.is_index(column)]
    stems = {re.sub(r"_?\d+$", "", column.name) for column in candidates}
    if len(candidates) == 1 or (len(stems) == 1 and all(map(sheet.is_complex, candidates))):
        return candidates
    pairs = {tuple(pair) for column in candidates if (pair := with_its_other_part(sheet, column))}
    if len(pairs) == 1:
        return list(pairs.pop())
    hint = "" if any(c.label for c in sheet.columns) else ". If it has one with decimal commas, set `decimal: comma`"
    raise InputError(
        f"{sheet.path}: expected one column named 'gain' or 'gain_db' (or set `column` to a name or a number); "
        f"{sheet.listing()}{hint}"
    )


def with_its_other_part(sheet: Sheet, column: Column) -> list[Column]:
    parts = {meaning.complex_part(other.name): other for other in sheet.columns}
    own = meaning.complex_part(column.name)
    pair = [parts.get((own[0], part)) for part in ("re", "im")] if own else [None]
    return [part for part in pair if part] if all(pair) else []


def _values(sheet: Sheet, columns: list[Column], keys: GainKeys) -> tuple[FloatArray, IntArray, bool]:
    """The numbers, their lines, and whether they are complex."""
    is_complex, missing = sheet.is_complex(columns[0]), keys.missing
    parts, lines = sheet.read(columns, complex if is_complex else float, gaps=missing is not None)
    if is_complex:
        parts, lines = [np.concatenate(parts)], np.tile(lines, len(parts))
    values, is_complex = (parts[0] + 1j * parts[1], True) if len(parts) == 2 else (parts[0], is_complex)
    if missing is not None:
        kept = ~np.isnan(values) & np.all([part != missing for part in parts], axis=0)
        values, lines = values[kept], lines[kept]
        if not len(values):
            raise InputError(f"{sheet.path}: every value is missing")
    return values, lines, is_complex


def _is_in_decibels(sheet: Sheet, column: Column, values: FloatArray, keys: GainKeys) -> bool:
    if keys.unit != "auto":
        return keys.unit == "db"
    if column.label and (meaning.says_decibels(column.label) or meaning.says_linear(column.name)):
        return meaning.says_decibels(column.label)
    line = next((line for line, text in reversed(sheet.prose) if meaning.says_decibels(text)), None)
    if line is None or meaning.names_a_gain(column.name):
        return False
    # No linear gain is negative, so then the values themselves settle it.
    in_decibels = bool(values.min() < 0) and not column.label
    how = "dB, since some are negative" if in_decibels else "linear"
    sheet.warnings.append(
        f"{sheet.path}:{line}: this text speaks of dB, but text sets no unit; the gains are read as {how}. "
        "Set `unit: db` or `unit: linear`"
    )
    return in_decibels


def _quantity(sheet: Sheet, column: Column, values: FloatArray, in_decibels: bool, keys: GainKeys) -> str:
    if keys.quantity != "auto":
        return keys.quantity
    said = meaning.gain_quantity(column.name + ("_db" if in_decibels else ""))
    if said == "loss":
        is_loss = values.min() >= (0 if in_decibels else 1)
        how = (
            "a loss, so that the gain has the other sign in dB"
            if is_loss
            else "a gain, by the sign of its values in dB"
        )
        sheet.warn(f"the column {column} sounds like a loss, and is read as {how}; set `quantity: loss` or `power`")
        return "loss" if is_loss else "power"
    if said == "amplitude":
        sheet.warn(f"the column {column} may hold |H|, and is squared; set `quantity: amplitude` or `power`")
    elif said is None and not column.is_unnamed:
        how = (
            "a gain in dB; set `quantity: power` or `loss`"
            if in_decibels
            else "linear |H|^2; set `quantity: power` or `amplitude`, or `unit: db`"
        )
        sheet.warn(f"the name {column} does not say what the column holds, and it is read as {how}")
    return said or "power"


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
    if not SCALE_LIMITS[0] < gains.max() < SCALE_LIMITS[1]:
        raise InputError(f"{sheet.path}: the largest gain must lie between 1e-100 and 1e100, not at {gains.max():g}")
    return gains, 0.0
