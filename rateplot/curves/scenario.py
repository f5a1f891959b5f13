"""A combination of parts that is known to work, and the way to its rates."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError
from rateplot.core.fields import FieldError
from rateplot.curves.evaluate import SNR_RANGE_DB, Rates, evaluate
from rateplot.curves.inverse import solve
from rateplot.curves.model import Model
from rateplot.curves.parts import Parts
from rateplot.curves.rules import nearest_choice, objection
from rateplot.curves.wideband import Wideband, wideband


class Scenario(Parts):
    """A channel, what each end knows of it, and the rate to compute.

    The keywords are a spec's keys, and take what a spec takes: a word, or a dict with `kind`.

    >>> scenario = Scenario(fading="rayleigh", csir="full", csit="full", rate="capacity")
    >>> scenario.rates([0, 10]).rate_bits.round(6)
    array([1.028539, 2.979422])
    """

    @model_validator(mode="after")
    def _goes_together(self) -> Self:
        if found := objection(self):
            raise FieldError(f"{found.reason}; it would work with {nearest_choice(self, found.slot)}", found.slot)
        return self

    def rates(self, snr_db: ArrayLike) -> Rates:
        """The rates at a number or a list of SNRs in dB, from -100 to 80."""
        snr, (low, high) = _numbers(snr_db, "snr_db"), SNR_RANGE_DB
        if np.any(outside := (snr < low) | (snr > high)):
            raise InputError(f"SNR {snr[outside][0]:g} dB is outside the supported range, {low:g} to {high:g} dB")
        return evaluate(Model(self), snr)

    def rates_at_ebn0(self, ebn0_db: ArrayLike) -> Rates:
        """Every point with one of these Eb/N0 values: none, one, or several where the curve turns back."""
        return solve(Model(self), "ebn0_db", _numbers(ebn0_db, "ebn0_db"))

    def rates_at_bits(self, bits: ArrayLike) -> Rates:
        """Every point with one of these rates."""
        targets = _numbers(bits, "bits")
        if np.any(targets <= 0):
            raise InputError(f"a rate to look for must be above 0, not {targets.min():g}")
        return solve(Model(self), "rate_bits", targets)

    def wideband(self) -> Wideband:
        """The limits at low and high SNR, and the least Eb/N0."""
        return wideband(Model(self))


def _numbers(values: ArrayLike, name: str) -> FloatArray:
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        array = np.full(1, np.nan)
    if array.ndim > 1 or not np.isfinite(array).all():
        raise InputError(f"{name} must be a finite number, or a flat list of them")
    return array
