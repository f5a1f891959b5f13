"""The cells of a text, by the `csv` module, and the numbers in them as people type them."""

import cmath
import csv
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from typing import NamedTuple

from rateplot.core.errors import quoted

SPACES = " "
"""As a delimiter, any run of white space."""
THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d,.eE])")
FAULT = re.compile(r'\s*"?(?:#[A-Z/0]+[!?]|#N/?[AVD]\b|#{3,}\s*[,;]|(?i:n/?a)\s*"?\s*$)')
"""What a spreadsheet leaves in place of a number. It is a bad value, not a comment or a header."""
GAP = re.compile(r"(?i)|[-+]?(nan|inf)|#?n/?a|#nv|null|none|[-–—?]")
_AS_TYPED = str.maketrans(
    {"−": "-", "–": "-", "\u200b": None, "－": "-", "．": "."} | dict.fromkeys("\xa0\u202f\u2009", " ")
)
_IDLE_SPACE = re.compile(r"\s*([-+*])\s*|(?<=\d) (?=\d{3}(?!\d))")
"""Around a sign, or between groups of digits. Any other space parts two numbers."""
_COMMENT = re.compile(r"\s*([#%!]+|//|```)\s*|(?=.*[-=]{3})[-=+|:_\s]*$")
"""Its mark; or a line that only draws a table's frame."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: str = ""
    """The mark that makes it a comment. The cells are what follows."""
    height: int = 1
    """Its number of lines, since a cell in quotes may hold line breaks."""

    @property
    def next_line(self) -> int:
        return self.line + self.height


def rows_in(text: str, delimiter: str, first_line: int = 1, skip: Container[int] = ()) -> Iterator[Row]:
    """Those that are not empty. A cell in quotes may hold line breaks."""
    lines, index = (text.replace("\t", " ") if delimiter == SPACES else text).split("\n"), 0
    while index < len(lines):
        line, number, taken = lines[index], first_line + index, 1
        comment = found[0] if (found := _COMMENT.match(line)) and not FAULT.match(line) else ""
        if comment or not line.count('"') % 2:
            cells = _split(line[len(comment) :], delimiter)
        else:
            following = (lines[later].strip(" ") + "\n" for later in range(index, len(lines)))
            reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=True)
            try:
                cells, taken = next(reader), reader.line_num
            except csv.Error:
                cells = _split(line, delimiter)
        index += taken
        if any(cells := [cell.strip().strip("\u200b") for cell in cells]) and number not in skip:
            yield Row(number, cells, comment, taken)


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    # Spaces around the sign within a complex number part no cells, nor do those before a unit in brackets.
    return (
        re.split(r"(?<![-+\s])\s++(?![-+] |[(\[][^\W\d])|(?<=\s[-+])\s{2,}", line.strip())
        if delimiter == SPACES
        else line.split(delimiter)
    )


def number_in(cell: str, kind: type = complex) -> complex | None:
    """With a decimal point or comma."""
    text = _IDLE_SPACE.sub(r"\1", cell.strip().lstrip("'").translate(_AS_TYPED)).lower()
    text = re.sub(r"(?<=[\d.])d(?=[-+]\d)", "e", re.sub(r",(?=\d)", ".", text))  # Fortran's exponent
    if kind is complex:
        text = re.sub(r"\*?i(m?)(?=\)?$)", "j", text).replace("+-", "-")
    # An accountant's (5) is -5, but Python would take it for a complex 5.
    if text.startswith("(") and "j" not in text:
        return None
    try:
        return kind(text) if "_" not in text and text.strip("+-") != "j" else None
    except ValueError:
        return None


def finite_number(cell: str, kind: type, decimal: str, *, is_given: bool) -> complex:
    """Unless the decimal mark `is_given`, a mark that could also group thousands is an error."""
    text, other = cell.lstrip("'").translate(_AS_TYPED), "," if decimal == "." else "."
    if other in text and re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{other}\d{{3}})+(\{decimal}\d+)?", text):
        if not is_given:
            raise ValueError(f"the '{other}' in {quoted(cell)} may mark decimals or thousands; set `decimal`")
        text = text.replace(other, "")
    value = None if is_given and other in text else number_in(text, kind)
    if value is None or not cmath.isfinite(value):
        raise ValueError(f"{quoted(cell)} is not a finite number" if cell else "the number is missing")
    return value
