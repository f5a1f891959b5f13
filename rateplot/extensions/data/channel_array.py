"""Finding the array of a channel's samples among a file's columns or variables."""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateplot.core.arrays import IntArray
from rateplot.core.errors import InputError
from rateplot.extensions.data import meaning
from rateplot.extensions.data.named_arrays import Arrays
from rateplot.extensions.data.sheet import Column, Sheet


class Wanted(NamedTuple):
    """What the spec says of the array."""

    column: str | tuple[str, ...]
    axes: tuple[str, ...]
    antennas: Collection[int]
    """The numbers that are above 1."""

    @property
    def is_a_matrix(self) -> bool:
        return len(self.antennas) > 1 or len(self.axes) > 1


class Found(NamedTuple):
    sheet: Sheet
    columns: list[Column]
    values: NDArray[Any]
    """Real or complex, with NaN for a gap."""
    lines: IntArray | None = None
    """In a table, the line of each row. The rows in `skip` are left out already."""
    cell_axes: int = 0


def find_array(sheet: Sheet, wanted: Wanted) -> Found:
    if isinstance(sheet, Arrays) and not _is_a_table(sheet, wanted):
        entries = _entries(sheet, wanted)
        values = _joined(sheet, entries, [sheet.numbers(column, gaps=True) for column in chain(*entries)])
        return Found(sheet, [*chain(*entries)], values, cell_axes=sheet.variable(entries[0][0]).cell_axes)
    if (len(wanted.antennas) > 1 and len(wanted.axes) != 2) or len(wanted.axes) > 2:
        raise InputError(
            f"{sheet.path}: with more than two `axes`, or with `tx` and `rx` above 1, the file must hold matrices; "
            "a table cannot, so save them as .npy, .npz or .mat"
        )
    sheet = (sheet if wanted.is_a_matrix else sheet.upright()).as_vectors()
    entries = _entries(sheet, wanted)
    columns = [*chain(*entries)]
    parts, lines = sheet.read(columns, complex if any(map(sheet.is_complex, columns)) else float, gaps=True)
    return Found(sheet, columns, _joined(sheet, entries, parts), lines)


def _is_a_table(sheet: Arrays, wanted: Wanted) -> bool:
    """Whether a matrix stands for a table: one of its columns is asked for, or its first one counts the rows."""
    if wanted.is_a_matrix:
        return False
    if wanted.column:
        names = [wanted.column] if isinstance(wanted.column, str) else wanted.column
        return not all(map(sheet.named, names))
    (first, *_), *_ = _entries(sheet, wanted)
    if len(sheet.variable(first).sizes) != 2 or sheet.is_complex(first):
        return False
    table = sheet.as_vectors()
    is_one_quantity = meaning.gain_quantity(first.stem) or min(sheet.variable(first).sizes) in wanted.antennas
    return table.is_index(table.columns[0]) or not is_one_quantity


def _joined(sheet: Sheet, entries: list[list[Column]], parts: list[NDArray[Any]]) -> NDArray[Any]:
    """Several entries get a last axis."""
    if len({part.shape for part in parts}) > 1:
        raise InputError(f"{sheet.path}: {_listed([*chain(*entries)])} must have the same shape; or set `column`")
    if len(entries[0]) == 2:
        if any(np.iscomplexobj(part) for part in parts):
            raise InputError(f"{sheet.path}: as a real and an imaginary part, {_listed(entries[0])} must be real")
        parts = [np.stack(pair, axis=-1).view(complex)[..., 0] for pair in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0] if len(parts) == 1 else np.stack(parts, axis=-1)


def _listed(columns: Sequence[Column]) -> str:
    return " and ".join(map(str, columns[:4]))


def _entries(sheet: Sheet, wanted: Wanted) -> list[list[Column]]:
    """Each is a column, or a real and an imaginary one. There are several if their names differ only in a number."""
    if not isinstance(wanted.column, str):
        return [[sheet.find(name, "`column`") for name in wanted.column]]
    if wanted.column:
        numbered = [c for c in sheet.columns if c.stem != c.name and meaning.is_the_same(c.stem, wanted.column)]
        is_plain = len(numbered) < 2 or wanted.column.isdecimal() or sheet.named(wanted.column)
        candidates = [sheet.find(wanted.column, "`column`")] if is_plain else numbered
    else:
        candidates = _candidates(sheet, wanted)
    entries = list(map(list, dict.fromkeys(_with_its_other_part(sheet, column) for column in candidates)))
    if len(entries) == 1 or _belong_together(sheet, entries, wanted):
        return entries
    if len(pairs := [entry for entry in entries if len(entry) == 2]) == 1:
        return pairs
    is_unnamed = not any(column.label for column in sheet.columns)
    hint = ". If they are antennas or paths, set `axes`" if len(entries) > 1 else ""
    hint += "; if it has one with decimal commas, set `decimal: comma`" if is_unnamed and sheet.is_text else ""
    raise InputError(
        f"{sheet.path}: expected one column or array named 'gain', 'gain_db' or 'H' (or set `column` to a name or a "
        f"number); {sheet.listing()}{hint}"
    )


def _candidates(sheet: Sheet, wanted: Wanted) -> list[Column]:
    """Those of the first kind that there is, in the outermost structure that has one."""
    columns = sheet.columns
    if isinstance(sheet, Arrays):
        matrices = [column for column in columns if len(sheet.variable(column).sizes) > 1]
        columns = matrices if matrices and wanted.is_a_matrix else sheet.arrays_of_numbers()
    kinds = [
        lambda column: meaning.names_a_gain(column.name) and not wanted.is_a_matrix,
        lambda column: column.name == "h",
        sheet.is_complex,
        lambda column: meaning.names_a_gain(column.stem),
        lambda column: not sheet.is_index(column),
    ]
    found = next((found for is_of_the_kind in kinds if (found := [*filter(is_of_the_kind, columns)])), [])
    depth = max(min((column.depth for column in found), default=0), 1)
    if deeper := [column for column in found if column.depth > depth]:
        sheet.warn(f"{_listed(deeper)}, further inside a structure, would fit too; to read that, set `column`")
    return [column for column in found if column.depth <= depth]


def _belong_together(sheet: Sheet, entries: list[list[Column]], wanted: Wanted) -> bool:
    if len({tuple((column.stem, column.parent) for column in entry) for entry in entries}) != 1:
        return False
    first = entries[0][0]
    is_one_quantity = len(entries[0]) == 2 or all(sheet.is_complex(entry[0]) for entry in entries)
    is_one_quantity |= meaning.names_a_gain(first.stem) and first.stem != first.name
    return bool(is_one_quantity or wanted.column or wanted.axes or len(entries) in wanted.antennas)


def _with_its_other_part(sheet: Sheet, column: Column) -> tuple[Column, ...]:
    parts = {meaning.complex_part(other.name): other for other in sheet.columns if other.parent == column.parent}
    if own := meaning.complex_part(column.name):
        real, imaginary = (parts.get((own[0], part)) for part in ("re", "im"))
        if real and imaginary:
            return real, imaginary
    return (column,)
