"""Receivers for Y = H X + Z, where each transmit antenna sends a Gaussian stream of the power `snr`.

Matrices have the axes (matrix, rx, tx). A decomposition has the matrices along its last axis.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import gammaln

from rateplot.core.arrays import NEGLIGIBLE, ComplexArray, FloatArray, IntArray, divide

_ROUNDING = 8 * np.finfo(float).eps
_WELL_CONDITIONED = 2e-4
_ORTHOGONAL = 1e-24
"""A stream with less than this fraction of its power on an eigenmode has none there but for rounding."""


class GramMoments(NamedTuple):
    """The sums of E|G_kj|^2 on and off the diagonal of G = H^dagger H."""

    diagonal: float
    others: float


class Receiver:
    is_linear: ClassVar[bool] = True
    """Whether it filters out each stream, and treats what is left of the others as noise. Only `JointDecoder` does
    not: wherever this is false, the rate is taken to be log det.
    """
    needs_full_rank: ClassVar[bool] = False
    """Whether it needs at least as many antennas as there are streams."""
    work: ClassVar[float] = 0.4
    """Of its decomposition, relative to that of the singular values."""
    factors: tuple[float, ...] = ()
    """On each stream's gain, if they are not all 1."""

    def decompose(self, h: ComplexArray) -> FloatArray:
        """All that `nats` needs to know of each matrix."""
        raise NotImplementedError

    def nats(self, decomposition: FloatArray, snr: FloatArray | float) -> FloatArray:
        """Each matrix's sum rate. By default the decomposition holds the gains of parallel channels."""
        return np.log1p(snr * decomposition).sum(axis=0)

    def curvature(self, moments: GramMoments) -> float:
        """The c of the mean rate snr E[tr G] - c snr^2 / 2 + o(snr^2), unless it `needs_full_rank`."""
        return moments.diagonal + 2 * moments.others

    def log_lost_dimensions(self, count: IntArray, interferers: int, sinr: FloatArray) -> FloatArray:
        """For independent Rayleigh entries: the log probability that the other streams take `count` receive dimensions
        from one that is to reach this SINR. A linear receiver must define it; see `linear_receivers.py`.
        """
        raise NotImplementedError


class JointDecoder(Receiver):
    """log det(I + snr H H^dagger) (Telatar 1999). Its decomposition is the eigenvalues."""

    is_linear, work = False, 1.0

    def decompose(self, h: ComplexArray) -> FloatArray:
        return _eigenvalues(np.linalg.svd(h, compute_uv=False), h).T

    def curvature(self, moments: GramMoments) -> float:
        return moments.diagonal + moments.others


class ZeroForcing(Receiver):
    """Stream k has the SINR snr / (G^-1)_kk. One whose column depends on the others gets nothing."""

    needs_full_rank = True

    def decompose(self, h: ComplexArray) -> FloatArray:
        gram = h.conj().mT @ h
        trace = gram.trace(axis1=1, axis2=2).real
        ridge = (_ROUNDING * trace + NEGLIGIBLE)[:, None, None] * np.eye(h.shape[2])
        gains = 1 / np.linalg.inv(gram + ridge).diagonal(axis1=1, axis2=2).real.T
        # Inverting G is fast, but loses digits where H is near to singular.
        if (is_poor := ~(gains.min(axis=0) > _WELL_CONDITIONED * trace + 2 * NEGLIGIBLE)).any():
            eigenvalues, weights = _eigenmodes(h[is_poor])
            with np.errstate(divide="ignore", invalid="ignore"):
                gains[:, is_poor] = 1 / np.where(weights > 0, weights / eigenvalues, 0.0).sum(axis=1)
        return gains

    def log_lost_dimensions(self, count: IntArray, interferers: int, sinr: FloatArray) -> FloatArray:
        return np.where(count == interferers, 0.0, -np.inf)


@dataclass(frozen=True)
class ZeroForcingLikeTheLast(ZeroForcing):
    """For the mean rate alone, with independent columns of one law. Each stream's gain is taken as the last one's times
    a factor. That has the same law, and is a smooth function of the Sobol points, which the others are not.
    """

    factors: tuple[float, ...]

    def decompose(self, h: ComplexArray) -> FloatArray:
        return np.outer(self.factors, super().decompose(h)[-1])


class LinearMmse(Receiver):
    """Stream k has the SINR 1 / ((I + snr G)^-1)_kk - 1. Its decomposition is the eigenvalues, then each stream's
    weights.
    """

    work = 2.0

    def decompose(self, h: ComplexArray) -> FloatArray:
        eigenvalues, weights = _eigenmodes(h)
        return np.concatenate([eigenvalues[None], weights])

    def nats(self, decomposition: FloatArray, snr: FloatArray | float) -> FloatArray:
        received, weights = snr * decomposition[0], decomposition[1:]
        unknown = 1 / (1 + received)
        # The mean square error, and 1 less it, each as a sum of positive terms.
        error, signal = (np.einsum("kjn,jn->kn", weights, part) for part in (unknown, received * unknown))
        return np.log1p(signal / error).sum(axis=0)

    def log_lost_dimensions(self, count: IntArray, interferers: int, sinr: FloatArray) -> FloatArray:
        """A binomial law (Gao, Smith and Clark 1998)."""
        ways = gammaln(interferers + 1) - gammaln(count + 1) - gammaln(np.maximum(interferers - count + 1, 0))
        return ways + count * np.log(sinr) - interferers * np.log1p(sinr)


class MatchedFilter(Receiver):
    """Stream k has the SINR snr G_kk / (1 + snr I_k), with I_k the sum of |G_kj|^2 / G_kk over the other streams j."""

    def decompose(self, h: ComplexArray) -> FloatArray:
        gram = np.abs(h.conj().mT @ h)
        own = gram.diagonal(axis1=1, axis2=2)
        crosstalk = np.where(np.eye(h.shape[2], dtype=bool), 0.0, gram**2).sum(axis=2)
        return np.stack([own.T, divide(crosstalk, own).T])

    def nats(self, decomposition: FloatArray, snr: FloatArray | float) -> FloatArray:
        signal, interference = snr * decomposition
        return np.log1p(signal / (1 + interference)).sum(axis=0)

    def log_lost_dimensions(self, count: IntArray, interferers: int, sinr: FloatArray) -> FloatArray:
        """A negative binomial law, since I_k has a gamma law and is independent of G_kk."""
        ways = gammaln(interferers + count) - gammaln(count + 1) - gammaln(interferers)
        return ways - count * np.log1p(1 / sinr) - interferers * np.log1p(sinr)


RECEIVERS = {"joint": JointDecoder(), "zf": ZeroForcing(), "mmse": LinearMmse(), "mf": MatchedFilter()}


def _eigenvalues(singular_values: FloatArray, h: ComplexArray) -> FloatArray:
    """Those of G, with exact zeros where H is singular."""
    is_positive = singular_values > _ROUNDING * max(h.shape[1:]) * singular_values[:, :1]
    return np.where(is_positive, singular_values**2, 0.0)


def _eigenmodes(h: ComplexArray) -> tuple[FloatArray, FloatArray]:
    """G's eigenvalues by (mode, matrix), and the fraction of each stream on each mode by (stream, mode, matrix)."""
    rx, tx = h.shape[1:]
    square = np.linalg.qr(h, mode="r") if rx > 2 * tx else h
    _, singular_values, modes = np.linalg.svd(square, full_matrices=tx > rx)
    eigenvalues, weights = _eigenvalues(singular_values, h), modes.real**2 + modes.imag**2
    if tx > rx:
        # The whole null space counts as one mode.
        eigenvalues = np.pad(eigenvalues, [(0, 0), (0, 1)])
        weights = np.concatenate([weights[:, :rx], weights[:, rx:].sum(axis=1, keepdims=True)], axis=1)
    return eigenvalues.T, np.where(weights > _ORTHOGONAL, weights, 0.0).T
