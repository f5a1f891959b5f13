"""A curve's limits at low and high SNR, extrapolated from its rates.

With R(P) in nats, Eb/N0 tends to log 2 / R'(0), and the wideband slope is 2 R'(0)^2 / -R''(0) bits per 3 dB.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT, FloatArray, from_db, to_db
from rateplot.core.errors import RateplotError
from rateplot.core.needs import Offer
from rateplot.curves.design import open_parameters
from rateplot.curves.evaluate import Evaluator
from rateplot.curves.parts import Parts
from rateplot.curves.points import SNR_RANGE_DB, Rates, join
from rateplot.curves.scan import Scan

LowSnr = Literal["converges", "falls without bound", "rises without bound", "unknown"]
HighSnr = Literal["saturates", "grows", "unknown"]
_DEEP = np.arange(-400.0, SNR_RANGE_DB[0], 2.5)


@dataclass(frozen=True)
class Wideband:
    """A value is None where it does not exist."""

    low_snr: LowSnr
    """What Eb/N0 does as the SNR falls; unknown if the curve is not defined there, or has not settled."""
    ebn0_limit_db: float | None
    slope: float | None
    """Bits per 3 dB at the limit; negative if the curve starts towards lower Eb/N0, and infinite if vertically."""
    turns_back: bool
    """Whether the least Eb/N0 lies at a positive rate."""
    least_ebn0_db: float | None
    least_at_snr_db: float | None
    least_at_bits: float | None
    high_snr: HighSnr
    rate_limit_bits: float | None


def wideband(rates: Evaluator) -> Wideband:
    if Offer.FREE_INPUT in rates.parts.offers:
        return _without_csi(rates.parts.channel.mean_gain)
    # The limits show at the ends of the range of received SNR. Whole decibels keep the grid exact.
    shift = -round(rates.parts.gain_db)
    scan = Scan(rates, (SNR_RANGE_DB[0] + shift, SNR_RANGE_DB[1] + shift))
    grid = scan.points
    trend, first, slope = _low_snr(rates, grid, shift)
    limit = float(to_db(NATS_PER_BIT / first)) if first else None
    scan.add_turning_points("ebn0_db")
    points = scan.points
    best = int(points.ebn0_db.argmin())
    lowest = float(points.ebn0_db[best])
    turns = trend != "falls without bound" and 0 < best < len(points) - 1 and (limit is None or lowest < limit - 1e-8)
    snr_db, bits = (float(points.snr_db[best]), float(points.rate_bits[best])) if turns else (None, None)
    return Wideband(trend, limit, slope, turns, lowest if turns else limit, snr_db, bits, *_high_snr(grid, shift))


def _without_csi(mean_gain: float) -> Wideband:
    """This capacity nears both ends too slowly for any extrapolation, but theorems give them.

    Ever rarer flashes reach the limit of a known channel, with the slope 0 (Verdu 2002). A concave curve cannot turn
    back. Ever more rings carry ever more bits.
    """
    limit = float(to_db(NATS_PER_BIT / mean_gain))
    return Wideband("converges", limit, 0.0, False, limit, None, None, "grows", None)


def _decades(points: Rates, end: float) -> Rates:
    """The points 0, 10 and 20 dB from one end, the end first."""
    ranked = points[np.argsort(np.abs(points.snr_db - end))]
    return ranked[np.isin(np.abs(ranked.snr_db - end), (0, 10, 20))]


def _limit(values: FloatArray, noise: float) -> tuple[float | None, float]:
    """Aitken's limit of three values, the last first, if their steps shrink; and the ratio of the steps."""
    near, far = values[0] - values[1], values[1] - values[2]
    if abs(near) <= noise:
        return float(values[0]), 0.0
    ratio = near / far if far else math.inf
    return (float(values[0] + near * ratio / (1 - ratio)) if abs(ratio) < 0.7 else None), ratio


def _low_snr(rates: Evaluator, points: Rates, shift: float) -> tuple[LowSnr, float | None, float | None]:
    """The trend, R'(0) and the slope."""
    if not len(points) or points.snr_db[0] > shift - 50:
        return "unknown", None, None
    found = _extrapolated(points)
    # A very rare state can take over far below the usual range, so the finding must hold down there too.
    # A search's range ends before that.
    with suppress(RateplotError):
        if not open_parameters(rates.parts) and found[0] != "rises without bound":
            deepest = _yields(rates(_DEEP[:1] + shift))[0]
            if found[1] is None or abs(deepest / found[1] - 1) > 1e-4:
                found = _extrapolated(join([rates(_DEEP + shift), points]))
    # A slow approach to a limit looks the same as a slow fall.
    return ("unknown", None, None) if found[0] == "falls without bound" and not _can_fall(rates.parts) else found


def _can_fall(parts: Parts) -> bool:
    """R/P can grow without bound only if the transmitter can wait for ever larger gains."""
    return parts.fading.is_unbounded and parts.channel.transmitter_states != 1 and not parts.input.can_grow_rarer


def _yields(points: Rates) -> FloatArray:
    """R / P."""
    return points.rate_bits * NATS_PER_BIT / from_db(points.snr_db)


def _extrapolated(points: Rates) -> tuple[LowSnr, float | None, float | None]:
    if len(end := _decades(points, points.snr_db[0])) == 3:
        yields = _yields(end)
        if yields[0] < 0.9 * yields[1] < 0.81 * yields[2] or yields[0] == 0:
            return "rises without bound", None, None
        first, ratio = _limit(yields, 100 * yields[0] * (end.error_bits[0] / end.rate_bits[0]))
        if first is not None and abs(first / yields[0] - 1) < 1e-3:
            # A correction that shrinks more slowly than P has an infinite second derivative.
            return "converges", first, 0.0 if ratio > 0.13 else _slope(points, first)
        if first is None and 1 < yields[0] / yields[1] < 5 and ratio > 0:
            return "falls without bound", None, None
    return "unknown", None, None


def _slope(points: Rates, first: float) -> float:
    """Fits R/P where it has left its limit by enough to measure, and no further."""
    points = points[points.rate_bits > 0]
    power, yields = from_db(points.snr_db), _yields(points)
    distance = np.abs(yields / first - 1)
    last = max(3, int(np.argmax(distance > 1e-4)))
    # If R/P leaves its limit as P^2 or faster, R'' is 0 and the curve starts vertically.
    if distance[last] > distance[last - 2] * (power[last] / power[last - 2]) ** 1.7:
        return math.inf
    near = slice(last - 3, last + 1)
    fit = np.polynomial.polynomial.polyfit(power[near] / power[last], yields[near], 3)
    return float(f"{-(first**2) * power[last] / fit[1]:.5g}")


def _high_snr(points: Rates, shift: float) -> tuple[HighSnr, float | None]:
    if (
        not len(points)
        or points.snr_db[-1] < SNR_RANGE_DB[1] + shift - 30
        or len(end := _decades(points, points.snr_db[-1])) < 3
    ):
        return "unknown", None
    limit, _ = _limit(end.rate_bits, 100 * end.error_bits[0])
    if limit is not None:
        return "saturates", max(limit, 0.0)
    return "grows" if end.rate_bits[0] > end.rate_bits[1] else "unknown", None
