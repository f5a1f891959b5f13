"""A user's own points, to draw over the curves."""

from dataclasses import dataclass
from pathlib import Path

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import readable
from rateplot.data.rate_points import read_points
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
    found, reading = read_points(path, axes, entry)
    stem = readable(path.stem)
    if len(found) == 1:
        labels = [(found[0].name or stem) if entry.label is None else entry.label]
    else:
        names = [series.name or f"{stem} {number}" for number, series in enumerate(found, 1)]
        labels = names if entry.label is None else [entry.label and f"{entry.label}, {name}" for name in names]
    return [Data(label, entry.style, x, y) for label, (_, x, y) in zip(labels, found, strict=True)], reading
