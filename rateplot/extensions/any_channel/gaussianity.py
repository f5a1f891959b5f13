"""Whether samples could be circularly symmetric complex Gaussian, as the GMI's formula needs its input."""

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray

_MOST_TESTED = 100_000


def objection_to_gaussian(u: ComplexArray) -> str | None:
    """Why whitened samples, one in each row, plainly are not Gaussian. Slight flaws, such as rounding, pass."""
    u = u[np.random.default_rng(0).integers(len(u), size=_MOST_TESTED)] if len(u) > 4 * _MOST_TESTED else u
    count = len(u)
    # Chance alone passes this distance less than once in 100,000 tests.
    limit = 0.01 + 2.5 / np.sqrt(count)
    mixtures = [] if u.shape[1] == 1 else [(u[:, 0] + u[:, k]) / np.sqrt(2) for k in range(1, u.shape[1])]
    for column in (*u.T, *mixtures):
        if (points := len(np.unique(column.round(9)))) <= min(4096, count / 2):
            return f"it takes only {points} values, as a constellation such as QAM or PSK does"
        if abs(column.mean()) > 2 * limit:
            return "its mean is not zero"
        if abs((column**2).mean()) > 3 * limit:
            return "it is real, or its real and imaginary parts differ in power or are correlated"
        if (distance := _distance_from_uniform(-np.expm1(-(np.abs(column) ** 2)))) > limit:
            return f"its power |x|^2 is not exponential (Kolmogorov distance {distance:.3f}, limit {limit:.3f})"
        if (distance := _distance_from_uniform(np.angle(column) / (2 * np.pi) % 1)) > limit:
            return f"its phase is not uniform (Kolmogorov distance {distance:.3f}, limit {limit:.3f})"
    return None


def _distance_from_uniform(values: FloatArray) -> float:
    return float(np.abs(np.sort(values) - (np.arange(len(values)) + 0.5) / len(values)).max())
