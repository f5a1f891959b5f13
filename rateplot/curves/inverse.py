"""The SNRs at which a curve has a given Eb/N0 or rate."""

import numpy as np

from rateplot.core.arrays import FloatArray, to_db
from rateplot.core.errors import ComputationError
from rateplot.curves.evaluate import Evaluator
from rateplot.curves.points import Rates
from rateplot.curves.scan import Scan
from rateplot.curves.tolerance import FINEST


def solve(rates: Evaluator, quantity: str, targets: FloatArray) -> Rates:
    """All solutions within the range of SNR, for each target in turn, in rising SNR."""
    from scipy.optimize.elementwise import find_root

    scan = Scan(rates)
    scan.reach_the_ends()
    scan.add_turning_points(quantity)
    goals = targets if quantity == "ebn0_db" else to_db(targets)
    above = scan.decibels(quantity) > goals[:, None]
    which, left = np.nonzero(above[:, :-1] != above[:, 1:])
    if not len(which):
        if failures := [error for error in scan.errors if isinstance(error, ComputationError)]:
            raise ComputationError(f"no solution where the curve can be computed; {failures[0]}")
        return scan.points[:0]

    def miss(snr_db: FloatArray, goal: FloatArray) -> FloatArray:
        values = scan.decibels(quantity, rates(snr_db.ravel(), strict=False))
        # A rate of 0 is infinitely far away in decibels; the arctangent keeps the bracket finite.
        return np.arctan(np.nan_to_num(values, nan=np.inf if quantity == "ebn0_db" else -np.inf) - goal)

    bracket = scan.points.snr_db[left], scan.points.snr_db[left + 1]
    # A miss is in decibels. Below a small share of the tolerance it is noise, which the root finder would chase.
    close_enough = rates.parts.tolerance * (1e-4 if rates.parts.tolerance == FINEST else 0.1)
    found = find_root(miss, bracket, args=(goals[which],), tolerances={"xatol": 1e-12, "fatol": close_enough})
    if not found.success.all():
        raise ComputationError(
            f"the search for the SNR failed near {bracket[0][~found.success][0]:g} dB; ask by SNR instead"
        )
    # A curve can jump over its target, where a threshold passes a gain of a discrete law.
    return rates(found.x[np.abs(found.f_x) < max(1e-6, 10 * rates.parts.tolerance)])
