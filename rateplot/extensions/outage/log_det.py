"""The exact law of I = log det(I + snr H H^dagger), for independent Rayleigh entries.

With m the shorter side of H and m + a the longer, its Laplace transform is an m by m determinant (Wang and Giannakis
2004):

    E exp(-s I) = det[integral of p_i(x) p_j(x) (1 + snr x)^-s x^a exp(-x) dx],

for the orthonormal Laguerre polynomials p_i. Divided by s, that is the transform of Pr[I < R] for Re s > 0, and of
-Pr[I >= R] for Re s < 0. It is inverted on the line Re s = c through the saddle point, so that nothing cancels in
either tail. There the tilted tail, exp(-c R) times the probability, has its mean at the wanted rate.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import erfc, gammaincc, gammaincinv

from rateplot.core.arrays import NEGLIGIBLE, ComplexArray, FloatArray
from rateplot.extensions.outage.rate_law import SmoothRateLaw, Split
from rateplot.numerics.quadrature import gauss_legendre
from rateplot.numerics.roots import newton_root
from rateplot.numerics.special import log_gamma_density

MOST_MODES = 16
"""Beyond this, sampling is faster."""
_PERIOD = 38.0
"""Of the inverse's Fourier series, in standard deviations. The tilted tail is log-concave, and so falls at least by
the factor e in each.
"""
_FIRST_TERMS, _MOST_TERMS, _BLOCK = 192, 6144, 16
_SETTLED = 2e-11
_NODES, _RADIANS = 48, 90.0
"""A panel, and the phase that it integrates in full precision."""
_LOG_STEP = 0.025
"""In log x. It resolves the peak for 1,024 antennas."""
_NEAR, _REUSED = 0.3, 1.5
"""How many standard deviations a new tilt's mean may be from the rate, and an old one's."""


class _Tilt:
    """The eigenvalues' law times exp(-c I). The polynomials are made orthonormal for that weight, so that the matrix is
    the identity at s = c, and a contraction elsewhere on the line.
    """

    def __init__(self, modes: int, surplus: int, snr: float, c: float) -> None:
        self.modes, self.surplus, self.snr, self.c = modes, surplus, snr, c
        t, functions, self.log_transform = self._discretised(frequency=0.0)
        density = (functions**2).sum(axis=0)
        self.centre = float(density @ t) / modes
        # The mean and the variance of a sum over a determinantal point process.
        variance = density @ (t - self.centre) ** 2 - (((functions * (t - self.centre)) @ functions.T) ** 2).sum()
        self.mean = modes * self.centre + (1 / c if c else 0.0)
        self.std = math.sqrt(max(variance, 0.0) + (1 / c**2 if c else 0.0))

    def tail(self, nats: float) -> tuple[float, float]:
        """Pr[I < nats] for c > 0, and else Pr[I >= nats]; and its error."""
        exponent = self.log_transform + self.c * nats
        if exponent < math.log(NEGLIGIBLE):
            return 0.0, 0.0
        total, change = self._sum(self._terms, nats)
        while change > _SETTLED * total and len(self._terms) < _MOST_TERMS:
            self._terms = self._fourier_terms(2 * len(self._terms))
            total, change = self._sum(self._terms, nats)
        rounding = np.finfo(float).eps * (500 + 8 * (abs(self.log_transform) + abs(self.c * nats)))
        return math.exp(exponent) * total, math.exp(exponent) * (change + rounding * total)

    @cached_property
    def _terms(self) -> ComplexArray:
        return self._fourier_terms(_FIRST_TERMS)

    @property
    def _step(self) -> float:
        return 2 * math.pi / (_PERIOD * self.std)

    def _sum(self, terms: ComplexArray, nats: float) -> tuple[float, float]:
        """With its change from a quarter fewer terms. A smooth window removes the ringing from the kink at I = 0."""
        index = np.arange(len(terms))
        waves = (terms * np.exp(1j * self._step * index * (nats - self.modes * self.centre))).real
        waves[0] /= 2
        fewer, total = (waves @ erfc(11 * (index / (part * len(terms)) - 0.5)) / 2 for part in (0.75, 1.0))
        return abs(total) * self._step / math.pi, abs(total - fewer) * self._step / math.pi

    def _fourier_terms(self, count: int) -> ComplexArray:
        t, functions, _ = self._discretised(self._step * count)
        rows, columns = np.triu_indices(self.modes)
        products, angle = (functions[rows] * functions[columns]).T, -1j * self._step * (t - self.centre)
        # Each wave is the product of a coarse and a fine one, which saves most of the exponentials.
        coarse, fine = (np.exp(np.outer(index, angle)) for index in (np.arange(0, count, _BLOCK), np.arange(_BLOCK)))
        matrices = np.empty((count, self.modes, self.modes), dtype=complex)
        entries = np.concatenate([(products.T @ (wave * fine).T.copy().view(float)).view(complex).T for wave in coarse])
        matrices[:, rows, columns] = matrices[:, columns, rows] = entries
        return np.linalg.det(matrices) / (self.c + 1j * self._step * np.arange(count))

    def _log_weight(self, x: FloatArray) -> FloatArray:
        return log_gamma_density(x, self.surplus + 1, mean=self.surplus + 1) - self.c * np.log1p(self.snr * x)

    @cached_property
    def _span(self) -> FloatArray:
        """The range of t = log(1 + snr x) in which the weight matters, with polynomials of the least or most degree."""
        depth = 40 + 5 * self.modes
        lowest, highest = (
            -math.log1p(abs(self.c) * self.snr) - 25,
            math.log(4 * (self.surplus + depth - min(self.c, 0))),
        )
        log_x = np.arange(lowest, highest, _LOG_STEP)
        logs = self._log_weight(np.exp(log_x)) + np.outer([1, 2 * self.modes - 1], log_x)
        first, last = np.flatnonzero((logs > logs.max(axis=1, keepdims=True) - depth).any(axis=0))[[0, -1]]
        return np.log1p(self.snr * np.exp([log_x[first] - _LOG_STEP if first else -np.inf, log_x[last] + _LOG_STEP]))

    def _discretised(self, frequency: float) -> tuple[FloatArray, FloatArray, float]:
        """Nodes in t, the orthonormal functions at them by Arnoldi's method, and log E exp(-c I)."""
        (low, high), (nodes, weights) = self._span, gauss_legendre(_NODES)
        panels = math.ceil(3 + self.modes / 2 + (high - low) * (0.5 + frequency / _RADIANS))
        t = low + (high - low) * (np.arange(panels)[:, None] + nodes).ravel() / panels
        x = np.expm1(t) / self.snr
        logs = self._log_weight(x) + t + np.log(np.tile(weights, panels) * (high - low) / panels / self.snr)

        functions, log_norms = np.zeros((self.modes, len(t))), np.zeros(self.modes)
        vector = np.exp((logs - logs.max()) / 2)
        for degree in range(self.modes):
            for _ in range(2):
                vector -= (functions @ vector) @ functions
            log_norms[degree] = np.log(square := vector @ vector)
            functions[degree] = vector / np.sqrt(square)
            vector = x * functions[degree]
        # The determinant is the product of the monic polynomials' squared norms, over those without the tilt.
        degrees = np.arange(1, self.modes)
        log_norms[1:] -= np.log(degrees * (degrees + self.surplus))
        return t, functions, float(self.modes * logs.max() + log_norms.cumsum().sum())


class LogDetLaw(SmoothRateLaw):
    resolution = 1e-11

    def __init__(self, rx: int, tx: int, snr: float) -> None:
        self._modes, self._surplus, self._snr = min(rx, tx), abs(rx - tx), snr
        self._plain = self._last = self._tilt(0.0)

    def split(self, nats: float) -> Split:
        if self._is_out_of_reach(nats):
            return Split(1.0, 0.0, 0.0)
        if not self._last.c or abs(self._last.mean - nats) > _REUSED * min(self._last.std, self._last.mean / 6):
            self._last = self._saddle_point(nats)
        tail, error = self._last.tail(nats)
        tail, error = (tail, error) if tail > NEGLIGIBLE else (0.0, 0.0)
        return Split(tail, 1 - tail, error) if self._last.c > 0 else Split(1 - tail, tail, error)

    def rough_quantile(self, probability: float) -> float:
        """From the gamma law of the same mean and variance."""
        shape = (self._plain.mean / self._plain.std) ** 2
        return float(self._plain.mean * gammaincinv(shape, probability) / shape)

    def rough_best_rate(self) -> float:
        return self.rough_quantile(min(0.3, self._plain.std / self._plain.mean))

    def _tilt(self, c: float) -> _Tilt:
        return _Tilt(self._modes, self._surplus, self._snr, c)

    def _is_out_of_reach(self, nats: float) -> bool:
        """Even equal eigenvalues would need a trace that is too rare for floating-point numbers."""
        trace = self._modes * math.expm1(min(nats / self._modes, 300)) / self._snr
        return bool(gammaincc(self._modes * (self._modes + self._surplus), trace) < NEGLIGIBLE)

    def _saddle_point(self, nats: float) -> _Tilt:
        """Newton's method on 1 / mean, which is about linear in c at low SNR."""
        side = 1.0 if nats < self._plain.mean else -1.0
        tilts: list[_Tilt] = []

        def step_from(size: float) -> float:
            tilts.append(tilt := self._tilt(side * size))
            is_negligible = tilt.log_transform + tilt.c * nats < math.log(NEGLIGIBLE)
            if abs(tilt.mean - nats) <= _NEAR * tilt.std or is_negligible:
                return 0.0
            return side * (tilt.mean - nats) * tilt.mean / nats / tilt.std**2

        newton_root(step_from, 1 / self._plain.std, "the law of the matrix's rate cannot be inverted", low=0.0)
        return tilts[-1]
