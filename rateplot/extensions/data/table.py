"""Tables of numbers in text files, as spreadsheets, instruments, R, pandas, MATLAB and NumPy save them."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rateplot.core.arrays import IntArray
from rateplot.core.errors import InputError, quoted
from rateplot.extensions.data.keys import FileKeys
from rateplot.extensions.data.layout import HEAD_LINES, ONE_COLUMN, Layout, Sought, find_end, find_layout
from rateplot.extensions.data.named_arrays import Arrays, Variable
from rateplot.extensions.data.sheet import Column, Sheet, Values
from rateplot.extensions.data.text_cells import GAP, SPACES, THOUSANDS, Row, finite_number, number_in, rows_in

_CHUNK = 1 << 22
_INDEX_NAMES = ("", "index", "idx", "unnamed_0", "n", "no", "k", "row", "sample", "id")
_OPEN_QUOTE = re.compile(r'(?m)^(?:[^"\n]*+"[^"\n]*+")*+[^"\n]*+"')


class Table(Sheet):
    def __init__(self, path: Path, text: str, keys: FileKeys, sought: Sought) -> None:
        if (layout := find_layout(text, keys, sought)) is None:
            raise InputError(f"{path}: there are no rows of numbers in the first {HEAD_LINES} lines")
        super().__init__(path, [], prose=[(row.line, " ".join(row.cells)) for row in layout.above])
        self.text, self.keys, self.layout = text, keys, self._with_a_header_of_numbers(layout, keys.header)
        self._cells = list(self._find_columns())
        if layout.doubt:
            self.warn(layout.doubt)
        self.first_line = self.layout.first_line
        self.start = 0
        for _ in range(self.first_line - 1):
            self.start = text.find("\n", self.start) + 1
        self.end, summaries = find_end(text, self.start, layout.delimiter)
        for offset, word in reversed(summaries):
            if (line := text.count("\n", 0, offset) + 1) not in keys.skip:
                self.warn(
                    f"this row, {quoted(word)}, sums up the others and is left out; `skip: [{line}]` says so", line
                )

    def _with_a_header_of_numbers(self, layout: Layout, header: bool | None) -> Layout:
        """pandas names columns 0, 1, ..., after an empty cell if it writes an index."""
        first, *others = layout.rows
        if layout.labels or not others or header is False:
            return layout
        if header or first.cells[:2] == ["", "0"]:
            return replace(layout, labels=first.cells, rows=others, first_line=first.next_line)
        if first.cells == [str(number) for number in range(len(first.cells))] and others[0].cells[0] != "0":
            self.counting_header = first.line
        return layout

    def _find_columns(self) -> Iterator[int]:
        """The index of each column's cell. Double bars and a table's frame make cells that are no columns."""
        labels, above = self.layout.labels, self.layout.above
        names = [label for label in labels if label]
        # Where the same names come again, a plot digitizer has written each series' heading above them.
        headings = above[-1].cells if above and len(set(names)) < len(names) <= len(above[-1].cells) + 1 else []
        for cell in range(self.layout.width):
            label, heading = ("".join(cells[cell : cell + 1]) for cells in (labels, headings))
            if label or any(any(row.cells[cell : cell + 1]) for row in self.layout.rows):
                self.columns.append(Column(len(self.columns) + 1, label, " ".join(heading.split())))
                yield cell

    def _first_cells(self, column: Column) -> list[str]:
        cell = self._cells[column.number - 1]
        return [row.cells[cell] for row in self.layout.rows[:20] if cell < len(row.cells)]

    def is_complex(self, column: Column) -> bool:
        return any(number_in(cell, float) is None and number_in(cell) is not None for cell in self._first_cells(column))

    def is_index(self, column: Column) -> bool:
        if column.number > 1 or column.name not in _INDEX_NAMES or len(self.columns) == 1 or self.layout.doubt:
            return False
        cells = self._first_cells(column)
        counts = len(cells) > 1 and any(cells == [str(start + row) for row in range(len(cells))] for start in (0, 1))
        return counts or (any(self.layout.labels) and not column.label)

    def upright(self) -> Sheet:
        """One row of many numbers is a column that lies on its side."""
        cells = [cell for cell in self.layout.rows[0].cells if cell]
        if len(self.layout.rows) > 1 or len(cells) < 2 or any(self.layout.labels) or self.layout.doubt:
            return self
        name = cells.pop(0) if number_in(cells[0]) is None else ""
        values = np.concatenate(self.read(self.columns[-len(cells) :], complex).columns)
        column = Arrays(self.path, [Variable.of((name,), values if values.imag.any() else values.real)], self.keys)
        column.prose = self.prose
        return column

    def read(self, columns: Sequence[Column], kind: type = float, *, gaps: bool = False) -> Values:
        parts = []
        for line, chunk in self._chunks():
            fast = None if kind is str else self._read_by_numpy(chunk, line, columns, kind)
            parts.append(self._read_by_cell(chunk, line, columns, kind, gaps) if fast is None else fast)
        if not (parts := [part for part in parts if len(part[1])]):
            raise InputError(f"{self.path}: there are no rows of numbers")
        return Values(list(np.concatenate([part[0] for part in parts]).T), np.concatenate([part[1] for part in parts]))

    def _chunks(self) -> Iterator[tuple[int, str]]:
        start, line = self.start, self.first_line
        while start < self.end:
            end = min(self.text.find("\n", start + _CHUNK) + 1 or self.end, self.end)
            if '"' in (chunk := self.text[start:end]) and _OPEN_QUOTE.search(chunk):
                # A cell may go on past any line's end.
                chunk, end = self.text[start : self.end], self.end
            yield line, chunk
            start, line = end, line + chunk.count("\n")

    @cached_property
    def _decimal(self) -> str:
        """A comma, if a number outside the comments can have it for no other reason."""
        rows = THOUSANDS.sub("", re.sub(r"(?m)^\s*[#%!].*", "", self.text[self.start : self.start + _CHUNK]))
        is_comma = re.search(r'"[-+]?\d+,\d+"' if self.layout.delimiter == "," else r"(?<![^\W\d] )\b\d+,\d", rows)
        return self.keys.decimal or ("," if is_comma else ".")

    def _read_by_numpy(
        self, chunk: str, first: int, columns: Sequence[Column], kind: type
    ) -> tuple[NDArray[Any], IntArray] | None:
        """For the usual chunk of clean numbers; None if it is not one."""
        delimiter, wanted = self.layout.delimiter, [self._cells[column.number - 1] for column in columns]
        if self.keys.decimal == "," or (delimiter != "," and "," in chunk):
            if "." in chunk or delimiter == "," or self._decimal == ".":
                return None
            chunk = chunk.replace(",", ".")
        if any(mark in chunk for mark in "#%!/") and re.search(r"(?m)^\s*[#%!/]", chunk):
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
                    lines,
                    types,
                    None,
                    {SPACES: None, ONE_COLUMN: ";"}.get(delimiter, delimiter),
                    quotechar='"',
                    ndmin=1,
                )
        except (ValueError, Warning):
            return None
        values, numbers = np.stack([rows[f"c{cell}"] for cell in wanted], axis=1), first + np.arange(len(lines))
        if len(values) < len(lines):
            numbers = numbers[[bool(line.strip()) for line in lines]]
        if len(values) != len(numbers) or not np.isfinite(values).all():
            return None
        kept = ~np.isin(numbers, self.keys.skip) if self.keys.skip else slice(None)
        return values[kept], numbers[kept]

    def _read_by_cell(
        self, chunk: str, first: int, columns: Sequence[Column], kind: type, gaps: bool
    ) -> tuple[NDArray[Any], IntArray]:
        width, delimiter, values, lines = self.layout.width, self.layout.delimiter, [], []
        # Between spaces, an empty cell would shift the numbers after it.
        kept = self.layout.numeric if delimiter == SPACES else ()
        needed = max(*kept, *(self._cells[column.number - 1] for column in columns), 0) + 1
        for row in rows_in(chunk, delimiter, first, set(self.keys.skip)):
            # Files that were joined repeat their header.
            if (row.comment and not self._is_a_row(row)) or (
                row.cells[-1][:1].isalpha() and row.cells == self.layout.labels
            ):
                continue
            cells = row.cells + [""] * (width - len(row.cells) if gaps and any(c.series for c in self.columns) else 0)
            if any(cells[width:]) or len(cells) < needed:
                hint = (
                    "; with decimal commas, separate the columns by semicolons"
                    if delimiter == "," and len(cells) > width
                    else ""
                )
                raise InputError(f"{self.place(row.line)}: expected {width} columns, not {len(cells)}{hint}")
            values.append([self._value(cells, column, kind, gaps, row.line) for column in columns])
            lines.append(row.line)
        return np.array(values, dtype=kind).reshape(len(values), len(columns)), np.array(lines, dtype=int)

    def _is_a_row(self, comment: Row) -> bool:
        """Where the first column holds names, a line like `#7,1.5` is a row. Any other full row gets a warning."""
        numeric = self.layout.numeric
        if (
            0 in numeric
            or len(comment.cells) != self.layout.width
            or any(number_in(comment.cells[i]) is None for i in numeric)
        ):
            return False
        if comment.comment == "#" and comment.cells[0].isdigit():
            return True
        self.warn(
            f"this row is left out as a comment; set `skip: [{comment.line}]`, or put its name in quotes", comment.line
        )
        return False

    def _value(self, cells: list[str], column: Column, kind: type, gaps: bool, line: int) -> complex | str:
        cell = cells[self._cells[column.number - 1]]
        if kind is str and cell:
            return " ".join(cell.casefold().split()) if (number := number_in(cell, float)) is None else repr(number)
        if gaps and GAP.fullmatch(cell):
            return math.nan
        try:
            return finite_number(cell, float if kind is str else kind, self._decimal, is_given=bool(self.keys.decimal))
        except ValueError as error:
            raise InputError(f"{self.place(line)}: in column {column}, {error}") from None
