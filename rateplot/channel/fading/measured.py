"""A fading law from measured gains."""

from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import model_validator

from rateplot.channel.fading.discrete import DiscreteFading, PhaseField, with_unit_mean
from rateplot.core.errors import InputError
from rateplot.core.fields import FieldError
from rateplot.data.gains import GainKeys, read_gains
from rateplot.data.sheet import Reading
from rateplot.numerics.atoms import Atoms


class Measured(DiscreteFading, GainKeys):
    """Equally likely samples of the gain from a file, scaled to a mean of 1."""

    kind = "measured"
    phase: PhaseField = "fixed"

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        try:
            _read_once(self, self.version)
        except InputError as error:
            raise FieldError(str(error), "file") from None
        return self

    @property
    def files(self) -> tuple[Path, ...]:
        return (Path(self.file),)

    @property
    def atoms(self) -> Atoms:
        return _read_once(self, self.version)[0]

    @property
    def readings(self) -> tuple[Reading, ...]:
        return (_read_once(self, self.version)[1],)


@lru_cache(maxsize=8)
def _read_once(keys: GainKeys, version: Hashable) -> tuple[Atoms, Reading]:
    """The curves of a figure share one reading of the file, as long as its `version` is the same."""
    gains, reading = read_gains(keys)
    return with_unit_mean(gains, np.ones(len(gains))), reading
