"""The SNRs at which a curve has a given Eb/N0 or rate, each with its error.

Both questions ask where the rate R meets a required rate: the given one, or P over the given Eb/N0. The excess is
log(R / required). Its root is bracketed to a width in dB, and the rates on either side tell how well that is known.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rateplot.core.arrays import BoolArray, FloatArray, IntArray, divide, from_db, to_db
from rateplot.core.errors import ComputationError, InputError, in_full
from rateplot.core.tolerance import FINEST
from rateplot.curves.answers.scan import Scan, decibels
from rateplot.curves.points import SNR_ERROR, WHY_TOO_RARE, RateFunction, Rates, is_too_rare, with_results

MOST_ERROR_DB = 0.01
"""An SNR or a gap that the rates' errors leave more open than this is unknown."""
_PROBES_DB = (MOST_ERROR_DB, MOST_ERROR_DB / 100)
"""How far from a root the excess is checked. The second distance is for a root beside a turning point."""
_TIE = 1e-12
"""A plateau that misses the required rate by this fraction was meant to have it."""
_FINEST_WIDTH_DB = 1e-11
_ABRUPT = 0.1
"""See `_arrival_error`. A corner gives nearly 0, and a curve that only tends to its limit about 1/2."""


class Solutions(NamedTuple):
    points: Rates
    """With the column `snr_error_db`."""
    warnings: list[str]
    """About solutions that may exist, but are unknown."""


@dataclass(frozen=True)
class _Goals:
    """Required rates, or values of Eb/N0, as linear numbers with relative errors."""

    quantity: str
    values: FloatArray
    errors: FloatArray

    def __getitem__(self, index: Any) -> "_Goals":
        return _Goals(self.quantity, self.values[index], self.errors[index])

    def excess(self, points: Rates) -> tuple[FloatArray, FloatArray]:
        """With its error. A bound that is too near its zero crossing to be accurate counts as 0."""
        required = from_db(points.snr_db) / self.values if self.quantity == "ebn0_db" else self.values
        bits = np.nan_to_num(points.rate_bits)
        with np.errstate(divide="ignore", over="ignore"):
            excess = np.log(bits / required) + _TIE
        own_error = np.where(np.isinf(points.error_bits), np.inf, divide(points.error_bits, bits))
        return excess, own_error + self.errors + 2 * _TIE


class _Roots(NamedTuple):
    snr_db: FloatArray
    error_db: FloatArray
    """Infinite if the root is unknown."""
    is_a_jump: BoolArray
    """Whether the curve jumps over the goal, and does not meet it."""


def solve(rates: RateFunction, quantity: str, targets: FloatArray) -> Solutions:
    """All solutions within the range of SNR, for each target in turn, in rising SNR.

    A rate that the curve jumps up to, or over, has the SNR of that step.
    """
    with np.errstate(over="ignore"):
        goals = _Goals(quantity, from_db(targets) if quantity == "ebn0_db" else targets, np.zeros(len(targets)))
    scan = scan_for(rates, quantity, targets if quantity == "ebn0_db" else to_db(targets))
    excess, error = goals[:, None].excess(scan.points)
    which, left = np.nonzero(np.diff(excess >= 0, axis=1))
    rises = excess[which, left] < 0
    roots = _roots(scan, goals[which], left, rises)
    is_known = np.isfinite(roots.error_db)

    warnings = []
    for goal, target in enumerate(targets.tolist()):
        unexplained = _apart_from(np.abs(excess[goal]) <= error[goal], left[(which == goal) & is_known])
        if open_snrs := [*scan.points.snr_db[unexplained], *roots.snr_db[(which == goal) & ~is_known]]:
            asked = f"Eb/N0 {target:.10g} dB" if quantity == "ebn0_db" else f"the rate {target:.10g} bit"
            warnings.append(f"the SNR for {asked} is unknown {snrs_in_words(open_snrs)}: {WHY_UNKNOWN}")

    kept = is_known & (~roots.is_a_jump | (rises & (quantity == "rate_bits")))
    failures = [error for error in scan.errors if isinstance(error, ComputationError)]
    if failures and not kept.any() and not warnings:
        raise ComputationError(f"no solution where the curve can be computed; {failures[0]}")
    return Solutions(with_results(rates(roots.snr_db[kept]), {SNR_ERROR: roots.error_db[kept]}), warnings)


WHY_UNKNOWN = (
    f"the rates' errors leave more than {MOST_ERROR_DB} dB open, as they do near saturation or at a loose `tolerance`"
)


def snrs_in_words(snr_db: Collection[float]) -> str:
    low, high = (f"{snr:z.1f}".removesuffix(".0") for snr in (min(snr_db), max(snr_db)))
    return f"at {low} dB" if low == high else f"between {low} and {high} dB"


def _apart_from(is_close: BoolArray, brackets: IntArray) -> BoolArray:
    """The points that are within their error of a goal, less each run of them that touches a solved bracket."""
    run = np.cumsum(~is_close)
    ends = np.concatenate([brackets, brackets + 1])
    return is_close & ~np.isin(run, run[ends[is_close[ends]]])


def scan_for(rates: RateFunction, quantity: str, goals_db: FloatArray) -> Scan:
    """Between two of its points, the quantity passes a goal at most once."""

    def has_passed(point: Rates) -> bool:
        return decibels(point, quantity)[0] > goals_db.max(initial=-np.inf)

    # The margin gives a root at an end of the range a bracket.
    scan = Scan(rates, rates.snr_range, has_passed if rates.is_concave else None, margin=MOST_ERROR_DB)
    scan.reach_the_ends()
    if quantity == "ebn0_db":
        scan.add_steps(goals_db)
    scan.add_turning_points(quantity)
    return scan


def least_snr(scan: Scan, bits: FloatArray, error_bits: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Where a curve first reaches each rate, and the error of that.

    Both are NaN if it never does, or is above it from the start. If that is unknown, the error is infinite.
    """
    goals = _Goals("rate_bits", np.where(bits > 0, bits, np.nan), divide(error_bits, bits))
    excess, error = goals[:, None].excess(scan.points)
    first, is_close = (excess >= 0).argmax(axis=1), np.abs(excess) <= error
    crosses = first > 0
    snr_db, error_db = np.full((2, len(bits)), np.nan)
    snr_db[crosses], error_db[crosses], _ = _roots(scan, goals[crosses], first[crosses] - 1, crosses[crosses])
    # The curve may have reached the rate sooner, where it came within its error of it.
    until = np.where(crosses, snr_db - MOST_ERROR_DB, np.where(excess[:, 0] >= 0, scan.points.snr_db[0], np.inf))
    error_db[(is_close & (scan.points.snr_db <= until[:, None])).any(axis=1)] = np.inf
    return np.where(np.isfinite(error_db), snr_db, np.nan), error_db


def _roots(scan: Scan, goals: _Goals, left: IntArray, rises: BoolArray) -> _Roots:
    """The root after each of the scan's points `left`. It is taken on the side where the goal is reached."""
    from scipy.optimize.elementwise import find_root

    if not len(left):
        return _Roots(np.zeros(0), np.zeros(0), np.zeros(0, dtype=bool))

    def objective(snr_db: FloatArray, index: FloatArray) -> FloatArray:
        # A rate of 0 has an infinite excess; the arctangent keeps the bracket finite.
        return np.arctan(goals[index.astype(int)].excess(scan.rates(snr_db, strict=False))[0])

    tolerance = scan.rates.tolerance
    width = _FINEST_WIDTH_DB if tolerance == FINEST else tolerance / 100
    bracket = scan.points.snr_db[left], scan.points.snr_db[left + 1]
    found = find_root(objective, bracket, args=(np.arange(len(left)),), tolerances={"xatol": width, "xrtol": 0.0})
    # An end of a bracket that is within the noise of the goal may change its sign when it is computed again. The
    # bracket is then invalid, and the end that is nearer to the goal is the root.
    excesses = np.array(found.f_bracket)
    end = np.where(found.success & (found.f_x != 0), excesses.argmax(axis=0), np.abs(excesses).argmin(axis=0))
    snr_db, excess = np.choose(end, found.bracket), np.choose(end, excesses)
    error_db = _root_errors(scan, goals, snr_db, np.where(rises, 1.0, -1.0)) + width
    return _Roots(snr_db, error_db, excess > max(1e-6, 10 * tolerance))


def _root_errors(scan: Scan, goals: _Goals, snr_db: FloatArray, inwards: FloatArray) -> FloatArray:
    """The error of the excess over its slope, on the flatter side. The goal is reached in the direction `inwards`."""
    error_db = np.full(len(snr_db), np.inf)
    for distance in _PROBES_DB:
        if not len(rows := np.flatnonzero(np.isinf(error_db))):
            break
        own, step = goals[rows], distance * inwards[rows]
        (inside, error), (outside, error_outside) = (own.excess(scan.at(snr_db[rows] + s)) for s in (step, -step))
        error, margin = np.maximum(error, error_outside), np.minimum(inside, -outside)
        is_sure = margin > error
        error_db[rows[is_sure]] = distance * error[is_sure] / margin[is_sure]

        is_a_plateau = ~is_sure & (inside >= 0) & ((inside <= 2 * _TIE) | (error <= FINEST)) & (-outside > 100 * error)
        if is_a_plateau.any():
            halfway = own[is_a_plateau].excess(scan.at((snr_db[rows] - step / 2)[is_a_plateau]))[0]
            fraction = _arrival_error(error[is_a_plateau], -halfway, -outside[is_a_plateau])
            error_db[rows[is_a_plateau]] = np.where(fraction < _ABRUPT, fraction * distance / 2, np.inf)
    return error_db


def _arrival_error(error: FloatArray, near: FloatArray, far: FloatArray) -> FloatArray:
    """How well the start of a plateau is known, in units of d, from the rate's deficits at d and 2 d before it.

    They are fitted by c x^p at the distance x from the start. The result is the x at which that equals the error.
    """
    with np.errstate(all="ignore"):
        exponent = np.where(np.isinf(near), 0.0, np.log2(np.maximum(far / near, 1.0)))
        return np.where(near > error, (error / near) ** (1 / exponent), np.inf)


def at_snr(rates: RateFunction, snr_db: ArrayLike) -> Rates:
    snr, (low, high) = _numbers(snr_db, "snr_db"), rates.snr_range
    if np.any(outside := (snr < low) | (snr > high)):
        raise InputError(f"SNR {in_full(snr[outside][0])} dB is outside the supported range, {low:g} to {high:g} dB")
    points = rates(snr)
    if (is_unknown := is_too_rare(points)).any():
        remedy = "allow a larger outage `probability`, or for waterfilling choose a higher SNR"
        raise ComputationError(f"the rate is unknown {snrs_in_words(snr[is_unknown])}: {WHY_TOO_RARE}; {remedy}")
    return points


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


def where_in_words(points: Rates, rows: BoolArray) -> str:
    """Some points of a curve, by their SNRs or by the swept param."""
    swept = next((name for name in points.parameters if name.startswith("param_")), None)
    if not swept:
        return snrs_in_words(points.snr_db[rows])
    low, high = np.sort(points.parameters[swept][rows])[[0, -1]]
    values = f"= {low:.3g}" if low == high else f"from {low:.3g} to {high:.3g}"
    return f"for {swept.removeprefix('param_')} {values}"
