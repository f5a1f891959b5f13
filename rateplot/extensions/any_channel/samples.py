"""The GMI of any channel, from samples of its Gaussian input and its output.

Each receiver state, and each cell of |y|^2, gets the AWGN model that is best for it (Kramer 2023,
Proposition 1 and Lemmas 1, 2 and 5). With the input whitened to U, such a model is a Gaussian law of U given
Y whose mean is linear in Y and whose covariance is at most I. A model is fitted on one half of the samples
and scored on the other, both ways round, so that overfitting can only lower the rate.
"""

import numbers
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rateplot.core.arrays import NATS_PER_BIT, ComplexArray, FloatArray, IntArray
from rateplot.core.errors import InputError, quoted
from rateplot.extensions.any_channel.arguments import finite_array
from rateplot.extensions.any_channel.gaussianity import objection_to_gaussian

MAX_CELLS = 10_000
MAX_DIMENSIONS = 256
_LEAST_PER_DIMENSION = 10
"""Samples for each input and output dimension, in each half, to fit a model on."""
_CHUNK = 1 << 20


@dataclass(frozen=True)
class SampleGmi:
    """The result of `sample_gmi`.

    Attributes
    ----------
    gmi_bits : float
        An estimate of an achievable rate, in bits per sample; 0 if the models did worse than none.
    stderr_bits : float
        Its standard error, if the samples are independent.
    samples : int
        How many samples there were.
    cells : int
        How many cells of |y|^2 were asked for.

    Examples
    --------
    >>> x, z = np.random.default_rng(1).normal(size=(2, 1000, 2)).view(complex)
    >>> sample_gmi(x, x + z).samples
    1000
    """

    gmi_bits: float
    stderr_bits: float
    samples: int
    cells: int


def sample_gmi(x: ArrayLike, y: ArrayLike, state: ArrayLike | None = None, *, cells: int = 1) -> SampleGmi:
    """The GMI of any memoryless channel, from samples of its input and output.

    Parameters
    ----------
    x : array_like
        The input, which must be circularly symmetric complex Gaussian. For vectors, each row is a sample.
    y : array_like
        The output, likewise.
    state : array_like, optional
        A label of the receiver's state for each sample.
    cells : int, optional
        So many equally likely ranges of |y|^2 each get a model of their own.

    Returns
    -------
    SampleGmi
        The rate and its standard error.

    Examples
    --------
    >>> x, z = np.random.default_rng(1).normal(size=(2, 100_000, 2)).view(complex)
    >>> round(sample_gmi(x, x + z).gmi_bits, 1)
    1.0
    """
    inputs, outputs = _samples(x, "x"), _samples(y, "y")
    count, least = len(inputs), 2 * _LEAST_PER_DIMENSION * (inputs.shape[1] + outputs.shape[1])
    if len(outputs) != count:
        raise InputError(f"x has {count} samples, but y has {len(outputs)}")
    if isinstance(cells, bool) or not isinstance(cells, numbers.Integral) or not 1 <= cells <= MAX_CELLS:
        raise InputError(f"cells must be a whole number from 1 to {MAX_CELLS}")
    if count < max(least, 100):
        raise InputError(f"{count} samples are too few; at least {max(least, 100)} are needed")
    if not inputs.any():
        raise InputError("the input x is zero throughout")
    groups = _states(state, count)
    if sum(len(rows) for _, rows in groups if isinstance(rows, np.ndarray) and len(rows) < least) > 0.05 * count:
        raise InputError(
            f"the {len(groups)} states have too few samples each (at least {least}); group the states' values"
        )
    density = np.zeros(count)
    for name, rows in groups:
        # A state that is too rare to fit a model to, or in which nothing is sent, carries no information.
        if len(part := inputs[rows]) >= least and part.any():
            u = part @ _whitener(part)
            if objection := objection_to_gaussian(u):
                raise InputError(
                    f"the input x is not circularly symmetric complex Gaussian{name}: {objection}. The GMI's formula "
                    "is an achievable rate only for such an input"
                )
            density[rows] = _cross_fitted(u, outputs[rows], int(cells))
    bits = density / NATS_PER_BIT
    return SampleGmi(max(float(bits.mean()), 0.0), float(bits.std(ddof=1) / np.sqrt(count)), count, int(cells))


def _samples(values: ArrayLike, name: str) -> ComplexArray:
    array = finite_array(values, name)
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or not 1 <= array.shape[1] <= MAX_DIMENSIONS:
        raise InputError(
            f"{name} needs a row for each sample and at most {MAX_DIMENSIONS} columns, not the shape {array.shape}"
        )
    largest = np.abs(array).max(initial=0)
    return array if largest == 0 or 1e-50 < largest < 1e50 else array / largest


def _states(state: ArrayLike | None, count: int) -> list[tuple[str, slice | IntArray]]:
    if state is None:
        return [("", slice(None))]
    labels = np.asarray(state)
    labels = labels.astype(str) if labels.dtype == object else labels
    if labels.size != count or (labels.dtype.kind in "fc" and not np.isfinite(labels).all()):
        raise InputError(f"state needs one label or finite number for each of the {count} samples")
    names, which, sizes = np.unique(labels.ravel(), return_inverse=True, return_counts=True)
    if len(names) > count / 20:
        raise InputError(f"the state takes {len(names)} values in {count} samples; group them into a few states")
    ranked = np.argsort(which.astype(np.min_scalar_type(len(names))), kind="stable")
    return [
        (f" in state {quoted(name)}", rows)
        for name, rows in zip(names, np.split(ranked, sizes.cumsum()[:-1]), strict=True)
    ]


def _whitener(samples: ComplexArray) -> ComplexArray:
    """The matrix that gives the rows unit covariance, without the directions in which they never vary."""
    covariance = samples.conj().T @ samples / len(samples)
    scale = 1 / np.sqrt(np.where(covariance.diagonal() != 0, covariance.diagonal().real, 1))
    values, vectors = np.linalg.eigh(covariance * np.outer(scale, scale))
    kept = values > 1e-13 * values[-1]
    return scale[:, None] * vectors[:, kept] / np.sqrt(values[kept])


def _cross_fitted(u: ComplexArray, y: ComplexArray, cells: int) -> FloatArray:
    # One of each pair of neighbours goes to each half, which no periodic frame structure can bias.
    flips = np.random.default_rng(0).integers(2, size=(len(u) + 1) // 2, dtype=np.uint8)
    half = np.stack([flips, 1 - flips], axis=1).ravel()[: len(u)].astype(bool)
    energy, density = (y.real**2 + y.imag**2).sum(axis=1), np.zeros(len(u))
    least = _LEAST_PER_DIMENSION * (u.shape[1] + y.shape[1])
    usable_cells = max(1, min(cells, len(u) // 2 // least))
    for training in (half, ~half):
        some = energy[training][:: max(1, len(u) // _CHUNK)]
        edges = np.unique(np.quantile(some, np.arange(1, usable_cells) / usable_cells))
        cell = np.searchsorted(edges, energy, side="right")
        # Small integers sort in linear time.
        key = (2 * cell + training).astype(np.uint16)
        groups = np.split(np.argsort(key, kind="stable"), np.bincount(key, minlength=2 * len(edges) + 2).cumsum()[:-1])
        for scored, fitted in zip(groups[::2], groups[1::2], strict=True):
            if len(fitted) >= least // 2:
                density[scored] = _score(u[fitted], y[fitted], u[scored], y[scored])
    return density


def _score(u: ComplexArray, y: ComplexArray, new_u: ComplexArray, new_y: ComplexArray) -> FloatArray:
    """log q(u|y) / p(u) on new samples, for the model that is fitted to the first two arrays."""
    whitener = _whitener(y)
    estimator = whitener @ (whitener.conj().T @ (y.conj().T @ u)) / len(u)
    error = u - y @ estimator
    variances, directions = np.linalg.eigh(error.conj().T @ error / len(u))
    if variances[0] < 1e-24:
        raise InputError("y is a linear function of x with no noise at all, so the GMI is infinite")
    variances = np.minimum(variances, 1.0)
    misfit = np.abs((new_u - new_y @ estimator) @ directions) ** 2 @ (1 / variances)
    return (new_u.real**2 + new_u.imag**2).sum(axis=1) - np.log(variances).sum() - misfit
