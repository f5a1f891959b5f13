"""The cells of a line of text, and numbers as people type them."""

import csv
import re

import numpy as np

from rateplot.core.errors import quoted

SPACES = " "
"""As a delimiter, any run of white space."""
THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d,.eE])")
_FAULT = re.compile(r'\s*"?(?:#[A-Z/0]+[!?]|#N/?[AVD]\b|#{3,}\s*[,;]|(?i:n/?a)\s*"?\s*$)')
"""What a spreadsheet leaves in place of a number. It is a bad value, not a comment or a header."""
_GAP = re.compile(r"(?i)|[-+]?(nan|inf)|#?n/?a|#nv|null|none|[-–—?]")
_AS_TYPED = str.maketrans(
    {"−": "-", "–": "-", "\u200b": None, "－": "-", "．": "."} | dict.fromkeys("\xa0\u202f\u2009", " ")
)
_IDLE_SPACE = re.compile(r"\s*([-+*])\s*|(?<=\d) (?=\d{3}(?!\d))")
"""Around a sign, or between groups of digits. Any other space parts two numbers."""
_COMMENT_MARKS = ("#", "%", "!", "//", "```")


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        cells = line.split(None if delimiter == SPACES else delimiter)
    else:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [cell.strip().strip("\u200b") for cell in cells]


def number_in(cell: str, kind: type = complex) -> complex | None:
    text = _IDLE_SPACE.sub(r"\1", cell.strip().lstrip("'").translate(_AS_TYPED)).replace(",", ".").lower()
    text = re.sub(r"(?<=[\d.])d(?=[-+]\d)", "e", text)  # Fortran's exponent
    if kind is complex:
        text = re.sub(r"\*?i(m?)(?=\)?$)", "j", text).replace("+-", "-")
    # An accountant's (5) is -5, but Python would take it for a complex 5.
    if text.startswith("(") and "j" not in text:
        return None
    try:
        return kind(text) if "_" not in text and text.strip("+-") != "j" else None
    except ValueError:
        return None


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS) and not is_fault(line)


def is_fault(text: str) -> bool:
    return bool(_FAULT.match(text))


def is_rule(line: str) -> bool:
    """Whether a line only draws a table's frame."""
    return bool(re.fullmatch(r"[-=+|:_#%\s]*", line)) and bool(re.search(r"-{3}|={3}", line))


def is_numeric(line: str) -> bool:
    """Whether a line is a row of data: at least half of its cells are numbers."""
    if is_comment(line):
        return False
    cells = [cell for cell in re.split(r"[,;\t|\"']+", line[:2000]) if cell.strip()]
    cells = words(cells[0]) if len(cells) == 1 else cells
    numbers = sum(number_in(cell) is not None or is_fault(cell) for cell in cells)
    return 2 * numbers > len(cells) or (2 * numbers == len(cells) > 0 and bool(re.search(r'[,;\t|"]', line)))


def words(line: str) -> list[str]:
    """The cells between spaces; those around the sign within a complex number do not count."""
    return re.split(r"(?<![-+]) +(?![-+] )", line.strip())


def label_in(cell: str) -> str:
    if not cell:
        raise ValueError("the value is missing")
    number = number_in(cell, float)
    return " ".join(cell.casefold().split()) if number is None else repr(number)


class Marks:
    """Reads a number with a decimal point or comma, and refuses one that could be either."""

    def __init__(self, text: str, delimiter: str) -> None:
        unclear_removed = THOUSANDS.sub("", text)
        decimal_comma = r"\d,\d" if delimiter != "," else r'"[-+]?\d+,\d+"'
        self.has_decimal_commas = bool(re.search(decimal_comma, unclear_removed))

    def number(self, cell: str, kind: type, *, gaps: bool) -> complex:
        if gaps and _GAP.fullmatch(cell):
            return np.nan
        text = cell.lstrip("'").translate(_AS_TYPED)
        if THOUSANDS.search(text) and not self.has_decimal_commas:
            raise ValueError(f"the comma in {quoted(cell)} may mark decimals or thousands; use a decimal point")
        if self.has_decimal_commas and re.fullmatch(r"[-+]?[1-9]\d{0,2}\.\d{3}", text):
            raise ValueError(f"the point in {quoted(cell)} may mark decimals or thousands; use one kind of mark")
        value = number_in(text, kind)
        if value is None or not np.isfinite(value):
            raise ValueError(f"{quoted(cell)} is not a finite number" if cell else "the number is missing")
        return value
