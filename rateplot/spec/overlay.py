"""A user's own points, to draw over the curves."""

from dataclasses import dataclass
from pathlib import Path

from rateplot.core.arrays import FloatArray
from rateplot.data.rate_points import PointOptions, read_points
from rateplot.data.sheet import Reading
from rateplot.spec.appearance import Style
from rateplot.spec.format import DataEntry


@dataclass(frozen=True, eq=False)
class Data:
    label: str
    style: Style
    x: FloatArray
    y: FloatArray


def read_data(entry: DataEntry, path: Path, axes: tuple[str, str]) -> tuple[list[Data], Reading]:
    """One for each series in the file."""
    found, reading = read_points(path, axes, PointOptions(entry.header, entry.skip, entry.x, entry.y, entry.quantity))
    if len(found) == 1:
        labels = [(found[0].name or path.stem) if entry.label is None else entry.label]
    else:
        names = [series.name or f"{path.stem} {number}" for number, series in enumerate(found, 1)]
        labels = names if entry.label is None else [entry.label and f"{entry.label}, {name}" for name in names]
    return [Data(label, entry.style, x, y) for label, (_, x, y) in zip(labels, found, strict=True)], reading
