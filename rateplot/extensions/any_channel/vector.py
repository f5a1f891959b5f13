"""The GMI of adaptive codewords on a vector channel Y = H X + Z (Kramer 2023, Lemma 4 and Theorem 4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rateplot.core.arrays import NATS_PER_BIT, ComplexArray, FloatArray
from rateplot.core.errors import ComputationError, InputError
from rateplot.extensions.any_channel.arguments import (
    broadcast,
    covariance,
    finite_array,
    noise_of,
    probabilities,
    square_roots,
)

_STARTS = 24


@dataclass(frozen=True, eq=False)
class VectorGmi:
    """The result of `vector_gmi`.

    Attributes
    ----------
    gmi_bits : float
        The rate of X(s_T) = Q(s_T)^(1/2) V(s_T) U, with one unitary V for each transmitter state.
    unitaries : ndarray
        The best V(s_T), with the axes (s_T, M, M).
    theorem_bits : float
        Theorem 4 as printed, with V chosen anew in each receiver state. No codebook need reach this.

    Examples
    --------
    >>> vector_gmi([0.5, 0.5], [[[1.0]], [[-1.0]]], [[3.0]]).unitaries.shape
    (2, 1, 1)
    """

    gmi_bits: float
    unitaries: ComplexArray
    theorem_bits: float


def vector_gmi(
    state_probabilities: ArrayLike,
    channel_mean: ArrayLike,
    input_covariance: ArrayLike,
    channel_covariance: ArrayLike = 0.0,
    noise_covariance: ArrayLike | None = None,
) -> VectorGmi:
    """The GMI E log det Q_Y / det(Q_Y - D D^dagger) on Y = H X + Z, where D = E[H Q(S_T)^(1/2) V(S_T) | S_R].

    There are T transmitter states, R receiver states, M inputs and N outputs. The search over the unitaries V is
    local, from several starts. What it returns is always achievable.

    Parameters
    ----------
    state_probabilities : array_like
        p(s_T), of shape (T,); or p(s_T, s_R), of shape (T, R).
    channel_mean : array_like
        E[H | states], with the states' axes and then (N, M).
    input_covariance : array_like
        Q(s_T), of shape (T, M, M) or (M, M).
    channel_covariance : array_like, optional
        The variance of each entry of H given the states, if the entries are uncorrelated: a number, or shaped
        like `channel_mean`. Else Cov[H_nm, H_kl], with the states' axes and (N, M, N, M).
    noise_covariance : array_like, optional
        Of shape (N, N); by default the identity.

    Returns
    -------
    VectorGmi
        The rate in bits, and the best unitaries.

    Examples
    --------
    >>> round(vector_gmi([0.5, 0.5], [[[1.0]], [[-1.0]]], [[3.0]]).gmi_bits, 9)
    2.0
    """
    p, mean = (probabilities(state_probabilities, "state_probabilities"), finite_array(channel_mean, "channel_mean"))
    if p.ndim > 2 or mean.ndim != p.ndim + 2 or not mean.size:
        raise InputError(
            "state_probabilities must have the axes (s_T) or (s_T, s_R), and channel_mean those and (N, M)"
        )
    n, m = mean.shape[-2:]
    mean = broadcast(mean, (*p.shape, n, m), "channel_mean")
    inputs = covariance(input_covariance, (len(p), m, m), "input_covariance")
    noise = noise_of(noise_covariance, n)
    uncertainty = finite_array(channel_covariance, "channel_covariance")
    if uncertainty.ndim == p.ndim + 4:
        flat = broadcast(uncertainty, (*p.shape, n, m, n, m), "channel_covariance").reshape(len(p), -1, n * m, n * m)
        tensor = covariance(flat, flat.shape, "channel_covariance").reshape(len(p), -1, n, m, n, m)
        residual_variance = np.einsum("trnmkl,tml->trnk", tensor, inputs)
    else:
        if uncertainty.imag.any() or (uncertainty.real < 0).any():
            raise InputError("the variances in channel_covariance must be real and not negative")
        variances = broadcast(uncertainty, mean.shape, "channel_covariance").reshape(len(p), -1, n, m)
        residual_variance = np.einsum("trnm,tmm->trn", variances, inputs)[..., None] * np.eye(n)

    p, gains = p.reshape(len(p), -1), mean.reshape(len(p), -1, n, m) @ square_roots(inputs)[:, None]
    seen = np.flatnonzero(p.sum(axis=0))
    nats, unitaries = _Alignment(p[:, seen], gains[:, seen], noise + residual_variance[:, seen]).best()
    apart = nats
    if (np.count_nonzero(p, axis=1) > 1).any():
        apart = sum(
            _Alignment(p[:, [r]], gains[:, [r]], noise + residual_variance[:, [r]]).best(unitaries)[0] for r in seen
        )
    return VectorGmi(nats / NATS_PER_BIT, unitaries, apart / NATS_PER_BIT)


class _Alignment:
    """Chooses the unitaries. Arrays have the axes (s_T, s_R, ...)."""

    def __init__(self, p: FloatArray, gains: ComplexArray, noise: ComplexArray) -> None:
        self.weight, self.gains = p.sum(axis=0), gains
        self.given = (p / self.weight)[..., None, None]
        self.noise = (self.given * noise).sum(axis=0)

    def rate(self, unitaries: ComplexArray) -> tuple[float, ComplexArray]:
        """The rate in nats, and its gradient with respect to the conjugates of the unitaries."""
        turned = self.gains @ unitaries[:, None]
        d = (self.given * turned).sum(axis=0)
        # Q_Y - D D^dagger, from deviations, so that nothing cancels at high SNR.
        residual = self.noise + (self.given * (turned - d) @ (turned - d).conj().mT).sum(axis=0)
        filtered = np.linalg.solve(residual, d)
        nats = np.log1p(np.maximum(np.linalg.eigvalsh(d.conj().mT @ filtered), 0)).sum(axis=-1) @ self.weight
        gradient = (self.weight[:, None, None] * self.given * self.gains.conj().mT @ filtered).sum(axis=1)
        return float(nats), gradient

    def best(self, *guesses: ComplexArray) -> tuple[float, ComplexArray]:
        states, size, random = len(self.gains), self.gains.shape[-1], np.random.default_rng(0)
        starts = [np.tile(np.eye(size, dtype=complex), (states, 1, 1)), *guesses]
        if (np.count_nonzero(self.given[..., 0, 0], axis=0) > 1).any():
            starts += list(_polar(random.normal(size=(_STARTS, states, size, size, 2)).view(complex)[..., 0]))
        return max(map(self.climb, starts), key=lambda found: found[0])

    def climb(self, unitaries: ComplexArray) -> tuple[float, ComplexArray]:
        """The rate is convex in the matrices, so the gradient's unitary factor never does worse.

        At high SNR those steps get short, and quasi-Newton steps finish the work.
        """
        from scipy.optimize import minimize

        nats, gradient = self.rate(unitaries)
        for _ in range(200):
            for _ in range(10):
                before, (nats, gradient) = nats, self.rate(unitaries := _polar(gradient + 1e-30 * unitaries))
            if nats - before <= 1e-15 * nats:
                return nats, unitaries
            options = {"maxiter": 200, "ftol": 1e-15, "gtol": 1e-12}
            found = minimize(self.loss, np.zeros(unitaries.size), (unitaries, nats), "L-BFGS-B", True, options=options)
            before, unitaries = nats, unitaries @ _cayley(found.x.reshape(unitaries.shape))[0]
            nats, gradient = self.rate(unitaries)
            if nats - before <= 1e-13 * nats:
                return nats, unitaries
        raise ComputationError(
            "the search for the unitary matrices did not settle; merge similar states, or lower the SNR"
        )

    def loss(self, x: FloatArray, base: ComplexArray, scale: float) -> tuple[float, FloatArray]:
        turn, inverse = _cayley(x.reshape(base.shape))
        nats, gradient = self.rate(base @ turn)
        slope = 4 * inverse.conj().mT @ base.conj().mT @ gradient @ inverse.conj().mT
        return -nats / scale, -((slope - slope.mT).real + (slope + slope.mT).imag).ravel() / scale


def _cayley(x: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    """A unitary matrix for each real square one, and the inverse that its derivative needs."""
    identity = np.eye(x.shape[-1])
    inverse = np.linalg.inv(identity - (x - x.mT) - 1j * (x + x.mT))
    return 2 * inverse - identity, inverse


def _polar(matrices: ComplexArray) -> ComplexArray:
    left, _, right = np.linalg.svd(matrices)
    return left @ right
