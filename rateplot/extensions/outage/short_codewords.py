"""Codewords of n symbols, by the normal approximation (Polyanskiy, Poor and Verdu 2010; Yang et al. 2014).

At the received SNR x, a codeword of the rate R fails with the probability Q((I(x) + c - R) / sqrt(V(x) / n)), where c
is 0 or log(n) / 2n.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from rateplot.core.arrays import NEGLIGIBLE, FloatArray, IntArray
from rateplot.core.errors import NotConvergedError
from rateplot.core.terms import Terms
from rateplot.extensions.outage.best_product import best_product
from rateplot.extensions.outage.codewords import Success
from rateplot.extensions.outage.information import Information
from rateplot.extensions.outage.snr_law import SnrLaw

_DEVIATIONS = np.array([-38.0, -20.0, -9.0, -3.0, 0.0, 3.0, 9.0, 20.0, 38.0])
"""Panels end about where the argument of Q has these values."""
_SNR_GRID = np.exp(np.arange(-60.0, 60.0, 0.25))
_NEWTON_STEPS = 3
_LOG_ERROR = 1e-12
"""Of the logarithm of a mean over the fading."""
_SLOPE_STEP = 1e-7
_ROOT_TOLERANCE = 1e-14


@dataclass(frozen=True)
class ShortCodewords:
    snr_law: SnrLaw
    information: Information
    rows: IntArray
    length: int
    log_term: float
    """c, in nats."""

    def log_probability(self, nats: FloatArray, rows: IntArray, side: FloatArray | float) -> FloatArray:
        """For a rate in each of the rows: that of success for the `side` 1, and that of failure for -1."""
        needed, side = nats - self.log_term, np.broadcast_to(side, nats.shape)

        def log_function(snr: FloatArray, index: IntArray) -> FloatArray:
            snr, own = np.minimum(snr, 1e300), rows[index, None]
            margin = (self.information(snr, own) - needed[index, None]) / self._std(snr, own)
            # Without a signal nothing varies, and a rate that equals the information counts as a success.
            return log_ndtr(side[index, None] * np.where(np.isnan(margin), np.inf, margin))

        return np.minimum(self.snr_law.log_mean(log_function, rows, self._knots(needed, rows)), 0.0)

    def _std(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        return np.sqrt(self.information.dispersion(snr, rows) / self.length)

    def _knots(self, needed: FloatArray, rows: IntArray) -> FloatArray:
        """SNRs around the one at which I is the needed rate, by Newton's method in log x."""
        distinct, which = np.unique(rows, return_inverse=True)
        carried = self.information(np.tile(_SNR_GRID, (len(distinct), 1)), distinct[:, None])[which]
        cell = np.clip((carried < needed[:, None]).sum(axis=1), 1, len(_SNR_GRID) - 1)
        low, high = (carried[np.arange(len(rows)), end] for end in (cell - 1, cell))
        slope = np.maximum(high - low, 1e-300) / math.log(_SNR_GRID[1] / _SNR_GRID[0])
        snr = _SNR_GRID[cell]
        for _ in range(_NEWTON_STEPS):
            step = np.minimum((needed - self.information(snr, rows)) / slope, 1.0)
            snr = np.clip(snr * np.exp(step), _SNR_GRID[cell - 1], _SNR_GRID[cell])
        width = np.minimum(self._std(snr, rows) / slope, 1.0)
        return snr[:, None] * np.exp(np.outer(width, _DEVIATIONS))

    def throughput(self, nats: FloatArray, *, is_given: bool) -> Success:
        rows = self.rows
        success, outage = (self._probability(nats, rows, side) for side in (1, -1))
        error = np.zeros(len(nats))
        if shift := self.information.relative_error:
            error = np.abs(self._probability(nats * (1 + shift), rows, 1) - success)
        return Success(Terms.of(nats * success, error=nats * error), outage)

    def _probability(self, nats: FloatArray, rows: IntArray, side: int) -> FloatArray:
        probability = np.exp(self.log_probability(nats, rows, side))
        return np.where(probability > NEGLIGIBLE, probability, 0.0)

    def best_rate(self) -> FloatArray:
        def factors(nats: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
            flat = np.broadcast_to(rows, nats.shape).ravel()
            return nats, self._probability(nats.ravel(), flat, 1).reshape(nats.shape)

        return best_product(factors, len(self.rows), is_smooth=True)

    def largest_rate(self, allowed: FloatArray) -> Terms:
        """The largest rate that fails with at most the allowed probability, in each row; 0 if there is none."""
        from scipy.optimize.elementwise import bracket_root, find_root

        side = np.where(allowed < 0.5, -1.0, 1.0)
        target = np.log(np.minimum(allowed, 1 - allowed))

        def excess(nats: FloatArray, rows: FloatArray) -> FloatArray:
            """It rises with the rate, and is like a number of standard deviations far from its root."""
            own = rows.astype(int)
            logs = np.maximum(self.log_probability(nats, own, side[own]), -1e100)
            difference = side[own] * (target[own] - logs)
            return difference / np.sqrt(1 + np.abs(difference))

        nats, error = np.zeros((2, len(allowed)))
        least = np.full(len(allowed), NEGLIGIBLE)
        rows = np.flatnonzero((allowed > 0) & (excess(least, np.arange(len(allowed))) < 0))
        if len(rows):
            start = self.information(self.snr_law.quantile(allowed), np.arange(len(allowed)))[rows]
            bracket = bracket_root(
                excess, least[rows], start + self.log_term + self.length**-0.5, xmin=NEGLIGIBLE, args=(rows,)
            )
            root = find_root(
                excess, bracket.bracket, args=(rows,), tolerances={"xrtol": _ROOT_TOLERANCE, "xatol": NEGLIGIBLE}
            )
            if not root.success.all():
                raise NotConvergedError(
                    "the rate for this outage probability was not found", rows[root.success.argmin()]
                )
            nats[rows] = np.where(root.f_x == 0, root.x, root.bracket[0])
            below, above = (excess(nats[rows] * (1 + step), rows) for step in (-_SLOPE_STEP, _SLOPE_STEP))
            error[rows] = nats[rows] * np.minimum(2 * _SLOPE_STEP * _LOG_ERROR / np.abs(above - below), 1.0)
        return Terms.of(nats, error=error)
