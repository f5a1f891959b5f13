"""A curve's limits at low and high SNR: from theory where the parts give it, and else extrapolated from its rates.

With R(P) in nats, Eb/N0 tends to log 2 / R'(0), and the wideband slope is 2 R'(0)^2 / -R''(0) bits per 3 dB (Verdu
2002; Kramer 2023, (37)).
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT, FloatArray, divide, from_db, to_db
from rateplot.core.errors import RateplotError
from rateplot.curves.answers import asymptotes
from rateplot.curves.answers.inverse import MOST_ERROR_DB, WHY_UNKNOWN
from rateplot.curves.answers.scan import Scan
from rateplot.curves.evaluate import Evaluator
from rateplot.curves.points import Rates, join
from rateplot.numerics.extrapolation import Approximation, derivative_at_zero, exponent_at_zero, keeps_rising, limit_of
from rateplot.paper.limits import highest_rate
from rateplot.paper.parts import SNR_RANGE_DB
from rateplot.paper.plan import Plan

LowSnr = Literal["converges", "falls without bound", "rises without bound", "unknown"]
HighSnr = Literal["saturates", "grows", "unknown"]
_DEEP = np.arange(-400.0, SNR_RANGE_DB[0], 2.5)
_DECADES = np.array([0.0, 10.0, 20.0, 30.0])
_LOW_ENOUGH_DB, _HIGH_ENOUGH_DB = -50.0, 50.0
"""A curve that ends before these received SNRs says nothing of its limits."""
_MOST_LIMIT_ERROR = 1e-3
"""An extrapolated limit with a larger relative error is unknown."""
_MOST_SLOPE_ERROR = 1e-2
_NO_RATE_BITS = 1e-6
"""A limit that is known to this is known, even if it is 0."""
_DB_PER_NEPER = 10 / math.log(10)


@dataclass(frozen=True)
class Wideband:
    """A curve's limits at low and high SNR. A value and its error are None if it does not exist, or is unknown.

    Attributes
    ----------
    low_snr : str
        What Eb/N0 does as the SNR falls: "converges", "falls without bound", "rises without bound" or "unknown".
    ebn0_limit_db, ebn0_limit_error_db : float or None
        The limit of Eb/N0 at low SNR.
    slope, slope_error : float or None
        The wideband slope in bits per 3 dB. It is negative if the curve starts towards lower Eb/N0, and infinite
        if it starts vertically.
    turns_back : bool
        Whether the least Eb/N0 lies at a positive rate.
    least_ebn0_db, least_ebn0_error_db : float or None
        The least Eb/N0 of the whole curve.
    least_at_snr_db, least_at_snr_error_db : float or None
        The SNR at which it turns back.
    least_at_bits, least_at_error_bits : float or None
        The rate at which it turns back.
    high_snr : str
        What the rate does as the SNR rises: "saturates", "grows" or "unknown".
    rate_limit_bits, rate_limit_error_bits : float or None
        The rate at which it saturates.
    warnings : tuple of str
        Why some values are unknown.

    Examples
    --------
    >>> import rateplot
    >>> awgn = rateplot.Scenario(fading="none", csir="full", rate="capacity")
    >>> limits = awgn.wideband()
    >>> round(limits.ebn0_limit_db, 2), limits.high_snr
    (-1.59, 'grows')
    """

    low_snr: LowSnr
    ebn0_limit_db: float | None
    slope: float | None
    turns_back: bool
    least_ebn0_db: float | None
    least_at_snr_db: float | None
    least_at_bits: float | None
    high_snr: HighSnr
    rate_limit_bits: float | None
    ebn0_limit_error_db: float | None = None
    slope_error: float | None = None
    least_ebn0_error_db: float | None = None
    least_at_snr_error_db: float | None = None
    least_at_error_bits: float | None = None
    rate_limit_error_bits: float | None = None
    warnings: tuple[str, ...] = ()


class _LowEnd(NamedTuple):
    trend: LowSnr
    first: Approximation | None = None
    """R'(0)."""
    slope: Approximation | None = None


class _Least(NamedTuple):
    turns_back: bool
    ebn0_db: Approximation | None
    snr_db: Approximation | None = None
    bits: Approximation | None = None


def wideband(rates: Evaluator) -> Wideband:
    if rates.is_concave:
        # Such a curve cannot turn back, and theory gives both of its ends, so no rate is needed.
        low = _low_end(rates, no_points := rates(np.zeros(0)), 0.0)
        return _assembled(low, _Least(False, _ebn0_limit(low)), *_high_end(rates.plan, no_points, 0.0))
    # The limits show at the ends of the range of received SNR. Whole decibels keep the grid exact.
    shift = -round(rates.plan.parts.gain_db)
    scan = Scan(rates, (SNR_RANGE_DB[0] + shift, SNR_RANGE_DB[1] + shift))
    low, high = _low_end(rates, scan.points, shift), _high_end(rates.plan, scan.points, shift)
    return _assembled(low, _least_ebn0(scan, low), *high)


def _assembled(low: _LowEnd, least: _Least, high_snr: HighSnr, rate_limit: Approximation | None) -> Wideband:
    found = (_ebn0_limit(low), low.slope, least.ebn0_db, least.snr_db, least.bits, rate_limit)
    limit, slope, ebn0_db, snr_db, bits, top = (each.value if each else None for each in found)
    errors: list[Any] = [each.error if each else None for each in found]
    reasons = {
        "Eb/N0 at low SNR is unknown: the curve has not settled, or ends too soon": low.trend == "unknown",
        "the slope is unknown: the curve has not settled within the rates' errors": low.first and not low.slope,
        f"the least Eb/N0, or its place, is unknown: {WHY_UNKNOWN}": least.turns_back and not least.snr_db,
        "the rate at high SNR is unknown: the curve has not settled, or ends too soon": high_snr == "unknown",
    }
    warnings = tuple(reason for reason, applies in reasons.items() if applies)
    values = (low.trend, limit, slope, least.turns_back, ebn0_db, snr_db, bits, high_snr, top)
    return replace(Wideband(*values, *errors), warnings=warnings)


def _ebn0_limit(low: _LowEnd) -> Approximation | None:
    if not low.first:
        return None
    first, error = low.first
    return Approximation(float(to_db(NATS_PER_BIT / first)), _DB_PER_NEPER * error / first)


def _decades(points: Rates, end: int) -> Rates | None:
    """The points 0, 10, 20 and 30 dB from the first or the last one."""
    distance = np.abs(points.snr_db - points.snr_db[end])
    rows = np.flatnonzero(np.isin(distance, _DECADES))
    return points[rows[np.argsort(distance[rows])]] if len(rows) == len(_DECADES) else None


# Low SNR


def _low_end(rates: Evaluator, points: Rates, shift: float) -> _LowEnd:
    plan = rates.plan
    first, second = asymptotes.low_snr_series(plan)
    if asymptotes.gains_without_bound(plan) or (first and first.value == math.inf):
        return _LowEnd("falls without bound")
    if first and first.value == 0:
        return _LowEnd("rises without bound")
    if first and second:
        slope = 2 * first.value**2 / second.value
        error = slope * (2 * first.error / first.value + second.error / second.value)
        return _LowEnd("converges", first, Approximation(slope, error))
    if not len(points) or points.snr_db[0] > shift + _LOW_ENOUGH_DB:
        return _LowEnd("converges", first) if first else _LowEnd("unknown")

    found = _extrapolated(points, first)
    # A very rare state can take over far below the usual range, so the finding must hold down there too.
    # A search's range ends before that.
    with suppress(RateplotError):
        if not plan.open_parameters and not _holds_at(rates, _DEEP[:1] + shift, found):
            found = _extrapolated(join([rates(_DEEP + shift), points]), first)
    # A slow approach to a limit looks the same as a slow fall.
    is_doubtful = found.trend == "falls without bound" and not asymptotes.may_gain_without_bound(plan)
    return _LowEnd("unknown") if is_doubtful else found


def _rates_per_power(points: Rates) -> tuple[FloatArray, FloatArray]:
    """R / P in nats, and its error."""
    scale = NATS_PER_BIT / from_db(points.snr_db)
    return scale * points.rate_bits, scale * points.error_bits


def _holds_at(rates: Evaluator, snr_db: FloatArray, found: _LowEnd) -> bool:
    if found.trend == "rises without bound":
        # Rates of the order P^2 cannot be computed that far down.
        return True
    if not (found.first and found.slope):
        return False
    per_power, error = _rates_per_power(rates(snr_db))
    return bool(abs(per_power - found.first.value) <= error + found.first.error)


def _extrapolated(points: Rates, known_first: Approximation | None) -> _LowEnd:
    if (end := _decades(points, 0)) is None:
        return _LowEnd("converges", known_first) if known_first else _LowEnd("unknown")
    per_power, errors = _rates_per_power(end)
    first = limit_of(per_power, errors)
    if known_first:
        # The extrapolation may be the more exact of the two, which the slope needs.
        agrees = first and abs(first.value - known_first.value) + first.error <= known_first.error
        return _LowEnd("converges", known_first, _slope(points, first if first and agrees else known_first))
    if per_power[0] == 0 or _tends_to_zero(per_power):
        return _LowEnd("rises without bound")
    if first and first.error < _MOST_LIMIT_ERROR * first.value:
        return _LowEnd("converges", first, _slope(points, first))
    return _LowEnd("falls without bound" if keeps_rising(per_power, errors) else "unknown")


def _tends_to_zero(per_power: FloatArray) -> bool:
    """Whether R / P loses at least a tenth with each decade, and not ever less of it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        losses = np.diff(np.log(per_power))
    return bool(np.all(losses > 0.1) and losses[0] > 0.9 * losses[1])


def _slope(points: Rates, first: Approximation) -> Approximation | None:
    """R / (P R'(0)) is 1 - R'(0) P / slope + o(P)."""
    (per_power, errors), power = _rates_per_power(points), from_db(points.snr_db)
    deviation, noise = per_power / first.value - 1, (errors + first.error) / first.value
    derivative = derivative_at_zero(power, deviation, noise)
    if derivative and (fraction := derivative.error / abs(derivative.value)) < _MOST_SLOPE_ERROR:
        slope = -first.value / derivative.value
        return Approximation(slope, abs(slope) * (fraction + first.error / first.value))
    # A deviation that vanishes more slowly than P makes R''(0) infinite, and one that vanishes faster makes it 0.
    exponent = exponent_at_zero(power, deviation, noise)
    if 0 < exponent < 0.9:
        return Approximation(0.0, 0.0)
    return Approximation(math.inf, 0.0) if exponent > 1.1 else None


# The least Eb/N0


def _least_ebn0(scan: Scan, low: _LowEnd) -> _Least:
    limit = _ebn0_limit(low)
    if low.trend == "falls without bound" or not len(scan.points):
        return _Least(False, limit)
    scan.add_steps()
    scan.add_turning_points("ebn0_db")
    points = scan.points
    ebn0, errors = points.ebn0_db, _DB_PER_NEPER * divide(points.error_bits, points.rate_bits)
    best = int(ebn0.argmin())
    ceiling = ebn0[best] + errors[best]
    higher = np.flatnonzero(ebn0 - errors > ceiling)
    before, after = higher[higher < best], higher[higher > best]
    if not (len(before) and len(after)) or (limit and limit.value - limit.error <= ceiling):
        return _Least(False, limit)
    if low.trend == "unknown" and ebn0[0] < ebn0[1]:
        # Eb/N0 is falling where the scan ends, and may pass this minimum.
        return _Least(False, None)

    around = points[np.array([before[-1], best, after[0]])]
    least = Approximation(float(ebn0[best]), float(errors[best]) + _hidden_depth(points, best))
    snr_db, bits = (
        Approximation(float(x[1]), float(np.abs(x - x[1]).max())) for x in (around.snr_db, around.rate_bits)
    )
    if scan.rates.can_jump:
        # The point before a step has another rate altogether.
        bits = bits._replace(error=float(np.abs(np.diff(around.rate_bits)).min() + points.error_bits[best]))
    if least.error > MOST_ERROR_DB:
        return _Least(True, None)
    return _Least(True, least, snr_db, bits) if snr_db.error <= MOST_ERROR_DB else _Least(True, least)


def _hidden_depth(points: Rates, best: int) -> float:
    """How much lower Eb/N0 could be beside the least point, in dB.

    A convex arc stays above the extension of the neighbouring chord. And while the rate rises, Eb/N0 rises by no more
    than the SNR does.
    """
    widths, rises = (
        np.diff(points.snr_db[best - 1 : best + 2]),
        points.ebn0_db[[best - 1, best + 1]] - points.ebn0_db[best],
    )
    return float(np.minimum(widths * (rises / widths)[::-1], widths).max())


# High SNR


def _high_end(plan: Plan, points: Rates, shift: float) -> tuple[HighSnr, Approximation | None]:
    if limit := asymptotes.high_snr_limit(plan):
        if limit.value == math.inf:
            return "grows", None
        return "saturates", Approximation(limit.value / NATS_PER_BIT, limit.error / NATS_PER_BIT)
    if not len(points) or points.snr_db[-1] < shift + _HIGH_ENOUGH_DB or (end := _decades(points, -1)) is None:
        return "unknown", None
    limit, highest = limit_of(end.rate_bits, end.error_bits), highest_rate(plan.rate, plan) / NATS_PER_BIT
    if limit is None:
        grows = keeps_rising(end.rate_bits, end.error_bits) and not asymptotes.is_bounded(plan)
        return "grows" if grows else "unknown", None
    has_settled = limit.error <= max(_MOST_LIMIT_ERROR * limit.value, _NO_RATE_BITS)
    # A rate that is still 0 at the end of the range may begin beyond it.
    if not has_settled or not points.rate_bits.any() or not -limit.error <= limit.value <= highest + limit.error:
        return "unknown", None
    return "saturates", limit._replace(value=min(max(limit.value, 0.0), highest))
