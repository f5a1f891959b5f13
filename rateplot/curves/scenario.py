"""A combination of parts that is known to work, and the way to its rates."""

from typing import TYPE_CHECKING, Any, Self

from numpy.typing import ArrayLike
from pydantic import model_validator

from rateplot.core.errors import warn
from rateplot.core.fields import FieldError
from rateplot.core.tolerance import checked_tolerance
from rateplot.curves.answers.inverse import at_bits, at_ebn0, at_snr
from rateplot.curves.answers.wideband import Wideband, wideband
from rateplot.curves.evaluate import Evaluator
from rateplot.curves.parts import Parts
from rateplot.curves.points import Rates
from rateplot.curves.rules import all_warnings_about, hint, unmet_need


class Scenario(Parts):
    """A channel, what each end knows of it, and the rate to compute.

    The keywords are a spec's keys, and take what a spec takes: a word, or a dict with `kind`.

    >>> scenario = Scenario(fading="rayleigh", csir="full", csit="full", rate="capacity")
    >>> scenario.rates([0, 10]).rate_bits.round(6)
    array([1.028539, 2.979422])
    """

    if not TYPE_CHECKING:

        def __init__(self, /, **values: Any) -> None:
            super().__init__(**values)
            warn(all_warnings_about(self))

        __init__.__pydantic_base_init__ = True

    @model_validator(mode="after")
    def _goes_together(self) -> Self:
        if need := unmet_need(self):
            raise FieldError(need.reason + hint(self, need.slot), need.slot)
        return self

    def rates(self, snr_db: ArrayLike, *, tolerance: float | None = None) -> Rates:
        """The rates at a number or a list of SNRs in dB, from -100 to 80, with or without `gain_db`."""
        return at_snr(Evaluator(self.with_tolerance(tolerance)), snr_db)

    def rates_at_ebn0(self, ebn0_db: ArrayLike, *, tolerance: float | None = None) -> Rates:
        """Every point with one of these Eb/N0 values: none, one, or several where the curve turns back."""
        points, warnings = at_ebn0(Evaluator(self.with_tolerance(tolerance)), ebn0_db)
        warn(warnings)
        return points

    def rates_at_bits(self, bits: ArrayLike, *, tolerance: float | None = None) -> Rates:
        """Every point at which the curve reaches one of these rates; on a staircase, the start of the step."""
        points, warnings = at_bits(Evaluator(self.with_tolerance(tolerance)), bits)
        warn(warnings)
        return points

    def wideband(self, *, tolerance: float | None = None) -> Wideband:
        """The limits at low and high SNR, and the least Eb/N0."""
        found = wideband(Evaluator(self.with_tolerance(tolerance)))
        warn(found.warnings)
        return found

    def with_tolerance(self, tolerance: float | None) -> Self:
        """This scenario, to be computed to another relative error; None keeps its own."""
        return self if tolerance is None else self.model_copy(update={"tolerance": checked_tolerance(tolerance)})

    @property
    def early(self) -> float:
        """The fraction of a block that has no CSIT."""
        return self.channel.early

    @property
    def flash(self) -> bool:
        """Whether the input pauses at random."""
        return self.input.simplest().kind == "flash"

    @property
    def several_antennas(self) -> bool:
        return self.antennas is not None and self.antennas.several
