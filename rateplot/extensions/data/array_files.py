"""The variables in the files of NumPy, MATLAB and Octave. The limit on a file's size counts what is loaded."""

import io
import math
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from rateplot.core.errors import InputError
from rateplot.core.text import too_large
from rateplot.extensions.data.named_arrays import Variable
from rateplot.extensions.data.nested import record_fields, structure_fields

_MAT_HEADER, _MATRIX, _COMPRESSED = 128, 14, 15
_CONTAINER_CLASSES, _SPARSE_CLASS, _LAST_CLASS = (1, 2, 3), 5, 15
_CELL_BYTES = 128
"""About what an array takes in memory, apart from its numbers."""
_NUMBER_CLASSES = re.compile(r"double|single|u?int\d+|logical|sparse")


class Allowance:
    """The bytes that may still be loaded from a file."""

    def __init__(self, path: Path, limit: int) -> None:
        self.path, self.limit, self.left = path, limit, limit

    def spend(self, size: float) -> None:
        if size > self.left:
            raise too_large(self.path, self.limit)
        self.left -= int(size)

    @contextmanager
    def passing_over_failures(self, failures: list[Exception]) -> Iterator[None]:
        """A variable that cannot be read does no harm to the others. The readers raise all kinds of errors."""
        left = self.left
        try:
            yield
        except Exception as error:
            failures.append(error)
            self.left = left


def optional_library(name: str, path: Path, what: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"{path}: {what} needs the extra `formats`: run pip install 'rateplot[formats]'") from None


def numpy_variables(content: bytes, allowance: Allowance) -> list[Variable]:
    def variables(name: str, opened: Callable[[], IO[bytes]]) -> Iterator[Variable]:
        with opened() as file:
            is_first_version = npy.read_magic(file) == (1, 0)
            shape, _, dtype = (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(file)

        def load() -> NDArray[Any]:
            allowance.spend(math.prod(shape) * _expanded_bytes(dtype))
            with opened() as file:
                return npy.read_array(file, allow_pickle=False)

        return record_fields((re.sub(r"^arr_\d+$", "", name),), shape, dtype, load)

    if content.startswith(b"\x93NUMPY"):
        # These are loaded at once, so that the file's bytes need not be kept.
        whole = variables("", partial(io.BytesIO, content))
        return [Variable.of(variable.path, variable.load()) for variable in whole]
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = [name for name in archive.namelist() if name.endswith(".npy")]
    return [each for name in names for each in variables(name.removesuffix(".npy"), partial(archive.open, name))]


def _expanded_bytes(dtype: Any) -> int:
    """Of one item, once each of its numbers is a float."""
    if dtype.names:
        return sum(math.prod(dtype[name].shape) * _expanded_bytes(dtype[name].base) for name in dtype.names)
    return max(8, dtype.itemsize)


def _or_the_first_failure(found: list[Variable], failures: list[Exception]) -> list[Variable]:
    if failures and not any(variable.sizes for variable in found):
        raise failures[0]
    return found


def matlab_variables(content: bytes, allowance: Allowance) -> list[Variable]:
    """Up to version 7. Each variable is read as a file of its own, so that one that SciPy cannot read does no harm."""
    from scipy.io import loadmat, whosmat
    from scipy.sparse import issparse

    def load(file: bytes, name: str, shape: tuple[int, ...]) -> NDArray[Any]:
        allowance.spend(max(8.0 * math.prod(shape), _unpacked_size(file)))
        array = loadmat(io.BytesIO(file), variable_names=[name])[name]
        return array.toarray() if issparse(array) else array

    found: list[Variable] = []
    failures: list[Exception] = []
    for file in _single_variables(content):
        with allowance.passing_over_failures(failures):
            for name, shape, kind in whosmat(io.BytesIO(file)):
                if kind in ("struct", "cell"):
                    value = loadmat(io.BytesIO(_counted(file, allowance)), variable_names=[name])[name]
                    found += structure_fields((name,), value, allowance.spend)
                else:
                    is_numeric = _NUMBER_CLASSES.fullmatch(kind) and not name.startswith("__")
                    found.append(Variable((name,), shape if is_numeric else None, partial(load, file, name, shape)))
    return _or_the_first_failure(found, failures)


def _single_variables(content: bytes) -> Iterator[bytes]:
    if not content.startswith(b"MATLAB"):
        # Version 4 has plain matrices only.
        yield content
        return
    header, start = content[:_MAT_HEADER], _MAT_HEADER
    while start < len(content):
        end = start + 8 + _tag(header, content[start : start + 8])[1]
        if end > len(content):
            raise ValueError("the file is cut short")
        yield header + content[start:end]
        start = end


def _tag(header: bytes, tag: bytes) -> tuple[int, ...]:
    """A variable's type and its size in bytes."""
    return struct.unpack(f"{_byte_order(header)}II", tag[:8])


def _byte_order(header: bytes) -> str:
    return "<" if header[_MAT_HEADER - 2 : _MAT_HEADER] == b"IM" else ">"


def _unpacked_size(file: bytes) -> int:
    if not file.startswith(b"MATLAB") or _tag(file, file[_MAT_HEADER : _MAT_HEADER + 8])[0] != _COMPRESSED:
        return len(file)
    return _tag(file, zlib.decompressobj().decompress(memoryview(file)[_MAT_HEADER + 8 :], 8))[1]


def _counted(file: bytes, allowance: Allowance) -> bytes:
    """The file of a structure or a cell array, unpacked. All that is nested in it is taken off the allowance."""
    header, body, size = file[:_MAT_HEADER], file[_MAT_HEADER:], _unpacked_size(file)
    allowance.spend(size)
    if _tag(header, body)[0] == _COMPRESSED:
        body = zlib.decompressobj().decompress(body[8:], size + 8)
    allowance.left += size
    start = 0
    while start + 8 <= len(body):
        kind, length = _tag(header, body[start : start + 8])
        if kind == _MATRIX and length:
            array_class = _tag(header, body[start + 16 : start + 24])[0] & 0xFF
            if array_class != _SPARSE_CLASS and array_class <= _LAST_CLASS:
                axes = _tag(header, body[start + 24 : start + 32])[1] // 4
                shape = struct.unpack_from(f"{_byte_order(header)}{axes}I", body, start + 32)
                allowance.spend(_CELL_BYTES + 8 * math.prod(shape))
            # The elements of a container follow its tag, and are counted in their turn.
            length = 0 if array_class in _CONTAINER_CLASSES else length
        # A small element has its data within its tag.
        start += 8 if kind >> 16 else 8 + length + -length % 8
    return header + body


def hdf5_variables(content: bytes, allowance: Allowance) -> list[Variable]:
    """As in a .mat file of version 7.3, which has the axes reversed, and complex numbers as two fields."""
    h5py = optional_library("h5py", allowance.path, "a .mat file of version 7.3, or HDF5,")
    file, order = h5py.File(io.BytesIO(content), "r"), -1 if content.startswith(b"MATLAB") else 1
    found: list[Variable] = []
    failures: list[Exception] = []

    def is_usable(item: Any) -> bool:
        # Data that lies in other files is never followed.
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual or item.shape is None:
            return False
        kind = np.bytes_(item.attrs.get("MATLAB_class", "double")).decode()
        is_special = "MATLAB_empty" in item.attrs or "MATLAB_sparse" in item.parent.attrs
        return bool(kind == "cell" or _NUMBER_CLASSES.fullmatch(kind)) and not is_special

    def load(item: Any) -> Any:
        """A cell array holds references, which may lead to one array many times."""
        allowance.spend(_CELL_BYTES)
        if isinstance(item, h5py.Group):
            return {name: load(item[name]) for name in item if isinstance(item.get(name, getlink=True), h5py.HardLink)}
        if not is_usable(item):
            return np.zeros(0)
        allowance.spend(_expanded_bytes(item.dtype) * float(item.size))
        array = np.asarray(item[()]).transpose(range(item.ndim)[::order])
        if h5py.check_dtype(ref=item.dtype):
            return np.frompyfunc(lambda reference: load(file[reference]), 1, 1)(array)
        return array["real"] + 1j * array["imag"] if array.dtype.names == ("real", "imag") else array

    def visit(name: str, item: Any) -> None:
        if name.startswith("#") or not is_usable(item):
            return
        path, is_complex = tuple(name.removesuffix("/value").split("/")), item.dtype.names == ("real", "imag")
        if h5py.check_dtype(ref=item.dtype):
            with allowance.passing_over_failures(failures):
                found.extend(structure_fields(path, load(item), allowance.spend))
        else:
            dtype = np.dtype(complex) if is_complex else item.dtype
            fields = record_fields(path, item.shape[::order], dtype, partial(load, item))
            found.extend(field for field in fields if field.shape is not None)

    file.visititems(visit)
    return _or_the_first_failure(found, failures)


def is_octave_text(text: str) -> bool:
    return bool(re.search(r"(?m)^[#%] name: \w+\n[#%] type: ", text[:2000]))


def octave_variables(text: str, allowance: Allowance) -> list[Variable]:
    pieces = re.split(r"(?m)^[#%] name: (\w+)\n", text)
    return [
        Variable.of((name,), _octave_array(body, allowance))
        for name, body in zip(pieces[1::2], pieces[2::2], strict=True)
    ]


def _octave_array(body: str, allowance: Allowance) -> NDArray[Any] | None:
    fields = dict(re.findall(r"(?m)^[#%] (\w+): (.*)", body[:1000]))
    kind, dimensions = fields.get("type", ""), int(fields.get("ndims", 0))
    if not re.fullmatch(r"(?!.*(sparse|diagonal|permutation)).*(matrix|scalar|range)", kind):
        return None
    tokens = re.sub(r"(?m)^[#%].*|[(),]", " ", body).replace("NA", "nan").split()
    values = np.array(tokens[dimensions:], dtype=float)
    if kind.endswith("range"):
        base, limit, step = values[:3].tolist()
        allowance.spend(8 * (count := max(math.floor((limit - base) / step + 1e-10) + 1, 0)))
        return base + step * np.arange(count)
    values = values.view(complex) if "complex" in kind else values
    if dimensions:
        return values.reshape([int(size) for size in tokens[:dimensions]], order="F")
    return values.reshape(int(fields.get("rows", 1)), int(fields.get("columns", 1)))
