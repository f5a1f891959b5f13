"""The relative error that a rate must reach."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from rateplot.core.errors import InputError
from rateplot.core.fields import Number

FINEST, COARSEST = 1e-9, 1e-3


@dataclass(frozen=True)
class _Tolerance(Number):
    @property
    def limits(self) -> str:
        return f"a relative error from {as_typed(self.low)} to {as_typed(self.high)}"


TOLERANCE = _Tolerance(FINEST, COARSEST)
Tolerance = Annotated[
    float, TOLERANCE, Field(description="The relative error to reach, from 1e-9 (the default) to 1e-3.")
]


def as_typed(fraction: float) -> str:
    """
    >>> as_typed(3.2e-8)
    '3e-8'
    """
    return f"{fraction:.0e}".replace("e-0", "e-")


def checked_tolerance(value: object) -> float:
    try:
        return float(TOLERANCE.read(value, None))  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"tolerance: {error}") from None


def looser_tolerances(tolerance: float) -> list[float]:
    """The powers of ten above a tolerance, the finest first."""
    first, last = math.floor(math.log10(tolerance) + 1e-9) + 1, round(math.log10(COARSEST))
    return [float(f"1e{exponent}") for exponent in range(first, last + 1)]
