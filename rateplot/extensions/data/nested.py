"""The arrays inside records, structures and cell arrays, each under its path."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateplot.extensions.data.named_arrays import Variable


def record_fields(
    path: tuple[str, ...], shape: tuple[int, ...], dtype: Any, load: Callable[[], Any]
) -> Iterator[Variable]:
    """Without loading anything. A plain array is its only field."""
    if not dtype.names:
        yield Variable(path, shape if dtype.kind in "biufc" else None, load)
    whole = cache(load)
    for name in dtype.names or ():
        field = dtype[name]
        yield from record_fields((*path, name), shape + field.shape, field.base, partial(_field, whole, name))


def _field(load: Callable[[], Any], name: str) -> Any:
    return load()[name]


class _Leaf(NamedTuple):
    array: NDArray[Any]
    cell_axes: int = 0


def structure_fields(path: tuple[str, ...], value: Any, spend: Callable[[float], None]) -> Iterator[Variable]:
    """Of what has been loaded. A structure is a dict or a record array, and a cell array an array of objects.

    `spend` is told the bytes that are added for empty cells.
    """
    for inner, (array, cell_axes) in _leaves(value, spend).items():
        yield Variable.of((*path, *inner), array)._replace(cell_axes=cell_axes)


def _leaves(value: Any, spend: Callable[[float], None]) -> dict[tuple[str, ...], _Leaf]:
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {name: value[name] for name in value.dtype.names}
    if isinstance(value, dict):
        return {(name, *path): leaf for name, field in value.items() for path, leaf in _leaves(field, spend).items()}
    if not isinstance(value, np.ndarray):
        return {}
    if value.dtype != object:
        return {(): _Leaf(value)}
    cells = [_leaves(cell, spend) for cell in value.flat]
    if len(cells) == 1:
        return cells[0]
    # An empty cell beside structures is a gap in each of their fields.
    paths = dict.fromkeys(path for cell in cells for path, leaf in cell.items() if leaf.array.size)
    return {path: _stacked(value, [cell.get(path) for cell in cells], spend) for path in paths}


def _stacked(cells: NDArray[Any], leaves: list[_Leaf | None], spend: Callable[[float], None]) -> _Leaf:
    """Equal shapes come after the axes of the cells, and an empty cell becomes NaN. Unequal vectors are joined."""
    filled = [leaf for leaf in leaves if leaf and leaf.array.size]
    arrays, sizes = [leaf.array for leaf in filled], [size for size in cells.shape if size > 1]
    if any(array.dtype.kind not in "biufc" for array in arrays):
        return _Leaf(cells)
    if len({array.shape for array in arrays}) > 1:
        are_vectors = all(array.size == max(array.shape, default=1) for array in arrays)
        return _Leaf(np.concatenate([array.ravel() for array in arrays]) if are_vectors else cells)
    spend(arrays[0].size * 8.0 * (len(leaves) - len(filled)))
    gap = np.broadcast_to(np.nan, arrays[0].shape)
    stack = np.array([leaf.array if leaf and leaf.array.size else gap for leaf in leaves])
    return _Leaf(stack.reshape(*sizes, *gap.shape), len(sizes) + filled[0].cell_axes)
