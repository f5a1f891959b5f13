"""The values that a scenario's numbers take at a batch of powers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rateplot.core.arrays import FloatArray, to_db
from rateplot.core.errors import InputError, quoted
from rateplot.core.expression import Expression
from rateplot.core.fields import Design
from rateplot.core.parts import Part


class RangeError(InputError):
    """An expression leaves its range at some SNR."""


class TrialRangeError(RangeError):
    """The expression uses P_hat, so that another design may keep it in its range."""


@dataclass
class Setting:
    """One evaluation: a row for each power, with the design parameters that the search is trying."""

    power: FloatArray
    level: int = 0
    """The resolution of every quadrature rule; each step has 1.5 times the nodes."""
    chosen: Mapping[str, FloatArray] = field(default_factory=dict)
    report: dict[str, FloatArray] = field(default_factory=dict)
    """Every parameter that varies with SNR, by its CSV column."""
    cuts: FloatArray | None = None
    """Gains, rising in each row, at which the rate has a kink as a function of the receiver's state."""

    def number(self, part: Part, key: str) -> FloatArray:
        """A part's number in each row, be it a constant, an expression or `optimal`."""
        value = getattr(part, key)
        column = self._evaluate(part, key, value)
        if not isinstance(value, float):
            self.report[f"{part.slot}_{key}"] = column
        return column

    def numbers(self, part: Part, key: str) -> FloatArray:
        return np.stack([self._evaluate(part, key, value) for value in getattr(part, key)], axis=-1)

    def _evaluate(self, part: Part, key: str, value: Design) -> FloatArray:
        if isinstance(value, str):
            return self.chosen[f"{part.slot}_{key}"]
        if not isinstance(value, Expression):
            return np.full(len(self.power), value)
        column = value({"P": self.power, "P_hat": self.report.get("power_p_hat", self.power)})
        limits = part.limits(key)
        if limits and not np.all(allowed := limits.allows(column)):
            row = int(np.argmin(allowed))
            outcome = "undefined" if np.isnan(column[row]) else f"{column[row]:.6g}"
            raise (TrialRangeError if value.uses("P_hat") else RangeError)(
                f"{part.slot}.{key} = {quoted(value.text)} is {outcome} at SNR {to_db(self.power[row]):.6g} dB, "
                f"but must be {limits.limits}; narrow snr_db, or bound the expression with min or max"
            )
        return column
