"""The SNRs at which a curve has a given Eb/N0 or rate."""

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray, to_db
from rateplot.core.errors import ComputationError
from rateplot.curves.points import RateFunction, Rates
from rateplot.curves.scan import Scan, decibels
from rateplot.curves.tolerance import FINEST

_EQUAL_DB = 1e-11


def solve(rates: RateFunction, quantity: str, targets: FloatArray) -> Rates:
    """All solutions within the range of SNR, for each target in turn, in rising SNR."""
    goals = targets if quantity == "ebn0_db" else to_db(targets)
    scan = scan_for(rates, quantity, goals.max(initial=-np.inf))
    above = decibels(scan.points, quantity) > goals[:, None]
    which, left = np.nonzero(above[:, :-1] != above[:, 1:])
    if not len(which):
        if failures := [error for error in scan.errors if isinstance(error, ComputationError)]:
            raise ComputationError(f"no solution where the curve can be computed; {failures[0]}")
        return scan.points[:0]
    snr_db, is_met = _crossings(scan, quantity, goals[which], left)
    # A curve can jump over its target, where a threshold passes a gain of a discrete law.
    return rates(snr_db[is_met])


def scan_for(rates: RateFunction, quantity: str, highest_goal: float) -> Scan:
    """Between two of its points, the quantity passes a goal at most once. Goals are in decibels."""

    def has_passed(point: Rates) -> bool:
        return decibels(point, quantity)[0] > highest_goal

    scan = Scan(rates, is_far_enough=has_passed if rates.is_concave else None)
    scan.reach_the_ends()
    scan.add_turning_points(quantity)
    return scan


def least_snr(scan: Scan, bits: FloatArray) -> FloatArray:
    """Where a curve first reaches each rate; NaN if it never does, or is above it from the start."""
    goals, found = to_db(np.where(bits > 0, bits, np.nan)), np.full(len(bits), np.nan)
    excess = decibels(scan.points, "rate_bits") - goals[:, None]
    first = (excess >= -_EQUAL_DB).argmax(axis=1)
    is_exact = np.abs(excess[np.arange(len(bits)), first]) <= _EQUAL_DB
    found[is_exact] = scan.points.snr_db[first[is_exact]]
    if (is_between := (first > 0) & ~is_exact).any():
        found[is_between] = _crossings(scan, "rate_bits", goals[is_between], first[is_between] - 1)[0]
    return found


def _crossings(scan: Scan, quantity: str, goals: FloatArray, left: IntArray) -> tuple[FloatArray, FloatArray]:
    """Where the curve passes each goal, after the scan's point `left`; and whether it meets the goal there."""
    from scipy.optimize.elementwise import find_root

    def miss(snr_db: FloatArray, goal: FloatArray) -> FloatArray:
        values = decibels(scan.rates(snr_db.ravel(), strict=False), quantity)
        # A rate of 0 is infinitely far away in decibels; the arctangent keeps the bracket finite.
        return np.arctan(np.nan_to_num(values, nan=np.inf if quantity == "ebn0_db" else -np.inf) - goal)

    bracket, tolerance = (scan.points.snr_db[left], scan.points.snr_db[left + 1]), scan.rates.tolerance
    # A miss is in decibels. Below a small share of the tolerance it is noise, which the root finder would chase.
    close_enough = tolerance * (1e-4 if tolerance == FINEST else 0.1)
    found = find_root(miss, bracket, args=(goals,), tolerances={"xatol": 1e-12, "fatol": close_enough})
    # A goal that is within the noise of a bracket's end may fall on its other side when that is computed again.
    misses, ends = np.abs(found.f_bracket), np.array(found.bracket)
    snr_db = np.where(found.success, found.x, np.choose(misses.argmin(axis=0), ends))
    is_met = np.where(found.success, np.abs(found.f_x), misses.min(axis=0)) < max(1e-6, 10 * tolerance)
    if (failed := ~found.success & ~is_met).any():
        raise ComputationError(f"the search for the SNR failed near {bracket[0][failed][0]:g} dB; ask by SNR instead")
    return snr_db, is_met
