"""The reverse-model GMI of adaptive codewords on Y = H X + Z, and their mutual information (Kramer 2023,
(106)).

The codeword's entries A = [X(s_T)] are B U, with U ~ CN(0, I) of A's rank. Given the receiver's state, each pair of a
transmitter state and a channel matrix is a component J, in which the whitened output is F_J U + Z. The rates are

    -E log det Cov[U | Y]   and   E log det(I + F_J F_J^dagger) + I(J; Y) - I(J; Y | U).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_softmax, ndtri

from rateplot.core.arrays import NATS_PER_BIT, ComplexArray, FloatArray
from rateplot.core.errors import InputError
from rateplot.extensions.any_channel.arguments import (
    broadcast,
    covariance,
    finite_array,
    noise_of,
    probabilities,
    square_roots,
)
from rateplot.numerics.quadrature import BATCH

_SCRAMBLINGS = 16
"""Independent sets of points, whose variance gives the standard error."""
_FEWEST_POINTS = 8
"""Each component gets at least so many points in each scrambling."""
_MOST_WORK = 2e10
"""In multiplications; a few minutes."""
_WEAK = 0.05
"""Components that differ by this SNR are told apart about as poorly as the lowest order says."""
_NO_RANK = 1e-13
"""An eigenvalue of the entries' correlation below this fraction of the largest is rounding."""


@dataclass(frozen=True)
class VectorRgmi:
    """The result of `vector_rgmi`. Each rate is an estimate, with its standard error.

    Attributes
    ----------
    rgmi_bits, rgmi_stderr_bits : float
        E log(det Cov[A] / det Cov[A | Y, S_R]), on the space in which A varies.
    mi_bits, mi_stderr_bits : float
        I(A; Y | S_R).

    Examples
    --------
    >>> round(vector_rgmi([1.0], [[1.0]], [[3.0]]).mi_bits, 9)
    2.0
    """

    rgmi_bits: float
    rgmi_stderr_bits: float
    mi_bits: float
    mi_stderr_bits: float


def vector_rgmi(
    state_probabilities: ArrayLike,
    channel: ArrayLike,
    input_covariance: ArrayLike,
    noise_covariance: ArrayLike | None = None,
    *,
    correlation: float | None = None,
    samples: int = 65_536,
    seed: int = 0,
) -> VectorRgmi:
    """The reverse-model GMI and the mutual information of adaptive codewords on Y = H X + Z, by quasi-Monte Carlo.

    There are T transmitter states, R receiver states, K matrices that neither end tells apart, M inputs and N
    outputs.

    Parameters
    ----------
    state_probabilities : array_like
        Of shape (T,), (T, R) or (T, R, K).
    channel : array_like
        H, with those axes and then (N, M). It broadcasts, so (K, N, M) serves all states.
    input_covariance : array_like
        E[X(s) X(t)^dagger], of shape (T, M, T, M). Or only Q(s), of shape (T, M, M) or (M, M).
    noise_covariance : array_like, optional
        Of shape (N, N); by default the identity.
    correlation : float, optional
        With Q, two entries of a codeword have the covariance `correlation` Q(s)^(1/2) Q(t)^(1/2). It is 1 by
        default, and 0 for independent entries.
    samples : int, optional
        About how many points to draw.
    seed : int, optional
        The same seed gives the same numbers.

    Returns
    -------
    VectorRgmi
        Both rates in bits.

    Examples
    --------
    >>> found = vector_rgmi([[[0.5, 0.5]]], [[[0.0]], [[2**0.5]]], [[10.0]])  # on-off fading without any CSI
    >>> round(found.rgmi_bits, 2), round(found.mi_bits, 2)
    (1.85, 1.99)
    """
    p, h = probabilities(state_probabilities, "state_probabilities"), finite_array(channel, "channel")
    if p.ndim > 3 or h.ndim < 2 or not h.size:
        raise InputError("state_probabilities must have up to three axes (s_T, s_R, H), and channel must end in (N, M)")
    if not (isinstance(samples, int | np.integer) and samples > 0 and isinstance(seed, int | np.integer) and seed >= 0):
        raise InputError("samples must be a whole number above 0, and seed a whole number of at least 0")
    outputs, inputs = h.shape[-2:]
    h, shape = broadcast(h, (*p.shape, outputs, inputs), "channel"), (*p.shape, 1, 1)[:3]
    white = np.linalg.solve(np.linalg.cholesky(noise_of(noise_covariance, outputs)), h.reshape(*shape, outputs, inputs))
    gains = white @ _codebook(input_covariance, correlation, len(p), inputs)[:, None, None]

    p = p.reshape(shape)
    mixtures = [_Mixture(p[:, r][p[:, r] > 0], gains[:, r][p[:, r] > 0]) for r in range(shape[1]) if p[:, r].any()]
    if (work := sum(mixture.work(samples) for mixture in mixtures)) > _MOST_WORK:
        raise InputError(
            f"this takes {work:.0e} steps, and the limit is {_MOST_WORK:.0e}; ask for fewer samples, or merge states"
        )
    random = np.random.default_rng(seed)
    runs = np.array([sum(mixture.rates(samples, random) for mixture in mixtures) for _ in range(_SCRAMBLINGS)])
    bits, stderr = runs.mean(axis=0) / NATS_PER_BIT, runs.std(axis=0, ddof=1) / math.sqrt(_SCRAMBLINGS) / NATS_PER_BIT
    if any(mixture.is_uncertain for mixture in mixtures):
        # At high SNR the receiver confuses components so seldom that no sample may show it.
        stderr += np.minimum(np.abs(bits), 1.0) / samples
    return VectorRgmi(float(bits[0]), float(stderr[0]), float(bits[1]), float(stderr[1]))


def _codebook(input_covariance: ArrayLike, correlation: float | None, states: int, inputs: int) -> ComplexArray:
    """B, with the axes (s_T, M, rank)."""
    given, size = finite_array(input_covariance, "input_covariance"), states * inputs
    if given.ndim == 4 and correlation is not None:
        raise InputError("give either the whole input_covariance of shape (T, M, T, M), or a correlation")
    if given.ndim == 4:
        whole = broadcast(given, (states, inputs, states, inputs), "input_covariance").reshape(size, size)
        whole = covariance(whole, (size, size), "input_covariance")
    else:
        coefficient = finite_array(1.0 if correlation is None else correlation, "correlation", float)
        if coefficient.ndim or not 0 <= coefficient <= 1:
            raise InputError("correlation must be one number from 0 to 1")
        roots = square_roots(covariance(given, (states, inputs, inputs), "input_covariance")).reshape(size, inputs)
        whole = (
            roots
            @ roots.conj().T
            * np.kron(coefficient + (1 - coefficient) * np.eye(states), np.ones((inputs, inputs)))
        )
    # The rank is judged on correlations, so that a weak entry is not lost beside a strong one.
    scale = np.sqrt(np.maximum(whole.diagonal().real, 1e-150))
    values, vectors = np.linalg.eigh(whole / np.outer(scale, scale))
    kept = values >= _NO_RANK * max(values[-1], 0.0)
    return (scale[:, None] * vectors[:, kept] * np.sqrt(np.maximum(values[kept], 0))).reshape(states, inputs, -1)


class _Mixture:
    """The components of one receiver state. Arrays start with the axis of components, and samples are columns."""

    def __init__(self, weights: FloatArray, gains: ComplexArray) -> None:
        self.weights, self.gains, self.is_uncertain = weights, gains, len(weights) > 1
        self.outputs, self.rank = gains.shape[1:]
        left, values, right = np.linalg.svd(gains)
        self.informed = np.log1p(values**2).sum(axis=1)
        # By the singular values, nothing is subtracted at high SNR.
        modes = values.shape[1]
        at_outputs, at_inputs = (1 + np.pad(values**2, [(0, 0), (0, size - modes)]) for size in gains.shape[1:])
        self.whitening = left.conj().mT / np.sqrt(at_outputs)[..., None]
        self.errors = right.conj().mT / at_inputs[:, None] @ right
        shrunk = right.conj().mT[..., :modes] * (values / (1 + values**2))[:, None]
        self.estimators = shrunk @ left.conj().mT[:, :modes]

    def work(self, samples: int) -> float:
        each = len(self.weights) * (self.rank + self.outputs) ** 2 + self.rank**3
        return 2.0 * _SCRAMBLINGS * sum(self._counts(samples)) * each if self.is_uncertain else 0.0

    def rates(self, samples: int, random: np.random.Generator) -> FloatArray:
        """This state's part of the two rates in nats, from one scrambled set of points."""
        if not self.is_uncertain:
            return np.full(2, self.weights @ self.informed)
        from scipy.stats import qmc

        counts, total = self._counts(samples), np.zeros(2)
        uniform = qmc.Sobol(2 * (self.rank + self.outputs), rng=random).random(max(counts))
        normal = np.ascontiguousarray(ndtri(uniform + 2.0**-31) / math.sqrt(2)).view(complex).T
        for true, count in enumerate(counts):
            for u, z in self._batches(normal[:, :count]):
                total += self.weights[true] / (2 * count) * self._densities(true, u, z)
        return total

    def _counts(self, samples: int) -> list[int]:
        """For each component in one set. Sobol points are even in powers of two."""
        wanted = np.maximum(self.weights * samples / (2 * _SCRAMBLINGS), _FEWEST_POINTS)
        return [1 << math.ceil(math.log2(coefficient)) for coefficient in wanted]

    def _batches(self, normal: ComplexArray) -> Iterator[tuple[ComplexArray, ComplexArray]]:
        """Z and -Z together cancel the terms of order sqrt(P), which would swamp a rate of order P."""
        step = 1 + BATCH // (len(self.weights) * (self.rank + self.outputs) + self.rank**2)
        for start in range(0, normal.shape[1], step):
            u, z = np.split(normal[:, start : start + step], [self.rank])
            yield np.hstack([u, u]), np.hstack([z, -z])

    def _densities(self, true: int, u: ComplexArray, z: ComplexArray) -> FloatArray:
        """Summed over samples of the `true` component."""
        y, log_prior = self.gains[true] @ u + z, np.log(self.weights / self.weights.sum())[:, None]
        given_y = log_softmax(log_prior - self.informed[:, None] - _energy(self.whitening @ y), axis=0)
        given_both = log_softmax(log_prior - _energy((self.gains[true] - self.gains) @ u + z), axis=0)
        posterior, means = np.exp(given_y), self.estimators @ y
        # I(J; Y) - I(J; Y | U), from the whole posteriors, which vary less than the true component's entry.
        gained = posterior * (given_y - log_prior) - np.exp(given_both) * (given_both - log_prior)
        information = self.informed[true] + gained.sum(axis=0) + self._control(u, z)

        deviations = ((means - (posterior[:, None] * means).sum(axis=0)) * np.sqrt(posterior)[:, None]).T
        error = np.tensordot(posterior.T, self.errors, 1) + deviations @ deviations.conj().mT
        return np.array([-np.linalg.slogdet(error)[1].sum(), information.sum()])

    def _control(self, u: ComplexArray, z: ComplexArray) -> FloatArray:
        """A control variate of mean 0. It cancels the noise in I(J; Y | U) at low SNR, and vanishes at high SNR."""
        prior = self.weights / self.weights.sum()
        deviations = self.gains - np.tensordot(prior, self.gains, 1)
        mean = prior @ (np.abs(deviations) ** 2).sum(axis=(1, 2))
        drawn = 2 * prior @ (z.conj() * (deviations @ u)).real.sum(axis=1) ** 2
        return (drawn - mean) / (1 + mean / _WEAK) ** 2


def _energy(vectors: ComplexArray) -> FloatArray:
    return (vectors.real**2 + vectors.imag**2).sum(axis=1)
