"""The variables in the files of NumPy, MATLAB and Octave. The limit on a file's size counts what is loaded."""

import io
import math
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from rateplot.core.errors import InputError
from rateplot.data.named_arrays import Variable
from rateplot.data.text import too_large

_MAT_HEADER, _COMPRESSED = 128, 15
_NUMBER_CLASSES = re.compile(r"double|single|u?int\d+|logical|sparse")


class Allowance:
    """The bytes that may still be loaded from a file."""

    def __init__(self, path: Path, limit: int) -> None:
        self.path, self.limit, self.left = path, limit, limit

    def spend(self, size: float) -> None:
        if size > self.left:
            raise too_large(self.path, self.limit)
        self.left -= int(size)


def optional_library(name: str, path: Path, what: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"{path}: {what} needs the extra `formats`: run pip install 'rateplot[formats]'") from None


def _fields(name: str, array: Any) -> list[Variable]:
    """A record array or a structure has a variable in each field."""
    if not (names := array.dtype.names):
        return [Variable.of(name, array)]
    is_structure = array.size == 1 and array.dtype[0].kind == "O"
    return [Variable.of(key, array[key].item() if is_structure else array[key]) for key in names]


def numpy_variables(content: bytes, allowance: Allowance) -> list[Variable]:
    if content.startswith(b"\x93NUMPY"):
        return _fields("", np.load(io.BytesIO(content), allow_pickle=False))
    archive = zipfile.ZipFile(io.BytesIO(content))

    def load(member: zipfile.ZipInfo) -> NDArray[Any]:
        allowance.spend(member.file_size)
        return np.load(io.BytesIO(archive.read(member)), allow_pickle=False)

    def variable(member: zipfile.ZipInfo) -> Variable:
        with archive.open(member) as file:
            is_first_version = npy.read_magic(file) == (1, 0)
            shape, _, dtype = (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(file)
        name = re.sub(r"^arr_\d+$", "", member.filename.removesuffix(".npy"))
        return Variable(name, shape if dtype.kind in "biufc" else None, partial(load, member))

    return [variable(member) for member in archive.infolist() if member.filename.endswith(".npy")]


def matlab_variables(content: bytes, allowance: Allowance) -> list[Variable]:
    """Up to version 7. Each variable is read as a file of its own, so that one that SciPy cannot read does no harm."""
    from scipy.io import loadmat, whosmat
    from scipy.sparse import issparse

    def load(file: bytes, name: str, shape: tuple[int, ...]) -> NDArray[Any]:
        allowance.spend(max(8.0 * math.prod(shape), _unpacked_size(file)))
        array = loadmat(io.BytesIO(file), variable_names=[name])[name]
        return array.toarray() if issparse(array) else array

    found, failures = [], []
    for file in _single_variables(content):
        try:
            for name, shape, kind in whosmat(io.BytesIO(file)):
                is_numeric = _NUMBER_CLASSES.fullmatch(kind) and not name.startswith("__")
                variable = Variable(name, shape if is_numeric else None, partial(load, file, name, shape))
                found += _fields(name, variable.load()) if kind == "struct" else [variable]
        except Exception as error:  # SciPy raises all kinds of errors on an object.
            failures.append(error)
    if failures and not found:
        raise failures[0]
    return found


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
    return struct.unpack("<II" if header[_MAT_HEADER - 2 : _MAT_HEADER] == b"IM" else ">II", tag[:8])


def _unpacked_size(file: bytes) -> int:
    if not file.startswith(b"MATLAB") or _tag(file, file[_MAT_HEADER : _MAT_HEADER + 8])[0] != _COMPRESSED:
        return len(file)
    return _tag(file, zlib.decompressobj().decompress(memoryview(file)[_MAT_HEADER + 8 :], 8))[1]


def hdf5_variables(content: bytes, allowance: Allowance) -> list[Variable]:
    """As in a .mat file of version 7.3, which has the axes reversed, and complex numbers as two fields."""
    h5py = optional_library("h5py", allowance.path, "a .mat file of version 7.3, or HDF5,")
    found: list[Variable] = []

    def load(dataset: Any) -> NDArray[Any]:
        allowance.spend(max(8, dataset.dtype.itemsize) * float(dataset.size))
        array = dataset[()]
        array = array["real"] + 1j * array["imag"] if array.dtype.names else array
        return array.T if content.startswith(b"MATLAB") else array

    def visit(path: str, item: Any) -> None:
        # Data that lies in other files is never followed.
        if not isinstance(item, h5py.Dataset) or path.startswith("#") or item.external or item.is_virtual:
            return
        holds_numbers = item.dtype.kind in "biufc" or item.dtype.names == ("real", "imag")
        is_numeric = _NUMBER_CLASSES.fullmatch(np.bytes_(item.attrs.get("MATLAB_class", "double")).decode())
        if (
            holds_numbers
            and is_numeric
            and "MATLAB_empty" not in item.attrs
            and "MATLAB_sparse" not in item.parent.attrs
        ):
            found.append(Variable(path.removesuffix("/value").split("/")[-1], item.shape, partial(load, item)))

    h5py.File(io.BytesIO(content), "r").visititems(visit)
    return found


def is_octave_text(text: str) -> bool:
    return bool(re.search(r"(?m)^[#%] name: \w+\n[#%] type: ", text[:2000]))


def octave_variables(text: str, allowance: Allowance) -> list[Variable]:
    pieces = re.split(r"(?m)^[#%] name: (\w+)\n", text)
    return [
        Variable.of(name, _octave_array(body, allowance)) for name, body in zip(pieces[1::2], pieces[2::2], strict=True)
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
