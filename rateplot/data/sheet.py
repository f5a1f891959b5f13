"""What every kind of data file comes down to: named columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateplot.core.arrays import IntArray
from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.data.meaning import column_name, is_the_same

if TYPE_CHECKING:
    from rateplot.data.named_arrays import Arrays

_MOST_LISTED = 12


class Column(NamedTuple):
    number: int
    """From 1, as a user counts."""
    label: str = ""
    """As it stands in the file."""
    series: str = ""
    """A heading over this column and its neighbours."""

    @property
    def name(self) -> str:
        return column_name(self.label)

    @property
    def is_unnamed(self) -> bool:
        """Programs give such columns a number, or a name like V1."""
        return bool(re.fullmatch(r"\d*|(v|var|col|column|unnamed)_?\d+", self.name))

    def __str__(self) -> str:
        return quoted(self.label) if self.label else str(self.number)


class Values(NamedTuple):
    columns: list[NDArray[Any]]
    lines: IntArray
    """The line of each row in a text file; else its number."""


class Reading(NamedTuple):
    """What to tell the user about a file."""

    summary: str
    warnings: tuple[str, ...] = ()


@dataclass
class Sheet:
    path: Path
    columns: list[Column]
    warnings: list[str] = field(default_factory=list)
    prose: list[tuple[int, str]] = field(default_factory=list)
    """The lines of text above the table, with their numbers."""
    counting_header: int | None = None
    """The line of a first row that may be data, or the header 0, 1, ... that pandas gives to unnamed columns."""

    def read(self, columns: Sequence[Column], kind: type = float, *, gaps: bool = False) -> Values:
        """As `float`, `complex` or `str`. A bad value is an error; but with `gaps`, a missing one is NaN."""
        raise NotImplementedError

    def is_complex(self, column: Column) -> bool:
        raise NotImplementedError

    def is_index(self, column: Column) -> bool:
        """Whether it only counts or names the rows."""
        raise NotImplementedError

    def dimensions(self, column: Column) -> int:
        """How many axes of more than one entry its array has."""
        return 1

    def as_vectors(self) -> "Sheet":
        """With each column of a matrix as a column of its own."""
        return self

    def as_arrays(self) -> "Arrays":
        raise InputError(
            f"{self.path}: with `axes`, or with `tx` and `rx` above 1, the file must hold matrices; "
            "a table cannot, so save them as .npy, .npz or .mat"
        )

    def upright(self) -> "Sheet":
        """With a lone row of numbers as a column."""
        return self

    def warn(self, text: str, line: int = 0) -> None:
        self.warnings.append(f"{self.place(line) if line else self.path}: {text}")

    def reading(self, summary: str) -> Reading:
        return Reading(f"{self.path}: {summary}", tuple(dict.fromkeys(self.warnings)))

    def place(self, line: int) -> str:
        return f"{self.path}:{line}"

    def find(self, wanted: str, key: str) -> Column:
        """A column by its name, or else by its number. `key` is what the user gave it with."""
        same = [column for column in self.columns if column.label == wanted.strip()]
        same = same or [column for column in self.columns if column.name and is_the_same(column.name, wanted)]
        if len(same) > 1:
            numbers = " or ".join(str(column.number) for column in same[:2])
            raise InputError(f"{self.path}: there are two columns named {quoted(wanted)}; give {key} as {numbers}")
        same = same or [column for column in self.columns if str(column.number) == wanted.strip()]
        if not same:
            hint = did_you_mean(column_name(wanted), [column.name for column in self.columns])
            raise InputError(f"{self.path}: there is no column {quoted(wanted)}: {self.listing()}{hint}")
        return same[0]

    def listing(self) -> str:
        if not any(column.label for column in self.columns):
            return f"it has {counted(len(self.columns), 'column')} and no header"
        return f"it has {', '.join(map(str, self.columns[:_MOST_LISTED]))}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" if count == 1 else f"{count:,} {thing}s"


def span_of(values: NDArray[Any]) -> str:
    return f"from {np.min(values):.6g} to {np.max(values):.6g}"
