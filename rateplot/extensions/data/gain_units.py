"""What a column of real numbers says of the gain: whether it is in dB, and holds a power, an amplitude or a loss."""

import re
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from rateplot.core.arrays import FloatArray, IntArray, from_db
from rateplot.core.errors import InputError
from rateplot.core.fields import Choice
from rateplot.extensions.data import meaning
from rateplot.extensions.data.keys import FileKeys
from rateplot.extensions.data.sheet import Column, Sheet

_EXPONENTS = {"power": 1.0, "amplitude": 2.0, "loss": -1.0}
_USUALLY_IN_DB = re.compile(r"(^|_)(?:(?P<level>rssi?|rsrp|rscp)|rsrq|si?nr)(_|db|$)")
_UNSIGNED_DBM = (20.0, 160.0)
"""No receiver gets so many dBm, but it does get as many below 1 mW."""


class UnitKeys(FileKeys):
    unit: Annotated[
        str, Choice("auto", "linear", "db"), Field(description="With auto, dB if the column's name says so.")
    ] = "auto"
    quantity: Annotated[
        str, Choice("auto", "power", "amplitude", "loss"), Field(description="Whether it holds |H|^2, |H| or a loss.")
    ] = "auto"


class GainUnit(NamedTuple):
    in_decibels: bool
    quantity: str

    def __str__(self) -> str:
        what = {"power": "power gain", "amplitude": "amplitude, which is squared"}.get(self.quantity, self.quantity)
        return f"{what}, {'in dB' if self.in_decibels else 'linear'}"

    def power_gains(self, sheet: Sheet, values: FloatArray, lines: IntArray) -> tuple[FloatArray, float]:
        """The gains, and the decibels that were taken off them to keep them in range."""
        is_a_loss = self.quantity == "loss"
        if self.in_decibels:
            decibels = -values if is_a_loss else values
            return from_db(decibels - decibels.max()), float(decibels.max())
        if self.quantity != "amplitude" and np.any(bad := values <= 0 if is_a_loss else values < 0):
            row = int(bad.argmax())
            raise InputError(
                f"{sheet.place(int(lines[row]))}: a linear {'loss' if is_a_loss else 'gain'} cannot be "
                f"{values[row]:g}; for decibels, name the column gain_db or set `unit: db`. If it stands for no value, "
                f"set `missing: {values[row]:g}`"
            )
        with np.errstate(over="ignore"):
            return values ** _EXPONENTS[self.quantity], 0.0


AMPLITUDE = GainUnit(False, "amplitude")


def is_stated(column: Column, keys: UnitKeys) -> bool:
    """Whether a key or the name says anything of the unit."""
    by_name = _quantity_by_name(column, in_decibels=False) or meaning.says_decibels(column.label)
    return keys.unit != "auto" or keys.quantity != "auto" or bool(by_name)


def unit_of(sheet: Sheet, column: Column, values: FloatArray, keys: UnitKeys) -> GainUnit:
    in_decibels = _is_in_decibels(sheet, column, values, keys)
    is_linear_for_sure = keys.unit == "linear" or meaning.says_linear(column.name)
    if keys.quantity == "auto" and not is_linear_for_sure and (found := _USUALLY_IN_DB.search(column.stem)):
        if found["level"] and _UNSIGNED_DBM[0] <= values.min() and values.max() <= _UNSIGNED_DBM[1]:
            unit = GainUnit(True, "loss" if keys.unit == "auto" else "power")
            sheet.warn(
                f"the column {column} looks like dBm without the minus, and is read as a {unit}; set `unit: db` with "
                "`quantity: loss`, or with `quantity: power` if more means stronger"
            )
            return unit
        if not in_decibels:
            sheet.warn(f"the column {column} may be in dB, but is read as linear; set `unit`, and perhaps `quantity`")
            return GainUnit(False, "power")
    return GainUnit(in_decibels, _quantity(sheet, column, values, in_decibels, keys))


def _is_in_decibels(sheet: Sheet, column: Column, values: FloatArray, keys: UnitKeys) -> bool:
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


def _quantity_by_name(column: Column, in_decibels: bool) -> str | None:
    unit = "_db" if in_decibels else ""
    return meaning.gain_quantity(column.name + unit) or meaning.gain_quantity(column.stem + unit)


def _quantity(sheet: Sheet, column: Column, values: FloatArray, in_decibels: bool, keys: UnitKeys) -> str:
    if keys.quantity != "auto":
        return keys.quantity
    said = _quantity_by_name(column, in_decibels)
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
