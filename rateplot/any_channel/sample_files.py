"""Samples of a channel's input and output in CSV, NumPy and MATLAB files."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateplot.any_channel.arguments import finite_array
from rateplot.core.errors import InputError, quoted
from rateplot.data.table import column_name, describe_header, open_table

_PART = "re|real|im|imag|i|q"
_COLUMN = re.compile(
    rf"(?:(?P<before>re|real|im|imag)_?)?(?P<signal>[xy])_?(?P<index>\d*)_?(?P<after>{_PART})?_?(?P<late>\d*)"
)
_EXPECTED = "x_re, x_im, y_re and y_im, or complex x and y (numbered for vectors, as in x1_re)"


class Samples(NamedTuple):
    x: NDArray[Any]
    y: NDArray[Any]
    state: NDArray[Any] | None


def read_samples(path: Path) -> Samples:
    if path.suffix.lower() in (".npz", ".mat", ".npy"):
        return _from_arrays(path)
    table = open_table(
        path, lambda names: {found["signal"] for found in map(_COLUMN.fullmatch, names) if found} == {"x", "y"}
    )
    layout = _layout(path, table.names)
    if table.names.count("state") > 1:
        raise InputError(f"{path}: there are two columns named 'state'")
    wanted = [index for signal in layout for parts in signal for index in parts]
    whole = any(len(parts) == 1 for signal in layout for parts in signal)
    state, kind = None, complex if whole else float
    if "state" in table.names:
        try:
            state = table.read([table.names.index("state")])[:, 0]
        except InputError:
            state = table.read([table.names.index("state")], str)[:, 0]
    return Samples(*_assemble(layout, dict(zip(wanted, table.read(wanted, kind).T, strict=True))), state)


def _layout(path: Path, names: list[str]) -> list[list[list[int]]]:
    """For x and y, and each of their entries, the complex column, or the real and the imaginary one."""
    entries: dict[tuple[str, int], dict[str, int]] = {}
    for index, name in enumerate(names):
        if found := _COLUMN.fullmatch(name):
            part = {"": "whole", "re": "re", "real": "re", "i": "re"}.get(found["before"] or found["after"] or "", "im")
            entry = entries.setdefault((found["signal"], int(found["index"] or found["late"] or -1)), {})
            if entry.setdefault(part, index) != index:
                raise InputError(f"{path}: the columns {quoted(names[entry[part]])} and {quoted(name)} mean the same")
    if {signal for signal, _ in entries} != {"x", "y"}:
        raise InputError(f"{path}: expected {_EXPECTED}; {describe_header(names)}")
    for entry in entries.values():
        if entry.keys() not in ({"whole"}, {"re", "im"}):
            cause = (
                "is given both whole and in parts" if "whole" in entry else "lacks its other part, real or imaginary"
            )
            raise InputError(f"{path}: the column {quoted(names[min(entry.values())])} {cause}")
    return [
        [
            [entries[key][part] for part in ("whole", "re", "im") if part in entries[key]]
            for key in sorted(entries)
            if key[0] == signal
        ]
        for signal in "xy"
    ]


def _assemble(layout: list[list[list[int]]], columns: Mapping[int, NDArray[Any]]) -> tuple[NDArray[Any], NDArray[Any]]:
    x, y = (
        np.column_stack([columns[p[0]] + 1j * columns[p[1]] if len(p) == 2 else columns[p[0]] for p in signal])
        for signal in layout
    )
    return x, y


def _from_arrays(path: Path) -> Samples:
    arrays = {column_name(name): value for name, value in _load(path).items() if not name.startswith("__")}
    names, values = list(arrays), list(arrays.values())
    layout, columns = _layout(path, names), {}
    for index in (index for signal in layout for parts in signal for index in parts):
        array = finite_array(values[index], f"{path}: {names[index]}")
        if array.ndim not in (1, 2):
            raise InputError(f"{path}: {names[index]} must be a vector or a matrix, not of the shape {array.shape}")
        # MATLAB users keep samples in rows as often as in columns; there are more samples than antennas.
        columns[index] = array[:, None] if array.ndim == 1 else array.T if array.shape[1] > len(array) else array
    sizes = {names[index]: column.shape for index, column in columns.items()}
    uneven = any(columns[parts[0]].shape != columns[parts[-1]].shape for signal in layout for parts in signal)
    if uneven or len({len(column) for column in columns.values()}) > 1:
        raise InputError(f"{path}: the arrays differ in their number of samples: {sizes}")
    return Samples(*_assemble(layout, columns), arrays.get("state"))


def _load(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            if path.suffix.lower() == ".mat":
                from scipy.io import loadmat

                return loadmat(file)
            # Pickled objects stay refused: loading one can run code.
            archive = np.load(file, allow_pickle=False)
            return {name: archive[name] for name in getattr(archive, "files", None) or archive.dtype.names or ()}
    except NotImplementedError:
        raise InputError(f"{path}: MATLAB's format 7.3 is not read; save the file with save(..., '-v7')") from None
    except Exception as error:  # The readers raise all kinds of errors on a damaged file.
        cause = getattr(error, "strerror", None) or f"it is not a valid {path.suffix} file of numeric arrays"
        raise InputError(f"{path}: cannot be read: {cause}") from None
