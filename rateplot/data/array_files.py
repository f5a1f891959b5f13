"""Named arrays in the files of NumPy, MATLAB and Octave. Only those that are asked for are loaded."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rateplot.core.errors import InputError, quoted
from rateplot.data.sheet import Column, Options, Sheet, Values
from rateplot.data.text import too_large

Variables: TypeAlias = list[tuple[str, Callable[[], NDArray[Any]]]]
"""Names, each with a function that loads the array."""

_MOST_COLUMNS = 4096


class Arrays(Sheet):
    def __init__(self, path: Path, variables: Variables, options: Options) -> None:
        super().__init__(path, [Column(number, name) for number, (name, _) in enumerate(variables, 1)])
        self._loaders, self.options = [cache(load) for _, load in variables], options

    def place(self, line: int) -> str:
        return f"{self.path}: entry {line}"

    def array(self, column: Column) -> NDArray[Any]:
        with _damage_reported(self.path):
            return np.asarray(self._loaders[column.number - 1]())

    def is_complex(self, column: Column) -> bool:
        return bool(np.iscomplexobj(self.array(column)))

    def is_index(self, column: Column) -> bool:
        values = self.array(column).ravel()
        is_first = column.number == 1 and not column.label and len(self.columns) > 1
        return is_first and any(np.array_equal(values, start + np.arange(len(values))) for start in (0, 1))

    def as_vectors(self) -> "Arrays":
        """A matrix has its rows along its longer side. Single numbers and texts beside the data are no columns."""
        vectors: Variables = []
        for column in self.columns:
            try:
                array = self.array(column).squeeze()
            except InputError:
                continue
            if array.dtype.kind not in "biufc" or (array.ndim == 0 and len(self.columns) > 1):
                continue
            if array.ndim == 2 and min(array.shape) <= _MOST_COLUMNS:
                parts = array if len(array) < array.shape[1] else array.T
                labels = [f"{column.label} {n}" if len(self.columns) > 1 else "" for n in range(1, len(parts) + 1)]
                vectors += [(label, partial(np.asarray, part)) for label, part in zip(labels, parts, strict=True)]
            else:
                vectors.append((column.label, partial(np.ravel, array)))
        if not vectors:
            raise InputError(f"{self.path}: there is no array of numbers; a pickled one is never loaded")
        return Arrays(self.path, vectors, self.options)

    def read(self, columns: Sequence[Column], kind: type = float, *, gaps: bool = False) -> Values:
        arrays = [self.array(column) for column in columns]
        if len({array.size for array in arrays}) > 1 or not arrays[0].size:
            sizes = ", ".join(f"{column} has {array.size}" for column, array in zip(columns, arrays, strict=True))
            raise InputError(f"{self.path}: the columns must have equally many values, and some: {sizes}")
        lines = 1 + np.flatnonzero(~np.isin(np.arange(1, arrays[0].size + 1), self.options.skip))
        if not len(lines):
            raise InputError(f"{self.path}: there are no rows of numbers")
        numbers = (self.numbers(column, kind, gaps=True).ravel()[lines - 1] for column in columns)
        return Values([self._finite(c, values, lines, gaps) for c, values in zip(columns, numbers, strict=True)], lines)

    def numbers(self, column: Column, kind: type, *, gaps: bool = False) -> NDArray[Any]:
        """In the array's own shape."""
        array = self.array(column)
        if array.dtype.kind not in ("biufc" if kind is complex else "biuf"):
            raise InputError(f"{self.path}: {column} must be an array of {'' if kind is complex else 'real '}numbers")
        array = array.astype(kind, copy=False)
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
def _damage_reported(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except NotImplementedError:
        raise InputError(f"{path}: MATLAB's format 7.3 is not read; save the file with save(..., '-v7')") from None
    except Exception as error:  # The readers raise all kinds of errors on a damaged file.
        if "pickle" in str(error):
            raise InputError(f"{path}: it holds pickled objects, which could run code; save plain arrays") from None
        kind = f"{path.suffix} file" if path.suffix else "file"
        raise InputError(f"{path}: cannot be read: it is not a valid {kind} of numeric arrays") from None


def numpy_variables(path: Path, content: bytes, limit: int) -> Variables:
    if content.startswith(b"PK") and b".npy" not in content:
        raise InputError(f"{path}: this is a workbook or an archive; save it as CSV text")
    with _damage_reported(path):
        if content.startswith(b"\x93NUMPY"):
            array = np.load(io.BytesIO(content), allow_pickle=False)
            return _fields("", array)
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if sum(member.file_size for member in members) > limit:
        raise too_large(path, limit)

    def load(member: zipfile.ZipInfo) -> NDArray[Any]:
        return np.load(io.BytesIO(archive.read(member)), allow_pickle=False)

    return [(re.sub(r"^arr_\d+$", "", member.filename[:-4]), partial(load, member)) for member in members]


def matlab_variables(path: Path, content: bytes, limit: int) -> Variables:
    from scipy.io import loadmat, whosmat

    with _damage_reported(path):
        if sum(8 * int(np.prod(shape, dtype=float)) for _, shape, _ in whosmat(io.BytesIO(content))) > limit:
            raise too_large(path, limit)
        loaded = loadmat(io.BytesIO(content))
        return [pair for name, array in loaded.items() if not name.startswith("__") for pair in _fields(name, array)]


def _fields(name: str, array: Any) -> Variables:
    """A record array or a structure has a variable in each field."""
    if not (names := getattr(array.dtype, "names", None)):
        return [(name, lambda: array)]
    is_structure = array.size == 1 and array.dtype[0].kind == "O"
    return [(key, partial(np.asarray, array[key].item() if is_structure else array[key])) for key in names]


def is_octave_text(text: str) -> bool:
    return bool(re.search(r"(?m)^[#%] name: \w+\n[#%] type: ", text[:2000]))


def octave_variables(path: Path, text: str) -> Variables:
    pieces = re.split(r"(?m)^[#%] name: (\w+)\n", text)
    pairs = zip(pieces[1::2], pieces[2::2], strict=True)
    return [(name, partial(_octave_array, path, name, body)) for name, body in pairs]


def _octave_array(path: Path, name: str, body: str) -> NDArray[Any]:
    fields = dict(re.findall(r"(?m)^[#%] (\w+): (.*)", body[:1000]))
    kind = fields.get("type", "")
    if not kind.endswith(("matrix", "scalar")):
        raise InputError(f"{path}: {quoted(name)} is Octave's {quoted(kind)}; save the file with `save -v7`")
    tokens = re.sub(r"(?m)^[#%].*|[(),]", " ", body).replace("NA", "nan").split()
    dimensions = int(fields.get("ndims", 0))
    values = np.array(tokens[dimensions:], dtype=float)
    values = values.view(complex) if "complex" in kind else values
    if dimensions:
        return values.reshape([int(size) for size in tokens[:dimensions]], order="F")
    return values.reshape(int(fields.get("rows", 1)), int(fields.get("columns", 1)))
