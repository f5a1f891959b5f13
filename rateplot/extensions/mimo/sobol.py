"""Randomised quasi-Monte Carlo points, which are the same in every run."""

import numpy as np
from scipy.special import ndtri

from rateplot.core.arrays import FloatArray

REPLICATES = 16
"""Independently scrambled copies of the sequence. The spread of their means gives the standard error."""
_MOST_DIMENSIONS = 256
"""Further coordinates are plain random numbers. Sobol's would be no better there, and slow to scramble."""
_BITS, _SEED = 30, 2023
_CONSTANT = 1e-9
"""A control variate that varies by less than this is a constant, but for rounding."""
NO_CONTROLS = np.zeros((0, REPLICATES))


class SobolPoints:
    """Point i belongs to the replicate i mod `REPLICATES`. The earlier coordinates are the more evenly spread."""

    def __init__(self, dimensions: int) -> None:
        from scipy.stats import qmc

        self._random, self._rest = np.random.default_rng(_SEED), max(dimensions - _MOST_DIMENSIONS, 0)
        seeds = self._random.spawn(REPLICATES)
        self._sequences = [qmc.Sobol(dimensions - self._rest, bits=_BITS, seed=seed) for seed in seeds]

    def normal(self, count: int) -> FloatArray:
        """So many more points with standard normal coordinates, one in each row. The count is a power of two."""
        return np.hstack([ndtri(self._next(count)), self._random.standard_normal((count, self._rest))])

    def _next(self, count: int) -> FloatArray:
        points = np.stack([sequence.random(count // REPLICATES) for sequence in self._sequences], axis=1)
        return points.reshape(count, -1) + 0.5 ** (_BITS + 1)


def replicate_means(values: FloatArray) -> FloatArray:
    """Of a value for each point, along the last axis."""
    return values.reshape(*values.shape[:-1], values.shape[-1] // REPLICATES, REPLICATES).mean(axis=-2)


def controlled_mean(values: FloatArray, controls: FloatArray) -> tuple[float, float]:
    """The mean and its standard error: the intercept of a linear regression over the replicates.

    Each row of `controls` has the replicates' means of a control variate, whose true mean is 0.
    """
    means, design = replicate_means(values), np.vstack([np.ones(REPLICATES), controls]).T
    inverse, scale = np.linalg.pinv(design, rcond=_CONSTANT), np.abs(means).max() or 1.0
    variance = (((means - design @ (inverse @ means)) / scale) ** 2).sum() / (REPLICATES - design.shape[1])
    return float(inverse[0] @ means), float(scale * np.sqrt(variance * (inverse[0] @ inverse[0])))
