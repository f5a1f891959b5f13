"""Several antennas with i.i.d. Rayleigh fading, as parallel scalar channels on the eigenmodes."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.channel.fading import ContinuousFading
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Number
from rateplot.core.parts import Record

Count = Annotated[int, Number(1, 64, whole=True)]


class Antennas(Record):
    """An rx by tx matrix of independent CN(0, 1) gains. P is the power of all antennas together."""

    tx: Annotated[Count, Field(description="Transmit antennas.")] = 1
    rx: Annotated[Count, Field(description="Receive antennas.")] = 1

    @property
    def modes(self) -> int:
        return min(self.tx, self.rx)

    @property
    def mean_eigenvalue(self) -> int:
        return max(self.tx, self.rx)


class Eigenvalues(ContinuousFading):
    """A random nonzero eigenvalue of H H^dagger over its mean: a sum of squared Laguerre functions."""

    antennas: Antennas

    def size(self, level: int) -> int:
        # The density has a ripple for each mode.
        return round(super().size(level) * (1 + (self.antennas.modes - 1) / 6))

    def log_density(self, g: FloatArray) -> FloatArray:
        modes, mean = self.antennas.modes, self.antennas.mean_eigenvalue
        alpha, x = mean - modes, mean * g
        bounded = np.minimum(x, 2000.0)
        before, polynomial, total = np.zeros_like(x), np.ones_like(x), np.ones_like(x)
        for k in range(1, modes):
            following = (2 * k - 1 + alpha - bounded) * polynomial - math.sqrt((k - 1) * (k - 1 + alpha)) * before
            before, polynomial = polynomial, following / math.sqrt(k * (k + alpha))
            total += polynomial**2
        return np.log(total * mean / modes) + alpha * np.log(x) - x - math.lgamma(alpha + 1)
