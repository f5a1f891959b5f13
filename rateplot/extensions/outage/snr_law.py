"""The exact law of the received SNR |F|^2, for outage.

Quadrature nodes give means, but not the probability of an event. Each method takes SNRs and the row of each.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import i0e

from rateplot.core.arrays import NEGLIGIBLE, BoolArray, FloatArray, IntArray
from rateplot.extensions.laws.tails import Tails
from rateplot.extensions.outage.best_product import best_product
from rateplot.numerics.quadrature import Integrand, log_integrals
from rateplot.numerics.roots import boundary
from rateplot.numerics.special import marcum_p, marcum_q
from rateplot.paper.cells import Cells
from rateplot.paper.profile import Profile

_AROUND_THE_MEAN = np.array([-27.0, -12.0, -6.0, -3.0, 0.0, 3.0, 6.0, 12.0, 27.0])
"""In standard deviations of a Rice law."""
_INTEGRALS_AT_A_TIME = 4096
"""Noisy feedback has one for each pair of a state and a cell, which would take gigabytes all at once."""
_EQUAL = 1e-13
"""An atom of the SNR that is below the needed SNR by no more than this fraction counts as reaching it."""


@dataclass(frozen=True)
class SnrLaw:
    tails: Tails
    """The tail probabilities of G."""

    @property
    def states(self) -> int:
        """How many states the transmitter has."""
        raise NotImplementedError

    def split(self, snr: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        """The probabilities of less than this SNR, and of at least as much."""
        raise NotImplementedError

    def log_mean(self, log_function: Integrand, rows: IntArray, knots: FloatArray) -> FloatArray:
        """log E[f(SNR)] for each of the rows. f changes fast only among that row's rising `knots`.

        It is called with the indices into `rows`.
        """
        raise NotImplementedError

    def best_snr(self, information: Callable[[FloatArray, IntArray], FloatArray], rows: int) -> FloatArray:
        """The SNR whose rising `information`, times the probability of reaching it, is largest."""
        return best_product(
            lambda snr, rows: (information(snr, rows), self.split(snr, rows)[1]), rows, is_smooth=self.tails.is_smooth
        )

    def quantile(self, probability: FloatArray) -> FloatArray:
        """The largest SNR that is missed with at most this probability, in each row."""

        def is_rare(snr: FloatArray, rows: IntArray) -> BoolArray:
            return self.tails.is_at_most(self.split(snr, rows), probability[rows])

        snr = boundary(is_rare, len(probability), cost=self.states)[0]
        return np.where(snr > NEGLIGIBLE, snr, 0.0)


@dataclass(frozen=True)
class CellwiseSnrLaw(SnrLaw):
    """The transmitter observes a cell of G, and in each of its states the SNR rises with G."""

    cells: Cells
    profile: Profile

    @property
    def states(self) -> int:
        return self.cells.count

    def split(self, snr: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        needed = self._gain_for(snr, rows)
        if self._rises_with_the_gain:
            return self.tails.split(np.maximum(needed[..., -1], self.cells.edges[rows, -2]))
        row, state, cell = rows[..., None], np.arange(self.cells.count), self._cell_of(needed, rows)
        likelihood = self.cells.likelihood[row, state, cell]
        start, end = (tuple(tail[row, edge] for tail in self._at_edges) for edge in (cell, cell + 1))

        # Most states are settled by whole cells, and need no integral.
        within, matters = np.zeros((2, *needed.shape)), likelihood > 0
        within[:, matters] = self.tails.split(needed[matters])
        cut = within[0], within[1]
        before, after = self._whole_cells
        below = before[row, state, cell] + likelihood * _between(start, cut)
        at_least = after[row, state, cell] + likelihood * _between(cut, end)
        return below.sum(axis=-1), at_least.sum(axis=-1)

    def log_mean(self, log_function: Integrand, rows: IntArray, knots: FloatArray) -> FloatArray:
        """An integral for each state and each cell that can lead to it."""
        sums, step = np.full(len(rows), -np.inf), max(1, _INTEGRALS_AT_A_TIME // self.cells.count)
        for start in range(0, len(rows) * self.states, step):
            index, state = np.divmod(np.arange(start, min(start + step, len(rows) * self.states)), self.states)
            pair, cell = np.nonzero(self.cells.likelihood[rows[index], state])
            logs = self._log_integrals(log_function, rows, knots, index[pair], state[pair], cell)
            np.logaddexp.at(sums, index[pair], logs)
        return sums

    def _log_integrals(
        self,
        log_function: Integrand,
        rows: IntArray,
        knots: FloatArray,
        index: IntArray,
        state: IntArray,
        cell: IntArray,
    ) -> FloatArray:
        row = rows[index]
        profile = self.profile[row[:, None], state[:, None]]
        low, high = (self.cells.edges[row, edge, None] for edge in (cell, cell + 1))
        inner = np.fmin(np.fmax(profile.gain(np.sqrt(knots[index])), low), high) if profile.exponent else low

        def at_the_gains(g: FloatArray, own: IntArray) -> FloatArray:
            return log_function(profile[own].amplitude(g) ** 2, index[own])

        logs = self.tails.log_means(at_the_gains, np.hstack([low, inner, high]))
        return logs + np.log(self.cells.likelihood[row, state, cell])

    def best_snr(self, information: Callable[[FloatArray, IntArray], FloatArray], rows: int) -> FloatArray:
        is_inverted = self._rises_with_the_gain and self.profile.exponent == 0
        return self.profile.scale[:, -1] ** 2 if is_inverted else super().best_snr(information, rows)

    def quantile(self, probability: FloatArray) -> FloatArray:
        if not self._rises_with_the_gain:
            return super().quantile(probability)
        g = self.tails.quantile(probability)
        is_sent = (g >= self.cells.edges[:, -2]) & (self.profile.scale[:, -1] > 0)
        return np.where(is_sent, self.profile.amplitude(g[:, None])[:, -1] ** 2, 0.0)

    @cached_property
    def _rises_with_the_gain(self) -> bool:
        """The SNR does so throughout if only the last cell gets power, as with full CSIT or none."""
        return self.cells.error is None and not self.profile.scale[:, :-1].any()

    def _gain_for(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        """The least G that gives this SNR, with a last axis for the transmitter's state."""
        profile, snr = self.profile[rows], snr[..., None]
        if profile.exponent == 0:
            return np.where(profile.scale**2 >= (1 - _EQUAL) * snr, 0.0, np.inf)
        amplitude = np.sqrt(snr if self.tails.is_smooth else (1 - _EQUAL) * snr)
        # No power makes up for the gain 0.
        g = np.maximum(profile.gain(amplitude), np.finfo(float).tiny)
        return np.where((profile.scale > 0) & ~np.isnan(g), g, np.inf)

    def _cell_of(self, g: FloatArray, rows: IntArray) -> IntArray:
        """By bisection, since each row has its own edges."""
        cell, last = np.zeros(g.shape, dtype=int), self.cells.count - 1
        for bit in reversed(range(last.bit_length())):
            trial = np.minimum(cell + (1 << bit), last)
            cell = np.where(g >= self.cells.edges[rows[..., None], trial], trial, cell)
        return cell

    @cached_property
    def _at_edges(self) -> tuple[FloatArray, FloatArray]:
        return self.tails.split(self.cells.edges)

    @cached_property
    def _whole_cells(self) -> tuple[FloatArray, FloatArray]:
        """The probability of a state together with any cell before a given one, and with any after it."""
        mass = _between(*(tuple(tail[:, ends] for tail in self._at_edges) for ends in (np.s_[:-1], np.s_[1:])))
        joint = np.pad(self.cells.likelihood * mass[:, None], [(0, 0), (0, 0), (1, 1)])
        return joint.cumsum(axis=2)[..., :-2], joint[..., ::-1].cumsum(axis=2)[..., -3::-1]


def _log_sums(logs: FloatArray, index: IntArray, count: int) -> FloatArray:
    sums = np.full(count, -np.inf)
    np.logaddexp.at(sums, index, logs)
    return sums


def _between(start: tuple[FloatArray, ...], end: tuple[FloatArray, ...]) -> FloatArray:
    """The probability between two splits, from the tail in which it cancels less."""
    return np.maximum(np.where(start[0] < 0.5, end[0] - start[0], start[1] - end[1]), 0.0)


@dataclass(frozen=True)
class RiceSnrLaw(SnrLaw):
    """The transmitter's states are nodes. Each has its power, and H has a Rice law in it."""

    probability: FloatArray
    los_mean: FloatArray
    std: FloatArray
    levels: FloatArray

    @property
    def states(self) -> int:
        return self.probability.shape[1]

    def split(self, snr: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        los_mean = np.sqrt(2) * (self.los_mean / self.std)[rows]
        needed = np.sqrt(2 * snr[..., None] / self.levels[rows]) / self.std[rows]
        # A state without power would need an infinite gain, and 0 / 0 stands for that too.
        needed = np.fmin(needed, los_mean + 40)
        below = np.maximum(marcum_p(los_mean, needed), 1e-300)
        return np.vecdot(self.probability[rows], below), np.vecdot(self.probability[rows], marcum_q(los_mean, needed))

    def log_mean(self, log_function: Integrand, rows: IntArray, knots: FloatArray) -> FloatArray:
        """In each state, an integral over the offset of |H| from its line of sight, in standard deviations."""
        index, state = np.nonzero(self.probability[rows])
        centre, unit = (
            np.broadcast_to(values, self.probability.shape)[rows[index], state, None]
            for values in (self.los_mean / self.std, self.std**2 * self.levels)
        )

        def log_integrand(offset: FloatArray, own: IntArray) -> FloatArray:
            radius = centre[own] + offset
            log_density = np.log(2 * radius * i0e(2 * radius * centre[own])) - offset**2
            return log_density + log_function(unit[own] * radius**2, index[own])

        places = np.hstack([np.tile(_AROUND_THE_MEAN, (len(index), 1)), np.sqrt(knots[index] / unit) - centre])
        places = np.fmin(np.fmax(places, np.maximum(-centre, _AROUND_THE_MEAN[0])), _AROUND_THE_MEAN[-1])
        logs = log_integrals(log_integrand, np.sort(places, axis=1), least=math.log(NEGLIGIBLE))
        return _log_sums(logs + np.log(self.probability[rows[index], state]), index, len(rows))
