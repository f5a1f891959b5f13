"""Rates as rows: the CSV format, and the tables that the commands print."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

from rateplot.core.results import error_columns
from rateplot.curves.points import BASIC_COLUMNS, Rates
from rateplot.spec.figure import Curve

COLUMNS = ("curve", *BASIC_COLUMNS)
Listed = Sequence[tuple[Curve, Rates]]
Row = dict[str, str | float | None]


def columns_of(curves: Listed) -> list[str]:
    panel = ["panel"] if any(curve.panel for curve, _ in curves) else []
    names = dict.fromkeys(name for _, rates in curves for name in rates.parameters)
    # Errors come last, so that the released columns keep their places.
    return [*COLUMNS, *panel, *sorted(names, key=lambda name: name in error_columns())]


def rows_of(curves: Listed) -> Iterator[Row]:
    """A value that does not exist is None."""
    for curve, rates in curves:
        names: Row = {"curve": curve.id, "panel": curve.panel} if curve.panel else {"curve": curve.id}
        arrays = rates.to_dict()
        for values in zip(*(column.tolist() for column in arrays.values()), strict=True):
            yield names | {key: None if math.isnan(value) else value for key, value in zip(arrays, values, strict=True)}


def csv_text(curves: Listed) -> str:
    return csv_of(columns_of(curves), rows_of(curves))


def csv_of(columns: Sequence[str], rows: Iterable[Row]) -> str:
    lines = [columns, *([_cell(row.get(column)) for column in columns] for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)


def as_stored(text: str) -> str:
    """So that no spreadsheet runs it as a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@")) else text


def _cell(value: str | float | None) -> str:
    if not isinstance(value, str):
        return "" if value is None or math.isnan(value) else f"{value + 0.0:.15g}"
    # A spreadsheet would also start a formula after a semicolon, if that is its delimiter.
    text = as_stored(value)
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text


def aligned(header: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: Sequence[int] = (0,)) -> str:
    """A table for the terminal, with numbers flush right."""
    table = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(widths[i]) if i in text_columns else cell.rjust(widths[i]) for i, cell in enumerate(row)
        ).rstrip()
        for row in table
    )


def known_digits(value: float, error: float, style: str) -> str:
    """In a style such as `.6f` or `.10g`, but with no digit that is finer than the error.

    >>> known_digits(1.23456789, 3e-4, ".6f"), known_digits(1234.5678, 0.02, ".10g"), known_digits(2.5, 0, ".4f")
    ('1.235', '1234.6', '2.5000')
    """
    most, is_fixed = int(style[1:-1]), style.endswith("f")
    if not (0 < error < math.inf and math.isfinite(value) and (value or is_fixed)):
        return format(value, f"z{style}")
    decimals = math.floor(-math.log10(error))
    digits = max(decimals, 0) if is_fixed else max(decimals + math.floor(math.log10(abs(value))) + 1, 1)
    return format(value, f"z.{min(digits, most)}{style[-1]}")
