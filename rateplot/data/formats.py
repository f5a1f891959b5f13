"""Opening any data file. Its content tells its format, so a wrong suffix or a pipe does no harm."""

from pathlib import Path

import numpy as np

from rateplot.core.errors import InputError
from rateplot.data.array_files import Arrays, is_octave_text, matlab_variables, numpy_variables, octave_variables
from rateplot.data.layout import Recogniser
from rateplot.data.numerals import Marks, number_in
from rateplot.data.sheet import Options, Sheet
from rateplot.data.table import Table, open_table
from rateplot.data.text import decoded, read_bytes

MAX_BYTES = 4 << 30


def open_data(path: Path, recognises: Recogniser, options: Options, limit: int = MAX_BYTES) -> Sheet:
    content, suffix = read_bytes(path, limit), path.suffix.lower()
    if content.startswith((b"\x93NUMPY", b"PK\x03\x04")) or suffix in (".npy", ".npz"):
        return Arrays(path, numpy_variables(path, content, limit), options)
    if content.startswith((b"Octave-1-", b"\x89HDF")) or (suffix == ".mat" and content.startswith(b"\x1f\x8b")):
        raise InputError(f"{path}: this binary format of Octave or HDF5 is not read; save the file with `save -v7`")
    if content.startswith(b"MATLAB") or (suffix == ".mat" and b"\0" in content[:200]):
        return Arrays(path, matlab_variables(path, content, limit), options)
    text = decoded(content, path)
    del content
    if is_octave_text(text):
        return Arrays(path, octave_variables(path, text), options)
    try:
        return open_table(path, text, recognises, options)
    except InputError:
        if suffix != ".mat":
            raise
        raise InputError(f"{path}: cannot be read: it is not a valid .mat file of numeric arrays") from None


def with_a_lone_row_upright(sheet: Sheet, options: Options) -> Sheet:
    """One row of many numbers is a column that lies on its side. Two whole numbers may be one with a decimal comma."""
    if not isinstance(sheet, Table) or len(sheet.columns) < 2 or any(column.label for column in sheet.columns):
        return sheet
    cells = sheet.only_row()
    if not cells or (len(cells) == 2 and cells[1].isdigit()):
        return sheet
    label = cells.pop(0) if number_in(cells[0]) is None else ""
    marks = Marks(sheet.text[sheet.start : sheet.end], sheet.layout.delimiter)
    try:
        values = np.array([marks.number(cell, complex, gaps=False) for cell in cells])
    except ValueError as error:
        raise InputError(f"{sheet.place(sheet.layout.first + 1)}: {error}") from None
    upright = Arrays(sheet.path, [(label, lambda: values if values.imag.any() else values.real)], options)
    upright.prose = sheet.prose
    return upright
