"""A spec's `data` entry."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from rateplot.core.errors import readable
from rateplot.core.text import Reading
from rateplot.extensions.data.rate_points import PointKeys, read_points
from rateplot.spec.figure import Data
from rateplot.spec.keys.appearance import Style, Text


class DataEntry(PointKeys):
    """Points from a file, drawn over the curves."""

    file: Annotated[str, Field(description="A text, workbook, NumPy or MATLAB file, relative to the spec.")]
    label: Annotated[Text | None, Field(description="For the legend; by default the file's name.")] = None
    style: Annotated[Style, Field(default_factory=Style, description="By default markers without a line.")]


def read_data(entry: DataEntry, path: Path, axes: tuple[str, str]) -> tuple[list[Data], Reading]:
    """One for each series in the file."""
    found, reading = read_points(path, axes, entry)
    stem = readable(path.stem)
    if len(found) == 1:
        labels = [(found[0].name or stem) if entry.label is None else entry.label]
    else:
        names = [series.name or f"{stem} {number}" for number, series in enumerate(found, 1)]
        labels = names if entry.label is None else [entry.label and f"{entry.label}, {name}" for name in names]
    return [Data(label, entry.style, x, y) for label, (_, x, y) in zip(labels, found, strict=True)], reading
