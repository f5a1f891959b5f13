"""Named arrays, as the columns of a sheet. Only those that are asked for are loaded."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateplot.core.errors import InputError
from rateplot.extensions.data.keys import FileKeys
from rateplot.extensions.data.sheet import Column, Sheet, Values

_MOST_COLUMNS = 4096


class Variable(NamedTuple):
    path: tuple[str, ...]
    """Its name, after those of the structures that it lies in."""
    shape: tuple[int, ...] | None
    """None unless it holds numbers."""
    load: Callable[[], NDArray[Any]]
    cell_axes: int = 0
    """So many of its first axes run over the cells of a cell array."""

    @classmethod
    def of(cls, path: tuple[str, ...], array: Any) -> "Variable":
        array = np.asarray(array)
        return cls(path, array.shape if array.dtype.kind in "biufc" else None, lambda: array)

    @property
    def sizes(self) -> list[int]:
        """Those of its axes that count."""
        return [size for size in self.shape or () if size != 1]


class Arrays(Sheet):
    is_text = False

    def __init__(self, path: Path, variables: Sequence[Variable], keys: FileKeys) -> None:
        paths = [tuple(filter(None, variable.path)) or ("",) for variable in variables]
        super().__init__(path, [Column(n, own[-1], parent=own[:-1]) for n, own in enumerate(paths, 1)])
        self._variables, self.keys = [variable._replace(load=cache(variable.load)) for variable in variables], keys

    def variable(self, column: Column) -> Variable:
        return self._variables[column.number - 1]

    def place(self, line: int) -> str:
        return f"{self.path}: entry {line}"

    def array(self, column: Column) -> NDArray[Any]:
        with damage_reported(self.path):
            return np.asarray(self.variable(column).load())

    def is_complex(self, column: Column) -> bool:
        return bool(np.iscomplexobj(self.array(column)))

    def is_index(self, column: Column) -> bool:
        if column.number > 1 or column.label or len(self.columns) == 1:
            return False
        values = self.array(column).ravel()
        return any(np.array_equal(values, start + np.arange(len(values))) for start in (0, 1))

    def arrays_of_numbers(self) -> list[Column]:
        """Single numbers and texts beside the data do not count."""
        numeric = [column for column in self.columns if self.variable(column).shape is not None]
        if found := [column for column in numeric if self.variable(column).sizes or len(self.columns) == 1]:
            return found
        raise InputError(
            f"{self.path}: there is no array of numbers for a `column`; cells must have equal shapes, and a pickled "
            "array is never loaded"
        )

    def as_vectors(self) -> "Arrays":
        """A matrix has its rows along its longer side."""
        vectors = []
        for column in self.arrays_of_numbers():
            sizes = self.variable(column).sizes
            if len(sizes) == 2 and min(sizes) <= _MOST_COLUMNS:
                for n in range(min(sizes)):
                    path = () if len(self.columns) == 1 else (*column.parent, f"{column.label} {n + 1}")
                    vectors.append(Variable(path, (max(sizes),), partial(self._vector, column, n)))
            else:
                vectors.append(Variable(self.variable(column).path, (math.prod(sizes),), partial(self.array, column)))
        sheet = Arrays(self.path, vectors, self.keys)
        sheet.warnings, sheet.prose = self.warnings, self.prose
        return sheet

    def _vector(self, column: Column, index: int) -> NDArray[Any]:
        matrix = self.array(column).squeeze()
        return matrix[index] if len(matrix) < matrix.shape[1] else matrix[:, index]

    def read(self, columns: Sequence[Column], kind: type = float, *, gaps: bool = False) -> Values:
        arrays = [self.array(column) for column in columns]
        if len({array.size for array in arrays}) > 1 or not arrays[0].size:
            sizes = ", ".join(f"{column} has {array.size}" for column, array in zip(columns, arrays, strict=True))
            raise InputError(f"{self.path}: the columns must have equally many values, and some: {sizes}")
        lines = 1 + np.flatnonzero(~np.isin(np.arange(1, arrays[0].size + 1), self.keys.skip))
        if not len(lines):
            raise InputError(f"{self.path}: there are no rows of numbers")
        numbers = (self.numbers(column, kind, gaps=True).ravel()[lines - 1] for column in columns)
        return Values([self._finite(c, values, lines, gaps) for c, values in zip(columns, numbers, strict=True)], lines)

    def numbers(self, column: Column, kind: type | None = None, *, gaps: bool = False) -> NDArray[Any]:
        """In the array's own shape, and by default real or complex as it is."""
        array = self.array(column)
        if array.dtype.kind not in ("biuf" if kind is float else "biufc"):
            cells = "; cells must have equal shapes" if array.dtype == object else ""
            raise InputError(
                f"{self.path}: {column} must be an array of {'real ' if kind is float else ''}numbers{cells}"
            )
        array = array.astype(kind or (complex if np.iscomplexobj(array) else float), copy=False)
        return array if gaps else self._finite(column, array, range(1, array.size + 1), gaps=False)

    def _finite(self, column: Column, values: NDArray[Any], lines: Any, gaps: bool) -> NDArray[Any]:
        finite = np.isfinite(values)
        if gaps:
            return np.where(finite, values, np.nan)
        if not finite.all():
            raise InputError(f"{self.place(lines[int(finite.argmin())])}: in {column}, this is not a finite number")
        return values

    def labels(self, column: Column) -> NDArray[Any]:
        """Numbers or words. MATLAB keeps each word of a cell array in an array of its own."""
        array = self.array(column)
        if array.dtype != object:
            return array
        words = [" ".join(map(str, np.ravel(item))).strip() for item in array.ravel()]
        return np.array(words).reshape(array.shape)


@contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The readers raise all kinds of errors on a damaged file.
        if "pickle" in str(error):
            raise InputError(f"{path}: it holds pickled objects, which could run code; save plain arrays") from None
        kind = f"{path.suffix} file" if path.suffix else "file"
        raise InputError(f"{path}: cannot be read: it is not a valid {kind}") from None
