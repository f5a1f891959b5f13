"""Reading back a figure's CSV file, of any release."""

import csv
import io
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import InputError, Problem, counted, error_of, quoted
from rateplot.core.text import read_text
from rateplot.curves.points import RATE_ERROR
from rateplot.tables.rows import COLUMNS

_MOST_BYTES = 1 << 30


@dataclass(frozen=True)
class StoredCurve:
    lines: IntArray
    """The line of each point, from 1."""
    columns: dict[str, FloatArray]
    """NaN where a cell is empty."""


class DamagedError(InputError):
    """The file is not as rateplot writes it. Its problem has the line."""


def read_stored(path: Path) -> dict[tuple[str, str], StoredCurve]:
    """By each curve's panel and its cell in the column `curve`."""

    def damaged(text: str, line: int) -> DamagedError:
        return error_of(DamagedError, Problem(text, f"{path}:{line}"))

    try:
        reader = csv.reader(io.StringIO(read_text(path, _MOST_BYTES)), strict=True)
    except InputError as error:
        raise damaged(str(error).removeprefix(f"{path}: "), 1) from None
    lines, rows = dict[tuple[str, str], list[int]](), dict[tuple[str, str], list[list[float]]]()
    try:
        header = next(filter(any, reader), [])
        if tuple(header[: len(COLUMNS)]) != COLUMNS or len(set(header)) < len(header):
            raise ValueError(f"this is no CSV file of rateplot, whose first columns are {','.join(COLUMNS)}")
        names = [name for name in header if name not in ("curve", "panel")]
        for cells in filter(any, reader):
            if len(cells) != len(header):
                raise ValueError(f"this row has {counted(len(cells), 'cell')}, but the header has {len(header)}")
            row = dict(zip(header, cells, strict=True))
            key = row.get("panel", ""), row["curve"]
            rows.setdefault(key, []).append([_number(name, row[name]) for name in names])
            lines.setdefault(key, []).append(reader.line_num)
    except (csv.Error, ValueError) as error:
        raise damaged(str(error), max(reader.line_num, 1)) from None
    return {
        key: StoredCurve(np.array(lines[key]), dict(zip(names, np.array(rows[key]).T, strict=True))) for key in rows
    }


def _number(column: str, cell: str) -> float:
    try:
        number = float(cell or "nan")
    except ValueError:
        raise ValueError(f"{column} is {quoted(cell)}, which is no number") from None
    # Either would let any number pass for the right one.
    if column == RATE_ERROR.column and (number < 0 or math.isinf(number)):
        raise ValueError(f"{column} is {quoted(cell)}, which no error can be")
    return number
