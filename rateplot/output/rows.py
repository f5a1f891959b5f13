"""Rates as rows: the CSV format, and the tables that the commands print."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rateplot.curves.points import Rates

COLUMNS = ("curve", "snr_db", "ebn0_db", "rate_bits", "error_bits")
Row = dict[str, str | float | None]


def columns_of(curves: Mapping[str, Rates]) -> list[str]:
    return [*COLUMNS, *dict.fromkeys(name for rates in curves.values() for name in rates.parameters)]


def rows_of(curves: Mapping[str, Rates]) -> Iterator[Row]:
    for name, rates in curves.items():
        arrays = {key: getattr(rates, key) for key in COLUMNS[1:]} | rates.parameters
        for values in zip(*arrays.values(), strict=True):
            yield {"curve": name, **dict(zip(arrays, map(float, values), strict=True))}


def csv_text(curves: Mapping[str, Rates]) -> str:
    columns = columns_of(curves)
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows_of(curves))
    return text.getvalue()


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        # A spreadsheet would run these as formulas.
        return "'" + value if value.startswith(("=", "+", "-", "@")) else value
    return "" if value is None else f"{value + 0.0:.15g}"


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
