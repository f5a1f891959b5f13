"""The gain of one eigenmode of a matrix of independent CN(0, 1) entries."""

import math

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.paper.fading.continuous import ContinuousFading


def ripple_effort(modes: int) -> float:
    """The factor on a rule's nodes, since the density has a ripple for each mode."""
    return 1 + (modes - 1) / 6


class Eigenvalues(ContinuousFading):
    """A random nonzero eigenvalue of H H^dagger over its mean: a sum of squared Laguerre functions."""

    is_plain = True
    modes: int
    """The shorter side of the matrix."""
    mean: int
    """The longer side, which is the mean eigenvalue."""

    def nodes_of_a_piece(self, refinement: int) -> int:
        return round(super().nodes_of_a_piece(refinement) * ripple_effort(self.modes))

    def log_density(self, g: FloatArray) -> FloatArray:
        alpha, x = self.mean - self.modes, self.mean * g
        bounded = np.minimum(x, 2000.0 + 3 * alpha)
        before, polynomial, total = np.zeros_like(x), np.ones_like(x), np.ones_like(x)
        for k in range(1, self.modes):
            following = (2 * k - 1 + alpha - bounded) * polynomial - math.sqrt((k - 1) * (k - 1 + alpha)) * before
            before, polynomial = polynomial, following / math.sqrt(k * (k + alpha))
            total += polynomial**2
        return np.log(total * self.mean / self.modes) + alpha * np.log(x) - x - math.lgamma(alpha + 1)
