"""Files of channel matrices."""

import math
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateplot.core.arrays import ComplexArray, to_db
from rateplot.core.errors import InputError
from rateplot.data.formats import open_data
from rateplot.data.gains import SCALE_LIMITS, GainKeys, with_its_other_part
from rateplot.data.layout import Sought
from rateplot.data.named_arrays import Arrays
from rateplot.data.sheet import Column, Reading

MOST_ANTENNAS = 1024
SAMPLE_AXES = ("sample", "subcarrier", "frequency", "time", "snapshot", "symbol")
"""All of these count as samples."""
_KEYS_OF_GAINS = ("unit", "quantity", "missing")


class Matrices(NamedTuple):
    h: ComplexArray
    """By (matrix, rx, tx), scaled to the mean |H_ij|^2 = 1."""
    reading: Reading
    if_transposed: str
    """A warning if rx and tx could be the other way round, for the receivers to which that matters."""


def read_matrices(keys: GainKeys, axes: tuple[str, ...], rx: int | None, tx: int | None) -> Matrices:
    """Without the names of the `axes`, both numbers of antennas are needed to find them."""
    path = Path(keys.file)
    sheet = open_data(path, keys, Sought(lambda names: False, 1)).as_arrays()
    columns = _choose(sheet, keys)
    array = _values(sheet, columns)
    places: Sequence[int | None]
    others, choice = list[tuple[int, int]](), ""
    if axes:
        array = _with_named_axes(sheet, array, axes, {"rx": rx, "tx": tx})
        places = [axes.index(end) if end in axes else None for end in ("rx", "tx")]
    else:
        places, *others = _found_by_size(sheet, array.shape, rx, tx)
        choice = f"axis {places[0] + 1} is taken for rx and axis {places[1] + 1} for tx"
    h = _stacked(sheet, array, places, keys.skip)
    scale_db = _scale(sheet, h)

    names = ", ".join("rx" if i == places[0] else "tx" if i == places[1] else "sample" for i in range(array.ndim))
    doubt = f"axes have the same size, and {choice}; to settle it, set `axes: [{names}]` or another order"
    is_only_square = all(set(other) == set(places) for other in others)
    if not is_only_square:
        sheet.warn(f"several {doubt}")
    for key in keys.model_fields_set.intersection(_KEYS_OF_GAINS):
        sheet.warn(f"`{key}` has no effect on matrices, which hold the fading H itself; leave it out")
    name = " and ".join(str(column) for column in columns if column.label) or "an array"
    summary = (
        f"{name} of the shape {_shown(array.shape)} with the axes [{names}]"
        f"{f' (by their sizes; {choice})' if others else ''}: {len(h):,} matri{'x' if len(h) == 1 else 'ces'} of "
        f"{h.shape[1]} rx by {h.shape[2]} tx; scaled by {scale_db:+z.2f} dB to a mean gain of 1"
    )
    return Matrices(h, sheet.reading(summary), f"{path}: two {doubt}" if others and is_only_square else "")


def _shown(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape))


def _choose(sheet: Arrays, keys: GainKeys) -> list[Column]:
    """One array, or the real and the imaginary part."""
    if keys.column:
        column = sheet.find(keys.column, "`column`")
        return with_its_other_part(sheet, column) or [column]
    sizes = [[size for size in variable.shape or () if size > 1] for variable in sheet.variables]
    arrays = [column for column, own in zip(sheet.columns, sizes, strict=True) if len(own) > 1 or len(sizes) == 1]
    candidates = [column for column in arrays if column.name == "h"] or [c for c in arrays if sheet.is_complex(c)]
    candidates = candidates or arrays
    if len(candidates) == 1 or (candidates and set(candidates) == set(with_its_other_part(sheet, candidates[0]))):
        return with_its_other_part(sheet, candidates[0]) or candidates
    raise InputError(f"{sheet.path}: expected one array of complex matrices (or set `column`); {sheet.listing()}")


def _values(sheet: Arrays, columns: list[Column]) -> NDArray[Any]:
    if len(columns) == 1:
        if not sheet.is_complex(columns[0]):
            sheet.warn("the numbers are real, and are taken for H itself; gains or magnitudes do not give a MIMO rate")
        return sheet.numbers(columns[0], complex)
    real, imaginary = (sheet.numbers(column, float) for column in columns)
    if real.shape != imaginary.shape:
        raise InputError(f"{sheet.path}: {columns[0]} and {columns[1]} must have the same shape")
    return real + 1j * imaginary


def _with_named_axes(
    sheet: Arrays, array: NDArray[Any], axes: tuple[str, ...], counts: dict[str, int | None]
) -> NDArray[Any]:
    shape = _shown(array.shape) or "a single number"
    if len(axes) < array.ndim:
        raise InputError(f"{sheet.path}: `axes` names {len(axes)} axes, but the shape is {shape}")
    if len(axes) > array.ndim:
        # MATLAB drops the last axes if they have the size 1.
        sheet.warn(f"`axes` names {len(axes)} axes, but the shape is {shape}; the missing ones get the size 1")
        array = array.reshape(array.shape + (1,) * (len(axes) - array.ndim))
    for end, count in counts.items():
        size = array.shape[axes.index(end)] if end in axes else 1
        if size > MOST_ANTENNAS or count not in (None, size):
            wanted = f"`antennas` has {count}" if count else f"the limit is {MOST_ANTENNAS}"
            raise InputError(f"{sheet.path}: by `axes`, the shape {shape} has {size} {end} antennas, but {wanted}")
    return array


def _found_by_size(sheet: Arrays, shape: tuple[int, ...], rx: int | None, tx: int | None) -> list[tuple[int, int]]:
    """The pairs of axes that could be rx and tx. The usual come first: neighbours, in that order, and at the end in
    NumPy but at the start in MATLAB.
    """
    pairs = [(i, j) for i, j in permutations(range(len(shape)), 2) if (shape[i], shape[j]) == (rx, tx)]
    if not pairs:
        raise InputError(
            f"{sheet.path}: with {rx} rx and {tx} tx antennas the file must hold matrices, but its shape "
            f"{_shown(shape) or '1'} has no two axes of these sizes"
        )
    towards_the_end = 1 if sheet.path.suffix.lower() == ".mat" else -1
    return sorted(pairs, key=lambda pair: (abs(pair[1] - pair[0]), pair[0] > pair[1], towards_the_end * pair[0]))


def _stacked(sheet: Arrays, array: NDArray[Any], places: Sequence[int | None], skip: tuple[int, ...]) -> ComplexArray:
    """A new array by (matrix, rx, tx)."""
    sizes = [1 if place is None else array.shape[place] for place in places]
    present = [place for place in places if place is not None]
    h = np.moveaxis(array, present, range(-len(present), 0)).copy().reshape(-1, *sizes) if array.size else array
    if skip and array.size:
        h = h[~np.isin(np.arange(1, len(h) + 1), skip)]
    if not h.size:
        raise InputError(f"{sheet.path}: there are no matrices")
    return h


def _scale(sheet: Arrays, h: ComplexArray) -> float:
    """Scales in place, and returns the decibels."""
    parts = h.reshape(-1).view(float)
    if not SCALE_LIMITS[0] < (largest := max(parts.max(), -parts.min())) < SCALE_LIMITS[1]:
        raise InputError(f"{sheet.path}: the largest entry must lie between 1e-100 and 1e100, not at {largest:g}")
    mean_gain = np.einsum("nij,nij->n", h.view(float), h.view(float)).sum() / h.size
    h /= math.sqrt(mean_gain)
    return -float(to_db(mean_gain))
