"""A spec's `data` entry."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from rateplot.core.errors import InputError, readable
from rateplot.core.text import STANDARD_INPUT, Reading
from rateplot.extensions.data.rate_points import PointKeys, read_points
from rateplot.spec.figure import Data
from rateplot.spec.keys.appearance import Style, Text
from rateplot.spec.passes.params import Scope
from rateplot.spec.syntax.document import Node


class DataEntry(PointKeys):
    """Points from a file, drawn over the curves."""

    file: Annotated[str, Field(description="A text, workbook, NumPy or MATLAB file, relative to the spec.")]
    label: Annotated[Text | None, Field(description="For the legend; by default the file's name.")] = None
    style: Annotated[Style, Field(default_factory=Style, description="By default markers without a line.")]


def read_data(item: Node, scope: Scope, axes: tuple[str, str]) -> tuple[Path, list[Data], Reading] | None:
    """None if there are problems, which the scope's source then holds."""
    value = scope.filled(item)
    if not (entry := scope.validated(DataEntry, {"file": value} if isinstance(value, str) else value, item)):
        return None
    path = STANDARD_INPUT if entry.file == "-" else scope.folder / entry.file
    try:
        found, reading = _series(entry, path, axes)
    except InputError as error:
        scope.note(item, ("file",), error)
        return None
    for data in found:
        scope.check_label(data.label, item.find(("label",)))
    return path, found, reading


def _series(entry: DataEntry, path: Path, axes: tuple[str, str]) -> tuple[list[Data], Reading]:
    """One for each series in the file."""
    found, reading = read_points(path, axes, entry)
    stem = readable(path.stem)
    if len(found) == 1:
        labels = [(found[0].name or stem) if entry.label is None else entry.label]
    else:
        names = [series.name or f"{stem} {number}" for number, series in enumerate(found, 1)]
        labels = names if entry.label is None else [entry.label and f"{entry.label}, {name}" for name in names]
    return [Data(label, entry.style, x, y) for label, (_, x, y) in zip(labels, found, strict=True)], reading
