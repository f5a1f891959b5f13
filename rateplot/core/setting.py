"""The values that a scenario's numbers take at a batch of powers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rateplot.core.arrays import FloatArray, to_db
from rateplot.core.errors import ComputationError, InputError, in_full, quoted
from rateplot.core.expression import Expression
from rateplot.core.fields import Design
from rateplot.core.records import Part
from rateplot.core.results import Result, Results, Unit, declare

P_HAT = declare(Result("power_p_hat", r"$\hat{P}$", Unit.POWER))
"""The scale of a truncated policy, which a rate's expressions may use."""
CUTOFF = declare(Result("power_cutoff", r"Cutoff $\lambda$"))
"""The Lagrange multiplier of the mean power."""


class RangeError(InputError):
    """An expression leaves its range at some SNR."""


class TrialRangeError(RangeError):
    """The expression uses P_hat, so that another design may keep it in its range."""


@dataclass(frozen=True)
class Setting:
    """One evaluation: a row for each power, with the design parameters that the search is trying."""

    power: FloatArray
    """P, at the transmitter."""
    refinement: int = 0
    """How fine every quadrature rule is. Each step has 1.5 times the nodes."""
    chosen: Mapping[Result, FloatArray] = field(default_factory=dict)
    p_hat: FloatArray | None = None
    """A truncated policy's scale, for the rate's expressions."""

    def __len__(self) -> int:
        return len(self.power)

    def number(self, part: Part, key: str) -> FloatArray:
        """A part's number in each row, be it a constant, an expression or `optimal`."""
        return self._evaluate(part, key, getattr(part, key))

    def numbers(self, part: Part, key: str) -> FloatArray:
        return np.stack([self._evaluate(part, key, value) for value in getattr(part, key)], axis=-1)

    def searched(self, part: Part, key: str) -> FloatArray:
        """The values that the search is trying for one of a part's unknowns."""
        return self.chosen[part.result(key)]

    def varying(self, part: Part) -> Results:
        """Those of a part's numbers that are not constants."""
        return {part.result(key): self.number(part, key) for key in part.varying_keys}

    def _evaluate(self, part: Part, key: str, value: Design) -> FloatArray:
        if isinstance(value, str):
            return self.searched(part, key)
        if not isinstance(value, Expression):
            return np.full(len(self), float(value))
        column = value({"P": self.power, "P_hat": self.power if self.p_hat is None else self.p_hat})
        limits = part.limits(key)
        if limits and not np.all(allowed := limits.allows(column)):
            row = int(np.argmin(allowed))
            outcome = "undefined" if np.isnan(column[row]) else in_full(column[row])
            raise (TrialRangeError if value.uses("P_hat") else RangeError)(
                f"{part.slot}.{key} = {quoted(value.text)} is {outcome} at SNR {to_db(self.power[row]):.6g} dB, "
                f"but must be {limits.limits}; narrow snr_db, or bound the expression with min or max"
            )
        return column


def failure(cause: str, power: float, remedy: str = "") -> ComputationError:
    remedy = remedy or "choose less extreme parameters"
    return ComputationError(f"at SNR {to_db(power):.6g} dB, {cause}; {remedy}, or leave this SNR out of snr_db")
