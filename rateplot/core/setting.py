"""The values that a scenario's numbers take at a batch of powers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from rateplot.core.arrays import FloatArray, to_db
from rateplot.core.errors import InputError, quoted
from rateplot.core.expression import Expression
from rateplot.core.fields import Design
from rateplot.core.records import Part

Columns: TypeAlias = dict[str, FloatArray]
"""Values that vary with the SNR, by their names in the CSV file."""
_COMPUTED_POWERS = re.compile(r"power_(p_hat|early|burst|data|(level|scale)_\d+)")


def with_powers_times(columns: Columns, factor: float) -> Columns:
    """Policies work with received powers, and users with those of the transmitter. This converts between the two."""
    return {name: column * factor if _COMPUTED_POWERS.fullmatch(name) else column for name, column in columns.items()}


class RangeError(InputError):
    """An expression leaves its range at some SNR."""


class TrialRangeError(RangeError):
    """The expression uses P_hat, so that another design may keep it in its range."""


@dataclass(frozen=True)
class Setting:
    """One evaluation: a row for each power, with the design parameters that the search is trying."""

    power: FloatArray
    """P, at the transmitter."""
    level: int = 0
    """The resolution of every quadrature rule; each step has 1.5 times the nodes."""
    chosen: Mapping[str, FloatArray] = field(default_factory=dict)
    p_hat: FloatArray | None = None
    """A truncated policy's scale, for the rate's expressions."""

    def __len__(self) -> int:
        return len(self.power)

    def number(self, part: Part, key: str) -> FloatArray:
        """A part's number in each row, be it a constant, an expression or `optimal`."""
        return self._evaluate(part, key, getattr(part, key))

    def numbers(self, part: Part, key: str) -> FloatArray:
        return np.stack([self._evaluate(part, key, value) for value in getattr(part, key)], axis=-1)

    def varying(self, part: Part) -> Columns:
        """Those of a part's numbers that are not constants."""
        return {f"{part.slot}_{key}": self.number(part, key) for key in part.varying_keys}

    def _evaluate(self, part: Part, key: str, value: Design) -> FloatArray:
        if isinstance(value, str):
            return self.chosen[f"{part.slot}_{key}"]
        if not isinstance(value, Expression):
            return np.full(len(self), float(value))
        column = value({"P": self.power, "P_hat": self.power if self.p_hat is None else self.p_hat})
        limits = part.limits(key)
        if limits and not np.all(allowed := limits.allows(column)):
            row = int(np.argmin(allowed))
            outcome = "undefined" if np.isnan(column[row]) else f"{column[row]:.6g}"
            raise (TrialRangeError if value.uses("P_hat") else RangeError)(
                f"{part.slot}.{key} = {quoted(value.text)} is {outcome} at SNR {to_db(self.power[row]):.6g} dB, "
                f"but must be {limits.limits}; narrow snr_db, or bound the expression with min or max"
            )
        return column
