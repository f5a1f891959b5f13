"""The three ways to ask for a curve's points."""

import numpy as np
from numpy.typing import ArrayLike

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError
from rateplot.curves.inverse import Solutions, solve
from rateplot.curves.points import RateFunction, Rates


def at_snr(rates: RateFunction, snr_db: ArrayLike) -> Rates:
    snr, (low, high) = _numbers(snr_db, "snr_db"), rates.snr_range
    if np.any(outside := (snr < low) | (snr > high)):
        raise InputError(f"SNR {snr[outside][0]:g} dB is outside the supported range, {low:g} to {high:g} dB")
    return rates(snr)


def at_ebn0(rates: RateFunction, ebn0_db: ArrayLike) -> Solutions:
    return solve(rates, "ebn0_db", _numbers(ebn0_db, "ebn0_db"))


def at_bits(rates: RateFunction, bits: ArrayLike) -> Solutions:
    targets = _numbers(bits, "bits")
    if np.any(targets <= 0):
        raise InputError(f"a rate to look for must be above 0, not {targets.min():g}")
    return solve(rates, "rate_bits", targets)


def _numbers(values: ArrayLike, name: str) -> FloatArray:
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        array = np.full(1, np.nan)
    if array.ndim > 1 or not np.isfinite(array).all():
        raise InputError(f"{name} must be a finite number, or a flat list of them")
    return array
