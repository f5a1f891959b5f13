"""Tables of numbers in CSV files, as spreadsheets, MATLAB and NumPy save them."""

import csv
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rateplot.core.errors import InputError, quoted
from rateplot.data.text import read_text

MAX_BYTES = 4 << 30
_HEAD_LINES = 50
_CHUNK = 1 << 22
_FAULT = re.compile(r'\s*"?(?:#[A-Z/0]+[!?]|#N/?[AVD]\b|#{3,}\s*[,;]|(?i:n/?a)\s*$)')
"""What a spreadsheet leaves in place of a number. It is a bad value, not a comment or a header."""
_SPACES = " "
_AS_TYPED = str.maketrans({"−": "-", "–": "-", "\xa0": None, "\u202f": None, "\u200b": None, " ": None})


def column_name(text: str) -> str:
    """A header without case, units' brackets and punctuation.

    >>> column_name(" Eb/N0 (dB) ")
    'ebn0_db'
    """
    return re.sub(r"[\W_]+", "_", text.lower().replace("/", "")).strip("_")


@dataclass(frozen=True)
class Table:
    """A file whose header has been found. `read` then parses the columns that the caller wants."""

    path: Path
    names: list[str]
    """Empty if the file has no header."""
    width: int
    delimiter: str
    text: str
    start: int
    """Where the first row begins in `text`."""

    def read(self, columns: Sequence[int], kind: type = float) -> NDArray[Any]:
        """The columns as `float`, `complex` or `str`. A bad row is an error that names its line."""
        parts = []
        for line, chunk in self._chunks():
            fast = None if kind is str else self._read_fast(chunk, columns, kind)
            parts.append(self._read_slowly(chunk, line, columns, kind) if fast is None else fast)
        if not sum(map(len, parts)):
            raise InputError(f"{self.path}: there are no rows of numbers")
        return np.concatenate([part for part in parts if len(part)])

    def line_of(self, row: int) -> int:
        """The line number of a row that `read` returned."""
        lines = (line for first, chunk in self._chunks() for line, _ in self._rows(chunk, first))
        return next(line for index, line in enumerate(lines) if index == row)

    def _chunks(self) -> Iterator[tuple[int, str]]:
        start, line = self.start, self.text.count("\n", 0, self.start) + 1
        while start < len(self.text):
            end = self.text.find("\n", start + _CHUNK) + 1 or len(self.text)
            yield line, (chunk := self.text[start:end])
            start, line = end, line + chunk.count("\n")

    def _read_fast(self, chunk: str, columns: Sequence[int], kind: type) -> NDArray[Any] | None:
        """NumPy's parser, for the usual chunk of clean numbers; None if it is not one."""
        if self.delimiter != "," and "," in chunk:
            if "." in chunk or _THOUSANDS.search(chunk):
                return None
            chunk = chunk.replace(",", ".")
        if kind is complex:
            chunk = chunk.replace("i", "j").replace("+-", "-")
        types = [(f"c{index}", kind if index in columns else "U1") for index in range(self.width)]
        try:
            with warnings.catch_warnings(action="error"):
                delimiter = None if self.delimiter == _SPACES else self.delimiter
                rows = np.loadtxt(chunk.split("\n"), types, None, delimiter, quotechar='"', ndmin=1)
        except (ValueError, Warning):
            return None
        values = np.stack([rows[f"c{index}"] for index in columns], axis=1)
        return values if np.isfinite(values).all() else None

    def _rows(self, chunk: str, first: int) -> Iterator[tuple[int, list[str]]]:
        for line, text in enumerate(chunk.split("\n"), first):
            cells = _split(text, self.delimiter)
            if any(cells) and not _is_comment(text) and not self._is_header(cells):
                yield line, cells

    def _is_header(self, cells: list[str]) -> bool:
        # Files that were joined repeat their header.
        return bool(self.names) and cells[0][:1].isalpha() and list(map(column_name, cells)) == self.names

    def _read_slowly(self, chunk: str, first: int, columns: Sequence[int], kind: type) -> NDArray[Any]:
        rows = []
        marks = _Marks(self.delimiter != "," and "," in chunk, chunk)
        for line, cells in self._rows(chunk, first):
            if any(cells[self.width :]) or len(cells) <= max(columns):
                hint = "; with decimal commas, separate the columns by semicolons" * (
                    self.delimiter == "," and len(cells) > self.width
                )
                raise InputError(f"{self.path}:{line}: expected {self.width} columns, not {len(cells)}{hint}")
            row = []
            for index in columns:
                try:
                    row.append(_label(cells[index]) if kind is str else marks.number(cells[index], kind))
                except ValueError as error:
                    name = quoted(self.names[index]) if self.names else index + 1
                    raise InputError(f"{self.path}:{line}: in column {name}, {error}") from None
            rows.append(row)
        return np.array(rows, dtype=kind).reshape(len(rows), len(columns))


_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d,.eE])")


class _Marks:
    """Reads a number with a decimal point or comma, and refuses one that could be either."""

    def __init__(self, bare_commas: bool, chunk: str) -> None:
        self.plainly_decimal = bool(re.search(r"\d,\d", _THOUSANDS.sub("", chunk))) and (
            bare_commas or bool(re.search(r'"[-+]?\d+,\d+"', _THOUSANDS.sub("", chunk)))
        )

    def number(self, cell: str, kind: type) -> complex:
        text = cell.lstrip("'").translate(_AS_TYPED)
        if _THOUSANDS.search(text) and not self.plainly_decimal:
            raise ValueError(f"the comma in {quoted(cell)} may mark decimals or thousands; use a decimal point")
        if self.plainly_decimal and re.fullmatch(r"[-+]?[1-9]\d{0,2}\.\d{3}", text):
            raise ValueError(f"the point in {quoted(cell)} may mark decimals or thousands; use one kind of mark")
        value = _number(text, kind)
        if value is None or not np.isfinite(value):
            raise ValueError(f"{quoted(cell)} is not a finite number" if cell else "the number is missing")
        return value


def _label(cell: str) -> str:
    if not cell:
        raise ValueError("the value is missing")
    number = _number(cell.translate(_AS_TYPED), float)
    return " ".join(cell.casefold().split()) if number is None else repr(number)


def _number(text: str, kind: type) -> complex | None:
    text = text.replace(",", ".").lower()
    if kind is complex:
        text = re.sub(r"\*?i(?=\)?$)", "j", text).replace("+-", "-")
    try:
        return kind(text) if "_" not in text and (text.strip("+-") != "j") else None
    except ValueError:
        return None


def _split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        cells = line.split(None if delimiter == _SPACES else delimiter)
    else:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [cell.strip().strip("\u200b") for cell in cells]


def open_table(path: Path, is_header: Callable[[list[str]], bool], *, limit: int = MAX_BYTES) -> Table:
    """Finds the delimiter and the header, which is the first line whose names `is_header` accepts.

    Failing that, the table begins at its first line of numbers, under whatever line of text is above it.
    """
    text = read_text(path, limit)
    lines = text[: 1 << 20].split("\n")[:_HEAD_LINES]
    offsets = np.cumsum([0, *(len(line) + 1 for line in lines)]).tolist()
    for number, line in enumerate(lines):
        below = next((other for other in lines[number + 1 :] if _is_numeric(other)), "")
        for delimiter in _delimiters(line, below):
            names = [column_name(cell) for cell in _split(line.lstrip("#% "), delimiter)]
            if not _is_numeric(line) and is_header(names) and _fits(names, below, delimiter):
                return _table(path, names, below, delimiter, text, offsets[number + 1])
    first = next((number for number, line in enumerate(lines) if _is_numeric(line)), None)
    if first is None:
        raise InputError(f"{path}: there are no rows of numbers in the first {_HEAD_LINES} lines")
    above = next((line for line in reversed(lines[:first]) if re.search(r"\w", line)), "")
    delimiter = _delimiters(above or lines[first], lines[first])[0]
    names = [column_name(cell) for cell in _split(above.lstrip("#% "), delimiter)] if above else []
    return _table(path, names, lines[first], delimiter, text, offsets[first])


def _table(path: Path, names: list[str], row: str, delimiter: str, text: str, start: int) -> Table:
    cells = _split(row, delimiter)
    # A delimiter at the end of each line makes an empty column, not a wider table.
    width = max(len(names), len(cells) if not names or not any(cells[len(names) :]) else 0)
    return Table(path, names and names + [""] * (width - len(names)), width, delimiter, text, start)


def _fits(names: list[str], row: str, delimiter: str) -> bool:
    """A title can hold a column's name too, but seldom has as many cells as the rows."""
    return not row or delimiter != _SPACES or len(names) == len(row.split())


def _delimiters(header: str, row: str) -> list[str]:
    header, row = (re.sub(r'"[^"]*"', "x", line).strip(" ") for line in (header, row))
    both = [mark for mark in ";\t|," if mark in header.rstrip("\t") and (mark in row or not row)]
    # With a single column a comma is a decimal one, and any other delimiter will do.
    return both or ([_SPACES, ";"] if len(re.split(r"(?<![-+]) +(?![-+] )", row)) > 1 else [";"])


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%")) and not _FAULT.match(line)


def _is_numeric(line: str) -> bool:
    """Whether a line is a row of data: at least half of its cells are numbers."""
    cells = [cell for cell in re.split(r"[,;\t|\"']+", line) if cell.strip()]
    cells = cells[0].split() if len(cells) == 1 else cells
    numbers = sum(_number(cell.translate(_AS_TYPED), complex) is not None or bool(_FAULT.match(cell)) for cell in cells)
    enough = 2 * numbers > len(cells) or (2 * numbers == len(cells) > 0 and bool(re.search(r"[,;\t|]", line)))
    return enough and not _is_comment(line)


def describe_header(names: Sequence[str]) -> str:
    """For an error about a missing column."""
    return f"it has {', '.join(map(quoted, names[:12]))}" if names else "it has no header"
