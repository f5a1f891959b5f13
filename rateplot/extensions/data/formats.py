"""Opening any data file. Its content tells its format, so a wrong suffix or a pipe does no harm."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from rateplot.core.errors import InputError, quoted
from rateplot.core.text import decoded, read_bytes
from rateplot.extensions.data.array_files import (
    Allowance,
    hdf5_variables,
    is_octave_text,
    matlab_variables,
    numpy_variables,
    octave_variables,
    optional_library,
)
from rateplot.extensions.data.keys import FileKeys
from rateplot.extensions.data.layout import HEAD_LINES, Sought
from rateplot.extensions.data.meaning import column_name
from rateplot.extensions.data.named_arrays import Arrays, Variable, damage_reported
from rateplot.extensions.data.sheet import Sheet
from rateplot.extensions.data.table import Table

MAX_BYTES = 4 << 30


def open_data(path: Path, keys: FileKeys, sought: Sought, limit: int = MAX_BYTES) -> Sheet:
    content, suffix, allowance = read_bytes(path, limit), path.suffix.lower(), Allowance(path, limit)
    if content.startswith(b"Octave-1-") or (suffix == ".mat" and content.startswith(b"\x1f\x8b")):
        raise InputError(f"{path}: this binary format of Octave is not read; save the file with `save -v7`")
    is_archive, unused = content.startswith(b"PK\x03\x04"), ["delimiter", "decimal", "sheet", "header"]
    sheet: Sheet

    def arrays(variables: list[Variable]) -> Arrays:
        return Arrays(path, _in_view(variables, sought), keys)

    with damage_reported(path):
        if is_archive and b"xl/workbook.xml" in content:
            sheet, unused = _workbook(path, content, keys, sought, allowance), ["delimiter"]
        elif content.startswith(b"\x93NUMPY") or (is_archive and b".npy" in content) or suffix in (".npy", ".npz"):
            sheet = arrays(numpy_variables(content, allowance))
        elif b"\x89HDF" in (content[:4], content[512:516]):
            sheet = arrays(hdf5_variables(content, allowance))
        elif content.startswith(b"MATLAB 5") or (suffix == ".mat" and b"\0" in content[:200]):
            sheet = arrays(matlab_variables(content, allowance))
        elif is_octave_text(text := decoded(content, path)):
            sheet = arrays(octave_variables(text, allowance))
        elif suffix == ".mat" and not re.search(r"\d", text):
            raise ValueError("neither binary nor numbers")
        else:
            del content
            sheet, unused = Table(path, text, keys, sought), ["sheet"]
    for key in keys.model_fields_set.intersection(unused):
        sheet.warn(f"`{key}` has no effect on this kind of file; leave it out")
    return sheet


def _in_view(variables: list[Variable], sought: Sought) -> list[Variable]:
    """What lies in cells, or deep in structures, is mostly settings. It counts only if the data is nowhere else."""

    def are_recognised(some: list[Variable]) -> bool:
        return sought.recognises([column_name(name) for each in some for name in (each.path[-1], ".".join(each.path))])

    near = [variable for variable in variables if len(variable.path) <= 2 and not variable.cell_axes]
    is_elsewhere = not any(variable.sizes for variable in near) or (
        are_recognised(variables) and not are_recognised(near)
    )
    return variables if sought.sees_all or is_elsewhere else near


def _workbook(path: Path, content: bytes, keys: FileKeys, sought: Sought, allowance: Allowance) -> Sheet:
    """A sheet is written out as text, a line for each row, and read like any other table."""
    openpyxl = optional_library("openpyxl", path, "a workbook")
    allowance.spend(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()) / 2)
    sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
    if keys.sheet:
        named = [sheet for sheet in sheets if sheet.title.casefold() == keys.sheet.casefold()]
        named = named or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == keys.sheet]
        if not named:
            listed = ", ".join(quoted(sheet.title) for sheet in sheets)
            raise InputError(f"{path}: there is no `sheet` {quoted(keys.sheet)}; it has {listed}")
        sheets = named[:1]
    filled = [
        sheet
        for sheet in sheets
        if any(type(cell) in (int, float) for row in islice(_cells(sheet), HEAD_LINES) for cell in row)
    ] or sheets[:1]
    writer, width = (
        csv.writer(text := io.StringIO(), delimiter=";", lineterminator="\n"),
        max(map(len, islice(_cells(filled[0]), HEAD_LINES)), default=0),
    )
    for row in _cells(filled[0]):
        cells = [_as_text(cell) for cell in row]
        allowance.spend(writer.writerow(cells + [""] * (width - len(cells) if any(cells) else 0)))
    table = Table(path, text.getvalue(), keys.model_copy(update={"delimiter": ";"}), sought)
    if len(filled) > 1:
        others = ", ".join(quoted(sheet.title) for sheet in filled[1:])
        table.warn(f"the sheet {quoted(filled[0].title)} is read, and not {others}; set `sheet`")
    return table


def _as_text(cell: Any) -> str:
    """A number has no decimal mark, which `decimal` could take for another.

    >>> _as_text(-1.125)
    '-1125e-3'
    """
    if isinstance(cell, float) and math.isfinite(cell):
        sign, digits, exponent = Decimal(repr(cell)).normalize().as_tuple()
        return str(int(cell)) if cell.is_integer() else f"{'-' if sign else ''}{''.join(map(str, digits))}e{exponent}"
    return " ".join(str("" if cell is None else cell).split())


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs state a wrong size for the sheet.
    sheet.reset_dimensions()
    return sheet.iter_rows(values_only=True)
