"""Where the matrices come from: a model, or a file. Every entry has the mean gain 1, on average over the entries."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtr

from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.extensions.laws.nakagami import Nakagami
from rateplot.extensions.laws.tails import ScoreTable, tails_of
from rateplot.extensions.mimo.correlation import Correlation, correlates, correlation_matrix
from rateplot.extensions.mimo.receivers import GramMoments
from rateplot.extensions.mimo.sobol import REPLICATES, SobolPoints
from rateplot.paper.fading.base import Fading
from rateplot.paper.fading.continuous import ContinuousFading

_ENTRIES_IN_A_BATCH = 1 << 16
LEAST_MATRICES = 256
_SLENDER = 8
"""A matrix with a longer ratio of its sides is never near to singular."""
_ROUNDING = 1e-13
"""An eigenvalue of a correlation matrix below this fraction of the largest is 0."""


class Batch(NamedTuple):
    h: ComplexArray
    """The matrices, perhaps rotated at the receiver, which changes no rate."""
    energy: FloatArray
    """Each one's; see `Ensemble.energy_shape`."""


@dataclass(frozen=True)
class Ensemble:
    rx: int
    tx: int

    @property
    def count(self) -> int | None:
        """How many matrices its batches have, if they end and are then the whole law."""
        return None

    @property
    def is_finite(self) -> bool:
        return self.count is not None

    @property
    def is_iid_rayleigh(self) -> bool:
        return False

    @property
    def is_isotropic(self) -> bool:
        """Whether equal powers are known to achieve the capacity without CSIT."""
        return self.tx == 1

    @property
    def energy_shape(self) -> float | None:
        """If H is sqrt(E) times an independent matrix, with a gamma law for the energy E: that law's shape."""
        return None

    def controls(self, h: ComplexArray) -> FloatArray:
        """A row for each control variate, with the mean 1 and light tails. Row k is of the degree k + 1 in |H|^2."""
        return np.zeros((0, len(h)))

    def without_transmit_correlation(self) -> "tuple[Ensemble, ComplexArray] | None":
        """If H is such a matrix of zero-mean Gaussian columns times a fixed one: these two."""
        return None

    @property
    def parametrisations(self) -> "tuple[Ensemble, ...]":
        """Ways to draw it that are worth a try. All have the same law."""
        return (self,)

    def batches(self) -> Iterator[Batch]:
        raise NotImplementedError

    def gram_moments(self) -> GramMoments:
        raise NotImplementedError

    def unseen_nats(self, snr: float, count: int) -> float:
        """What gains that are too rare for so many matrices add to a mean rate, at most about."""
        return 0.0

    @property
    def _batch_size(self) -> int:
        """A power of two."""
        fitting = 1 << (_ENTRIES_IN_A_BATCH // (self.rx * self.tx)).bit_length() >> 1
        return max(fitting, REPLICATES)

    def _points(self, dimensions: int) -> Iterator[FloatArray]:
        """The batches start small, and double the number of points until they have their full size."""
        points, total = SobolPoints(dimensions), 0
        while True:
            count = min(max(total, LEAST_MATRICES), self._batch_size)
            total += count
            yield points.normal(count)


@dataclass(frozen=True)
class GaussianMatrices(Ensemble):
    """H = m 1 + s R^(1/2) W T^(1/2), for a matrix 1 of ones, a W of independent CN(0, 1) entries, and the correlation
    matrices R at the receiver and T at the transmitter.
    """

    los_power: float
    """m^2, which is 1 - s^2."""
    correlation: Correlation
    is_factored: bool = False
    """Whether W is drawn as its QR decomposition (Bartlett 1933), and not entry by entry. A rate that depends on the
    determinant is then a much smoother function of the Sobol points.
    """

    @property
    def parametrisations(self) -> tuple[Ensemble, ...]:
        factored = replace(self, is_factored=True)
        if self._needs_no_rotation:
            return (factored,)
        is_slender = max(self.rx, self.tx) > _SLENDER * min(self.rx, self.tx)
        return (self,) if self.los_power or is_slender else (factored, self)

    @property
    def _needs_no_rotation(self) -> bool:
        return self.tx <= self.rx and self._is_white_at_the_receiver

    @property
    def is_iid_rayleigh(self) -> bool:
        return self._is_white_at_the_receiver and not correlates(self.correlation.tx, self.tx)

    @property
    def is_isotropic(self) -> bool:
        return self.tx == 1 or not (self.los_power or correlates(self.correlation.tx, self.tx))

    @property
    def energy_shape(self) -> float | None:
        return None if self.los_power else self.rx * self.tx

    def controls(self, h: ComplexArray) -> FloatArray:
        """The gain and the crosstalk of the streams."""
        gain = squared_norms(h) / (self.rx * self.tx)
        return np.stack([gain, _gram_sums(h)[1] / self._moments.others]) if self.tx > 1 else gain[None]

    def without_transmit_correlation(self) -> tuple[Ensemble, ComplexArray] | None:
        if self.los_power:
            return None
        stds, axes = _principal_axes(self.correlations[1])
        return replace(self, correlation=self.correlation.model_copy(update={"tx": 0.0})), stds[:, None] * axes.conj().T

    @property
    def _is_white_at_the_receiver(self) -> bool:
        return not (self.los_power or correlates(self.correlation.rx, self.rx))

    @cached_property
    def correlations(self) -> tuple[ComplexArray, ComplexArray]:
        return correlation_matrix(self.correlation.rx, self.rx), correlation_matrix(self.correlation.tx, self.tx)

    def batches(self) -> Iterator[Batch]:
        """The receiver's axes are the eigenvectors of R."""
        (rx_stds, rx_axes), (tx_stds, tx_axes) = map(_principal_axes, self.correlations)
        los = math.sqrt(self.los_power) * rx_axes.conj().sum(axis=0)[:, None]
        rx_stds, tx_root = math.sqrt(1 - self.los_power) * rx_stds[:, None], tx_stds[:, None] * tx_axes.conj().T
        for w in self._white_matrices():
            h = ((rx_stds[: w.shape[1]] * w).reshape(-1, self.tx) @ tx_root).reshape(w.shape)
            yield Batch(h + los if self.los_power else h, squared_norms(w))

    def _white_matrices(self) -> Iterator[ComplexArray]:
        short, long = sorted((self.rx, self.tx))
        if not self.is_factored:
            for points in self._points(2 * short * long):
                yield _complex_normal(points).reshape(-1, self.rx, self.tx)
        elif self._needs_no_rotation:
            for points in self._points(short**2):
                yield _triangles(points, short, long)
        else:
            for points in self._points(short**2 + 2 * short * long):
                # The last column meets the triangle's smallest entry, so it is the first to be drawn.
                rotations = _orthonormal(_complex_normal(points[:, short**2 :]).reshape(-1, short, long).mT)[..., ::-1]
                w = rotations @ _triangles(points[:, : short**2], short, long)
                yield w.mT if self.tx > self.rx else w

    def gram_moments(self) -> GramMoments:
        return self._moments

    @cached_property
    def _moments(self) -> GramMoments:
        """E|G_kj|^2 is |E G_kj|^2, plus a variance that is the same for all entries."""
        (r, t), los, diffuse = self.correlations, self.los_power, 1 - self.los_power
        variance = 2 * los * diffuse * r.sum().real + diffuse**2 * (np.abs(r) ** 2).sum()
        moments = np.abs(self.rx * (los + diffuse * t)) ** 2 + variance
        return GramMoments(moments.trace(), moments.sum() - moments.trace())


def _principal_axes(correlation: ComplexArray) -> tuple[FloatArray, ComplexArray]:
    """The standard deviations, from the largest down, and their directions as columns."""
    if np.array_equal(correlation, identity := np.eye(len(correlation), dtype=complex)):
        return np.ones(len(identity)), identity
    variances, axes = np.linalg.eigh(correlation if correlation.imag.any() else correlation.real)
    # The phase of an eigenvector is LAPACK's choice. Fixing it gives every machine the same matrices.
    axes = axes * np.exp(-1j * np.angle(axes[0]))
    return np.sqrt(np.where(variances > _ROUNDING * variances[-1], variances, 0.0))[::-1], axes[:, ::-1]


def squared_norms(h: ComplexArray) -> FloatArray:
    return (h.real**2 + h.imag**2).sum(axis=(1, 2))


def _gram_sums(h: ComplexArray) -> FloatArray:
    """Each matrix's sums of |G_kj|^2, on and off the diagonal."""
    diagonal = ((h.real**2 + h.imag**2).sum(axis=1) ** 2).sum(axis=1)
    shorter = h.conj().mT @ h if h.shape[2] <= h.shape[1] else h @ h.conj().mT
    return np.stack([diagonal, squared_norms(shorter) - diagonal])


def _complex_normal(points: FloatArray) -> ComplexArray:
    return (points * 0.5**0.5).view(complex)


@lru_cache(maxsize=256)
def _gamma_table(shape: int) -> ScoreTable:
    return ScoreTable(partial(gammaincinv, shape))


def _triangles(points: FloatArray, short: int, long: int) -> ComplexArray:
    triangles = np.zeros((len(points), short, short), dtype=complex)
    for index, scores in zip(reversed(range(short)), points.T, strict=False):
        triangles[:, index, index] = np.sqrt(_gamma_table(long - index)(scores))
    rows, columns = np.triu_indices(short, 1)
    triangles[:, rows[::-1], columns[::-1]] = _complex_normal(points[:, short:])
    return triangles


def _orthonormal(gaussian: ComplexArray) -> ComplexArray:
    """Uniformly distributed orthonormal columns (Mezzadri 2007)."""
    q, r = np.linalg.qr(gaussian)
    return q * np.sign(r.diagonal(axis1=1, axis2=2).real)[:, None]


@dataclass(frozen=True)
class IndependentEntries(Ensemble):
    """Each entry has the fading law, with a uniform phase."""

    fading: Fading

    @property
    def is_isotropic(self) -> bool:
        """The rate is concave in the input's covariance, and permutations and signs of the columns keep the law."""
        return True

    @property
    def _gamma_shape(self) -> float | None:
        return self.fading.m if isinstance(self.fading, Nakagami) else None

    @property
    def _has_a_second_moment(self) -> bool:
        law = self.fading
        return not isinstance(law, ContinuousFading) or law.is_plain or law.density.log_moment(2) < math.inf

    @property
    def energy_shape(self) -> float | None:
        return shape * self.rx * self.tx if (shape := self._gamma_shape) else None

    def batches(self) -> Iterator[Batch]:
        """The first row and column are made real, by phases that change no rate."""
        entries = self.rx * self.tx
        for points in self._points(entries + (self.rx - 1) * (self.tx - 1)):
            gains = tails_of(self.fading).at_scores(points[:, :entries]).reshape(-1, self.rx, self.tx)
            h = np.sqrt(gains) + 0j
            h[:, 1:, 1:] *= np.exp(2j * np.pi * ndtr(points[:, entries:])).reshape(h[:, 1:, 1:].shape)
            yield Batch(h, (self._gamma_shape or 1.0) * gains.sum(axis=(1, 2)))

    def gram_moments(self) -> GramMoments:
        g, w = self.fading.rule(np.zeros(1), np.full(1, np.inf), refinement=4)
        second_moment = float((w * g**2).sum()) if self._has_a_second_moment else math.nan
        entries = self.rx * self.tx
        return GramMoments(entries * (second_moment + self.rx - 1), entries * (self.tx - 1))

    def unseen_nats(self, snr: float, count: int) -> float:
        """A heavy tail is missing from the samples' spread as well as from their mean."""
        entries = self.rx * self.tx
        largest = tails_of(self.fading).quantile(np.array([1 - 1 / (count * entries)]))
        g, w = self.fading.rule(largest, np.full(1, np.inf), refinement=0)
        return entries * float((w * np.log1p(snr * np.maximum(g - largest, 0.0) / (1 + snr * largest))).sum())


@dataclass(frozen=True)
class ListedMatrices(Ensemble):
    """Equally likely ones."""

    h: ComplexArray = field(compare=False)
    source: Hashable
    """Equal for equal matrices."""

    @property
    def count(self) -> int:
        return len(self.h)

    def batches(self) -> Iterator[Batch]:
        for start in range(0, len(self.h), self._batch_size):
            yield Batch(self.h[start : start + self._batch_size], np.zeros(0))

    def gram_moments(self) -> GramMoments:
        return GramMoments(*np.hstack([_gram_sums(batch.h) for batch in self.batches()]).mean(axis=1))


class MatrixFading(Fading):
    """A list of whole matrices, and not the law of one entry."""

    @property
    def matrices(self) -> ListedMatrices:
        raise NotImplementedError
