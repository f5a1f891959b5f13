"""Finding the table in a text file: its delimiter, its header, and its first and last rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from rateplot.data.meaning import column_name, is_a_name
from rateplot.data.numerals import SPACES, is_comment, is_fault, is_numeric, is_rule, number_in, split, words

Recogniser: TypeAlias = Callable[[list[str]], bool]
"""Whether some names are those of the table that is sought."""

HEAD_LINES = 5000
"""The table must begin within this many lines."""
_HEAD_CHARACTERS, _LONGEST_HEADER = 1 << 20, 20_000
_TAIL_LINES = 12
_UNIT = re.compile(r"(?i)|[(\[].*[)\]]|[-1%]|db\w{0,2}|[kmg]?hz|[mµun]?s|deg|rad|lin(ear)?|bpcu|(bit|nat|bp)s?(/.*)?")
_TWO_NUMBERS = re.compile(r"\.\d*,\s*[-+]?\d*\.")
"""In one cell, they show that a line above is a title, and not the header of a single column."""
_SUMMARY = re.compile(r"(?i)(grand )?(total|sum|mean|average|avg|median|min(imum)?|max(imum)?|std|stdev|count)\b.*")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first: int
    """The index of the first row's line."""
    rows: list[list[str]]
    """The cells of the first few rows."""
    labels: list[str] = field(default_factory=list)
    """Empty if there is no header."""
    series: list[str] = field(default_factory=list)
    """Headings above the labels, as a plot digitizer writes them."""
    prose: list[tuple[int, str]] = field(default_factory=list)

    @property
    def width(self) -> int:
        """A delimiter at the end of each line makes an empty column, not a wider table."""
        cells = self.rows[0] if self.rows else []
        return len(self.labels) if self.labels and any(cells[len(self.labels) :]) else max(len(self.labels), len(cells))


def find_layout(text: str, recognises: Recogniser) -> Layout | None:
    """The table under the first header that is recognised; or else at the first line of numbers."""
    lines = text[: text.find("\n", _HEAD_CHARACTERS) + 1 or len(text)].split("\n", HEAD_LINES)[:HEAD_LINES]
    head = _Head(lines)
    for index, line in enumerate(lines):
        if len(line) < _LONGEST_HEADER and re.search(r"[^\W\d_]", line) and not head.is_row(index):
            for layout in head.headed_at(index):
                if recognises([column_name(label) for label in layout.labels]):
                    return layout
    first = head.next_row(0)
    return None if first is None else head.starting_at(first)


class _Head:
    def __init__(self, lines: list[str]) -> None:
        self.lines = lines
        self._next_rows: dict[int, int | None] = {}

    def is_row(self, index: int) -> bool:
        return is_numeric(self.lines[index])

    def next_row(self, start: int) -> int | None:
        """Each line is looked at once, however long the preamble."""
        index = start
        while index not in self._next_rows and index < len(self.lines) and not self.is_row(index):
            index += 1
        found = self._next_rows.get(index, index if index < len(self.lines) else None)
        self._next_rows |= dict.fromkeys(range(start, index + 1), found)
        return found

    def _rows(self, first: int, delimiter: str) -> list[list[str]]:
        lines = [line for line in self.lines[first : first + 60] if not is_comment(line) and not is_rule(line)]
        return [cells for line in lines if any(cells := split(line, delimiter))][:20]

    def headed_at(self, index: int) -> list[Layout]:
        """The ways in which a line can be the header of what follows."""
        row, header = self.next_row(index + 1), _uncommented(self.lines[index])
        found = []
        for delimiter in _delimiters(header, "" if row is None else self.lines[row]):
            labels, first = self._with_units(_labels(header, delimiter), index + 1, delimiter)
            rows = self._rows(first if delimiter != SPACES or row is None else row, delimiter)
            labels = ["", *labels] if _has_row_names(labels, rows, self.lines[row or 0]) else labels
            # A title can hold a column's name too, but seldom has as many words as the rows.
            if delimiter != SPACES or not rows or len(labels) == len(rows[0]):
                found.append(Layout(delimiter, first, rows, labels, self._series(index, labels, delimiter)))
        return found

    def _with_units(self, labels: list[str], index: int, delimiter: str) -> tuple[list[str], int]:
        """A row of units belongs to the names above it."""
        below = self.lines[index] if index < len(self.lines) else ""
        units = split(_uncommented(below), delimiter)
        are_units = re.search("[-A-Za-z]", below) and all(map(_UNIT.fullmatch, units)) and not is_numeric(below)
        if len(units) != len(labels) or not are_units:
            return labels, index
        return [f"{label} {unit}".strip() for label, unit in zip(labels, units, strict=True)], index + 1

    def _series(self, index: int, labels: list[str], delimiter: str) -> list[str]:
        """Only where the same names come again."""
        names = [label for label in labels if label]
        above = split(self.lines[index - 1], delimiter) if index and len(set(names)) < len(names) else []
        return above if len(above) >= len(labels) - 1 else []

    def starting_at(self, first: int) -> Layout:
        """The text above is a header only if it reads like one name for each column."""
        text = [index for index in range(first) if re.search(r"\w", self.lines[index])]
        for index in text[-2:]:
            for layout in self.headed_at(index):
                is_next = layout.first > text[-1] and layout.rows and not _TWO_NUMBERS.search(layout.rows[0][0])
                if is_next and _names_each_column(layout) and not self.lines[index].startswith("sep="):
                    return replace(layout, prose=self._prose([i for i in text if i < index]))
        delimiter = _delimiters(self.lines[first], self.lines[first])[0]
        return Layout(delimiter, first, self._rows(first, delimiter), prose=self._prose(text))

    def _prose(self, indices: list[int]) -> list[tuple[int, str]]:
        return [(index + 1, self.lines[index]) for index in indices]


def _uncommented(line: str) -> str:
    return line.lstrip("#%! ")


def _labels(header: str, delimiter: str) -> list[str]:
    if delimiter != SPACES or '"' in header:
        return split(header, delimiter)
    # A unit in brackets belongs to the word before it.
    return re.split(r"\s+(?![(\[\s])", header.strip())


def _names_each_column(layout: Layout) -> bool:
    filled = max(index for index, cell in enumerate(layout.rows[0]) if cell) + 1
    return len(layout.labels) >= filled and all(map(is_a_name, layout.labels))


def _has_row_names(labels: list[str], rows: list[list[str]], line: str) -> bool:
    """R, and pandas on a screen, leave the header of the rows' names out."""
    if not rows or len(rows[0]) != len(labels) + 1 or not rows[0][-1]:
        return False
    return counts_rows([row[0] for row in rows]) or (line.startswith('"') and not re.match(r'"[-+]?\d*[.,]', line))


def counts_rows(cells: list[str]) -> bool:
    return len(cells) > 1 and any(cells == [str(start + row) for row in range(len(cells))] for start in (0, 1))


def _delimiters(header: str, row: str) -> list[str]:
    header, row = (re.sub(r'"[^"]*"', "x", line).strip(" ") for line in (header, row))
    if both := [mark for mark in ";\t|," if mark in header.rstrip("\t") and (mark in row or not row)]:
        return both
    if len(words(row)) > 1:
        return [SPACES, ";"]
    if re.match(r"(x|[01])[\t,;]", row) and ("." in row or "x" in row):
        return [row[1]]
    # With a single column a comma is a decimal one, and any other delimiter will do.
    return ["\t"] if "\t" in row.strip() else [";"]


def find_end(text: str, start: int, delimiter: str) -> tuple[int, list[tuple[int, str]]]:
    """Where the rows end, before any footer; and the offset and the word of each summary row that is left out."""
    end, position, summaries = len(text), len(text), []
    for _ in range(_TAIL_LINES):
        begin = text.rfind("\n", start, max(position - 1, start)) + 1
        if begin <= start:
            break
        line = text[begin:position].strip("\n")
        cells = [cell for cell in split(line, delimiter) if cell]
        label = next((found[0] for cell in cells if (found := _SUMMARY.fullmatch(cell))), None)
        if label and any(number_in(word) is not None for cell in cells for word in cell.split()):
            summaries.append((begin, label))
        elif cells and not _is_footer(line, cells):
            break
        end = position = begin
    return end, summaries


def _is_footer(line: str, cells: list[str]) -> bool:
    """Words, and no mistyped or missing number."""
    if is_comment(line) or is_rule(line):
        return True
    is_value = any(number_in(cell) is not None or is_fault(cell) or re.match(r"[-+.]*\d", cell) for cell in cells)
    return not is_value and bool(re.search(r"[^\W\d_]{3}", line))
