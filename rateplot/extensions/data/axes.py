"""Naming the axes of an array of channel samples, and reducing it to a matrix for each sample."""

import math
from collections.abc import Mapping
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationInfo

from rateplot.core.errors import InputError
from rateplot.core.fields import Choice, Reader, describe, read_each, word
from rateplot.extensions.data.sheet import Sheet

MOST_ANTENNAS = 1024
_SAMPLES = ("sample", "subcarrier", "frequency", "time", "snapshot", "symbol")
_ROLES = ("sample", "rx", "tx", "path", "complex")


class Axes(Reader):
    """Every other word for a sample is read as `sample`."""

    _NAME = Choice(*_ROLES, *_SAMPLES)

    def read(self, value: Any, info: ValidationInfo) -> tuple[str, ...]:
        if not isinstance(value, list | tuple) or not value:
            raise InputError(f"expected a list such as [sample, rx, tx], not {describe(value)}")
        names = read_each(value, lambda name: self._NAME.read(word(name).removesuffix("s"), info))
        if names.count("complex") > 1:
            raise InputError("only one axis can be `complex`")
        return tuple(name if name in _ROLES else "sample" for name in names)

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": "array", "items": {"type": "string"}}


class Naming(NamedTuple):
    shape: tuple[int, ...]
    names: tuple[str, ...]
    choice: str = ""
    """How it was chosen, if another would fit the sizes too."""
    if_transposed: str = ""
    """A warning if rx and tx could be the other way round, for the receivers to which that matters."""

    @property
    def is_a_vector(self) -> bool:
        return sum(size > 1 for size in self.shape) <= 1

    def size(self, name: str) -> int:
        return math.prod(size for size, own in zip(self.shape, self.names, strict=True) if own == name)

    def arranged(self, array: NDArray[Any]) -> NDArray[Any]:
        """With one axis for each role: (sample, rx, tx, path, complex)."""
        order = sorted(range(len(self.names)), key=lambda axis: _ROLES.index(self.names[axis]))
        return np.ascontiguousarray(array.reshape(self.shape).transpose(order)).reshape([*map(self.size, _ROLES)])

    def __str__(self) -> str:
        chosen = f" (by their sizes; {self.choice})" if self.choice else ""
        return f"the shape {_shown(self.shape)} with the axes [{', '.join(self.names)}]{chosen}"


def _shown(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape)) or "1"


def by_names(sheet: Sheet, array: NDArray[Any], axes: tuple[str, ...], antennas: Mapping[str, int]) -> Naming:
    """`antennas` has the numbers that the spec states."""
    shape, mismatch = array.shape, f"`axes` names {len(axes)} axes, but the shape is {_shown(array.shape)}"
    if len(axes) < len(shape):
        # In MATLAB a vector has two axes.
        shape = tuple(size for size in shape if size != 1)
        if len(axes) != len(shape):
            raise InputError(f"{sheet.path}: {mismatch}")
    if len(axes) > len(shape):
        # MATLAB drops the last axes if they have the size 1.
        sheet.warn(f"{mismatch}; the missing ones get the size 1")
    naming = Naming(shape + (1,) * (len(axes) - len(shape)), axes)
    if "complex" in axes and (naming.size("complex") != 2 or np.iscomplexobj(array)):
        cause = "its numbers are complex already" if np.iscomplexobj(array) else f"the shape is {_shown(shape)}"
        raise InputError(f"{sheet.path}: in `axes`, `complex` is an axis of two real numbers, but {cause}")
    for end in ("rx", "tx") if {"rx", "tx"} & set(axes) else ():
        if (size := naming.size(end)) > MOST_ANTENNAS or antennas.get(end, size) != size:
            wanted = f"`antennas` has {antennas[end]}" if end in antennas else f"the limit is {MOST_ANTENNAS}"
            raise InputError(
                f"{sheet.path}: by `axes`, the shape {_shown(shape)} has {size} {end} antennas, but {wanted}"
            )
    return naming


def by_sizes(sheet: Sheet, array: NDArray[Any], antennas: Mapping[str, int], cell_axes: int) -> Naming:
    """An axis of the size of rx or tx is taken for it. The first `cell_axes` run over a cell array."""
    shape, ends = array.shape, {end: count for end, count in antennas.items() if count > 1}
    options = _options(shape, ends, cell_axes, is_matlab=sheet.path.suffix.lower() == ".mat")
    if len(ends) == 2 and not options:
        raise InputError(
            f"{sheet.path}: with {ends['rx']} rx and {ends['tx']} tx antennas the file must hold matrices, but its "
            f"shape {_shown(shape)} has no two axes of these sizes; if several make up one end, set `axes`"
        )
    places, *others = options or [{}]
    names = tuple(places.get(axis, "sample") for axis in range(len(shape)))
    remedy = f"set `axes: [{', '.join(names)}]`"
    further = [axis for axis, size in enumerate(shape) if size > 1 and axis not in places and axis + 1 >= cell_axes]
    if len(further) > 1:
        taken = "several further axes count as samples" if places else "all entries are pooled as single gains"
        sheet.warn(
            f"in the shape {_shown(shape)}, {taken}; {remedy} to confirm it, or name one rx, tx, path or complex"
        )
    if not others:
        return Naming(shape, names)
    choice = " and ".join(f"axis {axis + 1} for {end}" for axis, end in places.items()).replace(
        "for", "is taken for", 1
    )
    doubt = f"axes have the same size, and {choice}; to settle it, {remedy} or another order"
    if all(other.keys() == places.keys() for other in others):
        return Naming(shape, names, choice, f"{sheet.path}: two {doubt}")
    sheet.warn(f"several {doubt}")
    return Naming(shape, names, choice)


def _options(
    shape: tuple[int, ...], ends: Mapping[str, int], cell_axes: int, *, is_matlab: bool
) -> list[dict[int, str]]:
    """The ways to place the ends. The usual come first: neighbours, rx before tx, and at the end in NumPy but at the
    start in MATLAB.
    """
    if not ends or sum(size > 1 for size in shape) < 2:
        return []
    fitting = [
        axes for axes in permutations(range(len(shape)), len(ends)) if [shape[i] for i in axes] == [*ends.values()]
    ]
    fitting = [axes for axes in fitting if min(axes) >= cell_axes] or fitting
    fitting.sort(key=lambda axes: (abs(axes[-1] - axes[0]), axes[0] > axes[-1], axes[0] if is_matlab else -axes[0]))
    return [dict(zip(axes, ends, strict=True)) for axes in fitting]
