"""A constellation's points from a file, perhaps with their labels and probabilities."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.core.errors import InputError, counted
from rateplot.core.fields import NameOrNumber
from rateplot.core.text import Reading
from rateplot.extensions.data.formats import open_data
from rateplot.extensions.data.keys import FileKeys, FileName
from rateplot.extensions.data.layout import Sought
from rateplot.extensions.data.sheet import Column, Sheet

MAX_POINTS = 256
_MAX_BYTES = 1 << 20
_NAMES = {
    "label": r"(bit_?)?(label(l?ing)?s?|bits?|mapping|gray|[bl])(_?\d+)?",
    "probability": r"prob[a-z]*|pmf|p(_?x)?",
    "i": r"(\w+_)?(i|re(al)?)|re(al)?_\w+|x|in_?phase",
    "q": r"(\w+_)?(q|im(ag[a-z]*)?)|im(ag)?_\w+|y|quadrature",
    "radius": r"r|rho|radius|amp(litude)?|mag(nitude)?|abs",
    "degrees": r"(\w+_)?deg(rees?)?",
    "radians": r"(\w+_)?rad(ians?)?",
    "angle": r"angle|phase|theta|phi|arg",
}
ROLES = (*(role for role in _NAMES if role != "angle"), "ignore")
_OFF_CENTRE = 0.5
"""Points whose mean has this fraction of their energy are seldom I and Q."""


class SignalSet(NamedTuple):
    points: ComplexArray
    labels: tuple[int, ...]
    probabilities: tuple[float, ...]
    """These two are empty if the file has none."""


def read_signal_set(path: Path, keys: FileKeys, given_roles: Sequence[str]) -> tuple[SignalSet, Reading]:
    sheet = _opened(path, keys, ("i", "q", "radius"), len(given_roles)).upright().as_vectors()
    if line := sheet.counting_header:
        sheet.warn("this row is taken for a point; if it is none, set `header: true`", line)
    if given_roles and len(given_roles) != len(sheet.columns):
        raise InputError(f"{path}: `columns` needs a word for each of the {len(sheet.columns)} columns")
    roles = dict(zip(sheet.columns, given_roles or [_role_by_name(sheet, c) for c in sheet.columns], strict=True))
    used = [column for column, role in roles.items() if role != "ignore"]
    values = dict(zip(used, sheet.read(used, complex).columns, strict=True)) if used else {}
    if (count := max(map(len, values.values()), default=0)) > MAX_POINTS:
        raise InputError(f"{path}: {count:,} points are more than the limit of {MAX_POINTS}")
    guessed = _guessed_roles(roles, values)
    by_role = {role: [values[c] for c in used if (roles | guessed)[c] == role] for role in ROLES}
    points, probabilities = _points(path, by_role), [column.real for column in by_role["probability"]]
    is_plain = all(
        role in ("i", "q") and (c.is_unnamed or len(used) == 1 or re.search(r"_\d$", c.name))
        for c, role in guessed.items()
    )
    is_off_centre = len(guessed) > 1 and abs(points.mean()) ** 2 > _OFF_CENTRE * np.mean(np.abs(points) ** 2)
    if is_off_centre or not is_plain:
        taken = ", ".join((roles | guessed).values())
        sheet.warn(f"this is read as `columns: [{taken}]`; set that, or choose from {', '.join(ROLES)}")
    if len(probabilities) > 1 or (probabilities and probabilities[0].min() < 0):
        raise InputError(f"{path}: the probabilities must be one column, and none may be negative")
    found = SignalSet(
        points,
        _labels(path, [column.real for column in by_role["label"]]),
        tuple(probabilities[0].tolist()) if probabilities else (),
    )
    extras = " and ".join(name for name in ("labels", "probabilities") if getattr(found, name))
    what = counted(count, "polar point" if by_role["radius"] else "point")
    return found, sheet.reading(f"{what}{extras and f' with {extras}'}, scaled to a mean energy of 1")


class LabelFile(FileKeys):
    file: Annotated[FileName, Field(description="With a row for each point: a whole number, or bits.")]
    column: Annotated[str, NameOrNumber(), Field(description="Its name or number, if the file has others.")] = ""


def read_labels(keys: LabelFile) -> tuple[tuple[int, ...], Reading]:
    sheet = _opened(Path(keys.file), keys, ("label",), 1)
    sheet = sheet.upright().as_vectors()
    named = [column for column in sheet.columns if _role_by_name(sheet, column) == "label"]
    columns = [sheet.find(keys.column, "`column`")] if keys.column else named or sheet.columns
    columns = [
        column
        for column in columns
        if len(columns) != 2 or not sheet.is_index(column) or len(sheet.read([column]).lines) <= 2
    ]
    labels = _labels(sheet.path, sheet.read(columns).columns)
    return labels, sheet.reading(counted(len(labels), "label"))


def _opened(path: Path, keys: FileKeys, roles: Sequence[str], least_columns: int) -> Sheet:
    pattern = re.compile("|".join(_NAMES[role] for role in roles))
    return open_data(path, keys, Sought(lambda names: any(map(pattern.fullmatch, names)), least_columns), _MAX_BYTES)


def _role_by_name(sheet: Sheet, column: Column) -> str:
    """Empty if the name says nothing. Among named columns, an index and a column of text are ignored."""
    role = next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, column.name)), "")
    if role or all(other.is_unnamed for other in sheet.columns):
        return role
    try:
        sheet.read([column], complex)
    except InputError:
        return "ignore" if len(sheet.columns) > 2 else ""
    return "ignore" if sheet.is_index(column) else ""


def _guessed_roles(roles: dict[Column, str], values: dict[Column, ComplexArray]) -> dict[Column, str]:
    """For columns without a role, from the last one, while more are left than the points need. The rest are I and Q."""
    guessed = {c: "degrees" if np.abs(values[c]).max() > 6.3 else "radians" for c in values if roles[c] == "angle"}
    left = [column for column in values if not roles[column]]
    is_complex = any(column.imag.any() for column in values.values())
    named = sum(role not in ("", "label", "probability", "ignore") for role in roles.values())
    for column in reversed(left.copy()):
        spare = len(left) + named - (1 if is_complex else 2)
        if spare >= 0 and len(left) + named > 1 and (role := _role_by_values(values[column], is_spare=spare > 0)):
            guessed[column] = role
            left.remove(column)
    return guessed | {column: "i" if n == 0 and "i" not in roles.values() else "q" for n, column in enumerate(left)}


def _role_by_values(values: ComplexArray, *, is_spare: bool) -> str:
    """A column that could be Q must be plainly something else."""
    real, count = values.real, len(values)
    if values.imag.any() or real.min() < 0:
        return ""
    if abs(real.sum() - 1) < 0.05 and (real.min() > 0 or (is_spare and real.max() < 1)):
        return "probability"
    is_whole = np.all(real == real.round()) and (real.max() <= count or _are_bits(real.astype(np.int64).tolist()))
    return "label" if is_whole and (is_spare or (count >= 4 and len(set(real)) == count and not real.min())) else ""


def _points(path: Path, by_role: dict[str, list[ComplexArray]]) -> ComplexArray:
    angles = [*by_role["radians"], *(np.pi / 180 * angle for angle in by_role["degrees"])]
    parts = [*by_role["i"], *by_role["q"], *by_role["radius"], *angles]
    dimensions = sum(2 if part.imag.any() else 1 for part in parts)
    if not 1 <= dimensions <= 2 or (angles and len(by_role["radius"]) != 1):
        raise InputError(
            f"{path}: the points have {dimensions} dimensions, and only two are built: I and Q, a radius and an angle, "
            f"or one complex number. Say what each column holds, as in `columns: [i, q, label, ignore]`"
        )
    if angles:
        return parts[0] * np.exp(1j * angles[0])
    return parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]


def _labels(path: Path, columns: list[FloatArray]) -> tuple[int, ...]:
    if not columns:
        return ()
    table = np.column_stack(columns)
    if np.any(table != table.round()) or not 0 <= table.min() <= table.max() <= (1e15 if len(columns) == 1 else 1):
        raise InputError(f"{path}: the labels must be one column of whole numbers from 0, or columns of bits")
    return tuple(int("".join(str(int(value)) for value in row)) for row in table)


def _are_bits(labels: Sequence[int]) -> bool:
    return all(set(str(label)) <= {"0", "1"} for label in labels)


def label_numbers(labels: Sequence[int]) -> IntArray:
    """Labels with no digits but 0 and 1 are rows of bits, and the labels 1 to M count from 1.

    >>> label_numbers([0, 1, 11, 10]).tolist(), label_numbers([1, 2, 4, 3]).tolist()
    ([0, 1, 3, 2], [0, 1, 3, 2])
    """
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        first, second = np.flatnonzero(np.equal(labels, repeated[0]))[:2] + 1
        raise InputError(f"the points {first} and {second} have the same label")
    numbers = np.array([int(str(label), 2) for label in labels] if _are_bits(labels) else labels)
    return numbers - 1 if (numbers.min(), numbers.max()) == (1, len(numbers)) else numbers
