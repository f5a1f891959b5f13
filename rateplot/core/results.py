"""The quantities that a computation reports. Each is declared once, beside the code that computes it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cache
from typing import TypeAlias

from rateplot.core.arrays import FloatArray
from rateplot.core.kinds import load_all


class Unit(Enum):
    NONE = "none"
    BITS = "bits/use"
    DB = "dB"
    POWER = "power"
    """A policy computes with the channel's mean gain folded into its powers. They are reported without it."""


class Accuracy(Enum):
    """A result's relative error is about the tolerance raised to this power."""

    RATE = 1.0
    DESIGN = 0.5
    """The rate is flat at its optimum, so the parameters that achieve it have only half of its digits."""


@dataclass(frozen=True)
class Result:
    """One column of a curve's table."""

    column: str
    """Its name in the CSV file, in `Rates.parameters` and on an axis."""
    label: str = field(compare=False)
    unit: Unit = field(default=Unit.NONE, compare=False)
    accuracy: Accuracy = field(default=Accuracy.DESIGN, compare=False)
    is_a_probability: bool = field(default=False, compare=False)
    """Whether it is the probability of a rare event, which is drawn on a log axis."""
    rounds_down: bool = field(default=False, compare=False)
    """Whether a value that is rounded up may no longer work when it is typed back in."""
    is_numbered: bool = field(default=False, compare=False)
    """Whether there is one for each state, such as `power_level_0`."""
    error: "Result | None" = field(default=None, compare=False)
    """The column that holds its numerical error."""

    def __getitem__(self, number: int) -> "Result":
        return _numbered(self, number)

    def by_state(self, values: FloatArray) -> "Results":
        """A numbered result for each column of the values."""
        return {self[state]: column for state, column in enumerate(values.T)}

    @property
    def axis_label(self) -> str:
        return f"{self.label} [{self.unit.value}]" if self.unit in (Unit.BITS, Unit.DB) else self.label

    def relative_error(self, tolerance: float) -> float:
        return tolerance**self.accuracy.value


Results: TypeAlias = dict[Result, FloatArray]
"""Each with one value for each SNR."""

_DECLARED: dict[str, Result] = {}


def declare(result: Result) -> Result:
    """Makes a result known by its column's name."""
    return _DECLARED.setdefault(result.column, result)


@cache
def _numbered(result: Result, number: int) -> Result:
    return replace(result, column=f"{result.column}_{number}", label=f"{result.label} {number}", is_numbered=False)


def declared(column: str) -> Result | None:
    """The result that has this name, if there is one. An extension's is known only once it is loaded."""
    if not _loaded(column):
        load_all()
    return _loaded(column)


def _loaded(column: str) -> Result | None:
    if (found := re.fullmatch(r"(.+)_(\d{1,6})", column)) and found[1] in _DECLARED:
        return _DECLARED[found[1]][int(found[2])] if _DECLARED[found[1]].is_numbered else None
    return None if column not in _DECLARED or _DECLARED[column].is_numbered else _DECLARED[column]


def result_named(column: str) -> Result:
    """For a column that has been computed or `declared`, or for a swept param, whose label is its name."""
    return _loaded(column) or Result(column, column.removeprefix("param_"), accuracy=Accuracy.RATE)


def declared_columns() -> list[str]:
    load_all()
    return sorted(result[0].column if result.is_numbered else result.column for result in _DECLARED.values())


def error_columns() -> set[str]:
    return {result.error.column for result in _DECLARED.values() if result.error}


def by_column(results: Results) -> dict[str, FloatArray]:
    return {result.column: values for result, values in results.items()}


def with_powers_times(results: Results, factor: float) -> Results:
    """Converts between the powers that a policy computes with and those of the transmitter."""
    return {result: values * factor if result.unit is Unit.POWER else values for result, values in results.items()}


@dataclass(frozen=True)
class Label:
    """In a parameter's annotation: how to report it, when it is `optimal` or depends on the power."""

    text: str
    rounds_down: bool = False


def by_result(columns: Mapping[str, FloatArray]) -> Results:
    return {result_named(column): values for column, values in columns.items()}
