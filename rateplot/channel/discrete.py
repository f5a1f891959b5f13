"""Fading laws with finitely many gains, from none at all to a million measured ones."""

import math
from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from rateplot.channel.fading import Fading, Phase
from rateplot.channel.thresholds import step_of_atoms, threshold_of_atoms
from rateplot.core.arrays import FloatArray, from_db
from rateplot.core.errors import InputError, quoted
from rateplot.core.fields import Choice, FieldError, Number, Numbers
from rateplot.core.table import column_name, open_table
from rateplot.core.text import file_version
from rateplot.numerics.atoms import Atoms
from rateplot.numerics.search import Axis


class DiscreteFading(Fading):
    @property
    def atoms(self) -> Atoms:
        raise NotImplementedError

    @property
    def phase_law(self) -> Phase:
        return getattr(self, "phase", "fixed")

    def size(self, level: int) -> int:
        return self.atoms.size(level)

    def rule(
        self, low: FloatArray, high: FloatArray, level: int, *, effort: float = 1.0, graded: bool = False
    ) -> tuple[FloatArray, FloatArray]:
        return self.atoms.rule(low, high, level, graded)

    def inverse_moment(self, threshold: FloatArray, level: int) -> FloatArray:
        g, w = self.rule(threshold, np.full_like(threshold, np.inf), level)
        return np.where(w > 0, w / g, 0.0).sum(axis=-1)

    def threshold_axis(self, power: float, *, to_the_end: bool) -> Axis:
        return threshold_of_atoms(self.atoms)

    def step_axis(self, power: float, cells: int, *, levels_adapt: bool) -> Axis:
        return step_of_atoms(self.atoms, cells)

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.choice(self.atoms.values, count, p=self.atoms.probabilities)


class NoFading(DiscreteFading):
    """H = 1: the AWGN channel."""

    kind = "none"

    @property
    def atoms(self) -> Atoms:
        return _atoms_of((1.0,), (1.0,))


class OnOff(DiscreteFading):
    """H is 0 or sqrt(2), each half of the time."""

    kind = "on-off"

    @property
    def atoms(self) -> Atoms:
        return _atoms_of((0.0, 2.0), (0.5, 0.5))


PhaseField = Annotated[
    str, Choice("fixed", "uniform"), Field(description="Whether H = sqrt(G), or H has a uniform phase.")
]


def _unit_mean(gains: FloatArray, probabilities: FloatArray) -> Atoms:
    probabilities = probabilities / probabilities.sum()
    mean = math.fsum((gains * probabilities).tolist())
    # A law that is already scaled keeps its very digits, since a threshold may sit exactly on a gain.
    return Atoms(gains if abs(mean - 1) < 1e-15 else gains / mean, probabilities)


@lru_cache(maxsize=64)
def _atoms_of(gains: tuple[float, ...], probabilities: tuple[float, ...]) -> Atoms:
    return _unit_mean(np.array(gains), np.array(probabilities))


class Discrete(DiscreteFading):
    """G takes a few values, which are scaled to a mean of 1."""

    kind = "discrete"
    gains: Annotated[tuple[float, ...], Numbers(Number(0, 1e30)), Field(description="The values of G.")]
    probabilities: Annotated[
        tuple[float, ...], Numbers(Number(0, 1)), Field(description="One for each gain; they sum to 1.")
    ]
    phase: PhaseField = "fixed"

    @model_validator(mode="after")
    def _is_a_law(self) -> Self:
        if len(self.gains) != len(self.probabilities):
            count = f"{len(self.gains)} gains but {len(self.probabilities)} probabilities"
            raise FieldError(f"there are {count}", "probabilities")
        if abs(sum(self.probabilities) - 1) > 1e-6:
            total = sum(self.probabilities)
            raise FieldError(f"they sum to {total:.8g}, not 1; fractions such as 1/3 work", "probabilities")
        if np.dot(self.gains, self.probabilities) < 1e-100:
            raise FieldError("some gain must be above 0", "gains")
        return self

    @property
    def atoms(self) -> Atoms:
        return _atoms_of(self.gains, self.probabilities)


class Measured(DiscreteFading):
    """Equally likely samples of G from a CSV file, scaled to a mean of 1."""

    kind = "measured"
    file: Annotated[str, Field(description="A CSV file, relative to the spec, with a column gain or gain_db.")]
    column: Annotated[str, Field(description="The column's name, if it has another.")] = ""
    unit: Annotated[
        str, Choice("auto", "linear", "db"), Field(description="With auto, dB if the column's name says so.")
    ] = "auto"
    phase: PhaseField = "fixed"

    @field_validator("file", mode="before")
    @classmethod
    def _beside_the_spec(cls, file: Any, info: ValidationInfo) -> Any:
        return str(Path((info.context or {}).get("folder", ""), file)) if isinstance(file, str | Path) else file

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        try:
            self.atoms  # noqa: B018
        except InputError as error:
            raise FieldError(str(error), "file") from None
        return self

    @property
    def version(self) -> Hashable:
        return file_version(Path(self.file))

    @property
    def atoms(self) -> Atoms:
        return _read_gains(Path(self.file), column_name(self.column), self.unit, self.version)


@lru_cache(maxsize=4)
def _read_gains(path: Path, column: str, unit: str, version: object) -> Atoms:
    """The curves of a figure share one reading of the file, as long as its `version` is the same."""
    known = [column] if column else [stem + end for stem in ("gain", "g", "gains") for end in ("", "_db", "_linear")]
    table = open_table(path, lambda names: any(name in known for name in names))
    found = [index for index, name in enumerate(table.names) if name in known]
    if not found and not column and (sum(map(bool, table.names)) or table.width) == 1:
        found = [next((index for index, name in enumerate(table.names) if name), 0)]
    if len(found) != 1:
        have = (
            f"the columns are {', '.join(map(quoted, table.names[:12]))}"
            if table.names
            else ("there is no header, without which a decimal comma looks like a second column")
        )
        wanted = quoted(column) if column else "'gain' or 'gain_db' (or set `column`)"
        raise InputError(f"{path}: expected one column named {wanted}; {have}")
    gains = table.read(found)[:, 0]
    words = table.names[found[0]].split("_") if table.names else []
    if unit == "db" or (unit == "auto" and any(word in ("db", "dbm", "dbw") for word in words)):
        gains = from_db(gains - gains.max())
    elif gains.min() < 0:
        row = int(np.argmax(gains < 0))
        raise InputError(
            f"{path}:{table.line_of(row)}: the gain {gains[row]:g} is negative; for decibels, "
            "name the column gain_db or set `unit: db`"
        )
    if not 1e-100 < gains.max() < 1e100:
        raise InputError(f"{path}: the largest gain must lie between 1e-100 and 1e100, not at {gains.max():g}")
    return _unit_mean(gains, np.ones(len(gains)))
