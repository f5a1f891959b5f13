"""A fading law from measured gains."""

import math
from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from rateplot.channel.fading.discrete import DiscreteFading, PhaseField, with_unit_mean
from rateplot.core.errors import InputError
from rateplot.core.fields import Choice, FieldError, NameOrNumber, Number, word
from rateplot.data.gains import GainOptions, read_gains
from rateplot.data.keys import FileName, Header, Skip
from rateplot.data.sheet import Reading
from rateplot.data.text import file_version
from rateplot.numerics.atoms import Atoms


class _Code(Number):
    """A number, or the word for cells that have none."""

    def read(self, value: Any, info: ValidationInfo | None) -> Any:
        return math.nan if word(value) in ("nan", ".nan", "na") else super().read(value, info)


class Measured(DiscreteFading):
    """Equally likely samples of the gain from a file, scaled to a mean of 1."""

    kind = "measured"
    file: Annotated[FileName, Field(description="A text, NumPy or MATLAB file, relative to the spec.")]
    column: Annotated[str, NameOrNumber(), Field(description="Its name or number, unless it is the only gain.")] = ""
    unit: Annotated[
        str, Choice("auto", "linear", "db"), Field(description="With auto, dB if the column's name says so.")
    ] = "auto"
    quantity: Annotated[
        str, Choice("auto", "power", "amplitude", "loss"), Field(description="Whether it holds |H|^2, |H| or a loss.")
    ] = "auto"
    missing: Annotated[float | None, _Code(), Field(description="The code for no value, or nan; it is left out.")] = (
        None
    )
    header: Header = None
    skip: Skip = ()
    phase: PhaseField = "fixed"

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        try:
            self._read()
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
        return self._read()[0]

    @property
    def readings(self) -> tuple[Reading, ...]:
        return (self._read()[1],)

    def _read(self) -> tuple[Atoms, Reading]:
        # A NaN equals nothing, but a cache knows the very same one again.
        missing = math.nan if self.missing is not None and math.isnan(self.missing) else self.missing
        options = GainOptions(self.header, self.skip, self.column, self.unit, self.quantity, missing)
        return _read_once(Path(self.file), options, self.version)


@lru_cache(maxsize=8)
def _read_once(path: Path, options: GainOptions, version: Hashable) -> tuple[Atoms, Reading]:
    """The curves of a figure share one reading of the file, as long as its `version` is the same."""
    gains, reading = read_gains(path, options)
    return with_unit_mean(gains, np.ones(len(gains))), reading
