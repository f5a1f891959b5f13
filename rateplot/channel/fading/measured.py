"""A fading law from measured gains."""

from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from rateplot.channel.fading.discrete import DiscreteFading, PhaseField, with_unit_mean
from rateplot.core.arrays import from_db
from rateplot.core.errors import InputError, quoted
from rateplot.core.fields import Choice, FieldError
from rateplot.data.table import column_name, open_table
from rateplot.data.text import file_version
from rateplot.numerics.atoms import Atoms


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
    def files(self) -> tuple[Path, ...]:
        return (Path(self.file),)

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
    return with_unit_mean(gains, np.ones(len(gains)))
