"""Finding the table in a text.

Each delimiter gives one reading. The last rows of numbers fix its width and its columns of numbers, and the table
starts at the first row like them. The reading that explains the most rows, and then the most digits, is taken.
A header never changes how rows are split, but it can choose between two readings that explain them equally well.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from rateplot.extensions.data.keys import FileKeys
from rateplot.extensions.data.meaning import column_name, has_a_meaning, is_a_name, says_decibels
from rateplot.extensions.data.text_cells import FAULT, GAP, SPACES, Row, number_in, rows_in

HEAD_LINES = 5000
"""The table must begin within this many lines."""
_HEAD_CHARACTERS = 1 << 20
_ENOUGH_ROWS = re.compile(r"(?m)(?:^[^\w\n#%!]{0,3}\d.*\n){60}")
_LAST_ROWS, _FOOTER_LINES = 5, 12
_DELIMITERS = (";", "\t", "|", ",", SPACES)
ONE_COLUMN = "\0"
_UNIT = re.compile(r"(?i)|[(\[].*[)\]]|[-1%]|db\w{0,2}|[kmg]?hz|[mµun]?s|deg|rad|lin(ear)?|bpcu|(bit|nat|bp)s?(/.*)?")
_SUMMARY = re.compile(r"(?i)(grand )?(total|sum|mean|average|avg|median|min(imum)?|max(imum)?|std|stdev|count)\b.*")


class Sought(NamedTuple):
    """What a reader looks for in a table."""

    recognises: Callable[[list[str]], bool]
    """Whether some names are those of its header."""
    least_columns: int = 1
    sees_all: bool = False
    """Whether it chooses among all the arrays of a file, however deep in its structures."""


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int
    rows: list[Row]
    """The first ones."""
    numeric: set[int]
    """The indices of the cells that hold numbers."""
    width: int
    labels: list[str]
    """Empty if there is no header."""
    above: list[Row]
    """What stands above the header, or else above the rows."""
    rank: tuple[bool, int, int, bool]
    """Whether the header is recognised; the rows and the digits that are explained; and whether it has a header."""
    doubt: str = ""


def find_layout(text: str, keys: FileKeys, sought: Sought) -> Layout | None:
    head = "\n".join(text[: text.find("\n", _HEAD_CHARACTERS) + 1 or len(text)].split("\n", HEAD_LINES)[:HEAD_LINES])
    head = head[: found.end()] if (found := _ENOUGH_ROWS.search(head)) else head
    delimiters = [mark for mark in _DELIMITERS if mark != keys.decimal and mark in head.replace("\t", "\t ")]
    delimiters = [keys.delimiter] if keys.delimiter else [*delimiters, ONE_COLUMN]
    if keys.decimal == "." and ONE_COLUMN in delimiters and "," in head:
        delimiters.remove(ONE_COLUMN)
    found_by = (_reading(head[: find_end(head, 0, mark)[0]], mark, keys, sought) for mark in delimiters)
    readings = [reading for reading in found_by if reading]
    readings = [reading for reading in readings if reading.width >= sought.least_columns] or readings
    if not readings:
        return None
    best = max(readings, key=lambda reading: reading.rank)
    rivals = {r.delimiter for r in readings if r.rank[1:3] >= best.rank[1:3] and r.width != best.width}
    is_named = best.labels and (best.width > 1 or (best.rank[0] and best.rank[3]))
    if (
        not is_named
        and "," in rivals | {best.delimiter}
        and ONE_COLUMN in rivals | {best.delimiter}
        and not keys.decimal
    ):
        taken = "marks decimals" if best.width == 1 else "separates two columns"
        return replace(best, doubt=f"the comma is read as if it {taken}; set `delimiter: comma` or `decimal: comma`")
    return best


def _reading(head: str, delimiter: str, keys: FileKeys, sought: Sought) -> Layout | None:
    rows = list(rows_in(head, delimiter, skip=keys.skip))
    numbers = {row.line: _numbers_in(row, delimiter, keys) for row in rows}
    last = [row for row in rows if numbers[row.line]][: -_LAST_ROWS - 1 : -1]
    if not last:
        return None
    # A title or a header may be among the last rows of a short table, but it has fewer numbers or another width.
    shapes = Counter((len(row.cells), frozenset(numbers[row.line])) for row in last)
    width, numeric = max(shapes, key=lambda shape: shapes[shape] * len(shape[1]))
    alike = [
        row
        for row in rows
        if len(row.cells) == width
        and numbers[row.line]
        and all(i in numbers[row.line] or GAP.fullmatch(row.cells[i]) for i in numeric)
    ]

    names = [row for row in rows if row.line < alike[-1].line and not numbers[row.line] & numeric]
    named = (
        row for row in names if _fits(row, alike[-1], delimiter) and sought.recognises([*map(column_name, row.cells)])
    )
    header = next(named, None)
    if header and (not header.comment or header.line < alike[0].line):
        start = header.next_line
    else:
        header, start = None, _first_line(rows, numbers, alike[0])
    above = [row for row in rows if row.line < start]
    alike = [row for row in alike if row.line >= start]
    below = [row for row in rows if row.line >= start and not row.comment]
    is_recognised = header is not None
    if header is None:
        header, units = _plain_header(above, alike, delimiter)
    else:
        units = below.pop(0) if _are_units(below[0], header) else None
    labels = _labels(header, units, alike, delimiter) if header else []
    digits = sum(character.isdigit() for row in alike for i in numeric for character in row.cells[i])
    rank = is_recognised, len(alike), digits, bool(header and not header.comment)
    above = [row for row in above if not header or row.line < header.line]
    first_line = (units or header).next_line if header else start
    return Layout(delimiter, first_line, below, set(numeric), len(labels) or width, labels, above, rank)


def _numbers_in(row: Row, delimiter: str, keys: FileKeys) -> set[int]:
    """The indices of its numbers; none for a comment, or if spaces have split a row that has another delimiter."""
    grouping = {".": ",", ",": "."}.get(keys.decimal, "\n")
    found = {
        i for i, cell in enumerate(row.cells) if number_in(cell.replace(grouping, "")) is not None or FAULT.match(cell)
    }
    others = (cell for i, cell in enumerate(row.cells) if i not in found)
    is_missplit = (
        delimiter == SPACES and not keys.delimiter and any(re.search(r"\d[,;|]|[,;|]-?\d", cell) for cell in others)
    )
    return set() if row.comment or is_missplit else found


def _first_line(rows: list[Row], numbers: dict[int, set[int]], first_alike: Row) -> int:
    """A faulty row above the first good one belongs to the table too, so that it is reported and not lost."""
    for row in rows:
        filled, count = sum(map(bool, row.cells)), len(numbers[row.line])
        is_faulty = len(row.cells) == len(first_alike.cells) and count and row.next_line == first_alike.line
        if (
            row is first_alike
            or 2 * count > filled
            or (is_faulty and all(re.match(r"[-+.]*\d|$", cell) for cell in row.cells))
        ):
            return row.line
    return first_alike.line


def _fits(header: Row, row: Row, delimiter: str) -> bool:
    """For a header that is recognised. If it is too narrow for its rows, that is reported where they are read."""
    if len(header.cells) == len(row.cells):
        return not (
            delimiter in (",", SPACES)
            and len(row.cells) == 2
            and says_decibels(header.cells[1])
            and _UNIT.fullmatch(header.cells[1])
        )
    if header.comment:
        return False
    return (
        _has_row_names(header, [row], delimiter)
        if delimiter == SPACES or len(header.cells) == 1
        else len(row.cells) > 1
    )


def _plain_header(above: list[Row], rows: list[Row], delimiter: str) -> tuple[Row | None, Row | None]:
    """The line above the rows, if it has a name for each column; and its line of units."""
    lines = [row for row in above if not row.comment][-2:] or above[-2:]
    units = lines.pop() if len(lines) == 2 and _are_units(lines[1], lines[0]) else None
    if not lines or lines[-1].cells[0].startswith("sep=") or not all(map(is_a_name, lines[-1].cells)):
        return None, None
    if lines[-1].comment and not any(map(has_a_meaning, lines[-1].cells)):
        return None, None
    header, filled = lines[-1], max(i for row in rows for i, cell in enumerate(row.cells) if cell) + 1
    fits = filled <= len(header.cells) and not any(header.cells[len(rows[0].cells) :])
    return (header, units) if fits or (not header.comment and _has_row_names(header, rows, delimiter)) else (None, None)


def _are_units(row: Row, header: Row) -> bool:
    is_text = any(re.search("[-A-Za-z]", cell) and number_in(cell) is None for cell in row.cells)
    return is_text and len(row.cells) == len(header.cells) and all(map(_UNIT.fullmatch, row.cells))


def _labels(header: Row, units: Row | None, rows: list[Row], delimiter: str) -> list[str]:
    labels = [f"{a} {b}".strip() for a, b in zip(header.cells, units.cells, strict=True)] if units else header.cells
    return ["", *labels] if _has_row_names(header, rows, delimiter) else labels


def _has_row_names(header: Row, rows: list[Row], delimiter: str) -> bool:
    """R, and pandas on a screen, leave the header of the rows' names out. But 0,5 is rather a decimal number."""
    first = rows[0].cells
    if len(first) != len(header.cells) + 1 or not first[-1] or (delimiter == "," and first[1].isdigit()):
        return False
    return number_in(first[0]) is None or all(row.cells[0].isdigit() for row in rows)


def find_end(text: str, start: int, delimiter: str) -> tuple[int, list[tuple[int, str]]]:
    """Where the rows end, before any footer; and the offset and the word of each summary row that is left out."""
    end, summaries = len(text), []
    for _ in range(_FOOTER_LINES):
        begin = text.rfind("\n", start, max(end - 1, start)) + 1
        line = text[begin:end]
        if begin <= start or line.count('"') % 2:
            break
        cells = [cell for row in rows_in(line, delimiter) if not row.comment for cell in row.cells if cell]
        label = next((cell for cell in cells if _SUMMARY.fullmatch(cell)), None)
        has_a_value = any(number_in(c) is not None or FAULT.match(c) or re.match(r"[-+.]*\d", c) for c in cells)
        if label and any(number_in(word) is not None for cell in cells for word in cell.split()):
            summaries.append((begin, label))
        elif cells and (has_a_value or not re.search(r"[^\W\d_]{3}", line)):
            break
        end = begin
    return end, summaries
