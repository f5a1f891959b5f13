"""How each ensemble of matrices is drawn, and each linear receiver's filter, from their definitions."""

import math
from functools import lru_cache, singledispatch

import numpy as np

from rateplot.core.arrays import ComplexArray
from rateplot.extensions.mimo.ensembles import Ensemble, GaussianMatrices, IndependentEntries, ListedMatrices
from rateplot.extensions.mimo.receivers import LinearMmse, MatchedFilter, Receiver, ZeroForcing
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.fading_draws import draw_fading


@singledispatch
def draw_matrices(ensemble: Ensemble, context: SimulationContext, count: int) -> ComplexArray:
    """Independent draws."""
    raise NotImplementedError


@draw_matrices.register
def _gaussian(ensemble: GaussianMatrices, context: SimulationContext, count: int) -> ComplexArray:
    diffuse = context.normal(count, ensemble.rx, ensemble.tx)
    if not ensemble.is_iid_rayleigh:
        left, right = _cholesky_factors(ensemble)
        diffuse = left @ diffuse @ right.conj().T
    return math.sqrt(ensemble.los_power) + math.sqrt(1 - ensemble.los_power) * diffuse


@lru_cache(maxsize=4)
def _cholesky_factors(ensemble: GaussianMatrices) -> list[ComplexArray]:
    from scipy.linalg.lapack import zpstrf

    # With pivoting, since a correlation matrix may be singular.
    factored = (zpstrf(matrix, lower=True) for matrix in ensemble.correlations)
    return [np.tril(f * (np.arange(len(f)) < rank))[order.argsort()] for f, order, rank, _ in factored]


@draw_matrices.register
def _independent(ensemble: IndependentEntries, context: SimulationContext, count: int) -> ComplexArray:
    gains, phases = draw_fading(ensemble.fading, context.random, count * ensemble.rx * ensemble.tx)
    return (np.sqrt(gains) * phases).reshape(count, ensemble.rx, ensemble.tx)


@draw_matrices.register
def _listed(ensemble: ListedMatrices, context: SimulationContext, count: int) -> ComplexArray:
    return ensemble.h[context.random.integers(len(ensemble.h), size=count)]


@singledispatch
def filter_of(receiver: Receiver, h: ComplexArray, snr: float) -> ComplexArray:
    """The matrix that it multiplies Y by."""
    raise NotImplementedError


@filter_of.register
def _zero_forcing(receiver: ZeroForcing, h: ComplexArray, snr: float) -> ComplexArray:
    inverse = np.linalg.pinv(h, rcond=1e-10)
    is_separated = np.abs(np.einsum("nkr,nrk->nk", inverse, h) - 1) < 1e-4
    return np.where(is_separated[..., None], inverse, 0.0)


@filter_of.register
def _mmse(receiver: LinearMmse, h: ComplexArray, snr: float) -> ComplexArray:
    return np.linalg.solve(h.conj().mT @ h + np.eye(h.shape[2]) / snr, h.conj().mT)


@filter_of.register
def _matched(receiver: MatchedFilter, h: ComplexArray, snr: float) -> ComplexArray:
    return h.conj().mT
