"""What every kind of data file comes down to: named columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateplot.core.arrays import IntArray
from rateplot.core.errors import InputError, counted, did_you_mean, quoted
from rateplot.core.text import Reading
from rateplot.extensions.data.meaning import column_name, is_the_same

_MOST_LISTED = 12


class Column(NamedTuple):
    number: int
    """From 1, as a user counts."""
    label: str = ""
    """As it stands in the file."""
    series: str = ""
    """A heading over this column and its neighbours."""
    parent: tuple[str, ...] = ()
    """The structures that it lies in, from the outermost."""

    @property
    def depth(self) -> int:
        return len(self.parent)

    @property
    def stem(self) -> str:
        """Its name without a number, which the columns h1 and h2 share."""
        return re.sub(r"_?\d+(?=_|$)", "", self.name, count=1)

    @property
    def name(self) -> str:
        return column_name(self.label)

    @property
    def is_unnamed(self) -> bool:
        """Programs give such columns a number, or a name like V1."""
        return bool(re.fullmatch(r"\d*|(v|var|col|column|unnamed)_?\d+", self.name))

    def __str__(self) -> str:
        return quoted(".".join((*self.parent, self.label))) if self.label else str(self.number)


class Values(NamedTuple):
    columns: list[NDArray[Any]]
    lines: IntArray
    """The line of each row in a text file; else its number."""


@dataclass
class Sheet:
    is_text: ClassVar[bool] = True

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

    def as_vectors(self) -> "Sheet":
        """With each column of a matrix as a column of its own."""
        return self

    def upright(self) -> "Sheet":
        """With a lone row of numbers as a column."""
        return self

    def warn(self, text: str, line: int = 0) -> None:
        self.warnings.append(f"{self.place(line) if line else self.path}: {text}")

    def reading(self, summary: str) -> Reading:
        return Reading(f"{self.path}: {summary}", tuple(dict.fromkeys(self.warnings)))

    def place(self, line: int) -> str:
        return f"{self.path}:{line}"

    def named(self, wanted: str) -> list[Column]:
        """The columns that have this name, or whose path ends in it. A whole path comes first."""
        paths = {column: (*column.parent, column.label) for column in self.columns if column.label}
        ends = {column: [".".join(path[start:]) for start in range(len(path))] for column, path in paths.items()}
        return (
            [column for column in ends if ends[column][0] == wanted.strip()]
            or [column for column in ends if wanted.strip() in ends[column]]
            or [c for c in ends if c.name and any(is_the_same(column_name(end), wanted) for end in ends[c])]
        )

    def find(self, wanted: str, key: str) -> Column:
        """A column by its name, or else by its number. `key` is what the user gave it with."""
        same = self.named(wanted)
        if len(same) > 1:
            numbers = " or ".join(str(column if column.parent else column.number) for column in same[:2])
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


def span_of(values: NDArray[Any]) -> str:
    return f"from {np.min(values):.6g} to {np.max(values):.6g}"
