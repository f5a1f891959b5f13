"""A user's own points, to draw over the curves."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rateplot.core.arrays import FloatArray, to_db
from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.data.table import column_name, describe_header, open_table
from rateplot.spec.format import MAX_POINTS, DataEntry, Style

_MAX_BYTES = 16 << 20
_NAMES = {
    "ebn0_db": ("ebn0_db", "eb_n0_db", "ebno_db", "eb_no_db", "ebn0db", "ebn0", "eb_n0", "ebno"),
    "snr_db": ("snr_db", "snrdb", "esn0_db", "es_n0_db", "snr", "esn0"),
    "rate_bits": ("rate_bits", "rate", "bits", "rate_bit", "rate_bpcu", "bpcu", "spectral_efficiency"),
}


@dataclass(frozen=True, eq=False)
class Data:
    label: str
    style: Style
    x: FloatArray
    y: FloatArray


def read_data(entry: DataEntry, path: Path, quantity: str) -> Data:
    """SNR and Eb/N0 are converted into each other, if the file has only the other one."""
    other = "snr_db" if quantity == "ebn0_db" else "ebn0_db"
    xs = [column_name(entry.x)] if entry.x else [*_NAMES[quantity], *_NAMES[other]]
    ys = [column_name(entry.y)] if entry.y else list(_NAMES["rate_bits"])
    table = open_table(path, lambda names: bool({*names} & {*xs} and {*names} & {*ys}), limit=_MAX_BYTES)
    columns = []
    for key, wanted in (("x", xs), ("y", ys)):
        name = next((name for name in wanted if name in table.names), None)
        if name is None:
            have = describe_header(table.names)
            hint = did_you_mean(wanted[0], table.names) or f"; rename one, or name it with `{key}`"
            raise InputError(f"{path}: there is no column {quoted(wanted[0])}: {have}{hint}")
        if table.names.count(name) > 1:
            raise InputError(f"{path}: there are two columns named {quoted(name)}")
        columns.append(table.names.index(name))
    x, y = table.read(columns).T
    if len(x) > MAX_POINTS:
        raise InputError(f"{path}: there are more than the limit of {MAX_POINTS} points")
    convert = table.names[columns[0]] in _NAMES[other]
    if np.any(bad := (y < 0) | (convert & (y == 0))):
        row = int(bad.argmax())
        raise InputError(f"{path}:{table.line_of(row)}: the rate {y[row]:g} must be above 0")
    if convert:
        x = x - to_db(y) if quantity == "ebn0_db" else x + to_db(y)
    return Data(path.stem if entry.label is None else entry.label, entry.style, x, y)
