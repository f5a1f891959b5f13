"""Checks on the arrays that users pass in."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.core.errors import InputError


def finite_array(values: ArrayLike, name: str, kind: type = complex) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be a rectangular array of numbers") from None
    if array.dtype.kind not in ("biufc" if kind is complex else "biuf"):
        raise InputError(f"{name} must be an array of {'' if kind is complex else 'real '}numbers")
    if not (finite := np.isfinite(array)).all():
        raise InputError(f"{name} is not finite at index {np.argwhere(~finite)[0].tolist()}")
    return array.astype(kind, copy=False)


def probabilities(values: ArrayLike, name: str, axis: int | None = None) -> FloatArray:
    """Probabilities that sum to 1, along `axis` or in all."""
    array = finite_array(values, name, float)
    if not array.size or array.ndim == 0 or array.min() < 0:
        raise InputError(f"{name} must be an array of probabilities, none of them negative")
    total = array.sum(axis=axis, keepdims=True)
    if np.abs(total - 1).max() > 1e-6:
        where = "" if axis is None else " along its last axis"
        raise InputError(f"{name} must sum to 1{where}, not to {total.flat[np.abs(total - 1).argmax()]:.8g}")
    return array / total


def broadcast(array: NDArray[Any], shape: tuple[int, ...], name: str) -> NDArray[Any]:
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise InputError(f"{name} has the shape {array.shape}, which does not fit {shape}") from None


def covariance(values: ArrayLike, shape: tuple[int, ...], name: str) -> ComplexArray:
    array = finite_array(values, name)
    if array.shape[-2:] != shape[-2:]:
        raise InputError(f"{name} must end in the shape {shape[-2:]}, not be of the shape {array.shape}")
    array, slack = broadcast(array, shape, name), 1e-9 * np.abs(array).max()
    if np.abs(array - array.conj().mT).max() > slack or np.linalg.eigvalsh(array).min() < -slack:
        raise InputError(f"{name} must be Hermitian and positive semidefinite")
    return array


def noise_of(values: ArrayLike | None, outputs: int) -> ComplexArray:
    noise = np.eye(outputs) if values is None else covariance(values, (outputs, outputs), "noise_covariance")
    if np.linalg.eigvalsh(noise)[0] <= 0:
        raise InputError("noise_covariance must be positive definite")
    return noise


def square_roots(covariances: ComplexArray) -> ComplexArray:
    values, vectors = np.linalg.eigh(covariances)
    return vectors * np.sqrt(np.maximum(values, 0))[:, None] @ vectors.conj().mT
