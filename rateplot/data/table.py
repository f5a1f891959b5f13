"""Tables of numbers in text files, as spreadsheets, instruments, R, pandas, MATLAB and NumPy save them."""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rateplot.core.arrays import IntArray
from rateplot.core.errors import InputError, quoted
from rateplot.data.layout import HEAD_LINES, Layout, Recogniser, counts_rows, find_end, find_layout
from rateplot.data.meaning import column_name
from rateplot.data.numerals import SPACES, THOUSANDS, Marks, is_comment, is_rule, label_in, number_in, split
from rateplot.data.sheet import Column, Options, Sheet, Values

_CHUNK = 1 << 22
_INDEX_NAMES = ("", "index", "idx", "unnamed_0", "n", "no", "k", "row", "sample", "id")


def open_table(path: Path, text: str, recognises: Recogniser, options: Options) -> "Table":
    layout = find_layout(text, recognises)
    if layout is None:
        raise InputError(f"{path}: there are no rows of numbers in the first {HEAD_LINES} lines")
    if layout.labels or not layout.rows:
        return Table(path, text, layout, options)
    first = layout.rows[0]
    is_indexed = len(first) > 1 and first[0] == "" and first[1] == "0"
    if options.header or (is_indexed and options.header is None):
        layout = replace(layout, labels=first, first=layout.first + 1, rows=layout.rows[1:])
        return Table(path, text, layout, options)
    table = Table(path, text, layout, options)
    if options.header is None and _may_be_a_counting_header(layout.rows):
        table.counting_header = layout.first + 1
    return table


def _may_be_a_counting_header(rows: list[list[str]]) -> bool:
    """Whole numbers from 0, over numbers that are written otherwise or lie elsewhere."""
    return len(rows) > 1 and rows[0] == [str(number) for number in range(len(rows[0]))] and rows[1][:1] != ["0"]


class Table(Sheet):
    def __init__(self, path: Path, text: str, layout: Layout, options: Options) -> None:
        super().__init__(path, [], prose=layout.prose)
        self.text, self.layout, self.skip = text, layout, set(options.skip)
        self._cells: dict[int, int] = {}
        for cell in range(layout.width):
            label, series = (names[cell] if cell < len(names) else "" for names in (layout.labels, layout.series))
            # Double bars and a table's frame make cells that are no columns.
            if label or any(any(row[cell : cell + 1]) for row in layout.rows):
                self.columns.append(Column(len(self.columns) + 1, label, series))
                self._cells[len(self.columns)] = cell
        self.start = 0
        for _ in range(layout.first):
            self.start = text.find("\n", self.start) + 1 or len(text)
        self.end, summaries = find_end(text, self.start, layout.delimiter)
        for offset, word in reversed(summaries):
            if (line := text.count("\n", 0, offset) + 1) not in self.skip:
                self.warnings.append(
                    f"{self.place(line)}: this row, {quoted(word)}, sums up the others and is left out; "
                    f"`skip: [{line}]` says so"
                )

    def _first_cells(self, column: Column) -> list[str]:
        cell = self._cells[column.number]
        return [row[cell] for row in self.layout.rows if cell < len(row)]

    def is_complex(self, column: Column) -> bool:
        return any(number_in(cell, float) is None and number_in(cell) is not None for cell in self._first_cells(column))

    def is_index(self, column: Column) -> bool:
        if column.number > 1 or column.name not in _INDEX_NAMES or len(self.columns) == 1:
            return False
        has_header = any(self.layout.labels)
        # Without a header, 0,5 and 1,5 are rather two numbers with decimal commas.
        may_be_decimals = self.layout.delimiter == "," and all(
            cell.isdigit() for row in self.layout.rows for cell in row
        )
        is_counting = counts_rows(self._first_cells(column)) and (has_header or not may_be_decimals)
        return is_counting or (has_header and not column.label)

    def read(self, columns: Sequence[Column], kind: type = float, *, gaps: bool = False) -> Values:
        parts = []
        for line, chunk in self._chunks():
            fast = None if kind is str else self._read_fast(chunk, line, columns, kind)
            parts.append(self._read_slowly(chunk, line, columns, kind, gaps) if fast is None else fast)
        if not (parts := [part for part in parts if len(part[1])]):
            raise InputError(f"{self.path}: there are no rows of numbers")
        return Values(list(np.concatenate([part[0] for part in parts]).T), np.concatenate([part[1] for part in parts]))

    def only_row(self) -> list[str] | None:
        """The cells of a table without a header that has one row."""
        return [cell for cell in self.layout.rows[0] if cell] if len(self.layout.rows) == 1 else None

    def _chunks(self) -> Iterator[tuple[int, str]]:
        start, line = self.start, self.layout.first + 1
        while start < self.end:
            end = min(self.text.find("\n", start + _CHUNK) + 1 or self.end, self.end)
            yield line, (chunk := self.text[start:end])
            start, line = end, line + chunk.count("\n")

    def _read_fast(
        self, chunk: str, first: int, columns: Sequence[Column], kind: type
    ) -> tuple[NDArray[Any], IntArray] | None:
        """NumPy's parser, for the usual chunk of clean numbers; None if it is not one."""
        delimiter, wanted = self.layout.delimiter, [self._cells[column.number] for column in columns]
        if delimiter != "," and "," in chunk:
            if "." in chunk or THOUSANDS.search(chunk):
                return None
            chunk = chunk.replace(",", ".")
        if any(mark in chunk for mark in "#%!") and re.search(r"(?m)^\s*[#%!]", chunk):
            return None
        if kind is complex:
            # NumPy would take an accountant's (5), which is -5, for a complex 5.
            if "(" in chunk and re.search(r"\([^ij()]*\)", chunk):
                return None
            chunk = chunk.replace("i", "j").replace("+-", "-")
        lines = chunk.rstrip("\n").split("\n")
        types = [(f"c{cell}", kind if cell in wanted else "U1") for cell in range(self.layout.width)]
        try:
            with warnings.catch_warnings(action="error"):
                rows = np.loadtxt(
                    lines, types, None, None if delimiter == SPACES else delimiter, quotechar='"', ndmin=1
                )
        except (ValueError, Warning):
            return None
        values, numbers = np.stack([rows[f"c{cell}"] for cell in wanted], axis=1), first + np.arange(len(lines))
        if len(values) < len(lines):
            numbers = numbers[[bool(line.strip()) for line in lines]]
        if len(values) != len(numbers) or not np.isfinite(values).all():
            return None
        if self.skip:
            kept = ~np.isin(numbers, list(self.skip))
            return values[kept], numbers[kept]
        return values, numbers

    def _rows(self, chunk: str, first: int) -> Iterator[tuple[int, list[str]]]:
        names = [column_name(label) for label in self.layout.labels]
        for line, text in enumerate(chunk.split("\n"), first):
            cells = split(text, self.layout.delimiter)
            if not any(cells) or line in self.skip or is_comment(text) or ("--" in text and is_rule(text)):
                continue
            # Files that were joined repeat their header.
            if not (names and cells[-1][:1].isalpha() and list(map(column_name, cells)) == names):
                yield line, cells

    def _read_slowly(
        self, chunk: str, first: int, columns: Sequence[Column], kind: type, gaps: bool
    ) -> tuple[NDArray[Any], IntArray]:
        marks, width, rows, lines = Marks(chunk, self.layout.delimiter), self.layout.width, [], []
        needed = max(self._cells[column.number] for column in columns) + 1
        for line, cells in self._rows(chunk, first):
            if gaps and self.layout.series:
                cells += [""] * (width - len(cells))
            if any(cells[width:]) or len(cells) < needed or (self.layout.delimiter == SPACES and len(cells) < width):
                raise self._wrong_width(line, len(cells))
            row: list[complex | str] = []
            for column in columns:
                cell = cells[self._cells[column.number]]
                try:
                    row.append(label_in(cell) if kind is str else marks.number(cell, kind, gaps=gaps))
                except ValueError as error:
                    raise InputError(f"{self.place(line)}: in column {column}, {error}") from None
            rows.append(row)
            lines.append(line)
        return np.array(rows, dtype=kind).reshape(len(rows), len(columns)), np.array(lines, dtype=int)

    def _wrong_width(self, line: int, count: int) -> InputError:
        cause = f"{self.place(line)}: expected {self.layout.width} columns, not {count}"
        if self.layout.delimiter == "," and count > self.layout.width:
            cause += "; with decimal commas, separate the columns by semicolons"
        return InputError(cause)
