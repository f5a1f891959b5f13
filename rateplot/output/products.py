"""A computed figure's files, in any formats. Only a picture loads matplotlib."""

from collections.abc import Sequence

from rateplot.output.rows import csv_text
from rateplot.spec.drawing import Drawing


def files_of(drawing: Drawing, formats: Sequence[str]) -> tuple[dict[str, bytes], list[str]]:
    """The files by format, and any warnings for the user."""
    curves = drawing.spec.curves
    files = (
        {"csv": csv_text([(curve, drawing.rates[curve.key]) for curve in curves]).encode()} if "csv" in formats else {}
    )
    notes = drawing.warnings
    if pictures := [format for format in formats if format != "csv"]:
        from rateplot.output.page import render

        drawn, about_the_picture = render(drawing, pictures)
        return files | drawn, notes + about_the_picture
    return files, notes
